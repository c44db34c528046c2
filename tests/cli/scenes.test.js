// Each format's conventions, against the true views of the ray-cast scene.
import assert from "node:assert/strict";
import fs from "node:fs";
import { test } from "node:test";
import { psnrOf, runPlan } from "../support/board.js";
import { range } from "../support/literal.js";
import { assertNear, data, needsAtFullSize, Sandbox } from "../support/moslab.js";
import { lumaPsnr, png, readPng } from "../support/png.js";
import * as geometry from "../support/scene.js";
import { frames, y4m } from "../support/yuv.js";

const { camera, lens, pfm, positionOf, readPfm, render, turned, worldPoint } = geometry;
const [WIDTH, HEIGHT] = [128, 80];
const RIG = {
  a: camera(lens(150, 60, 28, 1), [-1.0, -0.1, 1.0], turned(-0.3, 0.03)),
  b: camera(lens(155, 66, 31), [-0.7, 0.05, 0.9], turned(-0.26, -0.02)),
};
const code = (z, near, far, peak = 255) =>
  Math.round((peak * (1 / z - 1 / far)) / (1 / near - 1 / far));
const cameraText = (name, K, R, t) =>
  [name, ...K, [0, 0], ...R.map((row, i) => [...row, t[i]])]
    .map((row) => [row].flat().join("\t"))
    .join("\r\n");

/** PSNR outside the holes, which must be few. */
function score(box, scene, truth) {
  box.ok(`synth ${scene} --fill none -o out.png --holes holes.png`);
  const { psnr, holes } = lumaPsnr(truth, box.read("out.png"), box.read("holes.png"));
  return holes < 0.25 ? psnr : 0;
}

/** As good as from exact depth and cameras. */
function assertRight(psnr, exact) {
  assert.ok(exact > 25 && psnr > exact - 0.3, `${psnr} dB; scene.json gives ${exact}`);
}

test("a Microsoft Research folder counts rows from the bottom, and has the world's z", (t) => {
  const box = new Sandbox(t);
  const { a, b } = render(box, WIDTH, HEIGHT, RIG);
  const exact = score(box, "scene --from a --to b", b.file);
  const sign = [1, -1, 1];
  const fromBottom = ({ K, R, t: shift }, index) =>
    cameraText(
      index,
      [[K[0][0], -K[0][1], K[0][2]], [0, K[1][1], HEIGHT - 1 - K[1][2]], K[2]],
      R.map((row, i) => row.map((value, j) => value * sign[i] * sign[j])),
      shift.map((value, i) => value * sign[i]),
    );
  const depth = (z) =>
    png(WIDTH, HEIGHT, (x, y) => Array(3).fill(code(z(x, y), 2.5, 70)), { type: 2 });
  const worldDepth = depth((x, y) => worldPoint(a, x, y, a.depth(x, y))[2]);
  box.write("set/calibParams-terrace.txt", [a, b].map(fromBottom).join("\r\n\r\n"));
  box.write("set/cam0/color-cam0-f000.png", a.file);
  box.write("set/cam0/depth-cam0-f000.png", worldDepth);
  const set = "set --from cam0 --to 1 --depth-range 2.5,70";
  assertRight(score(box, set, b.file), exact);
  const right = box.read("out.png");

  box.write("set/cam0/depth-cam0-f000.png", depth(a.depth));
  assert.ok(score(box, set, b.file) < exact - 2, "the camera's z is another thing");
  box.fails("synth set --from 0 --to 1 -o out.png", /give --depth-range/, 2);
  box.fails("synth set --from 0 --to 7 -o out.png --depth-range 2,9", /unknown camera "7"/);
  box.fails("synth set --from 1 --to 0 -o out.png --depth-range 2,9", /no color-cam1-f000/);
  box.write("set/cam0/color-cam0-f001.png", a.file);
  box.fails(`synth ${set} -o more/%d.png`, /depth-cam0-f001\.png: this frame is missing/);
  box.write("set/cam0/depth-cam0-f001.png", worldDepth);
  assert.equal(box.json(`synth ${set} --fill none -o more/%d.png`).frames.length, 2);
  assert.deepEqual(box.read("more/1.png"), right);
});

function writeVsrs(box, lines) {
  const text = Object.entries(lines).map(([key, value]) => `${key}\t\t${value}   # a comment`);
  return box.write("view.cfg", `#=== VSRS ===\r\n${text.join("\r\n")}`);
}

const VSRS = {
  DepthType: 0,
  SourceWidth: WIDTH,
  SourceHeight: HEIGHT,
  LeftNearestDepthValue: 1.5,
  LeftFarthestDepthValue: 70,
  CameraParameterFile: ".\\cameras\\rig.txt",
  LeftCameraName: "param_a",
  VirtualCameraName: "param_b",
  LeftViewImageName: "a.yuv",
  LeftDepthMapName: "depth.yuv",
  OutputVirtualViewImageName: "virtual.yuv",
};

