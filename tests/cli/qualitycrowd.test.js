import assert from "node:assert/strict";
import fs from "node:fs";
import { test } from "node:test";
import { picture, SCRIPT, writeExample, writeSite } from "../support/batch.js";
import { parseCsv, Sandbox } from "../support/moslab.js";
import { exportedVotes } from "../support/study.js";
import { workbook } from "../support/workbook.js";

function pilot(t, script) {
  const box = new Sandbox(t);
  box.ok(`study create ${writeSite(box, script)}`);
  return box;
}

const votes = (box) =>
  exportedVotes(box, "pilot").map((v) => `${v.rater} ${v.stimulus} ${v.score}`);
const table = (box, name) => box.json(`study export pilot --table ${name}`)[name];
const codes = (result) => result.notes.map(({ code }) => code);

function writeWorker(box, id, rows, { done = true, batch = "pilot" } = {}) {
  const folder = `site/data/${batch}/workers/${id}`;
  box.write(
    `${folder}/meta.txt`,
    'a:2:{s:9:"timestamp";i:1400000000;s:10:"remoteaddr";s:11:"203.0.113.9";}',
  );
  box.write(`${folder}/results.csv`, rows.map((row) => `${row}\n`).join(""));
  if (done) box.write(`${folder}/done.txt`, "b:1;");
  return folder;
}

const ANN = [
  "0,1400000004",
  "1,1400000020,1",
  "2,1400000023,Good,3",
  "3,1400000030,Bad,1",
  '4,1400000040,9,"ok, fine"',
];

test("a batch is created from its folder, its script or a file of another name", (t) => {
  const box = new Sandbox(t);
  const folder = writeSite(box);
  const made = box.json(`study create ${folder}/`);
  assert.equal(made.name, "pilot");
  assert.deepEqual(
    made.stimuli.map(({ name }) => name),
    ["boat", "tree"],
  );
  assert.match(made.notes[0].message, /definition.qcs: line 9: .*onclick, <script>/);
  assert.equal(box.json(`study create ${folder}/definition.qcs --name again`).steps, made.steps);

  const lone = "\ufeffstep\r\nimage boat.png\r\nquestion Größe?\r\nend step\r\n";
  box.write("old/Lone.QCS", Buffer.from(lone, "utf16le"));
  box.fails("study create old/Lone.QCS", /Lone.QCS: line 2: .*"boat.png".*--media/);
  assert.equal(box.json("study create old/Lone.QCS --media site/media").name, "Lone");
  box.fails("study create site", /has no definition.qcs/);
});

test("the workspace keeps all that a batch needs", (t) => {
  const box = pilot(t);
  fs.rmSync(box.path("site"), { recursive: true });
  assert.equal(box.json("study duplicate pilot copy").steps, 6);
});

test("an include cannot leave the batch's folder by a link", (t) => {
  const box = new Sandbox(t);
  const folder = writeSite(box, "step\ntext include(out/secret)\nend step");
  box.write("site/batches/pilot-2/secret", "x");
  fs.symlinkSync("../pilot-2", box.path(`${folder}/out`));
  box.fails(
    `study create ${folder}`,
    /line 2: include\(out\/secret\): .* leaves the batch's folder/,
  );
  assert.ok(!box.has("moslab-data"));
});

test("the example is created, simulated and analysed", (t) => {
  const box = new Sandbox(t);
  assert.equal(box.json(`study create ${writeExample(box)}`).stimuli.length, 9);
  box.ok("study simulate fillers --raters 4");
  const { stimuli } = box.json("analyze study:fillers --screen none");
  assert.deepEqual(new Set(stimuli.map(({ n }) => n)), new Set([4]));
});

test("a data folder gives votes, forms, times and no address", (t) => {
  const box = pilot(t);
  writeWorker(box, "ann", ANN);
  writeWorker(box, "ann", ["0,1400000010,1,No,n"], { batch: "eyes" });
  writeWorker(box, "bob", ["0,1400000001", "2,1400000003,Fair,2"], { done: false });
  writeWorker(box, "cy", [], { done: false });
  const result = box.json("study import pilot site/data");
  assert.deepEqual([result.raters, result.votes, result.forms], [2, 3, 2]);
  assert.deepEqual(codes(result), ["idle_workers"]);
  assert.deepEqual(votes(box), ["ann boat 3", "ann tree 1", "bob boat 2"]);
  const [first] = exportedVotes(box, "pilot");
  assert.deepEqual([first.response_ms, first.answered_at], ["3000", "2014-05-13T16:53:43.000Z"]);
  assert.deepEqual(
    table(box, "forms").map(({ step, value }) => `${step}=${value}`),
    ["eyes: Step 1=n", "remarks=ok, fine"],
  );
  const raters = table(box, "raters");
  assert.deepEqual(
    raters.map(({ worker, outcome, seconds }) => `${worker} ${outcome} ${seconds}`),
    ["ann complete 40", "bob started 3"],
  );
  assert.equal(box.json("analyze study:pilot --screen none").stimuli[0].mos, 2.5);
  for (const file of fs.readdirSync(box.path("moslab-data"), { recursive: true }))
    if (fs.statSync(box.path(`moslab-data/${file}`)).isFile())
      assert.ok(!box.read(`moslab-data/${file}`).includes("203.0.113.9"), file);

  for (const way of ["", "/data/pilot", "/data/pilot/workers/ann/results.csv"])
    assert.equal(box.json(`study import pilot site${way}`).votes, 0);
  writeWorker(box, "bob", ["0,1400000001", "2,1400000003,Fair,2", "3,1400000005,Good,3"]);
  assert.equal(box.json("study import pilot site/data").votes, 1);
  assert.deepEqual(votes(box).slice(2), ["bob boat 2", "bob tree 3"]);
  assert.equal(table(box, "raters")[1].outcome, "complete");
});

