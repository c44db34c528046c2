import assert from "node:assert/strict";
import { test } from "node:test";
import { newPage, press, rateToEnd, readyToRate } from "../support/browser.js";
import { BARE, exportedVotes, servedStudy } from "../support/study.js";
import { Disk } from "../support/workspace.js";

test("the page says when the disk fails, keeps the vote, and gives no code before it is saved", async (t) => {
  const { box, server, invitations } = await servedStudy(t, { changes: { ...BARE, subset: 3 } });
  const disk = new Disk(box);
  await server.stop();
  await box.serve({ port: server.port, shell: disk.shell });
  const page = await newPage(t);
  await page.goto(invitations[0].link);
  await press(page, "Start");

  const scores = () => exportedVotes(box).map((vote) => Number(vote.score));
  const confirmed = [];
  for (const [index, fault] of ["full", "write", "sync"].entries()) {
    await readyToRate(page, index + 1);
    disk.fail(fault);
    await page.keyboard.press(`${index + 2}`);
    await page.getByText("not saved yet").waitFor();
    await page.waitForResponse((reply) => reply.status() === 503); // it has tried again
    assert.deepEqual(scores(), confirmed);
    assert.equal(await page.locator("#code").count(), 0);
    disk.mend();
    confirmed.push(index + 2);
  }
  assert.ok(await rateToEnd(page, 1, 0));
  assert.deepEqual(scores(), confirmed);
  assert.equal(await page.locator("#notice").textContent(), "");
});
