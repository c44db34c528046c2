import assert from "node:assert/strict";
import fs from "node:fs";
import { test } from "node:test";
import { dsqmMatches, mean, range, swim, vsqa, vsqaWeights } from "../support/literal.js";
import { assertNear, parseCsv, Sandbox, seededRandom } from "../support/moslab.js";
import { png, readPng } from "../support/png.js";
import { y4m } from "../support/yuv.js";

const random = seededRandom(7);
const grains = range(1 << 17).map(random);
const grain = (x, y, layer = 0) => grains[(y * 331 + x + 50 + layer * 40009) % grains.length];
/** Discs and stripes with some grain, from 40 to 210. */
const scene = (x, y) =>
  Math.round(
    40 +
      90 * (Math.hypot((x % 47) - 20, (y % 31) - 14) < 11) +
      60 * (x > 70 && (x + 2 * y) % 13 < 5) +
      20 * grain(x, y),
  );
const noisy =
  (amount, shift = 0) =>
  (x, y) =>
    Math.round(scene(x + shift, y) + amount * (2 * grain(x, y, 1) - 1));
const holed = (size) => (x, y) => (x > 40 && x <= 40 + size && y > 8 ? 0 : scene(x, y));

test("VSQA and its three weights follow their formulas", (t) => {
  const box = new Sandbox(t);
  const [width, height] = [141, 30];
  const damaged = (x, y) => (x % 50 < 22 ? noisy(35, 2)(x, y) : scene(x, y));
  box.write("a.png", png(width, height, scene));
  box.write("b.png", png(width, height, damaged));
  const weights = vsqaWeights(scene, width, height);
  const count = (options) => vsqa(scene, damaged, width, height, weights, options);
  const score = (more) => box.json(`score a.png b.png -m vsqa ${more}`).scores.vsqa;
  assert.ok(count() > 50);
  assertNear(score("--maps maps"), count(), 1);
  assertNear(
    score("--set vsqa.gate=0.8 --set vsqa.percent=30 --set vsqa.texture_power=0.5"),
    count({ gate: 0.8, percent: 30, power: 0.5 }),
    1,
  );
  for (const [name, values] of Object.entries(weights)) {
    const map = readPng(box.read(`maps/vsqa_${name}.png`));
    for (const [i, value] of values.entries())
      assertNear(map.get(i % width, Math.floor(i / width)), value * 127.5, 0.52, name);
  }
  const { get } = readPng(box.read("maps/vsqa_worst.png"));
  const places = range(width * height).map((i) => [i % width, Math.floor(i / width)]);
  assertNear(places.filter(([x, y]) => get(x, y, 0) !== get(x, y, 1)).length, count(), 1);
});

test("3DSwIM follows its formulas, and weighs patches of skin but not specks", (t) => {
  const box = new Sandbox(t);
  const [width, height] = [139, 100];
  const isFace = (x, y) => x >= 36 && x < 60 && y >= 26 && y < 46;
  const isSpeck = (x, y) => x >= 100 && x < 108 && y >= 60 && y < 90;
  // These offsets have a hue of 0.071.
  const colour = (x, y) =>
    (isFace(x, y) || isSpeck(x, y) ? [10, -2, -11] : [0, 0, 0]).map(
      (offset) => scene(x, y) + offset,
    );
  const luma = (x, y) => {
    const [red, green, blue] = colour(x, y);
    return Math.floor((299 * red + 587 * green + 114 * blue + 500) / 1000);
  };
  box.write("a.png", png(width, height, colour, { type: 2 }));
  box.write("b.png", png(width, height, noisy(9, 3)));
  const score = (more = "") => box.json(`score a.png b.png -m 3dswim${more}`).scores["3dswim"];
  const weight = (left, top, w, h) =>
    left < 60 && left + w > 36 && top < 46 && top + h > 26 ? 15 : 1;
  assertNear(score(), swim(luma, noisy(9, 3), width, height, weight), 1e-12);
  assertNear(score(" --set 3dswim.skin_weight=1"), swim(luma, noisy(9, 3), width, height), 1e-12);
});

