import assert from "node:assert/strict";
import { test } from "node:test";
import { assertNear, Sandbox, seededRandom } from "../support/moslab.js";
import { png, readPng } from "../support/png.js";
import { pfm, readPfm } from "../support/scene.js";

const [WIDTH, HEIGHT] = [96, 72];

/** A slanted wall behind a disc. */
const scene = (x, y) => (Math.hypot(x - 50, y - 34) < 22 ? 190 : 50 + 0.4 * x + 0.2 * y);

function grid(pixel) {
  return Array.from({ length: WIDTH * HEIGHT }, (_, i) => pixel(i % WIDTH, Math.floor(i / WIDTH)));
}

/** Whole levels, and 0 where missing. */
function sensed(truth, noise, share = 0.25) {
  const random = seededRandom(12345);
  const normal = () => Math.sqrt(-2 * Math.log(random())) * Math.cos(2 * Math.PI * random());
  return grid((x, y) => (random() < share ? Math.round(truth(x, y) + noise * normal()) : 0));
}

const picture = (values, options) => png(WIDTH, HEIGHT, (x, y) => values[y * WIDTH + x], options);

const reals = (values) => pfm(WIDTH, HEIGHT, (x, y) => values[y * WIDTH + x]);
const valuesOf = (file) => grid(file[0] === "P".charCodeAt(0) ? readPfm(file) : readPng(file).get);

function restored(box, input, options = "", output = "out.png") {
  box.write("in", input);
  box.ok(`restore-depth in -o ${output} ${options}`.trim());
  return valuesOf(box.read(output));
}

function rmse(a, b) {
  return Math.sqrt(a.reduce((sum, value, i) => sum + (value - b[i]) ** 2, 0) / a.length);
}

function gaussianMean(samples, sigma) {
  return grid((x, y) => {
    let [sum, weights] = [0, 0];
    for (let row = Math.max(y - 8, 0); row <= Math.min(y + 8, HEIGHT - 1); row++) {
      for (let column = Math.max(x - 8, 0); column <= Math.min(x + 8, WIDTH - 1); column++) {
        const value = samples[row * WIDTH + column];
        const weight = value && Math.exp(-((column - x) ** 2 + (row - y) ** 2) / (2 * sigma ** 2));
        sum += weight * value;
        weights += weight;
      }
    }
    return sum / weights;
  });
}

test("restoration beats Gaussian smoothing of any width by 1.5 dB, and its own first pass", (t) => {
  const box = new Sandbox(t);
  const [truth, samples] = [grid(scene), sensed(scene, 10)];
  const smoothed = Math.min(
    ...[0.8, 1.1, 1.5, 2].map((s) => rmse(gaussianMean(samples, s), truth)),
  );
  const error = rmse(restored(box, picture(samples)), truth);
  assert.ok(20 * Math.log10(smoothed / error) > 1.5, `${error} against ${smoothed}`);
  assert.ok(error < rmse(restored(box, picture(samples), "--set restore.until=lark"), truth));
});

test("the noise is estimated beside edges and slopes, unless it is given", (t) => {
  const box = new Sandbox(t);
  for (const [noise, share] of [
    [3, 0.25],
    [10, 0.25],
    [10, 1],
  ]) {
    box.write("in.png", picture(sensed(scene, noise, share)));
    const result = box.json("restore-depth in.png -o out.png --set restore.until=lark");
    assertNear(result.noise, noise, 0.1 * noise);
    assertNear(result.missing_fraction, 1 - share, 0.02);
    assert.equal(result.noise_estimated, true);
  }
  const given = box.json("restore-depth in.png -o out.png --noise 4 --set restore.until=lark");
  assert.deepEqual([given.noise, given.noise_estimated], [4, false]);
});

test("a slanted plane keeps less than a fifth of its noise", (t) => {
  const plane = (x, y) => 60 + 0.9 * x + 0.5 * y;
  assert.ok(rmse(restored(new Sandbox(t), picture(sensed(plane, 10))), grid(plane)) < 2);
});

test("the graph prior restores what two planes a block cannot", (t) => {
  const box = new Sandbox(t);
  const tiles = (x, y) => 40 + 50 * (((x >> 3) + 2 * (y >> 3)) % 4);
  const input = picture(sensed(tiles, 2, 1));
  const planes = rmse(restored(box, input, "--set restore.until=planes"), grid(tiles));
  assert.ok(rmse(restored(box, input), grid(tiles)) < 0.5 * planes);
});

