// backup, restore, check and prune.
import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import fs from "node:fs";
import { test } from "node:test";
import { flatPlan, runPlan } from "../support/board.js";
import { Sandbox } from "../support/moslab.js";
import { Rater, writeStudy } from "../support/study.js";
import { assertSound, Disk, sha256, sql, treeOf } from "../support/workspace.js";

/** Three simulated raters of 10 steps, on 7 pictures, and an analysis. */
function filled(t) {
  const box = new Sandbox(t);
  writeStudy(box);
  box.ok("study create study.json");
  box.ok("study simulate trial --raters 3");
  box.ok("analyze study:trial");
  return box;
}

const mediumOf = (box, name) => `media/${sha256(box.read(`pictures/${name}.png`))}`;
const tool = (box, name, ...words) =>
  execFileSync(name, words, { cwd: box.folder, encoding: "utf8" });
const entries = (box, folder = ".") => fs.readdirSync(box.path(folder)).sort();

test("a backup is a private ZIP file, from which the workspace comes back", (t) => {
  const box = filled(t);
  box.write("cluster/jobs/0a1b/views/0.png", "a view");
  box.write("cluster/jobs/0a1b/empty", "");
  box.write("cluster/tmp/half", "scratch");
  fs.symlinkSync("../cluster", box.path("moslab-data/boards"));
  const made = box.json("backup safe/copy.zip");

  assert.deepEqual([made.studies, made.answers, made.media], [1, 30, 7]);
  assert.deepEqual(entries(box, "safe"), ["copy.zip"]);
  assert.equal(fs.statSync(box.path("safe/copy.zip")).mode & 0o777, 0o600);
  tool(box, "unzip", "-q", "safe/copy.zip", "-d", "unzipped");
  box.ok("restore safe/copy.zip --dir new/place");
  for (const folder of ["unzipped", "new/place"]) {
    assertSound(box, folder);
    assert.equal(sql(box, ".dump", folder), sql(box, ".dump"));
    assert.deepEqual(treeOf(box, `${folder}/media`), treeOf(box, "moslab-data/media"));
    assert.deepEqual(treeOf(box, `${folder}/boards/jobs`), treeOf(box, "cluster/jobs"));
    assert.deepEqual(entries(box, `${folder}/boards`), ["jobs"]);
    assert.equal(fs.statSync(box.path(`${folder}/moslab.db`)).mode & 0o777, 0o600);
  }
  assert.deepEqual(entries(box, "new/place"), ["boards", "media", "moslab.db", "moslab.lock"]);
});

test("a board comes back with its pictures; without them it is a fault that stops no backup", (t) => {
  const box = new Sandbox(t);
  const plan = flatPlan(box, { near: [1, 2], far: [8, 9] });
  runPlan(box, plan);
  assert.deepEqual(box.json("backup copy.zip").notes, []);
  box.ok("restore copy.zip --dir new");
  assert.deepEqual(treeOf(box, "new/boards/jobs"), treeOf(box, "moslab-data/boards/jobs"));
  assert.ok(runPlan(box, plan, "--dir new").results.every(({ cached }) => cached));

  fs.rmSync(box.path("moslab-data/boards/jobs"), { recursive: true });
  const { status, stdout } = box.run("check");
  assert.equal(status, 1);
  assert.match(stdout, /board_pictures +board "flat" lacks pictures.*run its plan again/);
  assert.equal(box.json("backup copy.zip").notes[0].code, "board_pictures");
  runPlan(box, plan);
  assertSound(box);
});

test("a backup replaces an earlier one, and nothing else", (t) => {
  const box = filled(t);
  box.ok("backup copy.zip");
  box.ok("backup copy.zip");
  const before = treeOf(box, ".");
  box.fails("backup study.json", /no backup, so it stays/);
  box.fails("backup moslab-data/moslab.db-wal", /file of the workspace/);
  box.fails("backup pictures", /folder or a device/);
  box.fails("backup elsewhere/copy.zip --dir nowhere", /no workspace here/);
  assert.deepEqual(treeOf(box, "."), before);
});

test("jobs that are deleted during a backup are in it whole or not at all", async (t) => {
  const box = filled(t);
  const jobs = Array.from({ length: 100 }, (_, key) => `moslab-data/boards/jobs/${key}`);
  for (const job of jobs) for (const name of "abc") box.write(`${job}/${name}`, name);
  const backup = box.start(["backup", "copy.zip"]);
  const begun = () =>
    entries(box).some((name) => box.has(`${name}/boards`) && name !== "moslab-data");
  while (!begun() && !box.has("copy.zip") && backup.child.exitCode === null)
    await new Promise(setImmediate);
  for (const job of jobs.slice(1).reverse())
    fs.renameSync(box.path(job), box.path(`${job.split("/")[3]}.gone`));
  assert.deepEqual(await backup.ended, [0, null], backup.stderr);
  box.ok("restore copy.zip --dir new");
  for (const key of entries(box, "new/boards/jobs"))
    assert.deepEqual(entries(box, `new/boards/jobs/${key}`), ["a", "b", "c"]);
});

