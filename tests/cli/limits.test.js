// Input past the limits of docs/limits.md is refused by name, in little memory.
import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import fs from "node:fs";
import path from "node:path";
import { test } from "node:test";
import zlib from "node:zlib";
import { writeSite } from "../support/batch.js";
import { program, root, Sandbox } from "../support/moslab.js";
import { chunk, header, png } from "../support/png.js";
import { workbook } from "../support/workbook.js";

const MIB = 1 << 20;
// The sanitizers reserve terabytes of addresses.
const CAP = fs.readFileSync(program).includes("__asan_init") ? ":" : "ulimit -d 131072";

/** `line` is for the shell, with `moslab` in it. */
function refused(box, line, pattern) {
  const script = `${CAP}; moslab() { exec "$0" "$@"; }; ${line}`;
  const env = { ...process.env, OMP_NUM_THREADS: "1" };
  const options = { cwd: box.folder, encoding: "utf8", timeout: 120_000, env };
  const { status, stderr } = spawnSync("sh", ["-c", script, program], options);
  assert.match(stderr, pattern, `${line}: ${stderr}`);
  assert.equal(status, 1, `${line}: ${stderr}`);
  assert.doesNotMatch(stderr, /Sanitizer|runtime error/);
}

function sparse(box, name, start, size) {
  fs.truncateSync(box.path(box.write(name, start)), size);
  return name;
}

const seed = (name) => fs.readFileSync(path.join(root, "tests/fuzz/inputs/picture", name));

/** The file, with another size in its header. */
function resized(name, side) {
  const file = seed(name);
  if (name.endsWith(".bmp")) for (const at of [18, 22]) file.writeInt32LE(side, at);
  const frame = file.indexOf(Buffer.from([0xff, 0xc2]));
  if (name.endsWith(".jpg")) for (const at of [5, 7]) file.writeUInt16BE(side, frame + at);
  return file;
}

function smallFilesOfSide(side) {
  const pixels = chunk("IDAT", zlib.deflateSync(Buffer.alloc(1000)));
  return [
    Buffer.concat([header(side, side, { bits: 16, type: 6, interlaced: true }), pixels]),
    ...["good-progressive.jpg", "good-rgb.bmp", "good-runs.bmp"].map((name) => resized(name, side)),
    `P3 ${side} ${side} 65535 1 2 3`,
    `P6 ${side} ${side} 65535 abc`,
    `PF ${side} ${side} -1\nabcd`,
    `YUV4MPEG2 W${side} H${side} C444p16\nFRAME\nabcd`,
  ];
}

test("a small file that claims a huge picture", (t) => {
  const box = new Sandbox(t);
  for (const file of smallFilesOfSide(40000).slice(0, 3))
    refused(box, `moslab score ${box.write("a", file)} a`, /limits of 1 to 32768 pixels a side/);
  for (const file of smallFilesOfSide(11000))
    refused(box, `moslab score ${box.write("a", file)} a`, /truncated/);
  box.write("b", "P2 1 1 1 1");
  refused(box, "cat a | moslab score - b", /truncated|11000x11000/);
});

test("pictures that unpack without end", (t) => {
  const box = new Sandbox(t);
  const zeros = zlib.deflateRawSync(Buffer.alloc(MIB), {
    finishFlush: zlib.constants.Z_FULL_FLUSH,
  });
  const packed = Buffer.concat([Buffer.from([0x78, 0x9c]), ...Array(200).fill(zeros)]);
  box.write("a", Buffer.concat([header(1, 1), chunk("IDAT", packed), chunk("IEND", "")]));
  refused(box, "moslab score a a", /more data than its pixels need/);

  const text = Buffer.concat([Buffer.from("k\0\0"), zlib.deflateSync(Buffer.alloc(7 * MIB, 65))]);
  const chunks = Array(100).fill(chunk("zTXt", text));
  box.write(
    "a",
    png(1, 1, () => 0, { chunks }),
  );
  box.write(
    "b",
    png(2, 1, () => 0),
  );
  refused(box, "moslab score a b", /2x1.*1x1/);

  // A progressive JPEG may repeat its first scan, but libjpeg then wants no later one.
  const jpeg = seed("good-progressive.jpg");
  const first = jpeg.indexOf(Buffer.from([0xff, 0xda]));
  const scan = Buffer.from(jpeg.subarray(first, jpeg.indexOf(Buffer.from([0xff, 0xc4]), first)));
  scan[9] = 0; // all of each value's bits
  const end = Buffer.from([0xff, 0xd9]);
  box.write("a", Buffer.concat([jpeg.subarray(0, first), ...Array(101).fill(scan), end]));
  refused(box, "moslab score a a", /limit of 100 scans/);
});

