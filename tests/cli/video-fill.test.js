import assert from "node:assert/strict";
import { test } from "node:test";
import { Sandbox, seededRandom } from "../support/moslab.js";
import { png, readPng } from "../support/png.js";
import { camera, lens } from "../support/scene.js";

const [WIDTH, HEIGHT, FRAMES] = [96, 48, 10];
const numbers = (count, first = 0) => Array.from({ length: count }, (_, index) => first + index);

/** Smooth blots that no patch could predict. */
function blots(seed) {
  const random = seededRandom(seed);
  const knots = numbers(64 * 16).map(() => 30 + 190 * random());
  const mix = (a, b, at) => a + ((b - a) * (at % 4)) / 4;
  return (x, y) => {
    const row = (top) => mix(knots[top * 64 + (x >> 2)], knots[top * 64 + (x >> 2) + 1], x);
    return Math.round(mix(row(y >> 2), row((y >> 2) + 1), y));
  };
}

// A wall that shifts by 2 pixels, and a post that shifts by 8 and walks by 4 a frame.
const postAt = (frame) => 62 - 4 * frame;

/** `wall(x, y, frame)` gives a colour, as the source sees it. */
function writeScene(box, folder, wall, frames = numbers(FRAMES), place = postAt) {
  frames.forEach((frame, number) => {
    const isPost = (x) => x >= place(frame) && x < place(frame) + 14;
    const colour = (x, y) => (isPost(x) ? [250, 250, 250] : wall(x, y, frame));
    box.write(`${folder}/a${number}.png`, png(WIDTH, HEIGHT, colour, { type: 2 }));
    box.write(
      `${folder}/z${number}.png`,
      png(WIDTH, HEIGHT, (x) => (isPost(x) ? 255 : 51)),
    );
  });
  const at = (x) => camera(lens(100, 47.5, 23.5), [x, 0, 0]);
  const views = { a: { ...at(0), color: "a%d.png", depth: "z%d.png" }, b: at(0.16) };
  box.write(`${folder}/scene.json`, { depth: { encoding: "inverse", near: 2, far: 32 }, views });
}

function synthesize(box, folder, options) {
  const { frames } = box.json(
    `synth ${folder} --from a --to b -o ${folder}/out%d.png --fill ${options}`,
  );
  return frames.map(({ output }) => box.read(output));
}

/** The mean difference of red in the hole right of the post; `other(x, y)` is in the target. */
function gapInHole(file, post, other) {
  const { get } = readPng(file);
  const gaps = numbers(HEIGHT).flatMap((y) =>
    numbers(6, post + 6).map((x) => Math.abs(get(x, y) - other(x, y))),
  );
  return gaps.reduce((sum, gap) => sum + gap) / gaps.length;
}

function errors(files, wall) {
  return files.map((file, frame) =>
    gapInHole(file, postAt(frame), (x, y) => wall(x + 2, y, frame)[0]),
  );
}

const grey = (value) => [value, value, value];

test("cheng, sprite and best show the background that other frames reveal, as the camera pans too", (t) => {
  const box = new Sandbox(t);
  const paint = blots(1);
  for (const pan of [0, 1]) {
    const wall = (x, y, frame) => grey(paint(x + pan * (FRAMES - frame), y));
    writeScene(box, "s", wall);
    for (const filler of ["cheng", "sprite", "best"]) {
      const worst = Math.max(
        ...errors(synthesize(box, "s", `${filler} --set warp.refine=none`), wall).slice(0, 5),
      );
      assert.ok(worst < 3, `${filler} is off by ${worst} with a pan of ${pan}`);
    }
    assert.ok(errors(synthesize(box, "s", "xu --frame 0"), wall)[0] > 15);
  }
});

test("nothing crosses a cut", (t) => {
  const box = new Sandbox(t);
  const paints = [blots(2), blots(3)];
  const wall = (x, y, frame) => grey(paints[frame < 3 ? 0 : 1](x, y));
  writeScene(box, "both", wall, numbers(6));
  writeScene(box, "first", wall, numbers(3));
  writeScene(box, "second", wall, numbers(3, 3));
  for (const filler of ["cheng", "sprite", "best", "vs-bp --set vs-bp.window=7"]) {
    const apart = ["first", "second"].flatMap((folder) => synthesize(box, folder, filler));
    assert.deepEqual(synthesize(box, "both", filler), apart, filler);
  }
});

test("a background that changes behind a post at rest leaves nothing stale", (t) => {
  const box = new Sandbox(t);
  const paint = blots(4);
  // Red and blue change places so that luma stays, and no cut is seen.
  const wall = (x, y, frame) => (frame < 4 ? [120, paint(x, y), 0] : [25, paint(x, y), 249]);
  writeScene(box, "s", wall, numbers(8), () => 40);
  for (const filler of ["cheng", "sprite", "best", "vs-bp --set vs-bp.window=7"]) {
    const files = synthesize(box, "s", filler);
    assert.ok(gapInHole(files[3], 40, () => 120) < 3, `${filler} before`);
    assert.ok(gapInHole(files[5], 40, () => 25) < 3, `${filler} after`);
  }
});

test("vs-bp's temporal term calms the holes", (t) => {
  const box = new Sandbox(t);
  const [paint, random] = [blots(5), seededRandom(6)];
  writeScene(
    box,
    "s",
    (x, y) => grey(paint(x, y) + Math.floor(16 * random())),
    numbers(3),
    () => 40,
  );
  const flicker = (weight) => {
    const files = synthesize(
      box,
      "s",
      `vs-bp --set vs-bp.window=15 --set vs-bp.temporal_weight=${weight}`,
    );
    return gapInHole(files[2], 40, readPng(files[1]).get);
  };
  const [calm, restless] = [flicker(1), flicker(0)];
  assert.ok(calm < 0.6 * restless, `${calm} against ${restless}`);
});
