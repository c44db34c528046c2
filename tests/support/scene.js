// Cameras and depth for tests of synthesis, from the formats' descriptions.
import { range } from "./literal.js";
import { png, readPng } from "./png.js";

export const dot = (a, b) => a.reduce((total, value, i) => total + value * b[i], 0);
export const times = (matrix, vector) => matrix.map((row) => dot(row, vector));
export const transposed = (matrix) => range(3).map((i) => matrix.map((row) => row[i]));

export function turned(yaw, roll = 0) {
  const [c, s, cr, sr] = [Math.cos(yaw), Math.sin(yaw), Math.cos(roll), Math.sin(roll)];
  return [
    [cr * c, -sr, cr * s],
    [sr * c, cr, sr * s],
    [-s, 0, c],
  ];
}

export function lens(focal, x, y, skew = 0) {
  return [
    [focal, skew, x],
    [0, focal, y],
    [0, 0, 1],
  ];
}

export function camera(K, position, R = turned(0)) {
  return { K, R, t: times(R, position).map((value) => -value) };
}

export const positionOf = ({ R, t }) => times(transposed(R), t).map((value) => -value);

/** The point of the world that a pixel shows at that depth. */
export function worldPoint({ K, R, t }, x, y, z) {
  const down = (y - K[1][2]) / K[1][1];
  const seen = [((x - K[0][2] - K[0][1] * down) / K[0][0]) * z, down * z, z];
  return times(
    transposed(R),
    seen.map((value, i) => value - t[i]),
  );
}

export function pfm(width, height, value) {
  const values = Float32Array.from({ length: width * height }, (_, index) =>
    value(index % width, height - 1 - Math.floor(index / width)),
  );
  return Buffer.concat([Buffer.from(`Pf\n${width} ${height}\n-1\n`), Buffer.from(values.buffer)]);
}

/** Gives (x, y) => value, of a little-endian file. */
export function readPfm(file) {
  const [header, width, height] = /^Pf\n(\d+) (\d+)\n\S+\n/.exec(file.toString("latin1", 0, 40));
  return (x, y) => file.readFloatLE(header.length + 4 * ((height - 1 - y) * width + x));
}

/** Ray-casts the terrace into scene/, and gives each view's camera, colour and depth. */
export function render(box, width, height, views) {
  box.ok(`render scene --size ${width}x${height} --cameras ${box.write("views.json", { views })}`);
  const complete = ([name, view]) => {
    const file = box.read(`scene/${name}/000.png`);
    const depth = readPfm(box.read(`scene/${name}/depth-000.pfm`));
    return [name, { ...view, file, colour: readPng(file), depth }];
  };
  return Object.fromEntries(Object.entries(views).map(complete));
}

/** A scene of one row of cameras, in which a point at depth z shifts by 16 / z pixels a view. */
export function paintedScene(box, width, height, colour, depth) {
  const view = (place) => camera(lens(100, (width - 1) / 2, (height - 1) / 2), [place, 0, 0]);
  const grey = !Array.isArray(colour(0, 0));
  const files = {
    color: box.write("a.png", png(width, height, colour, { type: grey ? 0 : 2 })),
    depth: box.write("a.pfm", pfm(width, height, depth)),
  };
  const views = { a: { ...view(0), ...files }, b: view(0.16) };
  box.write("scene.json", { depth: { encoding: "metric" }, views });
  return views;
}

/** The largest difference between a grey picture and what is expected, over some columns. */
export function worstError(file, expected, from = 0, to = Number.POSITIVE_INFINITY) {
  const { width, height, get } = readPng(file);
  let worst = 0;
  for (let y = 0; y < height; y++)
    for (let x = from; x < Math.min(to, width); x++)
      worst = Math.max(worst, Math.abs(get(x, y) - expected(x, y)));
  return worst;
}
