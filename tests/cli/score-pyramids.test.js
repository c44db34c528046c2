// MS-SSIM, MP-PSNR and IV-PSNR against their formulas, at odd sizes and every depth.
import assert from "node:assert/strict";
import { test } from "node:test";
import { ivPsnr, mpPsnr, msSsim, range } from "../support/literal.js";
import { assertNear, Sandbox, seededRandom } from "../support/moslab.js";
import { png } from "../support/png.js";
import { y4m } from "../support/yuv.js";

const grains = range(1 << 16).map(seededRandom(3));
const grain = (x, y, layer) => grains[(y * 211 + x + layer * 9001) % grains.length];

/** Two pictures of (x, y, channel); the second is shifted, darker and has other grain. */
function pair(peak) {
  const shapes = (x, y, c) => 0.45 + 0.3 * Math.sin(x / 7 + c) * Math.sign(Math.cos(y / 9));
  return [
    (x, y, c = 0) => Math.round(peak * (shapes(x, y, c) + 0.25 * grain(x, y, c))),
    (x, y, c = 0) => Math.round(peak * (0.9 * shapes(x + 3, y, c) + 0.2 * grain(x, y, c + 3))),
  ];
}

function scoresOf(box, files, metric, options) {
  box.write("a", files[0]);
  box.write("b", files[1]);
  return box.json(`score a b -m ${metric}`, options).scores;
}

test("MS-SSIM follows its formula without rounding the coarser scales", (t) => {
  const box = new Sandbox(t);
  const pictures = pair(65535);
  const expected = msSsim(...pictures, 181, 177, 65535);
  const files = pictures.map((picture) => png(181, 177, picture, { bits: 16 }));
  const plain = { env: { MOSLAB_CPU: "plain" } };
  assertNear(scoresOf(box, files, "ms_ssim", plain).ms_ssim, expected, 1e-10);
  assertNear(scoresOf(box, files, "ms_ssim").ms_ssim, expected, 2e-5);
  assert.equal(box.json("score a a -m ms_ssim").scores.ms_ssim, 1);
  const negative = png(181, 177, (x, y) => 65535 - pictures[0](x, y), { bits: 16 });
  assert.equal(scoresOf(box, [files[0], negative], "ms_ssim").ms_ssim, 0);
  box.write("small", png(200, 175, pair(255)[0]));
  box.fails("score small small -m ms_ssim", /at least 176x176/);
});

test("MP-PSNR follows its steps, and is infinite for equal pyramids", (t) => {
  const box = new Sandbox(t);
  for (const bits of [8, 16]) {
    const pictures = pair(2 ** bits - 1);
    const files = pictures.map((picture) => png(67, 42, picture, { bits }));
    const scores = scoresOf(box, files, "mp_psnr");
    for (const [name, value] of Object.entries(mpPsnr(...pictures, 67, 42, 2 ** bits - 1)))
      assertNear(scores[name], value, 1e-9, name);
  }
  const { scores, notes } = box.json("score a a -m mp_psnr");
  assert.deepEqual(scores, { mp_psnr: null, mp_psnr_reduced: null });
  assert.equal(notes[0].code, "infinite");
});

test("IV-PSNR follows its steps for RGB, grey and subsampled YUV", (t) => {
  const box = new Sandbox(t);
  const [width, height] = [37, 15];
  const check = (peak, file, components) => {
    const expected = ivPsnr(...pair(peak).map(components), width, height, peak);
    assertNear(scoresOf(box, pair(peak).map(file), "iv_psnr").iv_psnr, expected, 1e-9);
  };
  for (const bits of [8, 16]) {
    const rgb = (picture) => (x, y) => range(3).map((c) => picture(x, y, c));
    check(
      2 ** bits - 1,
      (picture) => png(width, height, rgb(picture), { type: 2, bits }),
      (picture) => (x, y) => {
        const [red, green, blue] = rgb(picture)(x, y);
        const luma = 299 * red + 587 * green + 114 * blue;
        const chroma = [(1000 * blue - luma) / 1772, (1000 * red - luma) / 1402];
        return [luma / 1000, ...chroma.map((value) => value + 2 ** (bits - 1))].map(Math.round);
      },
    );
  }
  check(
    255,
    (picture) => png(width, height, picture),
    (picture) => (x, y) => [picture(x, y), 128, 128],
  );
  check(
    1023,
    (picture) => y4m(1, (_, c, x, y) => picture(x, y, c), { width, height, bits: 10 }),
    (picture) => (x, y) => [picture(x, y), picture(x >> 1, y >> 1, 1), picture(x >> 1, y >> 1, 2)],
  );
});
