import assert from "node:assert/strict";
import { test } from "node:test";
import { Sandbox, seededRandom } from "../support/moslab.js";
import { png, readPng } from "../support/png.js";
import { pfm } from "../support/scene.js";

const [WIDTH, HEIGHT] = [72, 40];
const EXEMPLARS = "criminisi daribo gautier ndjiki-nya xu shen komodakis vs-bp vs-csh".split(" ");

// A green wall of tiles, and before it a red post that has left a hole on its right.
const isPost = (x, y) => x >= 14 && x < 30 && y >= 6;
const isHole = (x, y) => (x >= 30 && x < 39 && y >= 6) || x >= WIDTH - 4;
const wall = (x, y) => [20, 90 + 25 * ((x + y) % 4) + 40 * (y % 3 === 0), 60];
const scene = (x, y) => (isPost(x, y) ? [230, 10, 10] : wall(x, y));

function sandbox(t, paint = scene, hole = isHole) {
  const box = new Sandbox(t);
  const write = (name, pixel, options) => box.write(name, png(WIDTH, HEIGHT, pixel, options));
  write("in.png", (x, y) => (hole(x, y) ? [255, 0, 255] : paint(x, y)), { type: 2 });
  write("mask.png", (x, y) => (hole(x, y) ? 255 : 0));
  write("depth.png", (x, y) => (hole(x, y) ? 0 : isPost(x, y) ? 200 : 40));
  return [box, write];
}

function inpaint(box, options, settings) {
  box.ok(`inpaint in.png mask.png -o out.png ${options}`, settings);
  return box.read("out.png");
}

function pixelsOf(file) {
  const { width, height, channels, get } = readPng(file);
  return Array.from({ length: width * height }, (_, index) => {
    const [x, y] = [index % width, Math.floor(index / width)];
    return { x, y, colour: Array.from({ length: channels }, (_, c) => get(x, y, c)) };
  });
}

function worstError(file, truth) {
  const errors = ({ x, y, colour }) => colour.map((value, c) => Math.abs(value - truth(x, y)[c]));
  return Math.max(...pixelsOf(file).flatMap(errors));
}

test("exemplar fillers continue a texture, at the border too", (t) => {
  const [box, write] = sandbox(t, wall);
  write("depth.png", () => 40);
  for (const filler of EXEMPLARS) {
    const error = worstError(inpaint(box, `--depth depth.png --fill ${filler}`), wall);
    assert.ok(error <= 6, `${filler} is off by ${error}`);
  }
  assert.ok(worstError(inpaint(box, "--fill telea"), wall) > 40);
});

test("with depth no foreground gets into the hole, and without it some does", (t) => {
  const [box] = sandbox(t);
  const reddest = (filler) => {
    const pixels = pixelsOf(inpaint(box, `--depth depth.png --fill ${filler}`));
    return Math.max(...pixels.filter(({ x, y }) => isHole(x, y)).map(({ colour }) => colour[0]));
  };
  for (const filler of ["line", "ndjiki-nya", "xu", "vs-bp", "vs-csh"])
    assert.ok(reddest(filler) <= 22, `${filler} has red of ${reddest(filler)}`);
  for (const filler of ["telea", "ns", "shen"]) assert.ok(reddest(filler) > 150, filler);
});

test("a filler that is blind to depth says so, and gives the same without it", (t) => {
  const [box] = sandbox(t);
  const line = "--fill komodakis --set komodakis.window=4";
  const { notes } = box.json(`inpaint in.png mask.png -o out.png --depth depth.png ${line}`);
  assert.equal(notes[0].code, "depth_unused");
  assert.ok(box.read("out.png").equals(inpaint(box, line)));
});

test("threads, the processor and what lay in the holes change nothing; the seed may", (t) => {
  const random = seededRandom(7);
  const grain = Array.from({ length: WIDTH * HEIGHT }, () => Math.floor(60 * random()));
  const paint = (x, y) => scene(x, y).map((value) => value / 2 + grain[y * WIDTH + x]);
  const [box, write] = sandbox(t, paint);
  const options = (filler) => `--depth depth.png --seed 3 --fill ${filler}`;
  const first = EXEMPLARS.map((filler) => inpaint(box, `${options(filler)} --threads 3`));
  write("in.png", paint, { type: 2 });
  EXEMPLARS.forEach((filler, index) => {
    const again = inpaint(box, `${options(filler)} --threads 1`, { env: { MOSLAB_CPU: "avx2" } });
    assert.ok(again.equals(first[index]), filler);
  });
  const plain = inpaint(box, options("xu"), { env: { MOSLAB_CPU: "plain" } });
  assert.ok(plain.equals(first[EXEMPLARS.indexOf("xu")]));
  assert.ok(!inpaint(box, "--depth depth.png --seed 4 --fill vs-csh").equals(first.at(-1)));
});

