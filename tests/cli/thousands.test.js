// 1.200 and 1,200 are read only where the file shows which they are.
import assert from "node:assert/strict";
import { test } from "node:test";
import { Sandbox } from "../support/moslab.js";
import { exportedVotes, writeStudy } from "../support/study.js";

const DOUBT = /could be a fraction or thousands/;

test("in scores, the column and then the rest of the table tell", (t) => {
  const box = new Sandbox(t);
  const analyze = (rows) => {
    const text = `stimulus;mos;sd\n${rows}`;
    return `analyze ${box.write("a.csv", rows.includes("\t") ? text.replaceAll(";", "\t") : text)}`;
  };
  for (const [rows, mos] of [
    ["a;1.200;\nb;3.125;", 1.2],
    ["a;1.200;\nb;4;", 1.2],
    ["a;1,200;\nb;950;", 1.2],
    ["a;1,200;0,5", 1.2],
    ["a;1.200;0.5\nb;950;1", 1.2],
    ["a;1.200;0,5\nb;2.5;1", 1.2],
    ["a;1.2e1;\nb;2,5;", 12],
  ])
    assert.equal(box.json(analyze(rows)).stimuli[0].mos, mos, rows);
  for (const rows of [
    "a;1.000;\nb;950;",
    "a\t1.000\nb\t950",
    "a;1.200;0,5",
    "a\t1.200\t0,5",
    "a;1,200;0.5",
    "a;1.200;\nb;2,5;",
    "a;1,200;\nb;2.5;",
    "a;−1.200;\nb;2,5;",
  ])
    box.fails(analyze(rows), new RegExp(`line 2, column 2 .*${DOUBT.source}`));
  box.fails(`analyze ${box.write("a.csv", "stimulus,mos,n\na,3.5,1.200")}`, DOUBT);
});

test("an import takes no milliseconds or pixels for a fraction, and keeps a decimal comma", (t) => {
  const box = new Sandbox(t);
  writeStudy(box);
  box.ok("study create study.json");
  const importing = (headings, cells) => {
    const text = `rater;stimulus;score;${headings}\nann;harbour_blurred;2;${cells}\n`;
    return `study import trial ${box.write("in.csv", text)}`;
  };
  for (const heading of ["response_ms", "position", "viewport_width"])
    for (const cell of ["1.200", "1,200"]) box.fails(importing(heading, cell), DOUBT);
  box.ok(importing("response_ms;viewport_width;pixel_ratio;device", "1200;1280;1,25;desktop"));
  const [vote] = exportedVotes(box);
  assert.deepEqual(
    [vote.response_ms, vote.viewport_width, vote.pixel_ratio, vote.device],
    ["1200", "1280", "1.25", "desktop"],
  );
});
