// Acknowledged votes, counted against stored ones.
import assert from "node:assert/strict";
import fs from "node:fs";
import http from "node:http";
import { test } from "node:test";
import { seededRandom } from "../support/moslab.js";
import { exportedVotes, Rater, request, servedStudy } from "../support/study.js";
import { assertSound, Disk, sha256 } from "../support/workspace.js";

/** Raters who vote all at once and, like the page, send an answer again until it is confirmed. */
class Crowd {
  constructor(invitations) {
    this.raters = invitations.map((invitation) => ({ invitation }));
    this.random = seededRandom(7);
    this.acknowledged = [];
  }

  /** Each goes on until their run ends or a request fails. Gives the last status of each. */
  vote(server, onVote = () => {}) {
    return Promise.all(this.raters.map((own) => this.voteAs(own, server, onVote).catch(() => 0)));
  }

  async voteAs(own, server, onVote) {
    const rater = new Rater(server, own.invitation);
    for (;;) {
      const sent = own.unconfirmed;
      const { status, json: step } = await (sent ? rater.answer(...sent) : rater.step());
      if (status !== 200) return status;
      if (sent?.[1]) onVote(this.acknowledged.push(`${rater.name} ${sent.join(" ")}`));
      own.unconfirmed = null;
      if (step.kind === "done") return status;
      const value = step.kind === "rate" ? 1 + Math.floor(5 * this.random()) : undefined;
      own.unconfirmed = [step.index, value];
    }
  }

  async finish(server, box) {
    assert.deepEqual(new Set(await this.vote(server)), new Set([200]));
    assert.deepEqual(storedVotes(box), this.acknowledged.toSorted());
    assertSound(box);
  }
}

function storedVotes(box, folder = "moslab-data") {
  const votes = exportedVotes(box, `trial --dir ${folder}`).filter(({ rater }) => /^r/.test(rater));
  return votes.map((vote) => `${vote.rater} ${vote.position} ${vote.score}`).sort();
}

function assertAllStored(acknowledged, stored) {
  assert.deepEqual(
    acknowledged.filter((vote) => !stored.includes(vote)),
    [],
  );
}

async function onFailingDisk(t, raters) {
  const { box, server, invitations } = await servedStudy(t, { raters });
  const disk = new Disk(box);
  await server.stop();
  return { box, disk, crowd: new Crowd(invitations), server: await box.serve(disk) };
}

// A vote that was acknowledged and lost would make the rater's next one a 409.
for (const [signal, rounds] of [
  ["SIGKILL", 50],
  ["SIGTERM", 3],
]) {
  test(`every acknowledged vote outlives ${rounds} ${signal}s in the middle of voting`, async (t) => {
    const changes = { repetitions: Math.ceil(rounds / 3) + 1, subset: 5 };
    let { box, server, invitations } = await servedStudy(t, { raters: 16, changes });
    const crowd = new Crowd(invitations);
    const random = seededRandom(11);

    for (let round = 0; round < rounds; round++) {
      const fatal = crowd.acknowledged.length + 1 + Math.floor(12 * random());
      const microseconds = 2000 * random();
      const statuses = await crowd.vote(server, (count) => {
        if (count !== fatal) return;
        Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, microseconds / 1000);
        server.child.kill(signal);
      });
      assert.ok(crowd.acknowledged.length >= fatal, "voting was under way");
      assert.ok(!statuses.includes(409));
      assert.deepEqual(await server.ended, signal === "SIGTERM" ? [0, null] : [null, signal]);
      if (round % 10 === 0) assertAllStored(crowd.acknowledged, storedVotes(box));
      server = await box.serve();
    }
    await crowd.finish(server, box);
  });
}

for (const [fault, message] of [
  ["full", /disk is full/],
  ["write", /I\/O error/],
  ["sync", /I\/O error/],
]) {
  test(`no vote is acknowledged while the disk fails (${fault}), and all are later`, async (t) => {
    const { box, disk, crowd, server } = await onFailingDisk(t, 8);
    const statuses = await crowd.vote(server, (count) => count === 20 && disk.fail(fault));
    assert.ok(statuses.includes(503) && statuses.every((status) => [200, 503].includes(status)));
    const confirmed = crowd.acknowledged.toSorted();
    await crowd.vote(server);
    assert.deepEqual(crowd.acknowledged.toSorted(), confirmed);
    assert.deepEqual(storedVotes(box), confirmed);
    assert.match(server.stderr, message);

    disk.mend();
    await crowd.finish(server, box);
  });
}

