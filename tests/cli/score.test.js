import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { test } from "node:test";
import {
  assertNear,
  data,
  dataTable,
  needsAtFullSize,
  parseCsv,
  Sandbox,
  seededRandom,
} from "../support/moslab.js";
import { chunk, header, png } from "../support/png.js";

const flat = (value, width = 32, height = 24) => png(width, height, () => value);
const texture = (x, y) => (x * 37 + y * y * 11) % 251;

/** For flat pictures only the luminance term is left. */
function flatSsim(a, b, peak = 255) {
  return (2 * a * b + (0.01 * peak) ** 2) / (a * a + b * b + (0.01 * peak) ** 2);
}

test("PSNR and SSIM of flat pictures follow from their formulas", (t) => {
  const box = new Sandbox(t);
  box.write("a.png", flat(100));
  box.write("b.png", flat(110));
  const { scores, settings } = box.json("score a.png b.png");
  assert.deepEqual(Object.keys(scores), ["psnr", "ssim"]);
  assertNear(scores.psnr, 20 * Math.log10(255 / 10), 1e-12);
  assertNear(scores.ssim, flatSsim(100, 110), 1e-6);
  assert.equal(settings.peak, 255);
  assertNear(
    box.json("score a.png b.png --set ssim.k1=0.5").scores.ssim,
    flatSsim(100, 110, 255 * 50),
    1e-6,
  );
  assert.deepEqual(parseCsv(box.ok("score a.png b.png -m psnr --format csv")), [
    { psnr: `${scores.psnr}` },
  ]);
  assert.ok(!box.has("moslab-data"));
});

test("the peak follows the bit depth", (t) => {
  const box = new Sandbox(t);
  box.write(
    "a.png",
    png(16, 16, () => 0, { bits: 16 }),
  );
  box.write(
    "b.png",
    png(16, 16, () => 65535, { bits: 16 }),
  );
  box.write("c.png", flat(0, 16, 16));
  assert.equal(box.json("score a.png b.png").scores.psnr, 0);
  box.fails("score a.png c.png", /c\.png has 8 bits.*a\.png has 16/);
});

test("holes-only scores take the masked pixels alone", (t) => {
  const box = new Sandbox(t);
  box.write("a.png", flat(100, 300, 150));
  box.write(
    "b.png",
    png(300, 150, (x, y) => (x >= 120 && y >= 100 ? 120 : 100)),
  );
  box.write(
    "mask.png",
    png(300, 150, (x, y) => [0, 0, x >= 125 && y >= 105 ? 1 : 0], { type: 2 }),
  );
  const { scores } = box.json("score a.png b.png --mask mask.png");
  assertNear(scores.psnr, 10 * Math.log10(255 ** 2 / (400 * 0.2)), 1e-9);
  assertNear(scores.psnr_holes, 20 * Math.log10(255 / 20), 1e-9);
  assertNear(scores.ssim_holes, flatSsim(100, 120), 2e-5);
});

test("an infinite or undefined score is null with a note", (t) => {
  const box = new Sandbox(t);
  box.write("a.png", png(32, 24, texture));
  box.write("empty.png", flat(0));
  const { scores, notes } = box.json("score a.png a.png --mask empty.png");
  assert.deepEqual(scores, { psnr: null, psnr_holes: null, ssim: 1, ssim_holes: null });
  assert.deepEqual(
    notes.map((note) => `${note.score} ${note.code}`),
    ["psnr infinite", "psnr_holes undefined", "ssim_holes undefined"],
  );
  assert.equal(box.ok("score a.png a.png --format csv"), "psnr,ssim\ninf,1\n");
});