test("a backup or restore that fails or is killed leaves nothing half made", (t) => {
  const box = filled(t);
  const disk = new Disk(box);
  const { env } = disk;
  box.ok("backup safe/copy.zip");
  const before = treeOf(box, "safe");
  for (const fault of ["full", "sync"]) {
    disk.fail(fault);
    box.fails("backup safe/copy.zip", /full|Input\/output/, 1, { env });
    box.fails("restore safe/copy.zip --dir new/place", /No space|Input\/output/, 1, { env });
    assert.deepEqual(treeOf(box, "safe"), before);
    assert.ok(!box.has("new"));
  }

  disk.fail("kill 1");
  assert.equal(box.run("backup safe/copy.zip", { env }).signal, "SIGKILL");
  assert.equal(treeOf(box, "safe")["copy.zip"], before["copy.zip"]);
  box.ok("backup safe/copy.zip");
  assert.deepEqual(entries(box, "safe"), ["copy.zip"]);
  for (const sync of [1, 5, 9]) {
    disk.fail(`kill ${sync}`);
    assert.equal(box.run("restore safe/copy.zip --dir new", { env }).signal, "SIGKILL");
    assert.ok(!box.has("new/moslab.db"));
  }
  box.ok("restore safe/copy.zip --dir new");
  assert.equal(assertSound(box, "new").answers, 30);
  assert.deepEqual(entries(box, "new"), ["media", "moslab.db", "moslab.lock"]);
});

test("restore refuses what is damaged, foreign or newer, and writes nothing", (t) => {
  const box = filled(t);
  box.write("moslab-data/boards/jobs/aa/bb/cc/dd/out", "a result");
  box.ok("backup copy.zip");
  const bytes = box.read("copy.zip");
  const edited = (from, to) => Buffer.from(bytes.toString("latin1").replaceAll(from, to), "latin1");
  const rezipped = (name, change) => {
    tool(box, "unzip", "-q", "copy.zip", "-d", name);
    change();
    execFileSync("zip", ["-qr", `../${name}.zip`, "."], { cwd: box.path(name) });
    return `${name}.zip`;
  };
  const medium = mediumOf(box, "anchor");
  const cases = [
    ["absent.zip", /absent.zip: cannot open/],
    ["study.json", /not a backup/],
    [box.write("cut.zip", bytes.subarray(0, -100)), /cut short/],
    [box.write("flipped.zip", edited("a result", "a resulT")), /dd\/out is damaged/],
    [box.write("climbing.zip", edited("aa/bb/cc/dd", "../../../..")), /not a backup.*\.\.\/out/],
    [rezipped("foreign", () => box.write("foreign/moslab.db-wal", "x")), /holds "moslab.db-wal"/],
    [rezipped("bare", () => fs.rmSync(box.path("bare/moslab.db"))), /holds no moslab.db/],
    [rezipped("newer", () => sql(box, "PRAGMA user_version = 9999", "newer")), /newer.zip: .*9999/],
    [rezipped("swapped", () => box.write(`swapped/${medium}`, "other")), /does not match its hash/],
  ];
  const before = treeOf(box, ".");
  for (const [file, message] of cases) {
    const { status, stderr } = box.run(`restore ${file} --dir new/place`);
    assert.equal(status, 1, file);
    assert.match(stderr, message);
  }
  assert.deepEqual(treeOf(box, "."), before);
  box.ok("restore swapped.zip --dir new --despite-faults");
  assert.equal(box.ok("study export trial --dir new"), box.ok("study export trial"));
});

test("restore spares a workspace with data, and fills an empty one even while it is served", async (t) => {
  const box = filled(t);
  box.ok("study open trial");
  const [invitation] = box.json("study invite trial").invitations;
  box.ok("backup copy.zip");
  box.ok("token create script --dir account");
  box.write("log/moslab.db-wal", "recent votes");
  const before = treeOf(box, ".");
  box.fails("restore copy.zip", /holds data/);
  box.fails("restore copy.zip --dir account", /holds data/);
  box.fails("restore copy.zip --dir log", /may hold votes/);
  assert.deepEqual(treeOf(box, "."), before);

  box.ok("study list");
  fs.rmSync(box.path("moslab-data/moslab.db"));
  box.ok("restore copy.zip");
  assert.equal(assertSound(box).answers, 30);

  const server = await box.serve({ options: ["--dir", "served"] });
  assert.equal((await new Rater(server, invitation).step()).status, 404);
  box.ok("restore copy.zip --dir served");
  await new Rater(server, invitation).rate();
  assert.equal(assertSound(box, "served").answers, 40);
});