/** `flip` turns the world about its x axis, as in rigs that look down -z. */
function writeRig(box, views, flip = 1) {
  const sign = [1, flip, flip];
  const describe = ([name, view]) =>
    cameraText(
      `param_${name}`,
      view.K,
      view.R.map((row) => row.map((value, j) => value * sign[j])),
      positionOf(view).map((value, i) => value * sign[i]),
    );
  const ranges = "znear zfar\nparam_a 1.5 70\nparam_b 1.5 70\n\n";
  box.write("cameras/rig.txt", ranges + Object.entries(views).map(describe).join("\n\n"));
}

test("a VSRS scene has camera positions, either kind of depth, and raw YUV of any form", (t) => {
  const box = new Sandbox(t);
  const { a, b } = render(box, WIDTH, HEIGHT, RIG);
  const exact = score(box, "scene --from a --to b", b.file);
  const size = { width: WIDTH, height: HEIGHT };
  const yuv = (_frame, plane, x, y) => {
    const [red, green, blue] = range(3).map((c) => a.colour.get(x << !!plane, y << !!plane, c));
    const luma = 0.299 * red + 0.587 * green + 0.114 * blue;
    const chroma = plane === 1 ? (blue - luma) / 1.772 : (red - luma) / 1.402;
    return Math.round(plane ? 128 + (chroma * 224) / 255 : 16 + (luma * 219) / 255);
  };
  const writeDepth = (z, form) => {
    const peak = 2 ** (form.bits ?? 8) - 1;
    const sample = (_frame, plane, x, y) => (plane ? 128 : code(z(x, y), 1.5, 70, peak));
    box.write("depth.yuv", frames(1, sample, { ...size, ...form })[0]);
  };
  box.write("a.yuv", frames(1, yuv, size)[0]);
  writeRig(box, RIG);
  for (const form of [{}, { chroma: 400 }, { bits: 16 }, { chroma: 400, bits: 16 }]) {
    writeDepth(a.depth, form);
    assertRight(score(box, writeVsrs(box, VSRS), b.file), exact);
  }
  const world = { ...VSRS, DepthType: 1 };
  assert.ok(score(box, writeVsrs(box, world), b.file) < exact - 2, "the kinds differ");
  writeDepth((x, y) => worldPoint(a, x, y, a.depth(x, y))[2], {});
  assertRight(score(box, "view.cfg --from param_a --to virtual", b.file), exact);
  writeRig(box, RIG, -1);
  writeVsrs(box, { ...world, LeftNearestDepthValue: -1.5, LeftFarthestDepthValue: -70 });
  assertRight(score(box, "view.cfg --from left --to param_b", b.file), exact);
});

test("a VSRS sequence comes back as it was stored, and its faults are found first", (t) => {
  const box = new Sandbox(t);
  const size = { width: 20, height: 12 };
  const same = camera(lens(20, 9, 5), [0, 0, 0]);
  const grey = (frame, plane, x, y) => (plane ? 128 : (x * 13 + y + frame * 40) % 256);
  const clip = frames(4, grey, size);
  const depth = (count) => Buffer.concat(frames(count, (_, plane, x) => (plane ? 128 : x), size));
  const cfg = { ...VSRS, SourceWidth: 20, SourceHeight: 12, StartFrame: 1, TotalNumberOfFrames: 2 };
  writeRig(box, { a: same, b: same });
  box.write("a.yuv", Buffer.concat(clip));
  box.write("depth.yuv", depth(4));
  box.ok(`synth ${writeVsrs(box, cfg)} --fill line`);
  assert.deepEqual(box.read("virtual.yuv"), Buffer.concat(clip.slice(1, 3)));
  fs.rmSync(box.path("virtual.yuv"));

  const faults = [
    [{ TotalNumberOfFrames: 4 }, /a\.yuv: frame 4 is missing/],
    [{ SourceWidth: 22 }, /not a whole number of frames/],
    [{ LeftNearestDepthValue: "1,5" }, /LeftNearestDepthValue is "1,5"/],
    [{ LeftNearestDepthValue: -1 }, /have one sign/],
    [{ VirtualCameraName: "param_c" }, /rig\.txt: unknown camera "param_c"/],
    [{ sourcewidth: 21 }, /line 15: sourcewidth is given twice/],
    // Eight frames of 4:2:0 are as long as four of 16 bits.
    [{ LeftDepthMapName: box.write("long.yuv", depth(8)) }, /has 8 frames, but .*a\.yuv has 4/],
  ];
  for (const [change, message] of faults)
    box.fails(`synth ${writeVsrs(box, { ...cfg, ...change })}`, message);
  assert.ok(!box.has("virtual.yuv"));
  writeVsrs(box, cfg);
  box.fails("synth view.cfg -o a.yuv", /overwrite the source/, 2);
  box.fails("synth view.cfg --from param_b", /has no pictures/, 2);
});