test("every kind of PNG gives its stored samples", (t) => {
  const box = new Sandbox(t);
  const reversed = Array.from({ length: 768 }, (_, index) => 255 - Math.floor(index / 3));
  const kinds = [
    png(19, 13, (x, y) => Array(3).fill(texture(x, y)), { type: 2 }),
    png(19, 13, (x, y) => [texture(x, y), 255], { type: 4 }),
    png(19, 13, (x, y) => [...Array(3).fill(texture(x, y)), 255], { type: 6, interlaced: true }),
    png(19, 13, (x, y) => 255 - texture(x, y), { type: 3, chunks: [chunk("PLTE", reversed)] }),
    png(19, 13, texture, { chunks: [chunk("gAMA", [0, 1, 134, 160])] }),
  ];
  box.write("plain.png", png(19, 13, texture));
  for (const file of kinds) {
    box.write("kind.jpg", file);
    assert.equal(box.json("score plain.png kind.jpg").notes[0].code, "infinite");
  }
});

test("a bad picture gives one error that names it", (t) => {
  const box = new Sandbox(t);
  const good = png(32, 24, texture);
  box.write("good.png", good);
  const cases = {
    "cut.png": [good.subarray(0, good.length - 20), /truncated/],
    "flipped.png": [Buffer.from(good).fill(0x55, 60, 64), /damaged/],
    "empty.png": ["", /empty/],
    "photo.png": [Buffer.from("ffd8ffe0", "hex"), /JPEG/],
    "narrow.png": [flat(1, 31), /31x24.*good\.png is 32x24/],
    "clear.png": [png(32, 24, (x) => [9, x === 31 ? 254 : 255], { type: 4 }), /transparent/],
    "huge.png": [Buffer.concat([header(90000, 90000), chunk("IDAT", "")]), /90000x90000.*limit/],
  };
  for (const [name, [content, cause]] of Object.entries(cases)) {
    box.fails(`score good.png ${box.write(name, content)}`, new RegExp(`${name}.*${cause.source}`));
  }
  box.fails("score good.png gone.png", /gone\.png: cannot open/);
  box.fails("score good.png good.png --mask narrow.png", /narrow\.png is 31x24/);
  box.write("tiny.png", flat(1, 10, 40));
  box.fails("score tiny.png tiny.png", /ssim needs at least 11x11/);
});

test("threads change nothing, and instruction sets next to nothing", (t) => {
  const box = new Sandbox(t);
  const random = seededRandom(1);
  box.write("a.png", png(267, 181, texture));
  box.write(
    "b.png",
    png(267, 181, (x, y) => x / 20 + texture(x, y) * (0.6 + 0.3 * random())),
  );
  box.write(
    "m.png",
    png(267, 181, () => (random() < 0.2 ? 255 : 0)),
  );
  const score = (MOSLAB_CPU, threads) =>
    box.json(`score a.png b.png --mask m.png -m all --threads ${threads}`, { env: { MOSLAB_CPU } })
      .scores;
  const plain = score("plain", 1);
  const tolerances = {
    ssim: 2e-5,
    ssim_holes: 2e-5,
    vsqa: 267 * 181 * 1e-4,
    dsqm: 1e-6,
    ms_ssim: 2e-5,
  };
  for (const kernels of ["plain", "avx2", "avx512"]) {
    const one = kernels === "plain" ? plain : score(kernels, 1);
    for (const threads of [2, 7]) assert.deepEqual(score(kernels, threads), one);
    for (const name in plain) assertNear(one[name], plain[name], tolerances[name] ?? 0, name);
  }
});

test("a list is read beside its file, and carries on past a bad row", (t) => {
  const box = new Sandbox(t);
  for (const value of [100, 110, 151]) box.write(`set/${value}.png`, flat(value));
  box.write(
    "set/pairs.csv",
    "Stimulus;Reference;Test\n=near;100.png;110.png\ngone;100.png;0.png\n;100.png;151.png\n",
  );
  const { status, stdout, stderr } = box.run("score --list set/pairs.csv --format csv");
  const rows = parseCsv(stdout);
  assert.equal(status, 1);
  assert.match(stderr, /pairs\.csv: line 3: set\/0\.png: cannot open/);
  assert.deepEqual(
    rows.map((row) => row.stimulus),
    ["'=near", "gone", "151"],
  );
  assert.deepEqual(rows[1], { stimulus: "gone", psnr: "", ssim: "" });
  assertNear(Number(rows[2].psnr), 20 * Math.log10(5), 1e-12);
});

