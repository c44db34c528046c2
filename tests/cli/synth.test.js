import assert from "node:assert/strict";
import fs from "node:fs";
import { test } from "node:test";
import { assertNear, data, dataTable, needsAtFullSize, Sandbox } from "../support/moslab.js";
import { lumaPsnr, png, readPng } from "../support/png.js";
import { camera, lens, pfm, turned } from "../support/scene.js";

const PLAIN_WARP = ["--set", "warp.sampling=nearest", "--set", "warp.cracks=keep"];

// A wall that shifts by 2 pixels, and before it a post, in columns 20 to 29, that shifts by 8.
const isPost = (x) => x >= 20 && x < 30;
const paint = (x, y) => (isPost(x) ? 200 + x : 3 * x + y);

function assertPostHasMoved(box) {
  const [view, holes] = ["out.png", "holes.png"].map((name) => readPng(box.read(name)));
  for (let x = 0; x < 48; x++) {
    const hole = (x >= 22 && x < 28) || x >= 46;
    const source = isPost(x + 8) ? x + 8 : x + 2;
    assert.equal(holes.get(x, 3), hole ? 255 : 0, `mask at ${x}`);
    assert.equal(view.get(x, 3), hole ? 0 : paint(source, 3), `view at ${x}`);
  }
}

function postScene(depth, depthFile = "depth.png") {
  const at = (x) => camera(lens(100, 23.5, 3.5), [x, 0, 0]);
  const a = { ...at(0), color: "a.png", depth: depthFile };
  return { depth, views: { a, b: { ...at(0.16), color: "absent.png" } } };
}

test("each depth encoding moves near things farther, in front of the rest", (t) => {
  const box = new Sandbox(t);
  box.write("a.png", png(48, 8, paint));
  const encodings = [
    [{ encoding: "inverse", near: 2, far: 32 }, png(48, 8, (x) => (isPost(x) ? 255 : 51))],
    [
      { encoding: "linear", near: 2, far: 9.5 },
      png(48, 8, (x) => (isPost(x) ? 65535 : 13107), { bits: 16 }),
    ],
    [{ encoding: "metric" }, pfm(48, 8, (x) => (isPost(x) ? 2 : 8))],
  ];
  for (const [depth, file] of encodings) {
    box.write("scene.json", postScene(depth, box.write("depth", file)));
    const { frames } = box.json(
      "synth scene.json --from a --to b --fill none -o out.png --holes holes.png",
    );
    assert.equal(frames[0].hole_fraction, 8 / 48);
    assertPostHasMoved(box);
  }
});

test("a Middlebury folder needs no target view, and no guess at its scale", (t) => {
  const box = new Sandbox(t);
  box.write("set/view1.png", png(48, 8, paint));
  box.write(
    "set/disp1.png",
    png(48, 8, (x) => (isPost(x) ? 48 : 12)),
  );
  box.fails("synth set --from 1 --to 3 -o out.png", /give --disparity-scale/, 2);
  box.ok(
    "synth set --from view1 --to 3 --disparity-scale 3 --fill none -o out.png --holes holes.png",
  );
  assertPostHasMoved(box);
  box.ok("synth set --from 1 --to 3 --disparity-scale 3 --fill line -o out.png");
  assert.equal(readPng(box.read("out.png")).get(22, 3), paint(30, 3), "line continues the wall");
  box.fails("synth set --from 5 --to 3 -o out.png", /no view5\.png/);
  box.fails(
    "synth set --from 1 --to 3 --disparity-scale 3 -o set/view1.png",
    /overwrite the source/,
    2,
  );
});

test("a faulty scene gives one error and no picture", (t) => {
  const box = new Sandbox(t);
  const good = () => postScene({ encoding: "inverse", near: 2, far: 8 });
  box.write("a.png", png(48, 8, paint));
  box.write(
    "depth.png",
    png(48, 8, () => 9),
  );
  const faults = [
    [(scene) => Object.assign(scene.depth, { near: 9 }), /0 < near < far/],
    [(scene) => Object.assign(scene.depth, { encoding: "metric" }), /must be a PFM/],
    [
      (scene) => Object.assign(scene.views.a, { colour: "a.png" }),
      /view "a".*did you mean "color"/,
    ],
    [(scene) => Object.assign(scene.views.a, { color: "gone.png" }), /gone\.png: cannot open/],
    [
      (scene) =>
        Object.assign(scene.views.a, {
          depth: box.write(
            "small.png",
            png(47, 8, () => 9),
          ),
        }),
      /small\.png is 47x8.*48x8/,
    ],
    [
      (scene) =>
        Object.assign(scene.views.a, {
          depth: box.write(
            "jet.png",
            png(48, 8, () => [1, 2, 3], { type: 2 }),
          ),
        }),
      /must be grey/,
    ],
    [(scene) => Object.assign(scene.views.b, { t: [0, 0, -50] }), /sees nothing/],
    [(scene) => delete scene.views.b, /unknown view "b"/],
  ];
  for (const [spoil, message] of faults) {
    const scene = good();
    spoil(scene);
    box.fails(`synth ${box.write("scene.json", scene)} --from a --to b -o out.png`, message);
    assert.ok(!box.has("out.png"));
  }
});