test("a VSRS scene on a leaderboard is scored against its own frames of a raw true view", (t) => {
  const box = new Sandbox(t);
  const size = { width: 20, height: 12 };
  const same = camera(lens(20, 9, 5), [0, 0, 0]);
  const writeClip = (name, luma) =>
    box.write(
      name,
      Buffer.concat(frames(4, (frame, plane, x) => (plane ? 128 : luma(frame, x)), size)),
    );
  writeRig(box, { a: same, b: same });
  writeClip("a.yuv", (frame, x) => 30 + 40 * frame + x);
  writeClip("true.yuv", (frame, x) => 30 + 43 * frame + x);
  writeClip("depth.yuv", (_, x) => x);
  const scene = writeVsrs(box, {
    ...VSRS,
    SourceWidth: 20,
    SourceHeight: 12,
    StartFrame: 1,
    TotalNumberOfFrames: 2,
  });
  const plan = { name: "vsrs", cases: [{ scene, reference: "true.yuv" }], algorithms: ["line"] };
  const [result] = runPlan(box, plan).results;
  assert.equal(result.frames.length, 2);
  assertNear(result.scores.psnr, (psnrOf(3) + psnrOf(6)) / 2, 1e-9);
  assert.ok(!box.has("virtual.yuv"));
});

test("Middlebury's disparity, from either side and in each year's files", (t) => {
  const box = new Sandbox(t);
  const at = (place, centre = 64) => camera(lens(150, centre, 30), [place, 0, 0]);
  const { a, b, c, d } = render(box, WIDTH, HEIGHT, {
    a: at(0),
    b: at(0.2),
    c: at(0.4),
    d: at(0.4, 69),
  });
  const disparity = (view) => (x, y) => (150 * 0.4) / view.depth(x, y);
  const codes = (view) => (x, y) => Math.round(12 * disparity(view)(x, y));
  const pixels = (sample) =>
    range(WIDTH * HEIGHT).flatMap((i) => sample(i % WIDTH, Math.floor(i / WIDTH)));
  const pnm = (kind, sample) =>
    Buffer.concat([Buffer.from(`${kind}\n${WIDTH} ${HEIGHT}\n255\n`), Buffer.from(pixels(sample))]);

  box.write(
    "2003/im2.ppm",
    pnm("P6", (x, y) => range(3).map((i) => a.colour.get(x, y, i))),
  );
  box.write("2003/disp2.pgm", pnm("P5", codes(a)));
  assertRight(
    score(box, "2003 --from im2 --to im4 --disparity-scale 12", b.file),
    score(box, "scene --from a --to b", b.file),
  );

  box.write("2006/view5.png", c.file);
  box.write("2006/disp5.png", png(WIDTH, HEIGHT, codes(c)));
  box.write("2006/dmin.txt", "200\n");
  assertRight(
    score(box, "2006 --from 5 --to 3 --disparity-scale 12", b.file),
    score(box, "scene --from c --to b", b.file),
  );

  box.write("2014/im0.png", a.file);
  box.write(
    "2014/disp0.pfm",
    pfm(WIDTH, HEIGHT, (x, y) => disparity(a)(x, y) - 5),
  );
  box.write("2014/calib.txt", "cam0=[150 0 64; 0 150 30; 0 0 1]\ndoffs=5\nbaseline=400\n");
  assertRight(
    score(box, "2014 --from 0 --to 1", d.file),
    score(box, "scene --from a --to d", d.file),
  );
  box.ok("synth 2014 --from 0 --to 0 --fill none -o out.png --depth-out z.pfm");
  assertNear(readPfm(box.read("z.pfm"))(70, 75), 1000 * a.depth(70, 75), 0.01, "millimetres");
});

