import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { once } from "node:events";
import http from "node:http";
import { test } from "node:test";
import { picture, writeExample, writeSite } from "../support/batch.js";
import { newPage } from "../support/browser.js";
import { Sandbox } from "../support/moslab.js";
import { exportedVotes } from "../support/study.js";

async function begin(t, box, name) {
  box.ok(`study open ${name}`);
  const server = await box.serve();
  const page = await newPage(t);
  await page.goto(`${server.url}/${name}/Worker1`);
  return page;
}

async function next(page) {
  const form = await page.locator("form").elementHandle();
  await page.getByRole("button", { name: "Next" }).click();
  await form.waitForElementState("hidden");
}

test("the example batch is rated to the end, through a reload", async (t) => {
  const box = new Sandbox(t);
  box.ok(`study create ${writeExample(box)}`);
  const page = await begin(t, box, "fillers");
  await page.getByRole("cell", { name: "It could be a photograph." }).waitFor();
  assert.deepEqual(await page.getByRole("heading").allTextContents(), ["Welcome"]);
  await next(page);
  await page.getByLabel("A laptop").check();
  await next(page);
  await next(page);
  const labels = ["Bad", "Poor", "Fair", "Good", "Excellent"];
  for (let trial = 0; trial < 9; trial++) {
    if (trial === 4) await page.reload();
    await page.getByLabel(labels[trial % 5]).check();
    await next(page);
  }
  await page.getByRole("slider").press("End");
  await page.getByRole("textbox").fill("Edges");
  await next(page);
  await page.locator("#code").waitFor();
  assert.deepEqual(await page.getByRole("heading").allTextContents(), ["Thank you"]);

  const votes = exportedVotes(box, "fillers");
  assert.equal(votes.map(({ score }) => score).join(""), "123451234");
  assert.equal(new Set(votes.map(({ stimulus }) => stimulus)).size, 9);
  assert.deepEqual(
    box.json("study export fillers --table forms").forms.map(({ value }) => value),
    ["laptop", 1000, "Edges"],
  );
});

test("a script's HTML is formatted but inert, and its clips must be watched", async (t) => {
  const asked = [];
  const host = http.createServer((request, response) => {
    asked.push(request.url);
    response.end(picture(7));
  });
  await once(host.listen(0, "127.0.0.1"), "listening");
  t.after(() => host.close().closeAllConnections());
  const other = `http://127.0.0.1:${host.address().port}`;
  const box = new Sandbox(t);
  const folder = writeSite(
    box,
    `step
      text "<p style='color: #ff0; background: url(${other}/a)' onclick='document.title=1'>Yellow"
      text "<img src=${other}/b onerror='document.title=1'><img src=../media/boat.png alt=Boat>"
      video clip.webm
      set mediaurl ${other}/
      image far.png tree.png
      question Q
    end step`,
  );
  const source = ["-f", "lavfi", "-i", "testsrc=size=64x48:duration=0.4"];
  execFileSync("ffmpeg", ["-v", "error", ...source, box.path("site/media/clip.webm")]);
  box.ok(`study create ${folder}`);
  const page = await begin(t, box, "pilot");
  const yellow = page.getByText("Yellow");
  await yellow.click();
  assert.equal(await yellow.evaluate((p) => getComputedStyle(p).color), "rgb(255, 255, 0)");
  assert.notEqual(await page.title(), "1");
  await page.waitForFunction(() =>
    [...document.images].every((image) => image.naturalWidth === 48),
  );
  assert.equal(await page.locator("img").count(), 3);
  const [clip, left, right] = await Promise.all(
    (await page.locator("figure > :is(img, video)").all()).map((one) => one.boundingBox()),
  );
  assert.deepEqual([clip.width, clip.height, left.y > clip.y + 288], [352, 288, true]);
  assert.deepEqual([right.y, right.width, right.x > left.x], [left.y, 48, true]);
  assert.deepEqual([...new Set(asked)], ["/far.png"]);

  await page.getByLabel("Second answer").check();
  await page.getByRole("button", { name: "Next" }).click();
  const warning = page.locator("form > .problem:not(:empty)");
  await warning.waitFor();
  await page.getByRole("button", { name: "Play" }).click();
  await warning.waitFor({ state: "detached" });
  await next(page);
  await page.locator("#code").waitFor();
  assert.equal(exportedVotes(box, "pilot")[0].score, "2");
});
