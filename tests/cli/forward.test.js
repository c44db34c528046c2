// A camera that moves toward flat boards, whose true view is known everywhere.
import assert from "node:assert/strict";
import { test } from "node:test";
import { mean, range } from "../support/literal.js";
import { assertNear, Sandbox, seededRandom } from "../support/moslab.js";
import { png, readPng } from "../support/png.js";
import { camera, lens, pfm } from "../support/scene.js";

const [WIDTH, HEIGHT, CX, CY] = [64, 104, 31.5, 51.5];
const PLACES = range(WIDTH * HEIGHT).map((i) => [i % WIDTH, Math.floor(i / WIDTH)]);

/** `colour` and `depth` are functions of the source's pixels. */
function sceneOf(t, colour, depth, options = {}) {
  const box = new Sandbox(t);
  box.write(
    "a.png",
    png(WIDTH, HEIGHT, (x, y) => [colour(x, y)].flat().map(Math.round), options),
  );
  const files = { color: "a.png", depth: box.write("a.pfm", pfm(WIDTH, HEIGHT, depth)) };
  const views = { a: { ...camera(lens(80, CX, CY), [0, 0, 0]), ...files } };
  box.write("scene.json", { depth: { encoding: "metric" }, views });
  return (distance, settings, more = "--fill none") => {
    const sets = settings.map((setting) => `--set warp.${setting}`);
    const line = `synth scene.json --from a --move 0,0,${distance} -o out.png --holes holes.png`;
    box.ok([line, ...sets, more].join(" "));
    const [picture, holes] = ["out.png", "holes.png"].map((name) => readPng(box.read(name)).get);
    return { picture, holes, bytes: box.read("out.png") };
  };
}

/** Where a pixel of a picture that was enlarged about its centre came from. */
const before = (x, y, growth) => [CX + (x - CX) / growth, CY + (y - CY) / growth];

function rmse({ picture }, truth, growth) {
  const squares = PLACES.map(([x, y]) => (picture(x, y) - truth(...before(x, y, growth))) ** 2);
  return Math.sqrt(mean(squares));
}

const waves = (x, y) => 128 + 60 * Math.sin(0.9 * x + 0.4 * y) + 30 * Math.cos(0.5 * y);

test("none is the nearest-pixel splat, with every gap left as a hole", (t) => {
  const { picture, holes } = sceneOf(t, waves, () => 4)(2.4, ["expansion=none"]);
  const landed = new Map(
    PLACES.map(([x, y]) => [`${before(x, y, 1 / 2.5).map(Math.round)}`, Math.round(waves(x, y))]),
  );
  for (const [x, y] of PLACES) {
    assert.equal(holes(x, y), landed.has(`${[x, y]}`) ? 0 : 255);
    assert.equal(picture(x, y), landed.get(`${[x, y]}`) ?? 0);
  }
});

test("the graph beats bilinear, which beats a filler; exact places beat rounded ones", (t) => {
  const warp = sceneOf(t, waves, () => 4);
  const error = (settings, more) => rmse(warp(1.8, settings, more), waves, 4 / 2.2);
  const [graph, bilinear] = [error(["expansion=graph"]), error(["expansion=bilinear"])];
  assert.ok(graph < 0.7 * bilinear, `${graph} against ${bilinear}`);
  assert.ok(bilinear < error(["expansion=none"], "--fill telea"));
  assert.ok(graph < error(["expansion=graph", "positions=rounded"]));
});

test("a ramp comes back as a ramp at any growth, in colour and in 16 bits", (t) => {
  const ramp = (x, y) => [9000 + 500 * x, 60000 - 400 * y, 30000];
  const warp = sceneOf(t, ramp, () => 4, { bits: 16, type: 2 });
  for (const growth of [1.5, 5]) {
    const { picture } = warp(4 - 4 / growth, ["expansion=graph"]);
    for (const [x, y] of PLACES)
      for (const c of range(3)) assertNear(picture(x, y, c), ramp(...before(x, y, growth))[c], 200);
  }
});

test("background does not show through the foreground, and disocclusions stay holes", (t) => {
  // The board doubles, and so moves off the wall that it hid on its inner side.
  const isBoard = (x, y) => x >= 40 && x < 46 && y >= 40 && y < 64;
  const warp = sceneOf(
    t,
    (x, y) => (isBoard(x, y) ? 220 : 40),
    (x, y) => (isBoard(x, y) ? 4 : 400),
  );
  const within = (left, right, top, bottom) =>
    PLACES.filter(([x, y]) => x >= left && x < right && y >= top && y < bottom);
  const raw = warp(2, ["expansion=none"]);
  assert.ok(within(51, 57, 32, 72).filter((p) => raw.picture(...p) === 40).length > 100);
  for (const method of ["bilinear", "graph"]) {
    const { picture, holes } = warp(2, [`expansion=${method}`]);
    for (const place of within(51, 57, 32, 72)) assertNear(picture(...place), 220, 4, method);
    const open = PLACES.filter((place) => holes(...place));
    assert.deepEqual(open, within(40, 46, 40, 64));
  }
});

test("IRLS gives less way to stray pixels than squared errors do", (t) => {
  const random = seededRandom(99);
  const warp = sceneOf(
    t,
    () => (random() < 0.03 ? 250 : 100),
    () => 4,
  );
  const error = (solver) =>
    rmse(warp(1.5, ["expansion=graph", `solver=${solver}`, "smoothness=1"]), () => 100, 1.6);
  assert.ok(error("irls") < 0.7 * error("ul2a"));
});

test("auto, and so best, takes the graph only for a large move forward", (t) => {
  const warp = sceneOf(t, waves, () => 4);
  const made = (distance, ...settings) => warp(distance, settings, "--threads 1").bytes;
  const usual = made(2);
  assert.deepEqual(usual, warp(2, ["expansion=graph"], "--threads 3").bytes);
  assert.notDeepEqual(usual, made(2, "expansion=off"));
  assert.deepEqual(made(2, "sampling=nearest"), made(2, "sampling=nearest", "expansion=off"));
  for (const distance of [0.3, -2])
    assert.deepEqual(made(distance), made(distance, "expansion=off"));
});

test("what the camera passes is left behind, and unknown depth stays a hole", (t) => {
  const depth = (x, y) => (y < 30 ? 1.5 : y < 40 ? 2.0001 : Math.hypot(x - 32, y - 56) < 3 ? 0 : 4);
  const { picture, holes } = sceneOf(t, (x, y) => (depth(x, y) === 4 ? 90 : 255), depth)(2, []);
  for (const place of PLACES) assert.equal(picture(...place), holes(...place) ? 0 : 90);
  assert.ok(holes(32, 60) && holes(32, 10) && !holes(10, 90));
});