test("check names each fault and changes nothing; backup wants to be told to go on", (t) => {
  const box = filled(t);
  const lastVote = "(SELECT max(id) FROM answers)";
  sql(box, [
    `DELETE FROM answers WHERE id = ${lastVote}`,
    "UPDATE answers SET score = 6 WHERE rater = 1 AND position = 9",
    "UPDATE steps SET item = 7 WHERE rater = 2 AND position = 1",
    "DELETE FROM steps WHERE rater = 2 AND position = 0",
    `UPDATE analyses SET result = replace(result, '"n":3', '"n":4')`,
    "INSERT INTO boards (name, ran_at, cases, algorithms, result) VALUES ('b', 0, 1, 1, '{')",
  ]);
  const [lost, changed] = [mediumOf(box, "anchor"), mediumOf(box, "street_blurred")];
  fs.rmSync(box.path(`moslab-data/${lost}`));
  fs.appendFileSync(box.path(`moslab-data/${changed}`), "!");
  const before = treeOf(box);
  const { status, stdout } = box.run("check --format json");
  const found = JSON.parse(stdout).faults.map(({ code, message }) => `${code}: ${message}`);
  const expected = [
    /^foreign_key: .* answers .* steps: 1/,
    /^tally: study "trial": .*\(simulated\).* counts 3, and 2 are stored/,
    /^run: .*"simulated-002" has 9 steps, and should have 10/,
    /^run: .*"simulated-003" lacks the answer to step 9/,
    /^run: .*"simulated-002" has a step 1 with an item/,
    /^analysis: analysis 1 /,
    /^board: .*"b"/,
    /^vote: .*"simulated-001" has the vote 6 at step 9/,
    new RegExp(`^media_missing: ${lost} .*anchor.png of study "trial"`),
    new RegExp(`^media_damaged: ${changed} .*street_blurred.png`),
  ];
  assert.equal(status, 1);
  assert.equal(found.length, expected.length, found.join("\n"));
  for (const pattern of expected)
    assert.ok(
      found.some((fault) => pattern.test(fault)),
      `${pattern}`,
    );
  assert.deepEqual(treeOf(box), before);

  assert.match(box.run("backup copy.zip").stderr, /is missing.*no backup was written/s);
  assert.ok(!box.has("copy.zip"));
  box.ok("backup copy.zip --despite-faults");
  box.ok("restore copy.zip --despite-faults --dir new");
  assert.equal(box.run("check --dir new").stdout, box.run("check").stdout);
});

test("check finds a database that is damaged, cut short, emptied or altered", (t) => {
  const box = filled(t);
  const whole = box.read("moslab-data/moslab.db");
  const page = Number(sql(box, "SELECT rootpage FROM sqlite_schema WHERE name = 'answers'"));
  const faultsOf = (bytes) => {
    if (bytes) box.write("moslab-data/moslab.db", bytes);
    const { status, stdout } = box.run("check");
    assert.equal(status, 1);
    return stdout;
  };
  sql(box, "DROP INDEX raters_by_study");
  assert.match(faultsOf(), /schema .*"raters_by_study"/);
  assert.match(faultsOf(Buffer.from(whole).fill(7, 4096 * (page - 1), 4096 * page)), /^database/m);
  assert.match(faultsOf(whole.subarray(0, whole.length / 2)), /malformed/);
  assert.match(faultsOf(Buffer.from(whole).fill(7, 0, 100)), /not a database/);
  assert.match(faultsOf(Buffer.alloc(0)), /is empty/);
  box.fails("check --dir nowhere", /no workspace here/);
});

test("unused uploads are mentioned, and pruned once they are old and no backup runs", async (t) => {
  const box = filled(t);
  box.write("scores.csv", "stimulus,size\nharbour_blurred,1\nmeadow_blurred,2\nstreet_blurred,4\n");
  box.ok("correlate study:trial scores.csv --fit none");
  box.write("moslab-data/media/notes.txt", "not ours");
  const used = entries(box, "moslab-data/media");
  assert.ok(used.includes(sha256(box.read("scores.csv"))));
  for (const name of [sha256("old"), ".moslab-1-0"]) box.write(`moslab-data/media/${name}`, "old");
  const longAgo = new Date(Date.now() - 25 * 3600_000);
  for (const name of entries(box, "moslab-data/media"))
    fs.utimesSync(box.path(`moslab-data/media/${name}`), longAgo, longAgo);
  box.write(`moslab-data/media/${sha256("fresh")}`, "fresh");

  const findings = assertSound(box);
  assert.deepEqual([findings.unused_files, findings.unused_bytes], [3, 11]);
  assert.match(findings.notes[0].message, /moslab prune/);
  const pruned = box.json("prune");
  assert.deepEqual([pruned.dropped_files, pruned.dropped_bytes, pruned.kept_files], [2, 6, 1]);
  box.ok("prune --older-than 0");
  assert.deepEqual(entries(box, "moslab-data/media"), used);

  // The lock that a backup holds.
  const holder = box.start(["-s", "moslab-data/media", "-c", "echo held; read line"], "flock");
  await holder.waitFor(/held/);
  box.fails("prune", /backup or check is reading/);
  assert.match(box.json("study delete trial").notes[0].message, /moslab prune/);
  assert.deepEqual(entries(box, "moslab-data/media"), used);
  holder.child.stdin.end();
  await holder.ended;
  assert.equal(box.json("prune").dropped_files, 7);
});
