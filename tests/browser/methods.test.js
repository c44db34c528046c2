import assert from "node:assert/strict";
import { test } from "node:test";
import { assertAccessible, newPage, press, readyToRate } from "../support/browser.js";
import { BARE, exportedVotes, servedStudy, writeClip } from "../support/study.js";

const button = (name) => (page) => page.getByRole("button", { name }).click();
const keys =
  (...names) =>
  async (page) => {
    for (const name of names) await page.keyboard.press(name);
  };
const slideToEnd = async (page) => {
  const { width } = await page.getByRole("slider").boundingBox();
  await page.getByRole("slider").click({ position: { x: width - 2, y: 14 } });
  await press(page, "Next");
};

/** For each method: a vote by mouse and its value, and one by keyboard and its value. */
const WAYS = {
  acr: [button("Good"), 4, keys("2"), 2],
  "acr-hr": [button("Bad"), 1, keys("5"), 5],
  "acr-continuous": [slideToEnd, 100, keys("Home", "ArrowRight", "Enter"), 1],
  dsis: [button("Imperceptible"), 5, keys("3"), 3],
  ccr: [button("Much worse"), -3, keys("5"), 1],
  pc: [button("B is better"), 1, keys("a"), 0],
};

/** Four ratings: by mouse, by keys after a reload, and both again while the line is down. */
async function rateThrough(t, method, pixelRatio, changes) {
  const { box, invitations } = await servedStudy(t, { changes });
  const [byMouse, clicked, byKeys, typed] = WAYS[method];
  const page = await newPage(t, pixelRatio);
  await page.goto(invitations[0].link);
  await page.getByRole("button", { name: "Start" }).waitFor();
  await page.keyboard.press("Enter");
  await readyToRate(page, 1);
  const sizes = await page
    .locator("#stage :is(img, video)")
    .evaluateAll((shown) =>
      shown.map((one) => Math.round(one.getBoundingClientRect().width * devicePixelRatio)),
    );
  if (pixelRatio === 1) await assertAccessible(page);
  await byMouse(page);
  await readyToRate(page, 2);
  await page.reload();
  await readyToRate(page, 2);
  await byKeys(page);
  for (const [number, vote] of [
    [3, byMouse],
    [4, byKeys],
  ]) {
    await readyToRate(page, number);
    await page.context().setOffline(true);
    await vote(page);
    await page.getByText("not saved yet").waitFor();
    await page.context().setOffline(false);
  }
  await page.locator("#code").waitFor();
  const votes = exportedVotes(box);
  const given = votes.map(({ score, shown_as }) => (shown_as === "A" ? -score : +score));
  assert.deepEqual(given, [clicked, typed, clicked, typed]);
  assert.equal(votes[0].pixel_ratio, `${pixelRatio}`);
  assert.equal(box.json("study show trial").raters[0].speed_faults, 0);
  return sizes;
}

const encoded = {};

function clipIn(box, name) {
  encoded[name] ??= box.read(writeClip(box, name));
  return box.write(name, encoded[name]);
}

function twoOf(method, [file, other], more) {
  const stimuli = [{ file, reference: true }, { file: other }];
  return { ...BARE, method, stimuli, repetitions: method === "pc" ? 4 : 2, ...more };
}

for (const method of Object.keys(WAYS)) {
  const two = !method.startsWith("acr");
  test(`${method} is rated to the end, with pictures at ratio 1 and clips at ratio 2`, async (t) => {
    const pictures = twoOf(method, ["pictures/street_pristine.png", "pictures/street_blurred.png"]);
    assert.deepEqual(await rateThrough(t, method, 1, pictures), two ? [61, 61] : [61]);
    const layout = method === "pc" ? { layout: "side-by-side" } : {};
    const clips = (box) => twoOf(method, [clipIn(box, "a.mp4"), clipIn(box, "b.webm")], layout);
    assert.deepEqual(await rateThrough(t, method, 2, clips), method === "pc" ? [64, 64] : [64]);
  });
}

test("pictures in sequence show A, then B, and only then take a vote", async (t) => {
  const changes = { ...BARE, method: "dsis", layout: "sequence", show_seconds: 1 };
  const { box, invitations } = await servedStudy(t, { changes });
  const page = await newPage(t, 2);
  await page.goto(invitations[0].link);
  await press(page, "Start");
  await page.locator("figcaption", { hasText: "A" }).waitFor();
  await page.keyboard.press("1");
  await readyToRate(page, 1);
  assert.deepEqual(await page.locator("figcaption").allTextContents(), ["B"]);
  await page.keyboard.press("4");
  await page.locator("#count", { hasText: "2 of" }).waitFor();
  const [{ score, response_ms }] = exportedVotes(box);
  assert.ok(score === "4" && response_ms >= 1500, `${score} after ${response_ms}`);
});

