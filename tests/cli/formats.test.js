// Workspaces of each released format open whole, and one of a later format is left alone.
import assert from "node:assert/strict";
import fs from "node:fs";
import path from "node:path";
import { test } from "node:test";
import { root, Sandbox } from "../support/moslab.js";
import { Rater, request, writeStudy } from "../support/study.js";
import { assertSound, sql, treeOf } from "../support/workspace.js";

const kept = path.join(root, "tests/workspaces");
const formats = fs.readdirSync(kept).filter((name) => name.startsWith("format-"));

function copyOf(t, format) {
  const box = new Sandbox(t);
  fs.cpSync(`${kept}/${format}/workspace`, box.path("moslab-data"), { recursive: true });
  // A checkout or a tarball may be read-only.
  for (const name of ["", ...Object.keys(treeOf(box))])
    fs.chmodSync(box.path(`moslab-data/${name}`), 0o700);
  return box;
}

/** `actual`, less the members that later releases have added. */
function asOnce(actual, recorded) {
  if (Array.isArray(actual)) return actual.map((item, index) => asOnce(item, recorded?.[index]));
  if (!(actual instanceof Object && recorded instanceof Object)) return actual;
  const keys = Object.keys(recorded);
  return Object.fromEntries(keys.map((key) => [key, asOnce(actual[key], recorded[key])]));
}

test("the format that this moslab writes has its workspace in the tests", (t) => {
  const box = new Sandbox(t);
  box.ok("token create script");
  assert.ok(formats.includes(`format-${box.json("check").format}`), "run tests/workspaces/make.js");
});

for (const format of formats) {
  const record = JSON.parse(fs.readFileSync(`${kept}/${format}/record.json`));

  test(`a workspace of ${format} opens whole, and its run goes on`, async (t) => {
    const box = copyOf(t, format);
    assertSound(box);
    for (const [question, answer] of Object.entries(record.answers))
      assert.deepEqual(asOnce(box.json(question), answer), answer, question);

    const server = await box.serve();
    const body = { name: record.user, password: record.password };
    assert.equal((await request(`${server.url}/api/v1/session`, { body })).status, 200);
    const headers = { Authorization: `Bearer ${record.token}` };
    assert.equal((await request(`${server.url}/api/v1/studies`, { headers })).status, 200);
    const rater = new Rater(server, record.invitation);
    const steps = await rater.rate((step) => (step.consent ? { consent: "yes" } : 3));
    assert.equal(steps.at(-1).outcome, "complete");
    assertSound(box);
  });

  test(`a backup of ${format} restores to that workspace`, (t) => {
    const box = copyOf(t, format);
    box.ok(["restore", `${kept}/${format}/backup.zip`, "--dir", "restored"]);
    assert.equal(sql(box, ".dump", "restored"), sql(box, ".dump"));
    const files = (folder) =>
      Object.entries(treeOf(box, folder)).filter(([name]) => /\//.test(name));
    assert.deepEqual(files("restored"), files("moslab-data"));
  });
}

test("scores of an earlier release are still exported, and are made anew for a new result", (t) => {
  const box = copyOf(t, formats[0]);
  const scores = () => box.json("study export impairment --table scores").scores;
  const values = scores().map(({ value }) => value);
  sql(box, "UPDATE scores SET version = 'earlier', value = item");
  assert.deepEqual(
    scores().map(({ value, version }) => `${version} ${value}`),
    [1, 2, 4, 5].map((item) => `earlier ${item}`),
  );
  box.ok("correlate study:impairment --metrics psnr");
  assert.deepEqual(
    scores().map(({ value }) => value),
    values,
  );
});

const NEWER = "PRAGMA user_version = 9999";
const KEEP_LOG = ".dbconfig no_ckpt_on_close on";

test("every command refuses a newer workspace, and leaves each byte of it", (t) => {
  const box = copyOf(t, formats[0]);
  writeStudy(box);
  box.write("votes.csv", "rater,stimulus,score\na,harbour_grainy,3\n");
  sql(box, NEWER);
  const before = treeOf(box);
  const lines = [
    "serve --listen 127.0.0.1:0",
    "demo --listen 127.0.0.1:0 --size 64x48",
    "study create study.json",
    "study list",
    "study show hidden",
    "study close hidden",
    "study import slider votes.csv",
    "study delete pairs",
    "analyze study:pairs",
    "analysis list",
    "user add other",
    "token revoke script",
    "backup copy.zip",
    "check",
    "prune --older-than 0",
  ].map((line) => line.split(" "));
  for (const words of [...lines, ["restore", `${kept}/${formats[0]}/backup.zip`]]) {
    box.fails(words, /format 9999.*use a newer moslab/, 1, { input: "a long password\n" });
    assert.deepEqual(treeOf(box), before, words.join(" "));
  }
});

test("so it is if the newer format is only in the log, with or without the log's index", (t) => {
  const box = copyOf(t, formats[0]);
  sql(box, [KEEP_LOG, NEWER]);
  for (const indexed of [true, false]) {
    if (!indexed) fs.rmSync(box.path("moslab-data/moslab.db-shm"));
    const before = treeOf(box);
    assert.ok(box.read("moslab-data/moslab.db-wal").length > 0);
    for (const line of ["study list", "study close hidden", "check"])
      box.fails(line, /format 9999/);
    assert.deepEqual(treeOf(box), before);
  }
});

test("a running server takes no vote once a newer moslab has upgraded its workspace", async (t) => {
  const box = copyOf(t, formats[0]);
  const { invitation } = JSON.parse(fs.readFileSync(`${kept}/${formats[0]}/record.json`));
  const server = await box.serve();
  const rater = new Rater(server, invitation);
  assert.equal((await rater.step()).status, 200);
  sql(box, NEWER);
  assert.equal((await rater.answer(0, { consent: "yes" })).status, 503);
  await server.stop();
  assert.match(server.stderr, /use a newer moslab/);
});
