import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { once } from "node:events";
import fs from "node:fs";
import { test } from "node:test";
import { parseCsv, program, Sandbox } from "../support/moslab.js";
import { chunk, png } from "../support/png.js";
import { exportedVotes, writeStudy } from "../support/study.js";

test("a study goes from draft to open to closed", (t) => {
  const box = new Sandbox(t);
  writeStudy(box);
  assert.equal(box.json("study create study.json").state, "draft");
  box.fails("study create study.json", /exists already/);
  box.ok("study create study.json --name second");
  fs.rmSync(box.path("pictures"), { recursive: true });
  assert.equal(box.json("study open trial").state, "open");
  box.ok("study close second");
  assert.deepEqual(
    box.json("study list").studies.map((study) => `${study.name} ${study.state}`),
    ["trial open", "second closed"],
  );
  assert.match(box.ok("study show trial"), /harbour_pristine +harbour +pristine +yes +61 +41/);
  box.fails("study show trail", /did you mean "trial"/);
  box.fails("analyze study:trial", /no votes/);
  box.fails("analyze trial", /write study:trial/);
  fs.rmSync(box.path("moslab-data/media"), { recursive: true });
  box.fails("study open second", /harbour_blurred\.png is gone/);
});

test("only name, method and files are needed", (t) => {
  const box = new Sandbox(t);
  const stimuli = writeStudy(box).stimuli.map(({ file }) => ({ file: `../${file}` }));
  const text = JSON.stringify({ name: "bare", method: "acr", stimuli });
  const study = box.json(
    `study create ${box.write("plans/bare.json", Buffer.from(`\ufeff${text}`, "utf16le"))}`,
  );
  assert.equal(study.stimuli[0].name, "harbour_blurred");
  assert.deepEqual([study.screening, study.stabilization.length], [["bt500"], 1]);
});

test("a stabilization count spreads over conditions and contents", (t) => {
  const box = new Sandbox(t);
  writeStudy(box, { stabilization: 2 });
  for (let seed = 0; seed < 5; seed++) {
    const { stabilization } = box.json(`study create study.json --name s${seed} --seed ${seed}`);
    assert.equal(
      new Set(stabilization.flatMap((name) => name.split("_"))).size,
      4,
      `${stabilization}`,
    );
  }
});

test("a faulty study gives one error, and leaves nothing behind", (t) => {
  const box = new Sandbox(t);
  const good = writeStudy(box);
  const withLast = (stimulus) => ({ stimuli: [...good.stimuli, stimulus] });
  box.write("cut.png", box.read("pictures/anchor.png").subarray(0, 50));
  box.write(
    "wide.png",
    png(62, 41, () => 1),
  );
  const faults = [
    [withLast({ file: "gone.png" }), /stimuli\[6\]: gone\.png: cannot open/],
    [withLast({ file: "cut.png" }), /stimuli\[6\]: cut\.png: .*truncated/],
    [
      withLast({ file: "wide.png", content: "street" }),
      /wide\.png is 62x41.*street_pristine\.png.*61x41/,
    ],
    [withLast({ file: "wide.png", name: "harbour_blurred" }), /stimuli\[0\] and stimuli\[6\]/],
    [withLast({ file: "wide.png", content: "street", reference: true }), /two references/],
    [withLast({ file: "wide.png", conditon: "x" }), /did you mean "condition"/],
    [withLast("wide.png"), /stimuli\[6\]: expected an object/],
    [{ training: [{ file: "pictures" }] }, /training\[0\]: pictures: this is a folder/],
    [{ stimuli: [] }, /"stimuli" is empty/],
    [{ method: undefined }, /"method" is missing/],
    [{ method: "mushra" }, /no method "mushra"/],
    [{ name: "../up" }, /cannot be a name/],
    [{ stabilisation: 2 }, /did you mean "stabilization"/],
    [{ stabilization: ["harbor_pristine"] }, /did you mean "harbour_pristine"/],
    [{ stabilization: 7 }, /count from 0 to 6/],
    [{ screening: ["bt.500"] }, /did you mean "bt500"/],
    [{ seed: 1.5 }, /"seed" must be a whole number/],
  ];
  for (const [change, message] of faults) {
    box.fails(`study create ${box.write("study.json", { ...good, ...change })}`, message);
  }
  box.fails(
    `study create ${box.write("study.json", '{\n"name": "a",\n}')}`,
    /study\.json: line 3.*remove the comma/,
  );
  assert.ok(!box.has("moslab-data"));
});

test("doubtful pictures get a note", (t) => {
  const box = new Sandbox(t);
  const linear = box.write(
    "a.png",
    png(20, 20, () => 1, { chunks: [chunk("gAMA", [0, 1, 134, 160])] }),
  );
  const stimuli = [
    linear,
    box.write(
      "b.png",
      png(21, 20, () => 1),
    ),
    box.write("c.png", box.read("b.png")),
  ];
  box.write("study.json", {
    name: "s",
    method: "acr",
    stimuli: stimuli.map((file) => ({ file, content: "one" })),
  });
  assert.deepEqual(
    box.json("study create study.json").notes.map((note) => note.code),
    ["colour_profile", "sizes_differ", "identical_files"],
  );
});