/** Pearson's correlation with the least-squares cubic in x, by Gram and Schmidt. */
function cubicPlcc(x, y) {
  const dot = (a, b) => a.reduce((sum, value, i) => sum + value * b[i], 0);
  const less = (a, unit) => a.map((value, i) => value - dot(a, unit) * unit[i]);
  const basis = [];
  for (let power = 0; power <= 3; power++) {
    const next = power ? basis.at(-1).map((value, i) => value * x[i]) : x.map(() => 1);
    const rest = basis.reduce(less, next);
    basis.push(rest.map((value) => value / Math.hypot(...rest)));
  }
  return (
    Math.hypot(...basis.slice(1).map((unit) => dot(y, unit))) / Math.hypot(...less(y, basis[0]))
  );
}

test(
  "the IVC DIBR pictures get their expected scores, which agree with people",
  needsAtFullSize("ivc-dibr"),
  (t) => {
    const box = new Sandbox(t);
    execFileSync("sh", [`${data}/ivc-dibr/unpack`, box.path("ivc")]);
    const { results } = box.json("score --list ivc/pairs.csv -m psnr,ssim,vsqa,3dswim,dsqm");
    const scoresOf = (name) => results.find(({ stimulus }) => stimulus === name).scores;
    const expected = dataTable("ivc-dibr/expected.csv");
    assert.equal(results.length, expected.length);
    for (const row of expected) {
      assertNear(scoresOf(row.stimulus).psnr, Number(row.psnr), 1e-6, row.stimulus);
      assertNear(scoresOf(row.stimulus).ssim, Number(row.ssim), 2e-6, row.stimulus);
    }
    const view = expected.filter(({ stimulus }) => stimulus.startsWith("book_10to9"));
    const lines = view.map(({ stimulus }) => `book_10to9_060_ref.png,${stimulus}.png`);
    box.write("ivc/view.csv", ["reference,test", ...lines].join("\n"));
    const more = box.json("score --list ivc/view.csv -m ms_ssim,mp_psnr,iv_psnr,dibrq").results;
    for (const [i, row] of view.entries()) {
      for (const name of ["ms_ssim", "mp_psnr", "mp_psnr_reduced", "iv_psnr"])
        assertNear(more[i].scores[name], Number(row[name] ?? row.mp_psnr_full), 2e-6, name);
    }
    // People liked the enlarged A1 best, which PSNR puts low, and the unfilled A7 least.
    const dibrq = more.map(({ scores }) => scores.dibrq);
    assert.deepEqual([dibrq[0], dibrq[6]], [Math.max(...dibrq), Math.min(...dibrq)]);

    // From a separate implementation of the same steps, without the skin weight.
    assertNear(scoresOf("book_10to8_060_A1")["3dswim"], 0.660567, 1e-6);
    assertNear(scoresOf("love_6to7_104_A1")["3dswim"], 0.678947, 1e-6);

    // Likewise one block's mean phase congruency; a flat block has 0.00005.
    const crop = "-v error -i ivc/book_10to8_060_ref.png -vf crop=128:128:384:256 block.png";
    execFileSync("ffmpeg", crop.split(" "), { cwd: box.folder });
    box.write("flat.png", flat(9, 128, 128));
    assertNear(box.json("score flat.png block.png -m dsqm").scores.dsqm + 5e-5, 0.04388, 5e-6);

    const votes = dataTable("ivc-dibr/scores.csv");
    const plcc = (name) =>
      cubicPlcc(
        votes.map((row) => scoresOf(row.stimulus)[name]),
        votes.map((row) => Number(row.dmos)),
      );
    assertNear(plcc("ssim"), 0.2997, 1e-4);
    for (const [name, floor] of Object.entries({ vsqa: 0.45, "3dswim": 0.55, dsqm: 0.45 }))
      assert.ok(plcc(name) >= floor, `${name}: ${plcc(name)}`);
  },
);