test("DSQM is the mean change of congruency between the source's blocks and their matches", (t) => {
  const box = new Sandbox(t);
  const [width, height, side] = [110, 70, 32];
  const moved = (x, y) => noisy(12, y < side ? 5 : -3)(x, y);
  const settings = `-m dsqm --set dsqm.block=${side} --set dsqm.search=8`;
  // Against a flat block, DSQM is the block's own congruency, which has a test of its own.
  box.write(
    "flat.png",
    png(side, side, () => 9),
  );
  const congruency = (picture, left, top) => {
    box.write(
      "block.png",
      png(side, side, (x, y) => picture(left + x, top + y)),
    );
    return box.json(`score flat.png block.png ${settings}`).scores.dsqm;
  };
  const expected = mean(
    dsqmMatches(scene, moved, width, height, side, 8).map(([left, match, top]) =>
      Math.abs(congruency(scene, left, top) - congruency(moved, match, top)),
    ),
  );
  box.write("source.png", png(width, height, scene));
  box.write("test.png", png(width, height, moved));
  const given = box.json(`score test.png test.png --source source.png ${settings}`);
  const assumed = box.json(`score source.png test.png ${settings}`);
  assert.ok(expected > 1e-3);
  assertNear(given.scores.dsqm, expected, 1e-12);
  assert.deepEqual(given.notes, []);
  assert.deepEqual([assumed.scores, assumed.notes[0].code], [given.scores, "no_source"]);
  box.fails(`score test.png test.png --source flat.png ${settings}`, /flat\.png is 32x32/);
});

test("identical input is perfect, more distortion is worse, and a small shift is forgiven", (t) => {
  const box = new Sandbox(t);
  const score = (picture) => {
    box.write("b.png", png(300, 256, picture));
    return box.json("score a.png b.png -m psnr,ssim,vsqa,3dswim,dsqm").scores;
  };
  box.write("a.png", png(300, 256, scene));
  assert.deepEqual(score(scene), { psnr: null, ssim: 1, vsqa: 0, "3dswim": 1, dsqm: 0 });
  const grainy = [3, 12, 40].map((amount) => score(noisy(amount)));
  const torn = [6, 30, 90].map((size) => score(holed(size)));
  for (const i of [1, 2]) {
    assert.ok(grainy[i]["3dswim"] < grainy[i - 1]["3dswim"] && grainy[i].dsqm > grainy[i - 1].dsqm);
    assert.ok(torn[i].vsqa > torn[i - 1].vsqa && torn[i]["3dswim"] < torn[i - 1]["3dswim"]);
  }
  const shifted = score(noisy(0, -4));
  assert.ok(shifted.ssim < grainy[2].ssim && shifted.vsqa > torn[0].vsqa);
  assert.ok(shifted["3dswim"] > 0.99 && shifted.dsqm < 1e-9, JSON.stringify(shifted));
});

test("negatives and flat bright pictures give ordinary numbers, or say why not", (t) => {
  const box = new Sandbox(t);
  box.write("a.png", png(128, 128, scene));
  box.write(
    "negative.png",
    png(128, 128, (x, y) => (x < 120 ? 255 - scene(x, y) : scene(x, y))),
  );
  const { scores } = box.json("score a.png negative.png -m all --set vsqa.contrast_power=0.3");
  assert.ok(scores.ssim < 0 && scores.vsqa > 10000 && Object.values(scores).every(Number.isFinite));
  for (const value of [0, 65534, 65535])
    box.write(
      `${value}.png`,
      png(128, 128, () => value, { bits: 16 }),
    );
  const { psnr, ssim, ...rest } = box.json(
    "score 65535.png 65534.png -m psnr,ssim,vsqa,3dswim,dsqm",
  ).scores;
  assertNear(psnr, 20 * Math.log10(65535), 1e-9);
  assert.ok(ssim <= 1 && ssim > 0.99999);
  assert.deepEqual(rest, { vsqa: 0, "3dswim": 1, dsqm: 0 });
  assert.equal(box.json("score 65535.png 0.png -m vsqa").notes[0].code, "undefined");
});

test("PSNR has its MSE beside it, and a cap only on request", (t) => {
  const box = new Sandbox(t);
  box.write(
    "a.png",
    png(16, 16, () => 4),
  );
  box.write(
    "b.png",
    png(16, 16, () => 7),
  );
  assert.equal(box.json("score a.png b.png").details.mse, 9);
  const { scores, settings } = box.json("score a.png a.png --set psnr.cap=60");
  assert.deepEqual([scores.psnr, settings["psnr.cap"]], [60, 60]);
});

test("what cannot apply is left out of all with a note, and is an error by name", (t) => {
  const box = new Sandbox(t);
  box.write("a.png", png(40, 20, scene));
  const { scores, notes } = box.json("score a.png a.png -m all");
  assert.deepEqual(Object.keys(scores), ["psnr", "ssim", "vsqa", "iv_psnr", "dibrq"]);
  assert.deepEqual(
    notes.filter(({ code }) => code === "left_out").map(({ score }) => score),
    ["3dswim", "dsqm", "fdf", "ms_ssim", "mp_psnr"],
  );
  box.fails("score a.png a.png -m all,dsqm", /40x20, but dsqm needs at least 128x128/);
  box.fails("score a.png a.png -m fdf", /fdf needs a mask/);
  box.fails("score a.png a.png -m fdf --mask a.png", /two frames or more/);
});

