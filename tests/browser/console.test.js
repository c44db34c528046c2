import assert from "node:assert/strict";
import { test } from "node:test";
import { assertAccessible, newPage } from "../support/browser.js";
import { Sandbox } from "../support/moslab.js";
import { Rater, writeStudy } from "../support/study.js";

test("the console shows progress, the MOS table and its plot behind a login", async (t) => {
  const box = new Sandbox(t);
  const hostile = "<img src=x> & \"'</svg>";
  const study = writeStudy(box);
  const stimuli = study.stimuli.map((stimulus) => ({ ...stimulus, condition: hostile }));
  box.ok(`study create ${box.write("study.json", { ...study, stimuli })}`);
  box.ok("study open trial");
  box.ok("user add lab", { input: "correct horse" });
  const server = await box.serve();
  const raters = box
    .json("study invite trial --count 3")
    .invitations.map((invitation) => new Rater(server, invitation));
  await raters[0].rate(() => 2);
  await raters[1].rate(() => 5, 7);

  const page = await newPage(t);
  const row = (table, text) =>
    page
      .getByRole("region", { name: table, exact: true })
      .getByRole("row")
      .filter({ hasText: text });
  await page.goto(server.url);
  await page.getByLabel("Name").fill("lab");
  await page.getByLabel("Password").fill("wrong horse");
  await page.keyboard.press("Enter");
  await page.getByText("The name or the password is wrong").waitFor();
  await assertAccessible(page);
  await page.getByLabel("Password").fill("correct horse");
  await page.keyboard.press("Enter");
  assert.match(await row("Studies", "trial").innerText(), /open\s+ACR\s+6\s+1 of 3\s+9/);

  await assertAccessible(page);
  await page.getByRole("link", { name: "trial" }).click();
  assert.match(await row("Raters", "r002").innerText(), /started\s+7 of 10/);
  // Two raters' means, 2 and 5: SD 2.12, and 12.706 times 1.5 for the interval.
  assert.match(
    await row("Mean opinion scores", hostile).innerText(),
    /3\.50\s+± 19\.06\s+2\.12\s+2/,
  );
  assert.ok(
    await page
      .locator(".scroller img")
      .evaluate((plot) => plot.decode().then(() => plot.naturalWidth > 0)),
  );
  await page.getByRole("button", { name: "By stimulus" }).click();
  assert.equal(await row("Mean opinion scores", "_").count(), 6);

  const press = (name) => page.getByRole("button", { name, exact: true }).click();
  const reaches = async (state) => {
    await page.locator("h1").getByText(state).waitFor();
    assert.equal(box.json("study show trial").state, state);
  };
  await press("Pause");
  await reaches("paused");
  await press("Close");
  await page.getByRole("dialog").getByText("1 rater has not finished").waitFor();
  await press("Close anyway");
  await reaches("closed");
  await press("Reopen");
  await reaches("open");

  await raters[1].rate(() => 5);
  await row("Raters", "r002").getByText("complete").waitFor();
  await page.getByRole("button", { name: "Store and report" }).click();
  await page.getByRole("heading", { name: "Scores of trial" }).waitFor();
  assert.equal(box.json("analysis show 1").votes, 12);
  await assertAccessible(page);
  for (const [address, heading] of [
    ["analyses", "Analyses"],
    ["new", "New analysis"],
  ]) {
    await page.goto(`${server.url}/#/${address}`);
    await page.getByRole("heading", { name: heading, exact: true }).waitFor();
    await assertAccessible(page);
  }
  await page.getByRole("button", { name: "Sign out" }).click();
  await page.getByLabel("Password").waitFor();
});
