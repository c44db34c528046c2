// dibrq is our own, so there is no formula to check it against; these hold it to its promises.
import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { test } from "node:test";
import { mean, range } from "../support/literal.js";
import { assertNear, data, needs, Sandbox, seededRandom } from "../support/moslab.js";
import { png, readPng } from "../support/png.js";
import { needsFfmpeg, y4m } from "../support/yuv.js";

const [WIDTH, HEIGHT] = [160, 120];
const grains = range(1 << 16).map(seededRandom(11));
const grain = (x, y, layer) => grains[((y + 40) * 263 + x + 40 + layer * 7919) % grains.length];

/** Discs on a wavy ground, from 30 to 210. */
const scene = (x, y) =>
  75 +
  25 * Math.sin(x / 11 + y / 29) +
  20 * Math.sin(y / 7 - x / 37) +
  80 * (Math.hypot(((x + 106) % 53) - 24, ((y + 82) % 41) - 19) < 12) +
  10 * grain(x, y, 0);
const noisy = (amount) => (x, y) => scene(x, y) + amount * (grain(x, y, 1) - 0.5);
const holed = (width) => (x, y) =>
  x >= 60 && x < 60 + width && y > 30 && y < 90 ? 0 : scene(x, y);
const blurred = (side) => (x, y) =>
  mean(
    range(side * side).map((i) =>
      scene(x + (i % side) - (side >> 1), y + ~~(i / side) - (side >> 1)),
    ),
  );

const rounded = (picture) => (x, y) => [picture(x, y)].flat().map(Math.round);

function scorer(t, reference = scene, { width = WIDTH, height = HEIGHT, ...options } = {}) {
  const box = new Sandbox(t);
  box.write("a.png", png(width, height, rounded(reference), options));
  const score = (picture, more = "") => {
    box.write("b.png", png(width, height, rounded(picture), options));
    return box.json(`score a.png b.png -m dibrq${more}`).scores.dibrq;
  };
  return { box, score };
}

function assertFalling(scores) {
  assert.ok(
    scores.every((score, i) => score > 0 && score < (scores[i - 1] ?? 1)),
    `${scores}`,
  );
}

test("identical pictures get 1, and more noise, blur or hole steadily less", (t) => {
  const { score } = scorer(t);
  assert.equal(score(scene), 1);
  assertFalling([3, 8, 20, 50].map((amount) => score(noisy(amount))));
  assertFalling([3, 7, 15].map((side) => score(blurred(side))));
  assertFalling([2, 8, 24, 64].map((width) => score(holed(width))));
});

test("stronger JPEG compression is steadily worse", needsFfmpeg, (t) => {
  const { box } = scorer(t);
  assertFalling(
    [2, 6, 14, 31].map((step) => {
      execFileSync("ffmpeg", `-v error -i a.png -q:v ${step} ${step}.jpg`.split(" "), {
        cwd: box.folder,
      });
      return box.json(`score a.png ${step}.jpg -m dibrq`).scores.dibrq;
    }),
  );
});

test("a shift is forgiven, but not the same displacement where it tears structure", (t) => {
  const { score } = scorer(t);
  const hole = score(holed(2));
  for (const [dx, dy] of [
    [2, 0],
    [-7, 2],
  ])
    assert.ok(score((x, y) => scene(x + dx, y + dy)) > hole);
  const torn = score((x, y) => scene(x + (y % 8 < 4 ? 2 : -2), y));
  assert.ok(torn < 0.7 * score((x, y) => scene(x + 2, y)));
});

test("a shift of two pixels beats a thin hole also in a picture that is reduced", (t) => {
  const large = (x, y) => scene(x >> 1, y >> 1);
  const { score } = scorer(t, large, { width: 420, height: 410 });
  const hole = score((x, y) => (x > 200 && x <= 204 && y > 100 && y < 300 ? 0 : large(x, y)));
  assert.ok(score((x, y) => large(x + 2, y)) > hole);
});

test("gain and offset cost next to nothing, and hide no fault", (t) => {
  const { score } = scorer(t);
  for (const [gain, offset] of [
    [0.86, 16],
    [1.2, -20],
    [1, 40],
  ]) {
    assert.ok(score((x, y) => gain * Math.round(scene(x, y)) + offset) > 0.95);
    assertNear(
      score((x, y) => gain * noisy(20)(x, y) + offset),
      score(noisy(20)),
      0.02,
    );
  }
  assert.ok(score(() => 100) < score(blurred(5)));
});

test("a stain counts even if it keeps the luma, and the map shows where it is", (t) => {
  const grey = (x, y) => Array(3).fill(Math.round(scene(x, y)));
  const { box, score } = scorer(t, grey, { type: 2 });
  const stained = (x, y) =>
    grey(x, y).map((value, c) => value + (Math.hypot(x - 100, y - 50) < 6) * [30, -20, 24][c]);
  assert.ok(score(stained, " --maps maps") < 0.8);
  assert.equal(box.json("score a.png b.png").details.mse, 0);
  const { get, width, height } = readPng(box.read("maps/dibrq.png"));
  assert.deepEqual([width, height], [WIDTH, HEIGHT]);
  assert.ok(get(100, 50) > 150 && get(40, 80) < 5);
});

test("depth and file type do not matter, and any size will do", (t) => {
  const { box, score } = scorer(t);
  const expected = score(noisy(20));
  const deep = (picture) => (x, y) => 257 * Math.round(picture(x, y));
  assertNear(scorer(t, deep(scene), { bits: 16 }).score(deep(noisy(20))), expected, 1e-4);
  for (const [name, picture] of Object.entries({ a: scene, b: noisy(20) })) {
    const sample = (_, plane, x, y) => (plane ? 512 : Math.round(64 + (picture(x, y) * 876) / 255));
    box.write(`${name}.y4m`, y4m(1, sample, { width: WIDTH, height: HEIGHT, bits: 10 }));
  }
  assertNear(box.json("score a.y4m b.y4m -m dibrq").scores.dibrq, expected, 0.01);
  assert.equal(scorer(t, scene, { width: 1, height: 1 }).score(scene), 1);
  for (const [width, height] of [
    [5, 3],
    [300, 2],
    [17, 70],
  ])
    assertFalling([scorer(t, scene, { width, height }).score(noisy(50), " --maps maps")]);
});

test("unfilled holes come last on a Middlebury scene", needs("scenes/Teddy"), (t) => {
  const box = new Sandbox(t);
  const folder = `${data}/scenes/Teddy`;
  const [none, ...filled] = ["none", "line", "telea"].map((fill) => {
    box.ok(["synth", folder, ..."--from 1 --to 3 -o out.png --fill".split(" "), fill]);
    return box.json(["score", `${folder}/view3.png`, "out.png", "-m", "dibrq"]).scores.dibrq;
  });
  assert.ok(none < 0.7 * Math.min(...filled));
});
