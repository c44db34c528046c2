// Plans whose scores can be worked out by hand.
import { png } from "./png.js";
import { paintedScene } from "./scene.js";

export const GREY = 100;
export const flat = (level, width = 16) => png(width, 12, () => level);

/** The PSNR of a flat picture that is so many levels off. */
export const psnrOf = (offset) => 20 * Math.log10(255 / offset);

/**
 * Flat cases c0, c1 …, and for each algorithm a folder of outputs that are off by the given levels;
 * null leaves an output out.
 */
export function flatPlan(box, offsets, more = {}) {
  const [first] = Object.values(offsets);
  const cases = first.map((_, index) => ({
    reference: box.write(`c${index}.png`, flat(GREY + index)),
    image: box.write(`given${index}.png`, flat(GREY + index + 5)),
  }));
  const algorithms = Object.entries(offsets).map(([name, levels], place) => {
    for (const [index, level] of levels.entries())
      if (level !== null) box.write(`out${place}/c${index}.png`, flat(GREY + index + level));
    return { name, folder: `out${place}` };
  });
  return { name: "flat", cases, algorithms, metrics: ["psnr"], ...more };
}

const wall = (x, y) => [40 + ((x * 7) % 90), 60 + ((y * 11) % 120), 200 - 2 * x];
const card = (x, y) => [230, 30 + 4 * y, 20 + x];

/** A card before a wall, which move by 8 and 2 pixels from view a to b. Gives the case. */
export function cardScene(box) {
  const onCard = (x, y) => x >= 24 && x < 36 && y >= 8 && y < 24;
  const colour = (x, y) => (onCard(x, y) ? card(x, y) : wall(x, y));
  const views = paintedScene(box, 48, 32, colour, (x, y) => (onCard(x, y) ? 2 : 8));
  const truth = (x, y) => (onCard(x + 8, y) ? card(x + 8, y) : wall(x + 2, y).map((v) => v + 1));
  views.b.color = box.write("b.png", png(48, 32, truth, { type: 2 }));
  box.write("scene.json", { depth: { encoding: "metric" }, views });
  return { name: "card", scene: "scene.json", from: "a", to: "b" };
}

/** An algorithm in sh, with the image as $1, the mask $2, the depth $3 and the output $4. */
export function script(box, name, body, more = {}) {
  const file = box.write(`${name}.sh`, `${body}\n`);
  const inputs = /\$[23]/.test(body) ? ["{image}", "{mask}", "{depth}"] : ["{image}", "", ""];
  return { name, command: ["sh", file, ...inputs, "{output}"], ...more };
}

export function runPlan(box, plan, options = "") {
  return box.json(`leaderboard run ${box.write("plan.json", plan)} ${options}`.trim());
}

export const byName = (rows, key = "name") =>
  Object.fromEntries(rows.map((row) => [row[key], row]));
export const order = ({ algorithms }) => algorithms.map(({ name, rank }) => `${rank} ${name}`);
