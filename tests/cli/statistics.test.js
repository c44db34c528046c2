// Cases small enough to work out by hand, and those where a figure is undefined.
import assert from "node:assert/strict";
import { test } from "node:test";
import { assertNear, parseCsv, Sandbox, seededRandom } from "../support/moslab.js";
import { png } from "../support/png.js";
import { writeStudy } from "../support/study.js";

const T_2 = 4.302653; // Student's 0.975 quantile, from tables
const codes = ({ notes }) => notes.map(({ code }) => code);

const PANEL = `stimulus,content,condition,is_reference,r1,r2,r3
ref,park,source,1,5,4,5
high,park,high,0,4,4,3
low,park,low,0,2,1,1
`;

test("DMOS and the differences between conditions are taken within each rater", (t) => {
  const box = new Sandbox(t);
  const { stimuli, conditions, contents, differences } = box.json(
    `analyze ${box.write("votes.csv", PANEL)}`,
  );
  // high - ref is -1, 0 and -2: a mean of -1 and an SD of 1.
  assert.deepEqual([stimuli[0].dmos, stimuli[1].dmos, conditions[1].dmos], [5, 4, 4]);
  assertNear(stimuli[1].dmos_ci95, T_2 / Math.sqrt(3), 1e-6);
  assertNear(contents[0].mos, 29 / 9, 1e-12);
  // With 2 degrees of freedom, p = 1 - t / sqrt(2 + t^2). The three values of t are 1.73, 10 and 7.
  const p = (value) => 1 - value / Math.sqrt(2 + value * value);
  const expected = [p(Math.sqrt(3)), 3 * p(10), 2 * p(7)];
  for (const [index, test] of differences.entries()) assertNear(test.p_holm, expected[index], 1e-9);
  assert.deepEqual(
    differences.map(({ test, significant }) => `${test} ${significant}`),
    ["paired false", "paired true", "paired true"],
  );
});

test("a DMOS of equal differences gets the interval that it has with one a step off", (t) => {
  const box = new Sandbox(t);
  const { stimuli } = box.json(
    `analyze ${box.write("votes.csv", `${PANEL}even,park,even,0,3,2,3`)}`,
  );
  const [reference, , low, even] = stimuli;
  for (const { dmos_ci95 } of [low, even]) assertNear(dmos_ci95, T_2 / 3, 1e-6);
  assert.deepEqual([even.dmos, even.dmos_sd, reference.dmos_ci95], [3, 0, 0]);
});

test("conditions that different raters saw get Welch's test", (t) => {
  const box = new Sandbox(t);
  box.write("votes.csv", "stimulus,condition,r1,r2,r3,r4\na,x,1,3,,\nb,y,,,3,5\n");
  const [{ test, t: value, df }] = box.json("analyze votes.csv").differences;
  assert.equal(test, "welch");
  assertNear(value, -Math.SQRT2, 1e-12);
  assertNear(df, 2, 1e-12);
});

test("reliability and the raters needed follow from the spread", (t) => {
  const box = new Sandbox(t);
  box.write("votes.csv", "stimulus,r1,r2\na,1,3\nb,4,2\nc,3,5\n");
  const { reliability } = box.json("analyze votes.csv --target-ci 1");
  const r = -1 / 7; // between the two raters
  assertNear(reliability.split_half, r, 1e-12);
  assertNear(reliability.sos_a, (2 * (3 + 4 + 3)) / (9 + 16 + 9), 1e-12);
  // With an SD of 1.414, ten votes give 1.012 and eleven give 0.950.
  assert.deepEqual([reliability.votes_needed, reliability.more_raters], [11, 9]);
});

test("P.910 converges on a sparse crowd and gives less weight to random clickers", (t) => {
  const box = new Sandbox(t);
  const random = seededRandom(5);
  for (const top of [5, 100]) {
    const truth = Array.from({ length: 60 }, () => 0.2 + 0.6 * random());
    const rows = ["rater,stimulus,score"];
    for (let rater = 0; rater < 150; rater++) {
      const bias = 0.2 * (random() - 0.5);
      for (let vote = rater % 3 ? 30 : 1 + (rater % 2); vote > 0; vote--) {
        const stimulus = Math.floor(60 * random());
        const felt = rater % 5 ? truth[stimulus] + bias + 0.2 * (random() - 0.5) : random();
        rows.push(`r${rater},${stimulus},${Math.round(1 + (top - 1) * felt)}`);
      }
    }
    box.write("votes.csv", rows.join("\n"));
    const [plain, modelled] = ["mos", "p910"].map((model) =>
      box.json(`analyze votes.csv --model ${model}`),
    );
    const error = ({ stimuli }) =>
      Math.hypot(...stimuli.map(({ name, mos }) => (mos - 1) / (top - 1) - truth[name]));
    assert.ok(
      modelled.converged && error(modelled) < 0.6 * error(plain),
      `${error(modelled)} against ${error(plain)}`,
    );
  }
});

