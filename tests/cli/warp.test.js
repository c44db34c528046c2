import assert from "node:assert/strict";
import { test } from "node:test";
import { range } from "../support/literal.js";
import { assertNear, Sandbox } from "../support/moslab.js";
import { lumaPsnr, png, readPng } from "../support/png.js";
import {
  camera,
  lens,
  paintedScene,
  pfm,
  readPfm,
  render,
  turned,
  worstError,
} from "../support/scene.js";

const SYNTH = "synth . --from a --to b -o out.png --holes holes.png";
const row = (box, name, y = 3) => {
  const { width, get } = readPng(box.read(name));
  return range(width).map((x) => get(x, y));
};
const holeColumns = (box) => row(box, "holes.png").flatMap((hole, x) => (hole ? [x] : []));

// A wall that shifts by 2 pixels, and before it a post that shifts by 8.
const isPost = (x) => x >= 20 && x < 30;
const postDepth = (x) => (isPost(x) ? 2 : 8);

test("a wall at a fraction of a pixel's shift is read between pixels", (t) => {
  const box = new Sandbox(t);
  const wave = (x) => 128 + 100 * Math.sin(x / 3);
  paintedScene(
    box,
    48,
    8,
    (x) => Math.round(wave(x)),
    () => 16 / 2.4,
  );
  const error = (settings) => {
    box.ok(`${SYNTH} --fill none --set ${settings.join(" --set ")}`);
    return worstError(box.read("out.png"), (x) => wave(x + 2.4), 0, 44);
  };
  for (const mapping of ["forward", "backward", "layered"])
    assert.ok(error([`warp.mapping=${mapping}`]) < 1.3, mapping);
  assert.ok(error(["warp.sampling=linear"]) < 2.5);
  assert.ok(error(["warp.sampling=nearest"]) > 10);
});

test("no crack stays in a surface that is enlarged or turned", (t) => {
  const box = new Sandbox(t);
  const views = paintedScene(
    box,
    40,
    40,
    (x, y) => 3 * x + 2 * y,
    () => 4,
  );
  views.b = camera(lens(340, 19.5, 19.5), [0, 0, 0], turned(0, 0.5));
  box.write("scene.json", { depth: { encoding: "metric" }, views });
  const [c, s] = [Math.cos(0.5) / 3.4, Math.sin(0.5) / 3.4];
  const expected = (x, y) => 97.5 + (3 * c - 2 * s) * (x - 19.5) + (3 * s + 2 * c) * (y - 19.5);
  for (const filler of ["none", "best"]) {
    assert.equal(
      box.json(`${SYNTH} --fill ${filler} --set warp.expansion=off`).frames[0].hole_fraction,
      0,
    );
    assert.ok(worstError(box.read("out.png"), expected) < 0.6, filler);
  }
  assert.ok(box.json(`${SYNTH} --fill none --set warp.cracks=keep`).frames[0].hole_fraction > 0.9);
});

test("the backward warp's median closes cracks, and its bilateral filter keeps edges", (t) => {
  const box = new Sandbox(t);
  // Left of the post, a slope in steps of half a pixel.
  const shift = (x) => (x < 40 ? 4 - 0.5 * Math.floor(x / 8) : x < 56 ? 9 : 2);
  paintedScene(
    box,
    72,
    8,
    () => 99,
    (x) => 16 / shift(x),
  );
  const steps = (more) => {
    box.ok(`${SYNTH} --fill none --depth-out z.pfm --set warp.mapping=backward --set ${more}`);
    const z = readPfm(box.read("z.pfm"));
    assertNear(16 / z(31, 3), 9, 1e-3, "the post's first column");
    return Math.max(...range(28).map((x) => Math.abs(16 / z(x, 3) - 16 / z(x + 1, 3))));
  };
  assertNear(steps("warp.bilateral_space=0"), 0.5, 1e-3);
  assert.ok(steps("warp.cracks=close") < 0.3);
  assert.deepEqual(holeColumns(box), [47, 48, 49, 50, 51, 52, 53, 70, 71]);
  steps("warp.cracks=keep");
  assert.ok(holeColumns(box)[0] < 30);
});