test("invitations are personal, and can name a public address", (t) => {
  const box = new Sandbox(t);
  writeStudy(box);
  box.ok("study create study.json");
  const first = box.json("study invite trial --count 2");
  const [third] = box.json("study invite trial --public-url https://example.org/lab/").invitations;
  assert.equal(first.notes[0].code, "not_open");
  assert.equal(new Set([...first.invitations, third].map(({ token }) => token)).size, 3);
  assert.match(third.token, /^[0-9a-f]{32}$/);
  assert.deepEqual(third, {
    rater: "r003",
    token: third.token,
    link: `https://example.org/lab/r/${third.token}`,
  });
  const [row] = parseCsv(box.ok("study export trial --table raters"));
  assert.deepEqual([row.outcome, row.code], ["invited", ""]);
});

test("a simulated panel is marked everywhere, and a seed fixes its votes", (t) => {
  const box = new Sandbox(t);
  writeStudy(box);
  const votesOf = (name, seed) => {
    box.ok(`study create study.json --name ${name} --seed ${seed}`);
    box.ok(`study simulate ${name} --raters 12`);
    return exportedVotes(box, name).map(({ answered_at, ...vote }) => vote);
  };
  const votes = votesOf("trial", 1);
  assert.deepEqual(votesOf("again", 1), votes);
  assert.notDeepEqual(votesOf("other", 2), votes);
  assert.equal(votes.length, 12 * 9);
  assert.ok(votes.every((vote) => vote.simulated === "1" && vote.rater.startsWith("simulated")));
  assert.deepEqual(
    box.json("study export trial").votes.map((vote) => `${vote.score}`),
    votes.map((vote) => vote.score),
  );
  assert.equal(box.json("study show trial").votes, 0);

  const analysis = box.json("analyze study:trial");
  const [blurred, pristine] = analysis.conditions;
  assert.ok(analysis.simulated && pristine.mos > blurred.mos);
  assert.match(box.ok("analyze study:trial"), /Simulated raters: +12/);
  assert.equal(parseCsv(box.ok("analyze study:trial --format csv"))[0].simulated, "1");
  assert.ok(box.json(`analyze ${box.write("votes.csv", box.ok("study export trial"))}`).simulated);
});

test("an analysis is stored, and later votes make a new one", (t) => {
  const box = new Sandbox(t);
  writeStudy(box);
  box.ok("study create study.json");
  box.ok("study simulate trial --raters 5");
  const first = box.json("analyze study:trial");
  assert.deepEqual(box.json("analyze study:trial"), first);
  box.ok("study simulate trial --raters 2 --spammers 2");
  box.ok("analyze study:trial --screen vqeg,bt500");
  assert.deepEqual(box.json(`analysis show ${first.id}`), first);
  assert.deepEqual(box.json(`analyze analysis:${first.id}`), first);
  assert.deepEqual(
    box.json("analysis list").analyses.map(({ votes, screening }) => [votes, screening]),
    [
      [30, "bt500"],
      [42, "bt500,vqeg"],
    ],
  );
  box.fails("analysis show 9", /no analysis 9/);
});

test("awkward names survive an export and its analysis", (t) => {
  const box = new Sandbox(t);
  const names = ['=cmd|"x"', "a,b;c", "'); DROP TABLE items; --", "two\nlines", "Zoë", "-1"];
  const stimuli = writeStudy(box).stimuli.map(({ file }, index) => ({ file, name: names[index] }));
  box.ok(`study create ${box.write("study.json", { name: "trial", method: "acr", stimuli })}`);
  box.ok("study simulate trial --raters 3");
  const exported = box.ok("study export trial");
  assert.doesNotMatch(exported, /(^|,)"?=/m);
  const byName = (ratings) =>
    Object.fromEntries(
      box.json(`analyze ${ratings} --screen none`).stimuli.map((row) => [row.name, row]),
    );
  assert.deepEqual(Object.keys(byName("study:trial")), names);
  assert.deepEqual(byName(box.write("votes.csv", exported)), byName("study:trial"));
});

test("an export begins to come before the votes have all been read", async (t) => {
  const box = new Sandbox(t);
  writeStudy(box, { repetitions: 100 });
  box.ok("study create study.json");
  box.ok("study simulate trial --raters 30");
  const child = spawn(program, ["study", "export", "trial"], { cwd: box.folder });
  await once(child.stdout, "readable"); // and not read, so that it has to wait
  const read = Number(/^rchar: (\d+)/.exec(fs.readFileSync(`/proc/${child.pid}/io`, "utf8"))[1]);
  child.kill();
  const stored = fs.statSync(box.path("moslab-data/moslab.db")).size;
  assert.ok(read < stored / 2, `${read} of ${stored} bytes`);
});
