// dibrq is our own, so there is no formula to check it against; these hold it to its promises.
import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { test } from "node:test";
import { mean, range, remembered } from "../support/literal.js";
import { assertNear, data, needsAtFullSize, Sandbox, seededRandom } from "../support/moslab.js";
import { png, readPng } from "../support/png.js";
import { needsFfmpeg, y4m } from "../support/yuv.js";

const [WIDTH, HEIGHT] = [160, 120];
const grains = range(1 << 16).map(seededRandom(11));
const grain = (x, y, layer) => grains[((y + 40) * 263 + x + 40 + layer * 7919) % grains.length];

/** Discs on a wavy ground, from 30 to 210. */
const scene = remembered(
  (x, y) =>
    75 +
    25 * Math.sin(x / 11 + y / 29) +
    20 * Math.sin(y / 7 - x / 37) +
    80 * (Math.hypot(((x + 106) % 53) - 24, ((y + 82) % 41) - 19) < 12) +
    10 * grain(x, y, 0),
);
const noisy = (amount) => (x, y) => scene(x, y) + amount * (grain(x, y, 1) - 0.5);
const holed = (width) => (x, y) =>
  x >= 60 && x < 60 + width && y > 30 && y < 90 ? 0 : scene(x, y);
function blurred(side) {
  const offsets = range(side).map((i) => i - (side >> 1));
  const across = remembered((x, y) => mean(offsets.map((d) => scene(x + d, y))));
  return (x, y) => mean(offsets.map((d) => across(x, y + d)));
}

const rounded = (picture) => (x, y) => [picture(x, y)].flat().map(Math.round);

function scoreFiles(box, files) {
  box.write("pairs.csv", ["reference,test", ...files.map((file) => `a.png,${file}`)].join("\n"));
  return box.json("score --list pairs.csv -m dibrq").results.map(({ scores }) => scores.dibrq);
}

function scorer(t, reference = scene, { width = WIDTH, height = HEIGHT, ...options } = {}) {
  const box = new Sandbox(t);
  box.write("a.png", png(width, height, rounded(reference), options));
  const score = (picture, more = "") => {
    box.write("b.png", png(width, height, rounded(picture), options));
    return box.json(`score a.png b.png -m dibrq${more}`).scores.dibrq;
  };
  /** Many in one run, which is quicker. */
  const scores = (...pictures) =>
    scoreFiles(
      box,
      pictures.map((picture, i) =>
        box.write(`${i}.png`, png(width, height, rounded(picture), options)),
      ),
    );
  return { box, score, scores };
}

function assertFalling(scores) {
  assert.ok(
    scores.every((score, i) => score > 0 && score < (scores[i - 1] ?? 1)),
    `${scores}`,
  );
}

test("identical pictures get 1, and more noise, blur or hole steadily less", (t) => {
  const [same, ...rest] = scorer(t).scores(
    scene,
    ...[3, 12, 50].map(noisy),
    ...[3, 7, 15].map(blurred),
    ...[2, 16, 64].map(holed),
  );
  assert.equal(same, 1);
  for (const first of [0, 3, 6]) assertFalling(rest.slice(first, first + 3));
});

test("stronger JPEG compression is steadily worse", needsFfmpeg, (t) => {
  const { box } = scorer(t);
  const steps = [2, 6, 14, 31];
  const outputs = steps.map((step) => `-q:v ${step} ${step}.jpg`).join(" ");
  execFileSync("ffmpeg", `-v error -i a.png ${outputs}`.split(" "), { cwd: box.folder });
  assertFalling(
    scoreFiles(
      box,
      steps.map((step) => `${step}.jpg`),
    ),
  );
});

test("a shift is forgiven, but not the same displacement where it tears structure", (t) => {
  const [hole, near, far, torn] = scorer(t).scores(
    holed(2),
    (x, y) => scene(x + 2, y),
    (x, y) => scene(x - 7, y + 2),
    (x, y) => scene(x + (y % 8 < 4 ? 2 : -2), y),
  );
  assert.ok(near > hole && far > hole && torn < 0.7 * near, `${[hole, near, far, torn]}`);
});

test("a shift of two pixels beats a thin hole also in a picture that is reduced", (t) => {
  const large = (x, y) => scene(x >> 1, y >> 1);
  assertFalling(
    scorer(t, large, { width: 404, height: 400 }).scores(
      (x, y) => large(x + 2, y),
      (x, y) => (x > 200 && x <= 204 && y > 100 && y < 300 ? 0 : large(x, y)),
    ),
  );
});

test("gain and offset cost next to nothing, and hide no fault", (t) => {
  const changed = (picture) => [
    (x, y) => 0.86 * picture(x, y) + 16,
    (x, y) => 1.2 * picture(x, y) - 20,
  ];
  const [grainy, blank, soft, ...rest] = scorer(t).scores(
    noisy(20),
    () => 100,
    blurred(5),
    ...changed((x, y) => Math.round(scene(x, y))),
    ...changed(noisy(20)),
  );
  for (const i of [0, 1]) {
    assert.ok(rest[i] > 0.95);
    assertNear(rest[2 + i], grainy, 0.02);
  }
  assert.ok(blank < soft);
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
    [300, 2],
    [17, 70],
  ])
    assertFalling([scorer(t, scene, { width, height }).score(noisy(50), " --maps maps")]);
});

test("unfilled holes come last on a Middlebury scene", needsAtFullSize("scenes/Teddy"), (t) => {
  const box = new Sandbox(t);
  const folder = `${data}/scenes/Teddy`;
  const [none, filled] = ["none", "line"].map((fill) => {
    box.ok(["synth", folder, ..."--from 1 --to 3 -o out.png --fill".split(" "), fill]);
    return box.json(["score", `${folder}/view3.png`, "out.png", "-m", "dibrq"]).scores.dibrq;
  });
  assert.ok(none < 0.7 * filled);
});
