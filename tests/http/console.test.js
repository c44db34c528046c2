import assert from "node:assert/strict";
import { test } from "node:test";
import { Sandbox } from "../support/moslab.js";
import { request, servedStudy } from "../support/study.js";

const PASSWORD = "correct horse";

async function signIn(server, password = PASSWORD, name = "lab") {
  const reply = await request(`${server.url}/api/v1/session`, { body: { name, password } });
  return { ...reply, cookie: { Cookie: reply.headers.get("set-cookie")?.split(";")[0] } };
}

test("the API pauses only an open study, and knows no other states", async (t) => {
  const { box, server, invitations } = await servedStudy(t);
  const headers = { Authorization: `Bearer ${box.ok("token create script").trim()}` };
  const set = (state) =>
    request(`${server.url}/api/v1/studies/trial/state`, { headers, body: { state } });
  const step = () => request(`${server.url}/api/v1/raters/${invitations[0].token}/step`);
  assert.equal((await set("paused")).json.state, "paused");
  const held = await step();
  assert.deepEqual([held.status, held.json.error.code], [403, "paused"]);
  assert.equal((await set("draft")).status, 400);
  assert.equal((await set("closed")).json.state, "closed");
  assert.equal((await set("paused")).status, 409);
  assert.equal((await step()).json.error.code, "refused");
});

test("a password signs in, and only hashes are stored", async (t) => {
  const { box, server } = await servedStudy(t);
  const listStatus = async (headers) =>
    (await request(`${server.url}/api/v1/studies`, { headers })).status;
  box.fails("user add lab", /at least 8/, 1, { input: "short\n" });
  box.ok("user add lab", { input: `${PASSWORD}\r\n` });
  box.fails("user add lab", /exists already/, 1, { input: PASSWORD });
  assert.equal((await signIn(server, "wrong horse")).status, 401);
  assert.equal((await signIn(server, PASSWORD, "nobody")).status, 401);

  const { headers, cookie } = await signIn(server);
  assert.match(headers.get("set-cookie"), /HttpOnly; SameSite=Lax$/);
  assert.equal(await listStatus(cookie), 200);
  const token = box.ok("token create script").trim();
  const stored =
    box.read("moslab-data/moslab.db").toString("latin1") +
    box.read("moslab-data/moslab.db-wal").toString("latin1");
  assert.ok(stored.includes("$argon2id$"));
  for (const secret of [PASSWORD, token, cookie.Cookie.split("=")[1]])
    assert.ok(!stored.includes(secret));

  await request(`${server.url}/api/v1/session`, { method: "DELETE", headers: cookie });
  assert.equal(await listStatus(cookie), 401);
  const second = await signIn(server);
  box.ok("user passwd lab", { input: "another horse" });
  assert.equal(await listStatus(second.cookie), 401);
  const third = await signIn(server, "another horse");
  assert.equal(await listStatus(third.cookie), 200);
  box.ok("user remove lab");
  assert.equal(await listStatus(third.cookie), 401);

  assert.equal(await listStatus({ Authorization: `Bearer ${token}` }), 200);
  box.ok("token revoke script");
  assert.equal(await listStatus({ Authorization: `Bearer ${token}` }), 401);
});

test("the API gives what the command line gives, and stores only when asked", async (t) => {
  const { box, server } = await servedStudy(t);
  box.ok("user add lab", { input: PASSWORD });
  const { cookie } = await signIn(server);
  const api = (path, options) =>
    request(`${server.url}/api/v1/${path}`, { headers: cookie, ...options });
  assert.equal((await api("studies/trial/results")).status, 409);
  assert.equal((await api("studies/other")).status, 404);
  box.ok("study simulate trial --raters 5");
  assert.deepEqual((await api("studies")).json, box.json("study list"));
  assert.deepEqual((await api("studies/trial")).json, box.json("study show trial"));

  const live = (await api("studies/trial/results")).json;
  assert.match(live.plots.conditions, /pristine.*blurred/s);
  assert.match(live.plots.conditions, /simulated/);
  const body = { kind: "analyze", inputs: ["study:trial"] };
  const fromForm = await api("analyses", {
    body,
    headers: { ...cookie, "Content-Type": "text/plain" },
  });
  assert.equal(fromForm.status, 415);
  assert.deepEqual(box.json("analysis list").analyses, []);
  box.write("private.csv", "rater,stimulus,score\nr,s,1\n");
  for (const [kind, ...inputs] of [
    ["analyze", "private.csv"],
    ["correlate", "study:trial", "study:trial"],
    ["compare", "study:trial"],
  ]) {
    assert.equal((await api("analyses", { body: { kind, inputs } })).status, 400, `${inputs}`);
  }
  const stored = (await api("analyses", { body })).json;
  assert.deepEqual(stored, box.json("analysis show 1"));
  assert.deepEqual((await api("analyses/1")).json.stimuli, live.stimuli);
});

test("links and cookies follow the public address", async (t) => {
  const options = ["--public-url", "https://example.org/lab/"];
  const { box, server, invitations } = await servedStudy(t, { server: { options } });
  const [{ link, token }] = invitations;
  assert.equal(link, `https://example.org/lab/r/${token}`);
  const step = await request(`${server.url}/api/v1/raters/${token}/step`);
  assert.equal(step.json.preload[0].url, `/lab/api/v1/raters/${token}/media/1`);
  box.ok("user add lab", { input: PASSWORD });
  assert.match((await signIn(server)).headers.get("set-cookie"), /Path=\/lab\/;.*Secure/);
});

test("a port that is taken, or a bad address, is one clear error", async (t) => {
  const box = new Sandbox(t);
  const server = await box.serve();
  box.fails(`serve --listen 127.0.0.1:${server.port}`, /in use/);
  box.fails("serve --listen 127.0.0.1", /HOST:PORT/, 2);
  box.fails("serve --public-url example.org", /https:\/\/example\.org/, 2);
});