test("sequences are read from and written to Y4M, with their rate, holes and depth", (t) => {
  const box = new Sandbox(t);
  const size = { width: 24, height: 10, chroma: 400, rate: "30000:1001" };
  const paint = (frame, _plane, x, y) => 9 * x + y + frame;
  const view = (place) => camera(lens(100, 12, 5), [place, 0, 0]);
  const a = {
    ...view(0),
    color: box.write("a.y4m", y4m(3, paint, size)),
    depth: box.write(
      "z.y4m",
      y4m(3, () => 255, size),
    ),
  };
  box.write("scene.json", {
    depth: { encoding: "inverse", near: 2, far: 9 },
    views: { a, b: view(0.06) },
  });
  const synth = "synth . --from a --to b --fill line -o out.y4m";
  box.ok(`${synth} --holes holes.y4m --depth-out depth.y4m`);
  const body = (file) => file.subarray(file.indexOf("\n"));
  const moved = (frame, _plane, x, y) => paint(frame, 0, Math.min(x + 3, 23), y);
  assert.deepEqual(body(box.read("out.y4m")), body(y4m(3, moved, size)));
  assert.deepEqual(
    body(box.read("holes.y4m")),
    body(y4m(3, (_f, _p, x) => (x > 20 ? 255 : 0), size)),
  );
  assert.deepEqual(body(box.read("depth.y4m")), body(y4m(3, () => 65535, { ...size, bits: 16 })));
  assert.match(box.read("depth.y4m").toString("latin1", 0, 80), /W24 H10 .*Cmono16 /);
  for (const name of ["out", "holes", "depth"])
    assert.match(box.read(`${name}.y4m`).toString("latin1", 0, 80), / F30000:1001 /, name);

  box.write(
    "z.y4m",
    y4m(2, () => 255, size),
  );
  box.fails(synth, /z\.y4m has 2 frames, but .*a\.y4m has 3/);
});

test("a frame of another size, however late, is an error before any output", (t) => {
  const box = new Sandbox(t);
  box.ok("render scene --size 24x16 --frames 3");
  const synth = "synth scene --from left --to centre -o out/%d.png --holes out/holes.y4m";
  box.write(
    "scene/left/002.png",
    png(20, 16, () => [1, 2, 3], { type: 2 }),
  );
  box.fails(synth, /depth-002\.pfm is 24x16, but .*002\.png is 20x16/);
  box.write(
    "scene/left/depth-002.pfm",
    pfm(20, 16, () => 5),
  );
  box.fails(synth, /002\.png is 20x16 .*the first frame is 24x16/);
  assert.ok(!box.has("out"));
});

test("after rectification, one view is the other shifted along its rows", (t) => {
  const box = new Sandbox(t);
  const { a } = render(box, WIDTH, HEIGHT, RIG);
  box.ok("rectify scene --from a,b -o pair");
  const { views } = JSON.parse(box.read("pair/scene.json"));
  assert.deepEqual([views.a.R, views.a.K[1]], [views.b.R, views.b.K[1]]);
  for (const axis of [1, 2]) assertNear(views.a.t[axis], views.b.t[axis], 1e-12);
  for (const axis of range(3)) assertNear(positionOf(views.a)[axis], positionOf(a)[axis], 1e-12);

  // The new cameras see the same when the scene is ray-cast for them.
  const pair = new Sandbox(t);
  const truth = render(pair, WIDTH, HEIGHT, { a: { K: views.a.K, R: views.a.R, t: views.a.t } }).a;
  const depth = readPfm(box.read(`pair/${views.a.depth}`));
  const outside = png(WIDTH, HEIGHT, (x, y) => (depth(x, y) ? 0 : 255));
  const { psnr, holes } = lumaPsnr(truth.file, box.read(`pair/${views.a.color}`), outside);
  assert.ok(psnr > 26 && holes < 0.25, `${psnr} dB outside ${holes}`);
  assertNear(depth(64, 68) / truth.depth(64, 68), 1, 0.02);
  assert.equal(readPng(box.read(`pair/${views.b.color}`)).width, WIDTH);

  box.fails("rectify scene --from a,b -o pair", /a scene here already/);
  box.fails("rectify scene --from a -o other", /name two views/, 2);
  render(pair, 8, 8, { a: camera(a.K, [0, 0, 0]), b: camera(a.K, [0, 0, 1]) });
  pair.fails("rectify scene --from a,b -o pair", /side by side/);
});

test("Breakdancers gives its baseline, and better", needsAtFullSize("scenes/Breakdancers"), (t) => {
  const box = new Sandbox(t);
  const folder = `${data}/scenes/Breakdancers`;
  const measure = (more) => {
    box.ok([
      "synth",
      folder,
      ...`--from cam1 --to cam0 --fill none -o out.png --holes holes.png --set ${more}`.split(" "),
    ]);
    const { scores } = box.json([
      "score",
      `${folder}/color-cam0-f000.jpg`,
      "out.png",
      "-m",
      "psnr",
      "--mask",
      "holes.png",
    ]);
    const { get, width, height } = readPng(box.read("holes.png"));
    const holes =
      range(width * height).filter((i) => get(i % width, Math.floor(i / width))).length /
      (width * height);
    const outside =
      (10 ** (-scores.psnr / 10) - holes * 10 ** (-scores.psnr_holes / 10)) / (1 - holes);
    return { psnr: -10 * Math.log10(outside), holes };
  };
  const plain = measure("warp.cracks=keep --set warp.sampling=nearest");
  assertNear(plain.psnr, 31.41, 0.03);
  assertNear(plain.holes, 0.0888, 0.0002);
  const usual = measure("warp.cracks=close");
  assert.ok(usual.psnr > plain.psnr && usual.holes < plain.holes);
});
