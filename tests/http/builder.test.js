import assert from "node:assert/strict";
import { test } from "node:test";
import { Sandbox } from "../support/moslab.js";
import { Rater, request, writeStudy } from "../support/study.js";

test("a script with a bearer token builds, previews, runs and exports a study", async (t) => {
  const box = new Sandbox(t);
  const { stimuli } = writeStudy(box);
  const headers = { Authorization: `Bearer ${box.json("token create me").token}` };
  const server = await box.serve();
  const api = (path, body, options) =>
    request(`${server.url}/api/v1/${path}`, { body, headers, ...options });
  const put = async (body) =>
    (await fetch(`${server.url}/api/v1/files`, { method: "PUT", headers, body })).json();

  const files = {};
  for (const { file } of stimuli) files[`dropped/${file}`] = (await put(box.read(file))).sha256;
  assert.match((await put("<script>")).problem, /./);
  const { study } = (await api("proposals", { files: stimuli.map(({ file }) => file) })).json;
  assert.equal(study.stimuli.length, 6);

  // A path of the server's is a name like any other, and has not been uploaded.
  for (const file of [box.path(stimuli[0].file), "../study.json"]) {
    const { status, json } = await api("studies", {
      source: { ...study, method: "acr", stimuli: [{ file }] },
      files,
    });
    assert.deepEqual(
      [status, /stimuli\[0\].*no such file has been uploaded/.test(json.error.message)],
      [422, true],
    );
  }
  assert.equal((await api("studies", { source: study, files: { a: "../moslab.db" } })).status, 400);
  assert.match(
    (await api("studies", { source: '{\n"name": }', files })).json.error.message,
    /^line 2/,
  );
  assert.equal((await api("studies", { source: study, name: "trial", files })).json.steps, 8);
  const source = (await api("studies/trial/source")).json;
  const edited = {
    source: { ...JSON.parse(source.text), stabilization: 0 },
    files: source.files,
    replace: "trial",
  };
  assert.equal((await api("studies", edited)).json.steps, 7);

  const stored = () => [box.ok("study export trial --table raters"), box.ok("study export trial")];
  const empty = stored();
  let step = (await api("studies/trial/preview/5/step")).json;
  while (step.kind !== "done") {
    if (step.media)
      assert.equal(
        (await request(server.url + step.media[0].url, { headers })).headers.get("content-type"),
        "image/png",
      );
    step = (
      await api("studies/trial/preview/5/answers", { index: step.index, value: step.scale && 3 })
    ).json;
  }
  assert.deepEqual([step.index, stored()], [7, empty]);

  await api("studies/trial/state", { state: "open" });
  assert.equal((await api("studies", edited)).status, 409);
  const [invitation] = (await api("studies/trial/invitations", { count: 2 })).json.invitations;
  await new Rater(server, invitation).rate();
  assert.equal(
    (await api("studies/trial/raters/r001")).json.steps.filter(({ score }) => score === 3).length,
    6,
  );
  for (const table of ["votes", "forms", "raters", "invitations", "scores"])
    assert.equal(
      `${(await api(`studies/trial/export/${table}`)).bytes}`,
      box.ok(`study export trial --table ${table}`),
    );
  assert.equal((await api("studies/trial", {}, { method: "DELETE" })).status, 409);
  assert.equal((await api("studies/trial", { votes: 6 }, { method: "DELETE" })).status, 200);
});
