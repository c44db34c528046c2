// Raw YUV and Y4M, written from their descriptions.
import { spawnSync } from "node:child_process";
import { range } from "./literal.js";

export const needsFfmpeg = { skip: spawnSync("ffmpeg", ["-version"]).status !== 0 && "no ffmpeg" };

const STEPS = { 400: [], 420: [2, 2], 422: [2, 1], 444: [1, 1] };

/** `sample(frame, plane, x, y)`; gives a buffer for each frame. */
export function frames(count, sample, { width = 19, height = 13, chroma = 420, bits = 8 } = {}) {
  const [across, down] = STEPS[chroma];
  const small = [Math.ceil(width / across), Math.ceil(height / down)];
  const planes = across ? [[width, height], small, small] : [[width, height]];
  return range(count).map((frame) => {
    const values = planes.flatMap(([w, h], plane) =>
      range(w * h).map((i) => sample(frame, plane, i % w, Math.floor(i / w))),
    );
    return Buffer.from(bits > 8 ? values.flatMap((value) => [value & 255, value >> 8]) : values);
  });
}

export function y4m(count, sample, options = {}) {
  const { width = 19, height = 13, chroma = 420, bits = 8, tags = "", marker = "FRAME" } = options;
  const { rate = "25:1" } = options;
  const depth = bits > 8 ? bits : "";
  const space = chroma === 400 ? `mono${depth}` : `${chroma}${depth && "p"}${depth}`;
  return Buffer.concat([
    Buffer.from(`YUV4MPEG2 W${width} H${height} F${rate} Ip C${space}${tags}\n`),
    ...frames(count, sample, options).flatMap((frame) => [Buffer.from(`${marker}\n`), frame]),
  ]);
}
