// Types into an interactive bash, so that it is readline that cuts, quotes and inserts the words.
import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import path from "node:path";
import { test } from "node:test";
import { build, root, Sandbox } from "../support/moslab.js";

const TAB = "\t";
const INSERT_ALL = "\x1b*";
const LINE_START = "\x01";

/** Expects each typed line to become these words, which are joined by "|". */
function assertCompletes(box, cases) {
  const typed = cases.map(([keys]) => `moslab ${keys}${LINE_START}show \n`);
  const { stdout, stderr } = spawnSync("bash", ["--norc", "-i"], {
    cwd: box.folder,
    encoding: "utf8",
    detached: true,
    env: {
      ...process.env,
      PATH: `${build}:${process.env.PATH}`,
      COMPLETION: path.join(root, "dist/completion/moslab"),
      HISTFILE: "",
      INPUTRC: "/dev/null",
      LC_ALL: "C",
      TERM: "dumb",
    },
    input: `. "$COMPLETION"; show() { shift; local IFS="|"; echo "$*"; }\n${typed.join("")}`,
  });
  assert.deepEqual(
    stdout.trimEnd().split("\n"),
    cases.map(([, words]) => words),
    stderr,
  );
}

test("bash completes commands, options and their values", (t) => {
  const box = new Sandbox(t);
  const names = (list) => box.json(list)[list].map(({ name }) => name);
  assertCompletes(box, [
    [`restore-${TAB}x`, "restore-depth|x"],
    [`--threads 2 study i${INSERT_ALL}`, "--threads|2|study|import|init|invite"],
    [`score --per-frame --ma${INSERT_ALL}`, "score|--per-frame|--maps|--mask"],
    [`score -m ${INSERT_ALL}`, `score|-m|${["all", ...names("metrics")].sort().join("|")}`],
    [`synth --fill ${INSERT_ALL}`, `synth|--fill|${names("fillers").sort().join("|")}`],
    [`score --metrics=psnr,ss${TAB}`, "score|--metrics=psnr,ssim"],
    [`synth --set warp.map${TAB}b${TAB}`, "synth|--set|warp.mapping=backward"],
    [`analyze --model ${INSERT_ALL}`, "analyze|--model|bt|mos|p910|p913|thurstone"],
    [`compare --table s${INSERT_ALL}`, "compare|--table|stimuli|summary"],
    [`study overrule a b k${TAB}`, "study|overrule|a|b|keep"],
  ]);
  assert.ok(!box.has("moslab-data"));
});

test("bash completes files, and the studies of the workspace", (t) => {
  const box = new Sandbox(t);
  box.write("my votes.csv", "");
  box.ok(["study", "create", path.join(root, "data/studies/acr.json"), "--dir", "my work"]);
  assertCompletes(box, [
    [`analyze my\\ v${TAB}`, "analyze|my votes.csv"],
    [`analyze "my v${TAB}`, "analyze|my votes.csv"],
    [`study show --dir m${TAB} ${TAB}`, "study|show|--dir|my work/|acr"],
    [`analyze --dir "my work" study:${TAB}`, "analyze|--dir|my work|study:acr"],
  ]);
});