test("FDF compares flicker over the union of each two masks", (t) => {
  const box = new Sandbox(t);
  // The hole is column 0, then 1, then none twice. The truth changes by 4 a frame everywhere.
  const columns = [
    [10, 20, 20, 20],
    [10, 12, 13, 13],
  ];
  box.write(
    "a.y4m",
    y4m(4, (frame) => 50 + 4 * frame),
  );
  box.write(
    "b.y4m",
    y4m(4, (frame, _, x) => columns[x]?.[frame] ?? 60 * frame),
  );
  box.write(
    "m.y4m",
    y4m(4, (frame, plane, x) => (plane ? 128 : Number(frame < 2 && x === frame))),
  );
  const { scores, frames, notes } = box.json("score a.y4m b.y4m --mask m.y4m -m fdf --per-frame");
  assert.deepEqual(
    frames.map((row) => row.fdf_signed),
    [null, (10 + 2) / 2 - 4, 1 - 4, null],
  );
  assert.deepEqual(scores, { fdf: 0.5, fdf_signed: -0.5 });
  assert.match(notes[0].message, /fdf leaves out 1 of 4 frames/);
  const { maps } = box.json("score a.y4m b.y4m --mask m.y4m -m fdf --maps out");
  assert.deepEqual(maps, ["out/fdf-%03d.png", "out/fdf_worst-%03d.png"]);
  assert.ok(readPng(box.read("out/fdf-001.png")).get(0, 0) > 0);
  assert.equal(box.json("score a.y4m a.y4m --mask m.y4m -m fdf").scores.fdf, 0);
});

test("a list shares references, gives what single runs give, and keeps maps in their folder", (t) => {
  const box = new Sandbox(t);
  const pictures = { a: scene, b: noisy(9), c: holed(20), d: noisy(4, 2) };
  for (const [name, picture] of Object.entries(pictures))
    box.write(`${name}.png`, png(140, 130, picture));
  const rows = [
    ["../up", "a", "c", "d"],
    ["x", "b", "c", "d"],
    ["X", "a", "b", "b"],
    ["y", "a", "d", "d"],
  ];
  const lines = rows.map(([name, ...files]) => [name, ...files.map((file) => `${file}.png`)]);
  box.write("pairs.csv", ["stimulus,reference,test,source", ...lines].join("\n"));
  const alone = lines.map(
    ([, a, b, source]) => box.json(`score ${a} ${b} --source ${source} -m all`).scores,
  );
  for (const threads of [1, 2, 9]) {
    const { results } = box.json(`score --list pairs.csv -m all --threads ${threads}`);
    assert.deepEqual(
      results.map(({ scores }) => scores),
      alone,
    );
  }
  const table = parseCsv(box.ok("score --list pairs.csv -m all --maps maps --format csv"));
  assert.deepEqual(Object.keys(table[0]), [
    "stimulus",
    "psnr",
    "ssim",
    "vsqa",
    "3dswim",
    "dsqm",
    "mp_psnr",
    "iv_psnr",
    "dibrq",
    "mp_psnr_reduced",
  ]);
  assert.deepEqual(fs.readdirSync(box.path("maps")).sort(), ["X-line4", "_._up", "x", "y"]);
  for (const name of ["psnr", "ssim", "vsqa"]) {
    const { get } = readPng(box.read(`maps/_._up/${name}.png`));
    assert.ok(get(50, 60) > 200 && get(100, 60) === 0, name);
  }
  box.write("psnr.png", box.read("b.png"));
  box.fails("score a.png psnr.png --maps .", /would overwrite this input/);
  assert.deepEqual(box.read("psnr.png"), box.read("b.png"));
});

test("metrics lists the registry", (t) => {
  const box = new Sandbox(t);
  const { metrics } = box.json("metrics");
  assert.deepEqual(
    metrics.map(({ name, better }) => `${name} ${better}`),
    [
      "psnr higher",
      "ssim higher",
      "vsqa lower",
      "3dswim higher",
      "dsqm lower",
      "fdf lower",
      "ms_ssim higher",
      "mp_psnr higher",
      "iv_psnr higher",
      "dibrq higher",
    ],
  );
  assert.deepEqual(metrics.find(({ name }) => name === "fdf").needs, [
    "reference",
    "mask",
    "sequence",
  ]);
  assert.match(box.ok("metrics"), /dsqm +source +128.*vsqa\.gate=0\.4/s);
});