test("a pixel that has the foreground's colour leaves no ghost on the background", (t) => {
  const box = new Sandbox(t);
  paintedScene(box, 48, 8, (x) => (isPost(x) ? 200 : x === 30 ? 140 : 40), postDepth);
  const behindPost = (more) => {
    box.ok(`${SYNTH} --fill line${more}`);
    return Math.max(...row(box, "out.png").slice(23));
  };
  assert.equal(behindPost(" --set warp.refine=none"), 140);
  assert.equal(behindPost(""), 40);
  assert.equal(row(box, "out.png")[22], 140, "it went with the post");
  assert.equal(behindPost(" --set warp.refine=none --set warp.ghosts=2"), 40);
  assert.deepEqual(holeColumns(box), [22, 23, 24, 25, 26, 27, 28, 29, 46, 47]);
});

test("a pixel of unknown depth goes with the surface that has its colour", (t) => {
  const box = new Sandbox(t);
  const paint = (x) => (isPost(x) ? 200 + x : x);
  paintedScene(box, 48, 8, paint, (x) => (x >= 27 && x < 34 ? 0 : postDepth(x)));
  box.ok(`${SYNTH} --fill none`);
  assert.deepEqual(
    row(box, "out.png").slice(19, 31),
    [227, 228, 229, 0, 0, 0, 0, 0, 0, 30, 31, 32],
  );
  box.ok(`${SYNTH} --fill none --set warp.unknown=skip`);
  assert.equal(holeColumns(box).length, 15);
});

test("black of unknown depth is a hole and darkens nothing, unless it lies amid the dark", (t) => {
  const box = new Sandbox(t);
  const isBlank = (x, y) => x >= 30 + y || (x === 12 && y === 3);
  const depth = (x, y) => (isBlank(x, y) ? 0 : 16 / 2.4);
  paintedScene(box, 48, 8, (x, y) => (isBlank(x, y) ? 0 : 150), depth);
  for (const way of ["line", "best", "fehn-inpaint", "line --set warp.unknown=skip"]) {
    box.ok(`${SYNTH} --fill ${way}`);
    assert.ok(worstError(box.read("out.png"), () => 150) <= 1, way);
    assert.equal(row(box, "holes.png")[36], 255, way);
  }
  paintedScene(box, 48, 8, (x, y) => (isBlank(x, y) ? 0 : 9), depth);
  box.ok(`${SYNTH} --fill line`);
  assert.deepEqual([row(box, "out.png")[36], holeColumns(box)], [0, [46, 47]]);
});

test("depth is written with larger values nearer, and the background's in the holes", (t) => {
  const box = new Sandbox(t);
  paintedScene(box, 48, 8, (x) => (isPost(x) ? 200 : 40), postDepth);
  for (const filler of ["none", "best"]) {
    const { settings } = box.json(`${SYNTH} --fill ${filler} --depth-out z.png`);
    assertNear(settings.depth_out_near, 2, 1e-5);
    assertNear(settings.depth_out_far, 8, 1e-5);
    assert.deepEqual(
      row(box, "z.png"),
      range(48).map((x) => (isPost(x + 8) ? 65535 : 0)),
    );
  }
  box.ok(`${SYNTH} --depth-out z.png --depth-range 1,16`);
  assert.deepEqual([row(box, "z.png")[15], row(box, "z.png")[25]], [30583, 4369]);
  assert.match(box.run(`${SYNTH} --depth-out z.png --depth-range 3,16`).stderr, /clipped/);
  box.fails(`${SYNTH} --depth-range 1,16`, /needs no range/, 2);
  box.fails(`${SYNTH} --depth-range 16,1`, /0 < NEAR < FAR/, 2);
  box.fails(`${SYNTH} --depth-out holes.png`, /a file of their own/, 2);

  // A move down opens the holes below a beam, and they are filled from there.
  paintedScene(
    box,
    8,
    48,
    (_, y) => (isPost(y) ? 200 : 40),
    (_, y) => postDepth(y),
  );
  box.ok("synth . --from a --move 0,0.16,0 --fill none -o out.png --depth-out z.pfm");
  const z = readPfm(box.read("z.pfm"));
  assert.deepEqual(
    range(48).map((y) => z(3, y)),
    range(48).map((y) => postDepth(y + 8)),
  );
});