test("one faulty or contradicting worker stops the whole import", (t) => {
  const box = pilot(t);
  writeWorker(box, "ann", ANN);
  writeWorker(box, "bob", ["0,1400000001", "2,1400000003,Great,9"]);
  box.fails("study import pilot site", /bob\/results.csv: line 2: /);
  assert.deepEqual(votes(box), []);
  box.ok(`study import pilot ${writeWorker(box, "bob", ["2,1400000003,Bad,1"])}`);
  writeWorker(box, "bob", ["2,1400000003,Good,3"]);
  box.fails("study import pilot site", /rater "bob" with other answers/);
  assert.deepEqual(votes(box), ["bob boat 1"]);
});

const HEADER = ["Worker ID", "Finished", ...[1, 2, 3, 4, 5, 6].map((n) => `Step ${n}`)];
const NAMES = ["", "", "intro", "", "boat", "tree", "remarks", ""];

test("a CSV download is read as written and as a spreadsheet saves it", (t) => {
  const rows = [
    HEADER,
    NAMES,
    ["ann", "Yes", "-", "-", "3", "1", "ok, fine"],
    ["bob", "Yes", "-", "2", "2", "no"],
    ["cy", "Yes", "-", "-", "2", "no"],
  ];
  for (const separator of [",", ";"]) {
    const box = pilot(t);
    box.write("pilot.csv", rows.map((row) => `${row.join(separator)}\r\n`).join(""));
    const result = box.json("study import pilot pilot.csv");
    assert.deepEqual(votes(box), ["ann boat 3", "ann tree 1", "bob boat 2", "bob tree 2"]);
    assert.equal(table(box, "forms")[0].value, "ok, fine");
    assert.match(JSON.stringify(result.notes), /worker bob has 4 cells.*worker cy is left out/);
    assert.equal(box.json("study import pilot pilot.csv").already_there, 2);
  }
});

test("slider values come from the workbook, and fill in what the CSV lacked", (t) => {
  const box = pilot(t, SCRIPT.replace("list", "set answermode continous\nlist"));
  const sheet = (...cells) => [HEADER, NAMES, [], ["007", "Yes", ...cells]];
  const labels = sheet("-", "-", "Good", "Bad", "a <b> & c");
  box.write("pilot.csv", labels.join("\n"));
  assert.ok(codes(box.json("study import pilot pilot.csv")).includes("slider_lost"));
  assert.deepEqual(votes(box), []);

  const book = workbook({
    results: sheet("-", 1, 812, 0, 9),
    "text results": labels,
    durations: sheet(4, 16, 3, 7, 10),
  });
  box.write("pilot.xlsx", book);
  assert.deepEqual(codes(box.json("study import pilot pilot.xlsx")), ["untimed"]);
  assert.deepEqual(votes(box), ["007 boat 812", "007 tree 0"]);
  assert.equal(exportedVotes(box, "pilot")[1].response_ms, "7000");
  assert.equal(parseCsv(box.ok("study export pilot --table forms")).length, 1);

  box.write("cut.xlsx", book.subarray(0, book.length - 30));
  box.fails("study import pilot cut.xlsx", /cut.xlsx: is damaged/);
  box.write("other.xlsx", workbook({ Sheet1: [["rater"]] }));
  box.fails("study import pilot other.xlsx", /save other ratings as CSV/);
});

test("results need the study of their batch", (t) => {
  const box = new Sandbox(t);
  const file = box.write("a.png", picture(0));
  box.write("study.json", { name: "plain", method: "acr", stimuli: [{ file }] });
  box.ok("study create study.json");
  box.fails(`study import plain ${writeWorker(box, "ann", ANN)}`, /only with their script/);
});
