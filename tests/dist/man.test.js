import assert from "node:assert/strict";
import fs from "node:fs";
import path from "node:path";
import { test } from "node:test";
import { parseCsv, root, Sandbox } from "../support/moslab.js";
import { png } from "../support/png.js";

const pages = new Map(
  fs
    .readdirSync(path.join(root, "man"))
    .map((name) => [name, fs.readFileSync(path.join(root, "man", name), "utf8")]),
);

function optionsInPage(text) {
  return [...text.matchAll(/\bFl ([a-z-]+)/g)].map(([, name]) => `-${name}`);
}

function optionsInHelp(text) {
  return [...text.matchAll(/^ {2}(?:(-[a-z]), )?(--[a-z-]+)/gm)].flatMap(([, ...names]) =>
    names.filter(Boolean),
  );
}

test("each command is in one man page, which has its options and no others", (t) => {
  const box = new Sandbox(t);
  const overview = box.ok("--help");
  const common = optionsInHelp(overview);
  const commands = [...overview.matchAll(/^ {2}([a-z][a-z-]*(?: [a-z]+)?) {2}/gm)];
  assert.ok(commands.length > 30);
  const ofPage = new Map([["moslab.1", common.filter((option) => option !== "-h")]]);
  for (const [, command] of commands) {
    const entry = new RegExp(`^\\.It Cm ${command}( [A-Z]|$)`, "m");
    const homes = [...pages.keys()].filter(
      (name) => /1$/.test(name) && entry.test(pages.get(name)),
    );
    assert.equal(homes.length, 1, `${command} is in: ${homes}`);
    const own = optionsInHelp(box.ok(`${command} --help`)).filter((name) => !common.includes(name));
    ofPage.set(homes[0], [...(ofPage.get(homes[0]) ?? []), ...own]);
  }
  for (const [name, real] of ofPage) {
    const written = optionsInPage(pages.get(name));
    const missing = real.filter((option) => !written.includes(option));
    const invented = written.filter((option) => ![...real, ...common].includes(option));
    assert.deepEqual({ name, missing, invented }, { name, missing: [], invented: [] });
  }
});

test("the man pages refer only to pages that exist", () => {
  for (const [name, text] of pages) {
    for (const [, page, section] of text.matchAll(/^\.Xr (moslab\S*) (\d)/gm))
      assert.ok(pages.has(`${page}.${section}`), `${name}: ${page}(${section})`);
    for (const [, file] of text.matchAll(/\bPa (docs\/\S+)/g))
      assert.ok(fs.existsSync(path.join(root, file)), `${name}: ${file}`);
  }
});

test("the examples of the file formats work", (t) => {
  const box = new Sandbox(t);
  fs.cpSync(path.join(root, "data/studies/media"), box.folder, { recursive: true });
  const example = (page, file) =>
    box.write(file, /^\.Bd -literal\n(.*?)^\.Ed/ms.exec(pages.get(`moslab-${page}.5`))[1]);

  assert.equal(box.json(["study", "create", example("study", "study.json")]).stimulus_count, 2);
  assert.equal(box.json(["study", "create", example("qcs", "batch.qcs")]).stimulus_count, 2);
  const { stimuli } = box.json(["analyze", example("ratings", "votes.csv")]);
  assert.deepEqual(
    stimuli.map(({ mos }) => mos),
    [3.5, 1.5],
  );

  // All is at z = 2, and so moves by 320 * 0.1 / 2 = 16 of 320 pixels.
  box.write(
    "depth.png",
    png(320, 200, () => 255),
  );
  const synth = `synth ${example("scene", "scene.json")} --from a --to b --fill none -o b.png`;
  assert.equal(Number(parseCsv(box.ok(`${synth} --format csv`))[0].hole_fraction), 0.05);
});