test("--move shifts the target along its own axes", (t) => {
  const box = new Sandbox(t);
  const [K, R] = [lens(54, 24, 12), turned(0.3, 0.2)];
  const way = [0.2, -0.1, -0.15];
  const moved = range(3).map((i) => R[0][i] * way[0] + R[1][i] * way[1] + R[2][i] * way[2]);
  render(box, 48, 30, { a: camera(K, [0, 0, 0], R), b: camera(K, moved, R) });
  box.ok("synth scene --from a --to b --fill line -o to.png");
  box.ok(`synth scene --from a --move ${way} --fill line -o moved.png`);
  assert.ok(lumaPsnr(box.read("to.png"), box.read("moved.png")).psnr > 60);
  box.ok(`synth scene --from a --to b --move ${way.map((v) => -v)} --fill line -o back.png`);
  assert.ok(lumaPsnr(box.read("scene/a/000.png"), box.read("back.png")).psnr > 60);
  box.fails("synth scene --from a --move 1,2 -o out.png", /three numbers/, 2);
  box.fails("synth scene --from a,b,a --to b -o out.png", /one view, or two/, 2);
});

test("a second source fills the holes of the first, in its colours", (t) => {
  const box = new Sandbox(t);
  const at = (place) => camera(lens(150, 64, 30), [place, 0, 0]);
  const { b, c } = render(box, 128, 80, { a: at(-0.2), b: at(0), c: at(0.2) });
  const measure = (more) => {
    const { frames } = box.json(`synth scene --to b -o out.png --from ${more}`);
    return { ...lumaPsnr(b.file, box.read("out.png")), holes: frames[0].hole_fraction };
  };
  for (const filler of ["line", "best"]) {
    const [one, two] = ["a", "a,c"].map((from) => measure(`${from} --fill ${filler}`));
    assert.ok(two.psnr > one.psnr + 2 && two.holes < one.holes / 5, JSON.stringify([one, two]));
  }
  const { psnr } = measure("a,c");
  const tinted = (x, y) =>
    [0.7, 0.8, 0.6].map((gain, i) => Math.round(gain * c.colour.get(x, y, i) + 9));
  box.write("scene/c/000.png", png(128, 80, tinted, { type: 2 }));
  assertNear(measure("a,c").psnr, psnr, 0.3);
  assert.ok(measure("a,c --set warp.colours=keep").psnr < psnr - 4);
});

test("two sources count by how near their cameras are", (t) => {
  const box = new Sandbox(t);
  const views = paintedScene(
    box,
    48,
    8,
    () => 100,
    () => 8,
  );
  const color = box.write(
    "c.png",
    png(48, 8, () => 200),
  );
  views.c = { ...camera(views.a.K, [0.64, 0, 0]), color, depth: "a.pfm" };
  box.write("scene.json", { depth: { encoding: "metric" }, views });
  const middle = (more) => {
    box.ok(`synth . --from a,c --to b -o out.png --set warp.colours=keep${more}`);
    return row(box, "out.png")[24];
  };
  assert.equal(middle(""), 125);
  assert.equal(middle(" --set warp.blend=nearest"), 100);
  box.write(
    "c.png",
    png(48, 8, () => 200, { bits: 16 }),
  );
  box.fails("synth . --from a,c --to b -o out.png", /16-bit grey, but the first source.*8-bit/);
});

test("Fehn's smoothing opens no hole but the border, which is cropped or inpainted", (t) => {
  const box = new Sandbox(t);
  paintedScene(box, 96, 8, (x) => 2 * x + 20, postDepth);
  box.ok(`${SYNTH} --fill fehn-inpaint`);
  assert.deepEqual(holeColumns(box), [94, 95]);
  const view = row(box, "out.png");
  assert.ok(view[17] > 2 * (17 + 7) + 20 - 1 && view[60] === 2 * 62 + 20, "near things shift more");
  assert.ok(view[95] >= view[93]);

  box.write(
    "a.pfm",
    pfm(96, 8, () => 2),
  );
  assert.equal(box.json(`${SYNTH} --fill fehn-crop`).frames[0].hole_fraction, 0);
  const enlarged = (x) => 2 * (8 + ((x + 0.5) * 88) / 96 - 0.5) + 20;
  assert.ok(worstError(box.read("out.png"), enlarged) < 0.7);
});