test("8 bits, 16 bits and PFM give one result, whatever the unit and the threads", (t) => {
  const box = new Sandbox(t);
  const samples = sensed(scene, 10);
  const exact = restored(box, picture(samples), "--threads 1", "out.pfm");
  assert.deepEqual(restored(box, picture(samples), "--threads 3", "out.pfm"), exact);
  assert.deepEqual(restored(box, picture(samples)), exact.map(Math.round));
  assert.equal(readPng(box.read("out.png")).bits, 8);

  const scaled = (values, factor) => values.map((value) => value * factor);
  const wide = restored(box, picture(scaled(samples, 200), { bits: 16 }));
  assert.ok(rmse(scaled(wide, 1 / 200), exact) < 0.05);
  const metres = samples.map((value, i) => value / 1000 || [0, Infinity, Number.NaN][i % 3]);
  assert.ok(rmse(scaled(restored(box, reals(metres), "", "out.PFM"), 1000), exact) < 0.05);
});

test("a mask says what is missing, and zero is then a depth", (t) => {
  const box = new Sandbox(t);
  const samples = sensed(scene, 10);
  box.write("mask.png", picture(samples.map((value) => (value ? 0 : 1))));
  const covered = picture(samples.map((value) => value || 77));
  assert.deepEqual(restored(box, covered, "--mask mask.png"), restored(box, picture(samples)));

  const step = grid((x) => (x < 30 ? 0 : 100));
  assert.equal(restored(box, picture(step), "--mask mask.png")[20 * WIDTH + 5], 0);
  box.write("inverted.png", picture(samples.map((value) => value && 255)));
  box.write("in.png", picture(samples));
  const { notes } = box.json("restore-depth in.png --mask inverted.png -o out.png");
  assert.equal(notes[0].code, "zero_samples");
});

test("without noise the samples stay, and gaps of any size are filled", (t) => {
  const box = new Sandbox(t);
  const samples = sensed(scene, 0, 0.5).map((value, i) => (i % WIDTH < 40 ? value : 0));
  const result = restored(box, picture(samples), "--noise 0");
  assert.ok(result.every((value, i) => (samples[i] ? value === samples[i] : value >= 50)));

  box.write("one.png", picture(grid((x, y) => (x === 3 && y === 4 ? 99 : 0))));
  box.fails("restore-depth one.png -o one-out.png", /too few.*--noise/);
  box.ok("restore-depth one.png -o one-out.png --noise 1");
  assert.ok(valuesOf(box.read("one-out.png")).every((value) => value === 99));
  for (const [width, height] of [
    [1, 1],
    [1, 9],
    [9, 1],
  ]) {
    box.write(
      "thin.png",
      png(width, height, (x, y) => (x + y === 4 ? 0 : 80)),
    );
    box.ok("restore-depth thin.png -o thin-out.png --noise 2");
    assert.equal(readPng(box.read("thin-out.png")).get(width >> 1, height >> 1), 80);
  }
});

test("faulty input is refused before anything is written", (t) => {
  const box = new Sandbox(t);
  box.write("in.png", picture(sensed(scene, 1)));
  box.write("in.pfm", reals(sensed(scene, 1)));
  box.write("black.png", picture(grid(() => 0)));
  box.write(
    "small.png",
    png(4, 4, () => 0),
  );
  box.write(
    "colour.png",
    png(4, 4, () => [1, 2, 3], { type: 2 }),
  );
  box.fails("restore-depth black.png -o out.png", /every pixel is missing/);
  box.fails("restore-depth colour.png -o out.png", /must be grey/);
  box.fails("restore-depth in.png --mask small.png -o out.png", /4x4.*96x72/);
  box.fails("restore-depth in.pfm -o out.png", /end the name in \.pfm/, 2);
  box.fails("restore-depth in.png -o out.jpg", /\.png or \.pfm/, 2);
  box.fails("restore-depth in.png -o ./in.png", /overwrite/, 2);
  box.fails("restore-depth in.png -o out.png --noise -1", /from 0 up/, 2);
  assert.ok(!box.has("out.png"));
});