test("depth may be 16 bits or distances, and may show what is being removed", (t) => {
  const [box, write] = sandbox(t);
  const expected = inpaint(box, "--fill xu --depth depth.png");
  write("deep.png", (x, y) => (isPost(x, y) ? 50000 : 9000), { bits: 16 });
  write("removed.png", (x, y) => (isHole(x, y) && x < 39 ? 250 : isPost(x, y) ? 200 : 40));
  const distance = (x, y) => (isHole(x, y) ? Number.POSITIVE_INFINITY : isPost(x, y) ? 2 : 9);
  box.write("far.pfm", pfm(WIDTH, HEIGHT, distance));
  for (const file of ["deep.png", "removed.png", "far.pfm"])
    assert.ok(inpaint(box, `--fill xu --depth ${file}`).equals(expected), file);
});

test("sixteen bits stay sixteen bits", (t) => {
  const [box, write] = sandbox(t);
  const fine = (x, y) => [30001 + 777 * ((x + y) % 4)];
  write("in.png", (x, y) => (isHole(x, y) ? 0 : fine(x, y)), { bits: 16 });
  assert.equal(worstError(inpaint(box, "--fill criminisi"), fine), 0);
});

test("an empty mask returns the picture, and dense holes are filled with a note", (t) => {
  const [box, write] = sandbox(t, scene, () => false);
  const notes = () => box.json("inpaint in.png mask.png -o out.png --fill criminisi").notes;
  assert.equal(notes()[0].code, "empty_mask");
  assert.equal(worstError(box.read("out.png"), scene), 0);
  write("mask.png", (x) => x % 7 === 0);
  assert.match(notes()[0].message, /those used have 5/);
  write("mask.png", (x) => x % 2);
  assert.equal(notes()[0].code, "no_patches");
});

test("faulty input is refused, and nothing is written", (t) => {
  const [box, write] = sandbox(t);
  const fails = (line, pattern, status) => box.fails(`inpaint ${line} -o out.png`, pattern, status);
  write("white.png", () => 1);
  box.write(
    "small.png",
    png(4, 5, () => 0),
  );
  fails("in.png white.png --fill telea", /white.png: the mask covers everything/);
  fails("in.png small.png --fill telea", /small.png is 4x5, but in.png is 72x40/);
  fails("in.png mask.png --fill xu --depth small.png", /small.png is 4x5/);
  fails("in.png mask.png --fill xu --depth in.png", /must be grey/);
  fails("in.png absent.png --fill ns", /absent.png/);
  for (const filler of ["line", "xu"])
    fails(`in.png mask.png --fill ${filler}`, /needs depth; give --depth/, 2);
  fails("in.png mask.png --fill fehn-crop", /only within `moslab synth`/, 2);
  fails("in.png mask.png --fill crimnisi", /did you mean "criminisi"/, 2);
  fails("in.png mask.png --fill shen --set shen.patch=8", /an odd number/, 2);
  box.fails("inpaint in.png mask.png --fill ns -o mask.png", /overwrite/, 2);
  box.fails("inpaint in.png mask.png --fill ns -o out.jpg", /end the name in .png/, 2);
  assert.ok(!box.has("out.png"));
});

test("fillers are listed with their needs and the papers' settings", (t) => {
  const box = new Sandbox(t);
  const fillers = Object.fromEntries(box.json("fillers").fillers.map((row) => [row.name, row]));
  const defaults = fillers.xu.settings.map((setting) => setting.default);
  assert.deepEqual(defaults, [9, 32, 50, 500]);
  assert.deepEqual([fillers.xu.depth, fillers.shen.depth], ["needed", "unused"]);
  assert.deepEqual([fillers.xu.inpaint, fillers["fehn-crop"].inpaint], [true, false]);
  assert.match(box.ok("fillers"), /vs-csh\.gamma=1\.3/);
  assert.doesNotMatch(box.ok("inpaint --help"), /fehn/);
});