test("a limit on the size of files is a failing write too, even in the middle of a page", async (t) => {
  const limited = { raters: 10, server: { shell: "ulimit -f 400" } };
  const { box, server, invitations } = await servedStudy(t, limited);
  const crowd = new Crowd(invitations.slice(0, 1));
  for (const invitation of invitations.slice(1)) {
    await crowd.vote(server);
    crowd.raters.push({ invitation });
  }
  assert.ok((await crowd.vote(server)).includes(503));
  await server.stop("SIGKILL");
  assert.ok(crowd.acknowledged.length > 0);
  assert.deepEqual(storedVotes(box), crowd.acknowledged.toSorted());
  await crowd.finish(await box.serve(), box);
});

test("commands change, check and back up a workspace while people vote", async (t) => {
  const changes = { repetitions: 10, subset: 5 };
  const { box, server, invitations } = await servedStudy(t, { raters: 9, changes });
  const crowd = new Crowd(invitations);
  const lines = [
    "study simulate trial --raters 10",
    "study invite trial --count 200",
    "study create study.json --name other",
    "analyze study:trial",
    "prune",
    "check",
    "backup copy.zip",
  ];
  const commands = [];
  let beforeBackup;
  await crowd.vote(server, (count) => {
    if (count < 40 || count % 20 || commands.length === lines.length) return;
    beforeBackup = [...crowd.acknowledged];
    commands.push(box.start(lines[commands.length].split(" ")));
  });
  assert.equal(commands.length, lines.length);
  for (const command of commands) {
    const [status] = await command.ended;
    assert.ok(status === 0 || /backup or check is reading/.test(command.stderr), command.stderr);
  }
  await crowd.finish(server, box);

  box.ok("restore copy.zip --dir restored");
  const restored = storedVotes(box, "restored");
  assertAllStored(beforeBackup, restored);
  assertAllStored(restored, crowd.acknowledged);
});

test("of two tabs that answer one step at once, one counts and the other is told", async (t) => {
  const { box, server, invitations } = await servedStudy(t);
  const rater = new Rater(server, invitations[0]);
  const [first, second] = await Promise.all([rater.step(), rater.step()]);
  assert.deepEqual(first.json, second.json);
  await rater.answer(0);

  const acknowledged = [];
  for (let index = 1; index < first.json.total; index++) {
    const values = index % 3 ? [1 + (index % 2), 5] : [4, 4];
    const replies = await Promise.all(values.map((value) => rater.answer(index, value)));
    const statuses = replies.map(({ status }) => status);
    assert.deepEqual(statuses.toSorted(), [200, index % 3 ? 409 : 200]);
    acknowledged.push(`${rater.name} ${index} ${values[statuses.indexOf(200)]}`);
  }
  assert.deepEqual(storedVotes(box), acknowledged);
  assertSound(box);
});

test("a kill during an upload leaves no half file under a hash, and loses no vote", async (t) => {
  let { box, disk, crowd, server } = await onFailingDisk(t, 2);
  const headers = { Authorization: `Bearer ${box.json("token create script").token}` };
  const bytes = Buffer.alloc(3 << 20, "a large file");
  const upload = () =>
    request(`${server.url}/api/v1/files`, { method: "PUT", headers, body: `${bytes}` });
  const media = () => fs.readdirSync(box.path("moslab-data/media"));
  const before = media();

  const half = http.request(`${server.url}/api/v1/files`, {
    method: "PUT",
    headers: { ...headers, "Content-Length": bytes.length },
  });
  half.on("error", () => {});
  await new Promise((sent) => half.write(bytes.subarray(0, 2 << 20), sent));
  await crowd.vote(server, (count) => count === 5 && server.child.kill("SIGKILL"));
  await server.ended;
  assert.deepEqual(media(), before);

  server = await box.serve(disk);
  disk.fail("full");
  assert.equal((await upload().catch(() => ({ status: 503 }))).status, 503);
  assert.deepEqual(media(), before);
  disk.fail("kill 1");
  await assert.rejects(upload());
  await server.ended;
  assert.ok(!media().includes(sha256(bytes)));
  assert.equal(assertSound(box).unused_files, 1);
  box.ok("prune --older-than 0");
  assert.deepEqual(media(), before);

  server = await box.serve();
  assert.equal((await upload()).json.sha256, sha256(bytes));
  await crowd.finish(server, box);
});
