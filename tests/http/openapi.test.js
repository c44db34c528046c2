import assert from "node:assert/strict";
import fs from "node:fs";
import { test } from "node:test";
import { flatPlan, runPlan } from "../support/board.js";
import { root } from "../support/moslab.js";
import { pathOf, routes } from "../support/routes.js";
import { Rater, request, servedStudy } from "../support/study.js";

const description = JSON.parse(fs.readFileSync(`${root}/docs/openapi.json`, "utf8"));
const templateOf = (pattern) => pattern.replace(/:(\w+)/g, "{$1}");
const operationOf = ({ method, pattern }) =>
  description.paths[templateOf(pattern)][method.toLowerCase()];

function resolve(node) {
  if (!node.$ref) return node;
  const keys = node.$ref.split("/").slice(1);
  return keys.reduce((parent, key) => parent[key] ?? assert.fail(node.$ref), description);
}

/** Where the value departs from the schema, for as much of JSON Schema as the description uses. */
function faults(value, given, place) {
  const { type, allOf = [], oneOf, required = [], ...schema } = resolve(given);
  const own = value === null ? "null" : Array.isArray(value) ? "array" : typeof value;
  const fits = (name) => name === own || (name === "integer" && Number.isInteger(value));
  if (
    (type && ![type].flat().some(fits)) ||
    schema.enum?.includes(value) === false ||
    (schema.pattern && !new RegExp(schema.pattern).test(value)) ||
    oneOf?.every((choice) => faults(value, choice, place).length)
  )
    return [`${place} is ${JSON.stringify(value)}`];
  const members = value && typeof value === "object" ? Object.entries(value) : [];
  return [
    ...allOf.flatMap((part) => faults(value, part, place)),
    ...required.filter((key) => value && !(key in value)).map((key) => `${place} lacks ${key}`),
    ...members.flatMap(([key, member]) => {
      const rule = schema.items ?? schema.properties?.[key] ?? schema.additionalProperties ?? {};
      return rule ? faults(member, rule, `${place}.${key}`) : [`${place} has ${key}`];
    }),
  ];
}

test("the OpenAPI description has the route table's routes, and no others", () => {
  assert.deepEqual(
    Object.entries(description.paths)
      .flatMap(([path, item]) => Object.keys(item).map((verb) => `${verb.toUpperCase()} ${path}`))
      .sort(),
    routes.map(({ method, pattern }) => `${method} ${templateOf(pattern)}`).sort(),
  );
  for (const route of routes) {
    const { security = description.security, parameters = [], requestBody } = operationOf(route);
    const inPath = parameters.map(resolve).filter((parameter) => parameter.in === "path");
    assert.deepEqual(
      [security.length > 0, Boolean(requestBody), inPath.map(({ name }) => `:${name}`)],
      [route.role === "EXPERIMENTER", route.takesBody, route.pattern.match(/:\w+/g) ?? []],
      `${route.method} ${route.pattern}`,
    );
  }
});

test("every route's real reply is one that it describes", async (t) => {
  const { box, study, server, invitations } = await servedStudy(t, {
    raters: 3,
    changes: { access: "open" },
  });
  const headers = { Authorization: `Bearer ${box.ok("token create script").trim()}` };
  box.ok("user add lab", { input: "correct horse" });
  for (const invitation of invitations.slice(1))
    await new Rater(server, invitation).rate(({ index }) => 1 + (index % 5));
  const { text, files } = (await request(`${server.url}/api/v1/studies/trial/source`, { headers }))
    .json;
  const [{ key }] = runPlan(box, flatPlan(box, { near: [1, 2], far: [9, 8] })).cases;
  const link = box.json("leaderboard publish flat").link.split("/").at(-1);
  const bodies = {
    publishLeaderboard: { published: true },
    createLeaderboardStudy: { name: "outputs" },
    signIn: { name: "lab", password: "correct horse" },
    enrol: { params: { worker: "w" } },
    postAnswer: { index: 0 },
    postPreviewAnswer: { index: 0 },
    putFile: "bytes",
    proposeStudy: { files: study.stimuli.map(({ file }) => file) },
    createStudy: { source: text, files, name: "copy" },
    deleteStudy: { votes: 9 },
    setState: { state: "open" },
    invite: { count: 1 },
    overrule: { rater: "r002", decision: "keep", reason: "Seen" },
    withdraw: { stimulus: "street_blurred", reason: "Faulty" },
    createAnalysis: { kind: "analyze", inputs: ["study:trial"], options: { screen: "none" } },
  };
  const names = { name: "trial", study: "trial", rater: "r002", table: "votes", place: 0 };
  Object.assign(names, { board: "flat", link, key, file: "view-reference.png" });
  const deletions = routes.filter(({ method }) => method === "DELETE").reverse();

  for (const route of [...routes.filter((one) => !deletions.includes(one)), ...deletions]) {
    const { operationId, requestBody, responses } = operationOf(route);
    const body = bodies[operationId];
    const path = pathOf(route.pattern, { ...names, token: invitations[0].token });
    const reply = await request(server.url + path, { method: route.method, headers, body });
    if (body || /Leaderboard|Published/.test(operationId))
      assert.equal(reply.status, 200, `${operationId}: ${reply.bytes}`);
    if (typeof body === "object")
      assert.deepEqual(faults(body, requestBody.content["application/json"].schema, path), []);
    assert.ok(responses[reply.status], `${operationId} does not describe ${reply.status}`);
    const { content } = resolve(responses[reply.status]);
    if (!content) continue;
    const [type] = reply.headers.get("content-type").split(";");
    const described = content[type] ?? content[type.replace(/\/.*/, "/*")];
    assert.ok(described, `${operationId} does not describe ${type}`);
    if (reply.json) assert.deepEqual(faults(reply.json, described.schema, operationId), []);
  }
});
