import assert from "node:assert/strict";
import fs from "node:fs";
import { test } from "node:test";
import { picture, SCRIPT, writeSite } from "../support/batch.js";
import { Sandbox } from "../support/moslab.js";
import { exportedVotes, Rater, request } from "../support/study.js";

async function served(t, script) {
  const box = new Sandbox(t);
  box.ok(`study create ${writeSite(box, script)}`);
  box.ok("study open pilot");
  return { box, server: await box.serve() };
}

/** Does what the page at a worker's address does. */
async function arrive(server, address) {
  const page = await request(`${server.url}/${address}`);
  assert.equal(page.status, 200);
  const [, escaped] = /data-setup="([^"]*)"/.exec(page.bytes);
  const { link } = JSON.parse(escaped.replace(/&#(\d+);/g, (_, code) => String.fromCharCode(code)));
  const body = { params: link.params };
  const reply = await request(`${server.url}/api/v1/studies/${link.study}/raters`, { body });
  return reply.json.token ? new Rater(server, reply.json) : reply;
}

async function answer(rater, values) {
  const steps = [(await rater.step()).json];
  for (const value of values) {
    const reply = await rater.answer(steps.at(-1).index, value);
    assert.equal(reply.status, 200, `${reply.bytes}`);
    steps.push(reply.json);
  }
  return steps;
}

const NEXT = undefined;

test("a worker's address leads through the steps as written, and back into them", async (t) => {
  const { box, server } = await served(t);
  const early = await answer(await arrive(server, "pilot/Ann7"), [NEXT, { q1: "y" }, NEXT]);
  assert.match(early[0].html, /^<h1>Hello<\/h1><b>Größe<\/b>$/);
  assert.equal(early[1].fields[0].label, "Glasses?");

  const rater = await arrive(server, "pilot/Ann7?restart");
  assert.equal((await rater.answer(3, 4)).status, 422);
  const late = await answer(rater, [3, 1, { q1: "fine" }]);
  assert.deepEqual(
    late.map(({ kind }) => kind),
    ["rate", "rate", "form", "done"],
  );
  assert.doesNotMatch(JSON.stringify(late), /boat|tree|Pilot/);
  assert.deepEqual((await request(server.url + late[0].media[0].url)).bytes, picture(10));
  assert.match(late[3].html, /Bye <img data-medium="0">/);
  assert.deepEqual((await request(server.url + late[3].media[0].url)).bytes, picture(90));
  assert.equal((await (await arrive(server, "pi_lot/Ann7")).step()).json.code, late[3].code);
  assert.deepEqual(
    exportedVotes(box, "pilot").map(({ stimulus, score }) => `${stimulus} ${score}`),
    ["boat 3", "tree 1"],
  );
  assert.equal((await request(`${server.url}/pilot/Ann7/`)).headers.get("location"), "../Ann7");
  for (const address of ["pilot/a_b", `pilot/${"a".repeat(65)}`, "gone/Ann7"])
    assert.equal((await request(`${server.url}/${address}`)).status, 404, address);
});

test("a qualification is passed once, here or in imported results", async (t) => {
  const { box, server } = await served(t);
  box.ok("study duplicate pilot second");
  box.ok("study open second");
  await answer(await arrive(server, "pilot/ann"), [NEXT, { q1: "y" }, NEXT]);
  box.write("old/workers/bob/results.csv", "2,1400000003,Fair,2\n");
  box.write("old/workers/bob/done.txt", "b:1;");
  box.ok("study import pilot old");
  const totals = [];
  for (const worker of ["ann", "bob", "cy"])
    totals.push((await (await arrive(server, `second/${worker}`)).step()).json.total);
  assert.deepEqual(totals, [4, 4, 6]);
  assert.equal((await arrive(server, "pilot/bob")).status, 409);
});

test("a qualification that holds another is passed only at its own end", async (t) => {
  const box = new Sandbox(t);
  const pilot = writeSite(
    box,
    "step\nqualification outer\nend step\nstep\nquestion Last?\nend step\n",
  );
  const page = (text) => `step\ntext ${text}\nend step\n`;
  box.write(
    "site/batches/outer/definition.qcs",
    `${page("a")}step\nqualification eyes\nend step\n${page("b")}${page("c")}`,
  );
  box.ok(`study create ${pilot}`);
  box.ok("study duplicate pilot second");
  for (const name of ["pilot", "second"]) box.ok(`study open ${name}`);
  const server = await box.serve();
  const [first] = await answer(await arrive(server, "pilot/ann"), [NEXT]);
  assert.equal((await (await arrive(server, "second/ann")).step()).json.total, first.total);
});

test("meta workers caps those who take part", async (t) => {
  const { server } = await served(t, `meta workers 1\n${SCRIPT}`);
  assert.ok((await arrive(server, "pilot/ann")) instanceof Rater);
  assert.equal((await arrive(server, "pilot/bob")).status, 403);
});

test("a script and its files are uploaded, and reach nothing else of the server", async (t) => {
  const box = new Sandbox(t);
  writeSite(box);
  box.write("site/media/old/boat.png", picture(200));
  box.write("site/batches/eyes/parts/intro.html", "not this one");
  const headers = { Authorization: `Bearer ${box.ok("token create script").trim()}` };
  const server = await box.serve();
  const api = (route, body) => request(`${server.url}/api/v1/${route}`, { headers, body });
  const files = {};
  for (const name of fs.readdirSync(box.path("site"), { recursive: true })) {
    if (!fs.statSync(box.path(`site/${name}`)).isFile()) continue;
    const body = box.read(`site/${name}`);
    const reply = await fetch(`${server.url}/api/v1/files`, { method: "PUT", headers, body });
    files[`site/${name}`] = (await reply.json()).sha256;
  }
  const create = (source, more) =>
    api("studies", { source, format: "qcs", name: "pilot", files, ...more });

  for (const [line, message] of [
    ["txet a", /line 2: unknown command/],
    ["image gone.png", /line 2: .*"gone.png"; upload it/],
    [`text include(${box.path("site/batches/eyes/ask")})`, /line 2: .*only files in/],
    ["text include(moslab-data/moslab.db)", /line 2: .*no such file/],
  ]) {
    const refused = await create(`step\r\n${line}\r\nend step`);
    assert.equal(refused.status, 422);
    assert.match(refused.json.error.message, message);
  }
  assert.equal((await create(SCRIPT)).json.steps, 6);
  const { json: kept } = await api("studies/pilot/source");
  assert.deepEqual([kept.text, kept.format], [SCRIPT, "qcs"]);
  assert.equal(kept.files["boat.png"], files["site/media/boat.png"]);
  assert.equal(kept.files["parts/intro.html"], files["site/batches/pilot/parts/intro.html"]);
  const edited = await create(SCRIPT.replace("  tree\n", ""), {
    files: kept.files,
    replace: "pilot",
  });
  assert.equal(edited.json.steps, 5);
});