test("a clip is whole before it plays, has no controls, starts over if cut short, and stalls are noted", async (t) => {
  const changes = (box) => ({
    ...BARE,
    stimuli: [{ file: writeClip(box, "a.mp4", { seconds: 2 }) }],
  });
  const { box, invitations } = await servedStudy(t, { changes });
  const page = await newPage(t);
  await page.goto(invitations[0].link);
  await press(page, "Start");
  const clip = page.locator("video");
  const underWay = () =>
    page.waitForFunction(
      () =>
        document.querySelector("video")?.currentTime > 0.1 &&
        !document.querySelector("video").paused,
    );
  await underWay();
  await page.context().setOffline(true);
  assert.deepEqual(await clip.evaluate((video) => [video.controls, video.src.slice(0, 5)]), [
    false,
    "blob:",
  ]);
  await page.keyboard.press("1");
  await clip.evaluate((video) => {
    video.currentTime = 1.9;
  });
  await press(page, "Play");
  await underWay();
  // Holds the picture still for a while, as a struggling computer would.
  await clip.evaluate(async (video) => {
    video.playbackRate = 0.0625;
    await new Promise((resolve) => setTimeout(resolve, 700));
    video.playbackRate = 1;
    dispatchEvent(new Event("blur"));
  });
  await readyToRate(page, 1);
  await page.context().setOffline(false);
  await page.keyboard.press("4");
  await page.locator("#code").waitFor();
  const [{ score, stalls, focus_lost }] = exportedVotes(box);
  assert.deepEqual([score, stalls > 0, focus_lost], ["4", true, "1"]);
});

test("a German run with consent, a screen check, a break and a form stays small and at home", async (t) => {
  const fields = [
    { name: "eyes", label: "Brille?", options: ["Ja", "Nein"] },
    { name: "mood", label: "Laune", type: "slider" },
    { name: "more", label: "Noch etwas?", type: "paragraph", required: false },
  ];
  const changes = {
    ...BARE,
    language: "de",
    text: { start: "Los" },
    subset: 2,
    min_view_seconds: 0.3,
    screen: { min_width: 2000 },
    breaks: { every: 1, seconds: 0.5 },
    steps: [{ kind: "consent", text: "Einverstanden?" }, { fields }],
  };
  const { box, server, invitations } = await servedStudy(t, { changes });
  const page = await newPage(t, 2);
  const loads = [];
  page.on("response", (response) => loads.push(response));
  await page.setViewportSize({ width: 390, height: 700 });
  await page.goto(invitations[0].link);
  await page.getByText("Einverstanden?").waitFor();
  assert.equal(await page.locator("html").getAttribute("lang"), "de");
  await assertAccessible(page);
  await press(page, "Ich stimme zu");
  await page.getByText("braucht ein Fenster").waitFor();
  await assertAccessible(page);
  await page.setViewportSize({
    width: 2000 / (await page.evaluate(() => devicePixelRatio)),
    height: 700,
  });
  await press(page, "Weiter");
  await page.getByRole("button", { name: "Los" }).waitFor();
  await assertAccessible(page);
  await press(page, "Los");
  await page.getByRole("button", { name: "Dürftig" }).click();
  await press(page, "Weiter");
  await page.getByRole("button", { name: "Ordentlich" }).click();
  await page.getByLabel("Nein").check();
  await press(page, "Weiter");
  await page.getByText("Bitte beantworten").waitFor();
  await assertAccessible(page);
  await page.keyboard.press("End");
  await press(page, "Weiter");
  await page.getByText("Abschlusscode").waitFor();
  await assertAccessible(page);

  assert.deepEqual(
    box.json("study export trial --table forms").forms.map(({ value }) => value),
    ["yes", "Nein", 100],
  );
  assert.deepEqual(box.json("study show trial").raters[0].flags, []);
  assert.ok(loads.every((response) => response.url().startsWith(`${server.url}/`)));
  const own = loads.filter((response) => !response.url().includes("/api/"));
  const bytes = own.reduce(
    (sum, response) => sum + Number(response.headers()["content-length"]),
    0,
  );
  assert.ok(own.length > 5 && bytes < 50_000, `${bytes} bytes`);
});