test("enormous and endless input", (t) => {
  const box = new Sandbox(t);
  sparse(box, "huge", "P5 1 1 255\n", 1025 * MIB);
  refused(box, "moslab score huge huge", /limit of 1024 MiB/);
  refused(box, "moslab analyze huge", /limit of 1024 MiB/);
  refused(box, "moslab study create huge", /limit of 64 MiB/);
  refused(box, "moslab analyze /dev/zero", /limit of 256 MiB .* pipe/);
});

test("a table that is long for a pipe's memory arrives whole", (t) => {
  const input = `rater,stimulus,score\nr,a,1\n${" ".repeat(17 * MIB)}\ns,a,4\n`;
  const [stimulus] = new Sandbox(t).json("analyze -", { input }).stimuli;
  assert.deepEqual([stimulus.n, stimulus.mos], [2, 2.5]);
});

test("tables of too many rows, columns and cells", (t) => {
  const box = new Sandbox(t);
  const wide = `stimulus${",r".repeat(99_999)}\n`;
  for (const [text, message] of [
    [`rater,stimulus,score\n${"a\n".repeat(20_000_001)}`, /limit of 20000000 rows/],
    [`rater,stimulus,score\na${",1".repeat(200_000)}`, /line 2: .* limit of 200000 columns/],
    [wide + "a\n".repeat(2001), /limit of 200000000 cells/],
    [wide + "a\n".repeat(1999), /leave out more than the limit of 4000000 cells/],
  ])
    refused(box, `moslab analyze ${box.write("a.csv", text)}`, message);
});

test("JSON that is too deep or has too many values, and overlong texts", (t) => {
  const box = new Sandbox(t);
  const study = { name: "s", method: "acr", stimuli: [{ file: "a.png" }] };
  for (const [json, message] of [
    ["[".repeat(100_000), /nested deeper than the limit of 100 levels/],
    [`[${"0,".repeat(4_000_000)}0]`, /limit of 4000000 values/],
    [{ ...study, instructions: "[".repeat(131_073) }, /instructions: .* limit of 128 KiB/],
    [{ ...study, steps: [{ parts: [{ html: "<b>".repeat(5001) }] }] }, /html: .* 5000 tags/],
    [{ ...study, instructions: `\\"${"[".repeat(200)}` }, /a\.png/],
  ])
    refused(box, `moslab study create ${box.write("a.json", json)}`, message);
  box.write("a.json", `{"dis_videos": [${"0,".repeat(4_000_000)}0]}`);
  refused(box, "moslab analyze a.json", /limit of 4000000 values/);
});

test("scripts that grow", (t) => {
  const box = new Sandbox(t);
  const list = `list l\n${"x\n".repeat(1000)}end list\n`;
  const loop = (body) => `${list}for a in l\nfor b in l\n${body}\nend for\nend for`;
  const doubling = Array.from({ length: 30 }, (_, n) => `macro m${n + 1}\n$m${n}$m${n}\nend macro`);
  const step = "step\nquestion q\nend step";
  for (const [script, message] of [
    [`macro m0\n${"x".repeat(1000)}\nend macro\n${doubling.join("\n")}\n$m30`, /limit of 48 MiB/],
    [`set answers "${"a;".repeat(1000)}"\n${loop(step)}`, /limit of 48 MiB/],
    [Array.from({ length: 10_001 }, (_, n) => `list l${n}\nend list`).join("\n"), /10000 lists/],
    [loop("step\nend step"), /more than 10000 steps/],
    [`step\n${loop("image boat.png")}\nend step`, /at most 1000 elements/],
    [`step\ntext ${"<div>".repeat(26_000)}\nend step`, /HTML is past the limits/],
  ])
    refused(box, `moslab study create ${writeSite(box, script)}`, message);
});

test("results and workbooks that grow", (t) => {
  const box = new Sandbox(t);
  box.ok(`study create ${writeSite(box)}`);
  for (const [file, message] of [
    [workbook({ results: [["x".repeat(8 * MIB)]] }), /limits of a workbook: .* 100 times its size/],
    [`Worker ID,Finished,Step 1\n${",".repeat(4_000_000)}`, /limit of 4000000 cells/],
  ])
    refused(box, `moslab study import pilot ${box.write("results", file)}`, message);
});

test("scene files", (t) => {
  const box = new Sandbox(t);
  refused(box, `moslab synth ${sparse(box, "a.cfg", "", 2 * MIB)} -o b.png`, /limit of 1 MiB/);
  box.write("a.cfg", Array.from({ length: 100_000 }, (_, n) => `k${n} 1`).join("\n"));
  refused(box, "moslab synth a.cfg -o b.png", /limit of 1000 settings/);
});
