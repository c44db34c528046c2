import assert from "node:assert/strict";
import fs from "node:fs";
import { test } from "node:test";
import { assertAccessible, newPage, press, rateToEnd, readyToRate } from "../support/browser.js";
import { parseCsv, Sandbox } from "../support/moslab.js";
import { writeStudy } from "../support/study.js";

async function signedIn(t) {
  const box = new Sandbox(t);
  const { stimuli } = writeStudy(box);
  box.ok("user add lab", { input: "correct horse" });
  const server = await box.serve();
  const page = await newPage(t);
  await page.goto(server.url);
  await page.getByLabel("Name").fill("lab");
  await page.getByLabel("Password").fill("correct horse");
  await page.keyboard.press("Enter");
  await page.getByRole("link", { name: "New study" }).click();
  return { box, page, files: stimuli.map(({ file }) => file) };
}

async function downloaded(page, name) {
  const [download] = await Promise.all([
    page.waitForEvent("download"),
    page.getByRole("link", { name }).click(),
  ]);
  return parseCsv(fs.readFileSync(await download.path(), "utf8"));
}

test("a study is built, run, mended and deleted from the console alone", async (t) => {
  const { box, page, files } = await signedIn(t);
  const dropped = [...files, "pictures/anchor.png"].map((file) => [
    file.slice(9),
    [...box.read(file)],
  ]);
  const dataTransfer = await page.evaluateHandle(
    (all) => {
      const transfer = new DataTransfer();
      for (const [name, bytes] of all) transfer.items.add(new File([new Uint8Array(bytes)], name));
      return transfer;
    },
    [...dropped, ["scan.pgm", [...Buffer.from("P2 1 1 255 7\n")]]],
  );
  await page.locator(".drop").dispatchEvent("drop", { dataTransfer });
  await page.getByText(/scan\.pgm is left out: browsers do not show/).waitFor();
  assert.equal(await page.getByLabel("Content of meadow_blurred.png").inputValue(), "meadow");
  await page.getByLabel("Condition of meadow_blurred.png").fill("smeared");
  await page.getByLabel("Role of anchor.png").selectOption("gold");
  await page.getByLabel("Name", { exact: true }).fill("mine");
  await press(page, "Save as a draft");
  await page.getByRole("row").getByText('"expect" must be').waitFor();
  await assertAccessible(page);
  await page.getByLabel("Expected vote of anchor.png").fill("3-4");
  await press(page, "Save as a draft");
  await page.getByText(/design is unbalanced/).waitFor();
  await page.getByText("≈ 1 min").waitFor();

  await page.getByRole("link", { name: "Edit" }).click();
  await page.getByLabel("Condition of meadow_blurred.png").fill("blurred");
  await press(page, "Save as a draft");
  await page.getByText("Before you open it").waitFor();
  assert.equal(await page.getByText(/unbalanced/).count(), 0);
  const [preview] = await Promise.all([
    page.waitForEvent("popup"),
    page.getByRole("link", { name: "Preview" }).click(),
  ]);
  await press(preview, "Start");
  await readyToRate(preview, 1);
  await preview.getByText("nothing is stored").waitFor();
  await preview.close();

  await page.getByLabel("Personal links to make").fill("2");
  await press(page, "Make links");
  const links = await downloaded(page, "Download the links");
  await press(page, "Open to raters");
  await page.getByRole("button", { name: "Withdraw street_blurred" }).waitFor();
  const rater = await newPage(t);
  await rater.goto(links[1].link);
  await press(rater, "Start");
  const code = await rateToEnd(rater, 1, 8, () => 5);

  await page.getByRole("button", { name: "Withdraw street_blurred" }).click();
  await page.getByLabel("Reason, for the record").fill("torn");
  await assertAccessible(page);
  await page.keyboard.press("Enter");
  await page.getByRole("region", { name: "Withdrawals" }).getByText("torn").waitFor();
  await assertAccessible(page);
  assert.match(
    await page.getByRole("region", { name: "Raters", exact: true }).innerText(),
    /r002\s+failed checks\s+9 of 9\s+gold/,
  );
  assert.deepEqual(
    (await downloaded(page, "list to pay from")).map((row) => row.code),
    ["", code],
  );
  assert.equal((await downloaded(page, "Download the votes")).length, 8);

  await page.getByRole("link", { name: "r002" }).click();
  await page.getByText("not as expected").waitFor();
  assert.equal(await page.getByText(/^\d+\.\d s$/).count(), 9);
  await assertAccessible(page);
  await page.goBack();
  await page.getByRole("link", { name: "r001" }).click();
  await press(page, "Erase this rater");
  await press(page, "Erase");
  await page.getByText("erased", { exact: true }).waitFor();

  await press(page, "Delete");
  await page.getByText("It has 8 real votes").waitFor();
  await page.getByLabel("Type the number of votes").fill("8");
  await page.keyboard.press("Enter");
  await page.getByText("There are no studies yet").waitFor();
});

test("an error in a study's text shows at its line, and a study can be duplicated", async (t) => {
  const { box, page, files } = await signedIn(t);
  await page.getByLabel("Choose files").setInputFiles(files.map((file) => box.path(file)));
  await page.getByRole("heading", { name: "6 files" }).waitFor();
  await press(page, "JSON");
  const source = page.getByLabel("Source");
  const errorLine = async (text, message) => {
    await source.fill(text);
    await press(page, "Save as a draft");
    await page.locator(".mark").getByText(message).waitFor();
    return page
      .locator(".mark")
      .evaluate((mark) => Number(mark.style.getPropertyValue("--line-number")));
  };
  const json = (key) =>
    `{"name": "a", "method": "acr", "stimuli": [\n{"file": "street_blurred.png"},\n{"file": "meadow_blurred.png",\n${key}}]}`;
  assert.equal(await errorLine(json('"conditon": "x"'), 'did you mean "condition"'), 4);
  assert.equal(await errorLine(json(""), "comma"), 4);
  await assertAccessible(page);
  await source.fill(json('"condition": "x"'));
  await press(page, "Save as a draft");
  await page.getByRole("link", { name: "Duplicate" }).click();
  await page.getByLabel("Method").selectOption("pc");
  await press(page, "Save as a draft");
  await page.getByRole("heading", { name: "a-copy" }).waitFor();

  await page.getByRole("link", { name: "Duplicate" }).click();
  await press(page, "QC-Script");
  const script = (command) => `step\n${command} street_blurred.png\nquestion Good?\nend step\n`;
  assert.equal(await errorLine(script("imgae"), "imgae"), 2);
  await source.fill(script("image"));
  await press(page, "Save as a draft");
  await page.getByRole("heading", { name: "a-copy-copy" }).waitFor();
  assert.deepEqual(
    box.json("study list").studies.map(({ method, steps }) => [method, steps]),
    [
      ["acr", 3],
      ["pc", 2],
      ["acr", 1],
    ],
  );
});
