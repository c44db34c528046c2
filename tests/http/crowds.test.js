import assert from "node:assert/strict";
import { createHash } from "node:crypto";
import { test } from "node:test";
import { arrive, BARE, exportedRaters, request, servedStudy } from "../support/study.js";

const crowdStudy = (t, crowd, more = {}) =>
  servedStudy(t, { changes: { ...BARE, subset: 1, access: "open", crowd, ...more } });
const workers = (box) => exportedRaters(box).slice(1);

test("a worker id gets one run, which the id alone does not lead back to", async (t) => {
  const { box, server } = await crowdStudy(t);
  assert.equal((await request(`${server.url}/s/trial?worker=a`)).status, 200);
  assert.equal(workers(box).length, 0);
  const rivals = await Promise.all([1, 2, 3].map(() => arrive(server, { worker: "a" })));
  assert.deepEqual(rivals.map(({ status }) => status).sort(), [200, 409, 409]);

  const key = "k".repeat(32);
  for (const [params, more, other] of [
    [{ PROLIFIC_PID: "b", SESSION_ID: "s" }, {}, { SESSION_ID: "t" }],
    [{ worker: "c" }, { key }, {}],
  ]) {
    const { token } = (await arrive(server, params, more)).json;
    assert.equal((await arrive(server, params, more)).json.token, token);
    assert.equal(
      (await arrive(server, { ...params, ...other }, { key: "x".repeat(32) })).status,
      409,
    );
  }
  const nameless = [await arrive(server, {}, { key }), await arrive(server, {}, { key })];
  assert.equal(nameless[0].json.token, nameless[1].json.token);
  for (const worker of ["{{%PROLIFIC_PID%}}", "a\nb", "x".repeat(201), 7])
    assert.equal((await arrive(server, { worker })).status, 422);
  assert.deepEqual(
    workers(box).map(({ worker }) => worker),
    ["a", "b", "c", ""],
  );
});

test("a study without an open link looks like none at all", async (t) => {
  const { server } = await servedStudy(t);
  const replies = await Promise.all(
    ["trial", "trail"].map((name) =>
      request(`${server.url}/api/v1/studies/${name}/raters`, { body: {} }),
    ),
  );
  assert.deepEqual(
    replies.map(({ status, json }) => [status, json]),
    Array(2).fill([404, replies[1].json]),
  );
  assert.doesNotMatch(`${replies[1].bytes}`, /trial/);
  for (const path of ["s/trial", "trial/worker1"])
    assert.equal((await request(`${server.url}/${path}`)).status, 404);
});

test("Prolific's code for each outcome comes with the last confirmation, and not before", async (t) => {
  const codes = { complete: "GOOD1", no_consent: "NO&2" };
  const more = { steps: [{ kind: "consent", text: "?" }] };
  const { box, server } = await crowdStudy(t, { service: "prolific", codes }, more);
  assert.equal(
    box.json("study show trial").link,
    `${server.url}/s/trial?PROLIFIC_PID={{%PROLIFIC_PID%}}&SESSION_ID={{%SESSION_ID%}}&STUDY_ID={{%STUDY_ID%}}`,
  );
  assert.equal((await arrive(server, { SESSION_ID: "s" })).status, 422);
  for (const [consent, query] of [
    ["yes", "GOOD1"],
    ["no", "NO%262"],
  ]) {
    const { rater } = await arrive(server, {
      PROLIFIC_PID: consent,
      SESSION_ID: `s-${consent}`,
      STUDY_ID: "st",
    });
    const steps = await rater.rate((step) => (step.fields ? { consent } : 3));
    assert.equal(steps.pop().redirect, `https://app.prolific.com/submissions/complete?cc=${query}`);
    assert.doesNotMatch(
      JSON.stringify(steps) + (await request(`${server.url}/s/trial`)).bytes,
      /GOOD1|NO&|prolific\.com/,
    );
  }
  assert.deepEqual(
    workers(box).map(({ worker, outcome, code, visit, task, seconds }) => [
      worker,
      outcome,
      code,
      visit,
      task,
      seconds !== "",
    ]),
    [
      ["yes", "complete", "GOOD1", "s-yes", "st", true],
      ["no", "no_consent", "NO&2", "s-no", "st", true],
    ],
  );
});

test("MTurk's preview reserves nothing, and only its own servers frame and receive", async (t) => {
  const { box, server } = await crowdStudy(t, { service: "mturk" }, { target: { raters: 2 } });
  const { preview, token } = (
    await arrive(server, { assignmentId: "ASSIGNMENT_ID_NOT_AVAILABLE", hitId: "h" })
  ).json;
  assert.deepEqual([preview.kind, token, workers(box)], ["page", undefined, []]);
  const task = { workerId: "W", assignmentId: "A", hitId: "h" };
  for (const turkSubmitTo of [
    "https://www.mturk.com.example.org",
    "http://www.mturk.com",
    "https://www.mturk.com/x",
  ])
    assert.equal((await arrive(server, { ...task, turkSubmitTo })).status, 422);
  const { submit, code } = (
    await (await arrive(server, { ...task, turkSubmitTo: "https://www.mturk.com/" })).rater.rate()
  ).at(-1);
  assert.deepEqual(submit, {
    url: "https://www.mturk.com/mturk/externalSubmit",
    fields: { assignmentId: "A", code },
  });
  const byLink = (await (await arrive(server, { workerId: "V" })).rater.rate()).at(-1);
  assert.deepEqual([byLink.submit, byLink.code.length], [undefined, 10]);
  const framers = async (path) =>
    /frame-ancestors (.*)/.exec(
      (await request(server.url + path)).headers.get("content-security-policy"),
    )[1];
  assert.deepEqual(
    [await framers("/s/trial"), await framers("/")],
    ["https://*.mturk.com", "'none'"],
  );
});

test("a Microworkers VCODE follows their formula, and its key shows nowhere", async (t) => {
  const { box, server } = await crowdStudy(t, { service: "microworkers", secret: "hush-hush" });
  const vcode = (text) => `mw-${createHash("sha256").update(text).digest("hex")}`;
  assert.equal((await arrive(server, { worker: "w" })).status, 422);
  for (const [params, joined] of [
    [{ campaign: "c", worker: "w1" }, "cw1"],
    [{ campaign: "c", worker: "w2", rand_key: "r" }, "cw2r"],
  ])
    assert.equal(
      (await (await arrive(server, params)).rater.rate()).at(-1).code,
      vcode(`${joined}hush-hush`),
    );
  const headers = { Authorization: `Bearer ${box.json("token create me").token}` };
  const shown = [
    ...[
      "study show trial",
      "study export trial --table raters",
      "analyze study:trial",
      "study duplicate trial copy",
    ].map((line) => JSON.stringify(box.json(line))),
    (await request(`${server.url}/api/v1/studies/trial/source`, { headers })).json.text,
    (await request(`${server.url}/s/trial`)).bytes,
    server.stderr,
  ];
  assert.doesNotMatch(shown.join(""), /hush/);
});