test("P.910 settles where each rater overlaps only with neighbours", (t) => {
  const box = new Sandbox(t);
  const random = seededRandom(9);
  const votes = Array.from({ length: 4000 }, (_, index) => {
    const rater = Math.floor(index / 10);
    return { rater, stimulus: (rater >> 1) + (index % 10), score: 1 + Math.floor(5 * random()) };
  });
  box.write(
    "votes.csv",
    `rater,stimulus,score\n${votes.map((vote) => Object.values(vote)).join("\n")}`,
  );
  const { converged, stimuli, raters } = box.json("analyze votes.csv --model p910");
  assert.ok(converged);
  // At a solution, the weighted residuals of each stimulus sum to zero.
  const pulls = stimuli.map(() => 0);
  for (const { rater, stimulus, score } of votes) {
    const { bias, inconsistency } = raters[rater];
    pulls[stimulus] +=
      (score - bias - stimuli[stimulus].mos) / Math.max(inconsistency ** 2, 1 / 12);
  }
  assertNear(Math.hypot(...pulls), 0, 1e-5);
});

test("an overrule changes who counts, and is on record", (t) => {
  const box = new Sandbox(t);
  box.write("votes.csv", "stimulus,r1,r2,r3,r4\na,1,1,2,5\nb,3,3,3,3\nc,5,5,4,1\n");
  const screened = box.json("analyze votes.csv --screen vqeg");
  assert.deepEqual([screened.stimuli[0].mos, screened.raters[3].reasons], [4 / 3, ["vqeg"]]);
  assert.match(screened.methods, /1 was rejected: r4 \(VQEG: correlation with the MOS is -1\.000/);
  const overruled = box.json([
    ..."analyze votes.csv --screen vqeg --keep r4 --reject r1 --reason".split(" "),
    "as the log shows",
  ]);
  assert.equal(overruled.stimuli[0].mos, 8 / 3);
  assert.match(
    overruled.methods,
    /r1 \(Rejected by the experimenter: as the log shows\).*kept: r4/,
  );
  box.fails("analyze votes.csv --keep r4", /--reason/, 2);
  box.fails("analyze votes.csv --keep r44 --reason x", /did you mean "r4"/);

  writeStudy(box, { screening: [] });
  box.ok("study create study.json");
  box.ok("study simulate trial --raters 3");
  const counted = () => box.json("analyze study:trial").stimuli[0].n;
  box.ok("study overrule trial simulated-002 reject --reason asleep");
  assert.equal(counted(), 2);
  box.ok("study overrule trial simulated-002 rules --reason awake");
  assert.equal(counted(), 3);
  assert.deepEqual(
    box.json("study show trial").overrules.map(({ reason }) => reason),
    ["asleep", "awake"],
  );
  assert.equal(box.json("analysis show 1").settings.overrules[0].reason, "asleep");
  box.fails("study overrule trial nobody keep --reason x", /no rater "nobody"/);
});

function pairs(box, ...duels) {
  const rows = duels.flatMap(([winner, loser, times]) =>
    Array.from({ length: times }, (_, index) => `r${index % 6},${winner},${loser},${winner}`),
  );
  return box.write("pairs.csv", `rater,a,b,winner\n${rows.join("\n")}`);
}

test("a preference of 75% is ln 3 apart, or one JOD", (t) => {
  const box = new Sandbox(t);
  pairs(box, ["x", "y", 30], ["y", "x", 10]);
  const gap = (model, key) =>
    box
      .json(`analyze pairs.csv --model ${model}`)
      .conditions.reduce((first, second) => Math.abs(first[key] - second[key]));
  assertNear(gap("bt", "mos"), Math.log(3), 1e-9);
  assertNear(gap("thurstone", "jod"), 1, 1e-5);
  assert.equal(
    box.ok("analyze pairs.csv --format json --threads 1"),
    box.ok("analyze pairs.csv --format json --threads 3"),
  );
  box.fails("analyze pairs.csv --model p910", /use bt or thurstone/);
});

test("an item that always wins is finite and first, and unconnected items are named", (t) => {
  const box = new Sandbox(t);
  for (const model of ["bt", "thurstone"]) {
    const result = box.json(
      `analyze ${pairs(box, ["top", "mid", 12], ["top", "low", 12], ["mid", "low", 9], ["low", "mid", 3])} --model ${model}`,
    );
    const ranked = result.stimuli.sort((a, b) => b.mos - a.mos);
    assert.deepEqual(
      [ranked.map(({ name }) => name), codes(result)],
      [["top", "mid", "low"], ["prior"]],
    );
    assert.ok(ranked.every(({ mos, ci95 }) => Math.abs(mos) < 5 && ci95 > 0.2));
  }
  box.fails(`analyze ${pairs(box, ["p", "q", 3], ["x", "y", 3])}`, /not connected.*p, q; x, y/);
});

test("two studies are compared on the stimuli that they share", (t) => {
  const box = new Sandbox(t);
  box.write("a.csv", "stimulus,condition,mos\ns1.png,x,2\ns2.png,x,3\ns3.png,y,5\nonly-a,y,1\n");
  box.write("b.csv", "stimulus,mos\nS3,2\nS1,1\nS2,1\nonly-b,1\n");
  const result = box.json("compare a.csv b.csv");
  // The differences are 1, 2 and 3.
  const expected = {
    n: 3,
    bias: 2,
    loa_low: 0.04,
    loa_high: 3.96,
    bias_ci95: T_2 / Math.sqrt(3),
    loa_ci95: T_2 * Math.sqrt(1 / 3 + 1.96 ** 2 / 4),
    slope: 5 / 14,
    kendall: 2 / Math.sqrt(6),
    paired_p: 1 - Math.sqrt(12 / 14),
  };
  for (const [key, value] of Object.entries(expected)) assertNear(result[key], value, 1e-6, key);
  assert.deepEqual(result.unmatched, { a: ["only-a"], b: ["only-b"] });
  assert.deepEqual(
    result.conditions.map(({ name, a, b }) => [name, a, b]),
    [
      ["x", 2.5, 1],
      ["y", 5, 2],
    ],
  );
  assert.match(box.ok("compare a.csv b.csv"), /only-b +b/);
  box.fails(`compare a.csv ${box.write("c.csv", "stimulus,mos\nz,1\n")}`, /no stimulus in common/);
  box.fails("compare a.csv b.csv --against dmos", /no stimulus has a DMOS/);
  assert.ok(!box.has("moslab-data"));
});

test("each fit finds a curve of its own kind, and scores are read as people save them", (t) => {
  const box = new Sandbox(t);
  const xs = Array.from({ length: 15 }, (_, index) => 20 + 2 * index);
  const curves = {
    linear: (x) => 7 - x / 10,
    cubic: (x) => 3 + ((x - 30) / 15) ** 3,
    "cubic-free": (x) => 3 + ((x - 34) / 10) ** 3 - (x - 34) / 10,
    logistic4: (x) => 4.5 - 3 / (1 + Math.exp((31 - x) / 3)),
    logistic5: (x) => 2 / (1 + Math.exp((31 - x) / 2)) + x / 20,
  };
  box.write(
    "scores.csv",
    `Run 7\n;file;codec;PSNR\n${xs.map((x) => `${x};out/s${x}.png;av1;${x},0`).join("\n")}\n0;same.png;av1;inf\n`,
  );
  for (const [fit, curve] of Object.entries(curves)) {
    box.write(
      "mos.csv",
      `stimulus,mos\n${xs.map((x) => `s${x},${curve(x)}`).join("\n")}\nsame,5\n`,
    );
    const result = box.json(`correlate mos.csv scores.csv --fit ${fit}`);
    const [{ name, n, plcc, rmse }] = result.metrics;
    assert.deepEqual([result.metrics.length, name, n], [1, "PSNR", 15]);
    assertNear(plcc, 1, 1e-9, fit);
    assertNear(rmse, 0, 1e-5, fit);
    assert.deepEqual(codes(result), [
      "skipped_columns",
      "loose_match",
      "no_intervals",
      "no_krasula",
      "infinite",
    ]);
  }
  box.fails(
    `correlate mos.csv ${box.write("bad.csv", "id,m\ns20,1\ns22,oops\ns24,3\n")}`,
    /line 3, column 2 \(m\): "oops"/,
  );
  box.fails(
    `correlate mos.csv ${box.write("bad.csv", "id,m\nx,1\n")}`,
    /no column holds the names/,
  );
  box.fails("correlate mos.csv", /name a table of scores/, 2);
});

test("one rater, one vote, unanimous votes and a constant metric give a result or a reason", (t) => {
  const box = new Sandbox(t);
  const names = [..."abcdef"];
  const panels = {
    "one vote": "stimulus,condition,r1\na,x,3\n",
    "one rater": `stimulus,condition,r1\n${names.map((name, index) => `${name},${index % 2},${1 + (index % 5)}`).join("\n")}`,
    unanimous: `stimulus,condition,r1,r2,r3\n${names.map((name, index) => `${name},${index % 2},4,4,4`).join("\n")}`,
    "off any scale": "stimulus,r1,r2\na,-700,-700\n",
    "one choice": "rater,a,b,winner\nr1,a,b,a\n",
  };
  box.write(
    "scores.csv",
    `stimulus,constant,two_valued,rising\n${names.map((name, index) => `${name},7,${index % 2},${index}`).join("\n")}`,
  );
  for (const [what, content] of Object.entries(panels)) {
    box.write("votes.csv", content);
    const lines = [
      "compare votes.csv votes.csv",
      ...["none", "cubic", "logistic5"].map((fit) => `correlate votes.csv scores.csv --fit ${fit}`),
    ];
    for (const model of what === "one choice" ? ["bt", "thurstone"] : ["mos", "p913", "p910"])
      lines.push(`analyze votes.csv --model ${model} --screen bt500,correlation,vqeg`);
    for (const line of lines) {
      const { status, stdout, stderr } = box.run(`${line} --report report.html`);
      const page = `${box.read("report.html")}`.replaceAll(/base64,[^"]*/g, "");
      assert.equal(status, 0, `${what}: ${line}: ${stderr}`);
      assert.doesNotMatch(
        stdout + stderr + page,
        /\b(nan|inf)\b|\(null\)|[MLHV]-?nan/i,
        `${what}: ${line}`,
      );
      assert.match(stderr, /note/, `${what}: ${line}`);
    }
  }
  const { metrics, notes } = box.json(
    `correlate ${box.write("votes.csv", panels["one rater"])} scores.csv`,
  );
  assert.deepEqual([metrics[0].plcc, metrics[0].rmse], [null, null]);
  assert.ok(notes.some(({ message }) => /constant: its scores are constant/.test(message)));
  assert.equal(
    box.json(`analyze ${box.write("votes.csv", panels.unanimous)} --screen bt500,correlation`)
      .stimuli[0].n,
    3,
  );
});

test("a study says which metrics it leaves out, and that DSQM has no source", (t) => {
  const notesOf = (box) =>
    box
      .json("correlate study:trial -m all --fit linear")
      .notes.filter(({ code }) => code === "left_out" || code === "no_source")
      .map(({ message }) => message);
  for (const [side, about] of [
    [64, /^dsqm cannot score pictures this small/],
    [128, /^dsqm uses the reference/],
  ]) {
    const box = new Sandbox(t);
    writeStudy(box).stimuli.forEach(({ file }, i) => {
      box.write(
        file,
        png(side, side, (x, y) => (x * x + 9 * y * (i + 1)) % 256),
      );
    });
    box.ok("study create study.json");
    box.ok("study simulate trial --raters 4");
    const notes = notesOf(box);
    assert.equal(notes.length, 3);
    assert.match(notes[0], about);
    assert.match(notes[1], /^fdf cannot score still pictures/);
    assert.match(notes[2], /^ms_ssim cannot score pictures this small/);
    assert.deepEqual(notesOf(box), notes);
  }
});

test("a study is scored against its references, and its results keep what went in", (t) => {
  const box = new Sandbox(t);
  writeStudy(box);
  box.ok("study create study.json");
  box.ok("study simulate trial --raters 4");
  const before = box.ok("study export trial");
  const result = box.json("correlate study:trial --fit linear --against dmos");
  assert.deepEqual([result.id, result.inputs[0].analysis, result.simulated], [2, 1, true]);
  assert.deepEqual(
    result.metrics.map(({ name, n }) => `${name} ${n}`),
    ["psnr 3", "ssim 3"],
  );
  const stored = parseCsv(box.ok("study export trial --table scores")).find(
    ({ stimulus, score }) => stimulus === "street_blurred" && score === "psnr",
  );
  // 1250 of the 2501 pixels differ by 20.
  assertNear(Number(stored.value), 10 * Math.log10((255 ** 2 * 2501) / (400 * 1250)), 1e-9);

  box.ok("study simulate trial --raters 2");
  assert.deepEqual(box.json("analysis show 2"), result);
  assert.deepEqual(
    parseCsv(box.ok("analysis input 2")),
    parseCsv(before).filter(({ phase }) => phase === "test"),
  );
  assert.equal(
    box.json(`compare analysis:1 ${box.write("before.csv", before)} --screen bt500`).rmse,
    0,
  );
  assert.equal(box.ok("analysis input 3 --input 2"), before);
  assert.deepEqual(
    box.json("analysis list").analyses.map(({ kind }) => kind),
    ["analyze", "correlate", "compare"],
  );
  box.fails("analyze analysis:2", /result of correlate/);
  box.fails("analyze analysis:1 --model p910", /never changes/, 2);
});
