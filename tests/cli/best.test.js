import assert from "node:assert/strict";
import { test } from "node:test";
import { range } from "../support/literal.js";
import { data, dataTable, needs, Sandbox, seededRandom } from "../support/moslab.js";
import { lumaPsnr, png, readPng } from "../support/png.js";
import { paintedScene, worstError } from "../support/scene.js";

const SYNTH = "synth . --from a --to b -o out.png --holes holes.png";

// A wall that shifts by 2 pixels, and before it a post that shifts by 10.
const isPost = (x) => x >= 40 && x < 56;
function postBefore(box, wall) {
  paintedScene(
    box,
    96,
    64,
    (x, y) => (isPost(x) ? 250 : wall(x, y)),
    (x) => (isPost(x) ? 1.6 : 8),
  );
  return (x, y) => (isPost(x + 10) ? 250 : wall(x + 2, y));
}

function rmsError(box, expected, left, right, top = 0, bottom = 64) {
  const { get } = readPng(box.read("out.png"));
  const squares = range(bottom - top).flatMap((j) =>
    range(right - left).map((i) => (get(left + i, top + j) - expected(left + i, top + j)) ** 2),
  );
  return Math.sqrt(squares.reduce((a, b) => a + b) / squares.length);
}

test("best carries a slanted edge and a pattern through a hole, and none of the foreground", (t) => {
  const box = new Sandbox(t);
  const slanted = (x, y) => Math.round(100 + 60 * Math.tanh((y - 0.6 * x) / 1.5));
  const pattern = (x, y) =>
    Math.round(100 + 40 * Math.sin((x * Math.PI) / 5) + 30 * Math.sin((y * Math.PI) / 4));
  for (const wall of [slanted, pattern]) {
    const truth = postBefore(box, wall);
    const [line, best] = ["line", "best"].map((filler) => {
      box.ok(`${SYNTH} --fill ${filler}`);
      return rmsError(box, truth, 47, 54);
    });
    assert.ok(best < line / 3, `${wall.name}: ${best}; line has ${line}`);
    assert.ok(worstError(box.read("out.png"), () => 0, 48) < 185, wall.name);
  }
});

test("best gives a hole the grain of its background, unless told not to", (t) => {
  const box = new Sandbox(t);
  const random = seededRandom(7);
  const noise = range(96 * 64).map(() => Math.round(100 + 16 * (random() - 0.5)));
  postBefore(box, (x, y) => noise[y * 96 + x]);
  const spread = (more) => {
    box.ok(SYNTH + more);
    return rmsError(box, () => 100, 48, 54) / rmsError(box, () => 100, 60, 90);
  };
  const [usual, without] = ["", " --set best.grain=0"].map(spread);
  assert.ok(usual > 0.6 && usual < 1.2 && without < usual - 0.15, `${usual}, ${without}`);
});

test("a soft edge is laid over its new background, without the old one", (t) => {
  const box = new Sandbox(t);
  // The pixel left of the post is half covered by it; the post moves from before 40 to before 160.
  const wall = (x) => (x < 34 ? 160 : 40);
  paintedScene(
    box,
    96,
    16,
    (x) => (isPost(x) ? 240 : x === 39 ? 140 : wall(x)),
    (x) => (isPost(x) ? 1.6 : 8),
  );
  const edge = (filler) => {
    box.ok(`${SYNTH} --fill ${filler}`);
    return readPng(box.read("out.png")).get(29, 8);
  };
  assert.equal(edge("line"), 140);
  assert.ok(Math.abs(edge("best") - 200) < 8, `${edge("best")}`);
});

test("a surface that passes behind an object goes on covering what is behind both", (t) => {
  const box = new Sandbox(t);
  // A bar hides eight rows of a board; the wall shifts by 1, the board by 8 and the bar by 32.
  const what = (x, y) => (x >= 38 && x < 60 && y >= 12 && y < 20 ? 2 : x >= 40 && x < 70 ? 1 : 0);
  paintedScene(
    box,
    96,
    32,
    (x, y) => [30, 130, 250][what(x, y)],
    (x, y) => 16 / [1, 8, 32][what(x, y)],
  );
  const board = (filler) => {
    box.ok(`${SYNTH} --fill ${filler}`);
    return rmsError(box, () => 130, 34, 37, 13, 19);
  };
  assert.equal(board("line"), 100);
  assert.ok(board("best") < 5);
});

test("blurred or noisy depth scatters no foreground over the hole", (t) => {
  const box = new Sandbox(t);
  const random = seededRandom(3);
  const ramp = (x) => 2 + 8 * Math.min(Math.max(Math.min(x - 37.5, 57.5 - x) / 4, 0), 1);
  const noisy = (x) => (isPost(x) ? 10 : 2) + (random() < 0.1 ? 3 : 0);
  for (const shift of [ramp, noisy]) {
    paintedScene(
      box,
      96,
      24,
      (x) => (isPost(x) ? 250 : 50),
      (x) => 16 / shift(x),
    );
    box.ok(SYNTH);
    const error = rmsError(box, (x) => (isPost(x + 10) ? 250 : 50), 20, 60, 3, 21);
    assert.ok(error < 12, `${shift.name}: ${error}`);
  }
});

test("best is the default, and a seed fixes it at any thread count", (t) => {
  const box = new Sandbox(t);
  box.ok("render scene --size 64x40");
  const view = (more) => {
    const { settings } = box.json(`synth scene --from left --to right -o out.png ${more}`);
    assert.equal(settings.fill, "best");
    return box.read("out.png");
  };
  assert.deepEqual(view("--threads 1"), view("--threads 3"));
  assert.notDeepEqual(view("--seed 1"), view("--seed 2"));
});

test("best takes pictures of any size and depth, and cameras that do not move", (t) => {
  const box = new Sandbox(t);
  for (const [width, height] of [
    [5, 1],
    [4, 3],
    [7, 40],
  ]) {
    paintedScene(
      box,
      width,
      height,
      () => 77,
      (x, y) => ((x + y) % 4 ? 8 : 16),
    );
    box.write(
      "a.png",
      png(width, height, () => 30000, { bits: 16 }),
    );
    for (const target of ["a", "b"]) {
      box.ok(`synth . --from a --to ${target} -o out.png`);
      assert.ok(
        worstError(box.read("out.png"), () => 30000) <= 1,
        `${width}x${height} to ${target}`,
      );
    }
  }
});

test("on the smallest real scene, best is well above the baselines", needs("scenes"), (t) => {
  const box = new Sandbox(t);
  const baseline = dataTable("scenes/baselines.csv").find(({ scene }) => scene === "Teddy");
  box.ok(["synth", `${data}/scenes/Teddy`, ..."--from 1 --to 3 -o out.png".split(" ")]);
  const { psnr } = lumaPsnr(box.read(`${data}/scenes/Teddy/view3.png`), box.read("out.png"));
  assert.ok(psnr > Number(baseline.psnr_y_line_fill) + 2.5, `${psnr} dB`);
});
