// Keeps every thread of the server busy at once, then stops it. A sanitizer's report fails the test.
import assert from "node:assert/strict";
import { test } from "node:test";
import { flatPlan, runPlan } from "../support/board.js";
import { arrive, Rater, request, servedStudy } from "../support/study.js";
import { assertSound } from "../support/workspace.js";

const PASSWORD = "a password for tests";

test("votes, the console, uploads and a stop, all at once", async (t) => {
  const changes = { access: "open", subset: 4, repetitions: 3 };
  const options = ["--enrol-limit", "0", "--login-limit", "0"];
  const { box, study, server } = await servedStudy(t, { changes, server: { options } });
  box.ok("user add me", { input: `${PASSWORD}\n` });
  box.ok("study simulate trial --raters 5");
  runPlan(box, flatPlan(box, { near: [1, 2], far: [8, 9] }));
  const board = new URL(box.json("leaderboard publish flat").link).pathname;
  const headers = { Authorization: `Bearer ${box.json("token create script").token}` };
  const call = async (path, more) => {
    const reply = await request(server.url + path, { headers, ...more });
    assert.ok(reply.status < 300, `${path}: ${reply.status} ${reply.bytes}`);
    return reply.json;
  };
  const trial = "/api/v1/studies/trial";
  let made = 0;

  const vote = async (rater) => {
    await rater.rate(async (step) => {
      await call(step.media[0].url);
      return 1 + (step.index % 5);
    });
  };
  const build = async () => {
    const files = {};
    for (const { file } of study.stimuli) {
      const put = await fetch(`${server.url}/api/v1/files`, {
        method: "PUT",
        headers,
        body: box.read(file),
      });
      files[file] = (await put.json()).sha256;
    }
    await call("/api/v1/files", { method: "PUT", body: "large ".repeat(400_000) });
    await call("/api/v1/proposals", { body: { files: Object.keys(files) } });
    const name = `made-${++made}`;
    await call("/api/v1/studies", {
      body: { source: { name, method: "acr", stimuli: study.stimuli }, files },
    });
    await call(`/api/v1/studies/${name}/preview/1/step`);
    await call(`/api/v1/studies/${name}/state`, { body: { state: "open" } });
    await call(`/api/v1/studies/${name}`, { method: "DELETE" });
  };
  const tasks = [
    ...Array(6).fill(async () => vote((await arrive(server, {})).rater)),
    async () => {
      const [invitation] = (await call(`${trial}/invitations`, { body: { count: 1 } })).invitations;
      await call(`/r/${invitation.token}`);
      await vote(new Rater(server, invitation));
      const overrule = { rater: invitation.rater, decision: "keep", reason: "a test" };
      await call(`${trial}/overrules`, { body: overrule });
      await call(`${trial}/raters/${invitation.rater}`, { method: "DELETE" });
    },
    build,
    async () => {
      const name = `outputs-${++made}`;
      await call("/api/v1/leaderboards/flat/study", { body: { name } });
      await Promise.all(
        [board, `${board}/data`, "/api/v1/leaderboards/flat/file"].map((path) => call(path)),
      );
    },
    async () => {
      for (const path of ["/", "/healthz", "/s/trial", "/assets/rater/main.js", "/api/v1/studies"])
        await call(path);
      for (const part of ["", "/source", "/results", "/raters/simulated-001"])
        await call(trial + part);
    },
    () => Promise.all(["votes", "raters"].map((table) => call(`${trial}/export/${table}`))),
    async () => {
      const abandoned = await fetch(`${server.url}${trial}/export/votes`, { headers });
      await abandoned.body.cancel();
    },
    async () => {
      const { id } = await call("/api/v1/analyses", {
        body: { kind: "analyze", inputs: ["study:trial"] },
      });
      await call(`/api/v1/analyses/${id}/report`);
    },
    () => call("/api/v1/session", { body: { name: "me", password: PASSWORD } }),
  ];

  // The stop comes once each has been done three times, while all are still going.
  const rounds = tasks.map(() => 0);
  let stopping;
  await Promise.all(
    tasks.map(async (task, index) => {
      try {
        for (;;) {
          await task();
          rounds[index]++;
          if (Math.min(...rounds) >= 3) stopping ??= server.stop();
        }
      } catch (error) {
        if (!stopping) throw error;
      }
    }),
  );
  assert.equal(await stopping, 0);
  assertSound(box);
});
