import assert from "node:assert/strict";
import { test } from "node:test";
import { cardScene, runPlan, script } from "../support/board.js";
import { assertAccessible, newPage, press } from "../support/browser.js";
import { Sandbox } from "../support/moslab.js";
import { readPng } from "../support/png.js";

const NAME = "<img src=x onerror=alert(1)>";

async function shownPixels(page, name) {
  await page.locator(".caption", { hasText: `${name} · card` }).waitFor();
  return page.locator("canvas").evaluate((canvas) => {
    const { data } = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height);
    return [...data].filter((_, at) => at % 4 < 3);
  });
}

function pixelsOf(file) {
  const { width, height, channels, get } = readPng(file);
  return Array.from({ length: width * height * channels }, (_, at) => {
    const pixel = Math.floor(at / channels);
    return get(pixel % width, Math.floor(pixel / width), at % channels);
  });
}

test("a board can be ranked and viewed from its file, the console and its link", async (t) => {
  const box = new Sandbox(t);
  const algorithms = [
    "none",
    { name: NAME, fill: "telea" },
    script(box, "broken", "echo '<b>oops'; exit 1"),
  ];
  const plan = { name: "cards", cases: [cardScene(box)], algorithms, metrics: ["psnr", "ssim"] };
  const { results, cases } = runPlan(box, plan, "--report board.html");
  const stored = (file) => pixelsOf(box.read(`moslab-data/${file}`));
  const page = await newPage(t);
  const firstRow = () => page.locator(".by-column:visible tbody tr").first().innerText();

  await page.goto(`file://${box.path("board.html")}`);
  assert.deepEqual(await shownPixels(page, NAME), stored(results[1].output));
  assert.match(await firstRow(), /^1\s+<img/);
  await press(page, "seconds");
  assert.match(await firstRow(), /^1\s+none/);
  await page.getByText("<b>oops").waitFor();
  await press(page, "true view");
  assert.deepEqual(await shownPixels(page, "true view"), pixelsOf(box.read("b.png")));
  await page.locator("canvas").click();
  await shownPixels(page, NAME);
  await press(page, "8×");
  assert.equal((await page.locator("canvas").boundingBox()).width, 8 * 48);

  await press(page, "Holes");
  await page.keyboard.press("ArrowRight");
  const [marked, plain, mask] = [
    await shownPixels(page, "none"),
    stored(results[0].output),
    stored(cases[0].files.mask),
  ];
  assert.deepEqual(
    mask.map((_, at) => marked[3 * at + 2] !== plain[3 * at + 2]),
    mask.map(Boolean),
  );
  await press(page, "Holes");
  await press(page, "Distortion");
  await press(page, "true view");
  assert.ok((await shownPixels(page, "true view")).every((level) => level < 110));
  await press(page, "none");
  assert.equal((await shownPixels(page, "none"))[3 * mask.indexOf(255)], 255);
  await assertAccessible(page);

  box.ok("user add lab", { input: "correct horse" });
  await page.goto(`${(await box.serve()).url}/`);
  await page.getByLabel("Name").fill("lab");
  await page.getByLabel("Password").fill("correct horse");
  await page.keyboard.press("Enter");
  await page.getByRole("link", { name: "Leaderboards" }).click();
  await page.getByRole("link", { name: "cards" }).click();
  assert.deepEqual(await shownPixels(page, NAME), stored(results[1].output));
  await press(page, "Make a study");
  await page.getByText("The MOS comes from the study").waitFor();
  await press(page, "Publish");
  const link = await page.getByLabel("Anyone with this link").inputValue();
  await assertAccessible(page);

  await page.context().clearCookies();
  await page.goto(link);
  assert.deepEqual(await shownPixels(page, NAME), stored(results[1].output));
});