test("between turned cameras with different lenses, the warp gives the true view", (t) => {
  const box = new Sandbox(t);
  const a = { K: lens(300, 160, 90), R: turned(0.03, -0.02), t: [0.1, 0, 0.1] };
  const b = { K: lens(320, 150, 95, 2), R: turned(-0.02, 0.04), t: [-0.1, 0.08, -0.1] };
  b.K[1][1] = 315;
  box.ok(`render scene --size 320x200 --cameras ${box.write("cameras.json", { views: { a, b } })}`);
  box.ok("synth scene --from a --to b -o out.png --holes holes.png");
  const truth = box.read("scene/b/000.png");
  const { psnr, holes } = lumaPsnr(truth, box.read("out.png"), box.read("holes.png"));
  assert.ok(lumaPsnr(truth, box.read("scene/a/000.png")).psnr < 15, "the views differ");
  assert.ok(psnr > 28 && holes < 0.2, `${psnr} dB outside ${holes}`);
});

test("a sequence is synthesized frame by frame, the same at any thread count", (t) => {
  const box = new Sandbox(t);
  const synth = "synth scene --from centre --to right --fill telea";
  box.ok("render scene --size 64x40 --frames 3 --fps 2");
  box.fails(`${synth} -o one.png`, /3 frames.*--frame/, 2);
  assert.equal(box.json(`${synth} -o out/%02d.png --threads 1`).frames.length, 3);
  box.ok(`${synth} -o one.png --frame 2 --threads 5`);
  assert.deepEqual(box.read("one.png"), box.read("out/02.png"));
  assert.notDeepEqual(box.read("out/01.png"), box.read("out/02.png"));
  fs.rmSync(box.path("scene/centre/001.png"));
  box.fails(`${synth} -o more/%d.png`, /001\.png: this frame is missing/);
  assert.ok(!box.has("more"));
});

test(
  "on the Middlebury scenes the plain warp gives the baselines, and the default beats them",
  needsAtFullSize("scenes"),
  (t) => {
    const box = new Sandbox(t);
    const baselines = dataTable("scenes/baselines.csv");
    assert.ok(baselines.length >= 3);
    for (const row of baselines) {
      const folder = `${data}/scenes/${row.scene}`;
      const truth = box.read(`${folder}/${row.to}.png`);
      const synth = (...more) => {
        box.ok([
          "synth",
          folder,
          "--from",
          row.from,
          "--to",
          row.to,
          "-o",
          "out.png",
          "--holes",
          "holes.png",
          ...more,
        ]);
        return box.read("out.png");
      };
      const line = synth("--fill", "line", ...PLAIN_WARP);
      const plain = lumaPsnr(truth, line, box.read("holes.png"));
      assertNear(plain.holes, Number(row.hole_fraction), 0.00005, row.scene);
      assertNear(plain.psnr, Number(row.psnr_y_outside_holes), 0.005, row.scene);
      assertNear(lumaPsnr(truth, line).psnr, Number(row.psnr_y_line_fill), 0.005, row.scene);
      assert.ok(
        lumaPsnr(truth, synth("--fill", "telea", ...PLAIN_WARP)).psnr > row.psnr_y_telea - 0.2,
        row.scene,
      );
      const usual = lumaPsnr(truth, synth("--fill", "none"), box.read("holes.png"));
      assert.ok(usual.psnr > plain.psnr && usual.holes < plain.holes, row.scene);
    }
  },
);

test(
  "a Middlebury 2014 folder gives its published baseline",
  needsAtFullSize("scenes/Motorcycle"),
  (t) => {
    const box = new Sandbox(t);
    const folder = `${data}/scenes/Motorcycle`;
    box.ok([
      "synth",
      folder,
      ..."--from im0 --to im1 -o out.png --holes holes.png".split(" "),
      ...PLAIN_WARP,
    ]);
    const { psnr, holes } = lumaPsnr(
      box.read(`${folder}/im1.png`),
      box.read("out.png"),
      box.read("holes.png"),
    );
    assertNear(psnr, 26.83, 0.005);
    assertNear(holes, 0.1423, 0.00005);
  },
);
