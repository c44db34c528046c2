import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import fs from "node:fs";
import { test } from "node:test";
import { picture, writeSite } from "../support/batch.js";
import { Sandbox } from "../support/moslab.js";
import { pathOf, routes } from "../support/routes.js";
import { exportedVotes, Rater, request, servedStudy } from "../support/study.js";
import { converse, head } from "../support/wire.js";

const PASSWORD = "correct horse";
const NAMES = { name: "trial", study: "trial", rater: "r001", table: "invitations" };
const withRole = (role) => routes.filter((route) => route.role === role);
const from = (address) => ({ "X-Forwarded-For": address });
const bearer = (token) => ({ Authorization: `Bearer ${token.trim()}` });

function signIn(server, body, headers) {
  return request(`${server.url}/api/v1/session`, {
    body: { name: "lab", password: PASSWORD, ...body },
    headers,
  });
}

function call(server, { method, pattern, takesBody }, values, headers) {
  const body = takesBody ? { index: 0 } : undefined;
  return request(server.url + pathOf(pattern, { ...NAMES, ...values }), { method, headers, body });
}

async function walkExperimentersRoutes({ box, server, invitations, cookie, apiToken }) {
  const [name, session] = cookie.split("=");
  const [{ token }] = invitations;
  const before = box.ok("study show trial --format json");
  const guarded = withRole("EXPERIMENTER");
  assert.ok(guarded.length > 20);

  const outsiders = [
    {},
    bearer(token),
    bearer(session),
    { Cookie: `${name}=${token}` },
    { Cookie: `${name}=` },
    { Cookie: cookie, ...bearer("wrong") },
  ];
  const elsewhere = [
    { "Sec-Fetch-Site": "cross-site" },
    { "Sec-Fetch-Site": "same-site", Origin: server.url },
    { Origin: "http://127.0.0.1:1" },
    { Origin: server.url.slice(0, -1) },
    { Origin: "null" },
  ];
  for (const route of guarded) {
    const expect = async (status, headers, method = route.method) => {
      const reply = await call(server, { ...route, method }, {}, headers);
      assert.equal(reply.status, status, `${method} ${route.pattern} ${JSON.stringify(headers)}`);
    };
    for (const headers of outsiders) await expect(401, headers);
    if (route.method === "GET") await expect(401, {}, "HEAD");
    else for (const headers of elsewhere) await expect(403, { ...headers, Cookie: cookie });
    if (route.method === "POST")
      await expect(415, { Cookie: cookie, "Content-Type": "text/plain" });
  }
  assert.equal((await request(`${server.url}/api/v1/unheard-of`)).status, 401);
  assert.equal((await signIn(server, {}, elsewhere[0])).status, 403);
  assert.equal(box.ok("study show trial --format json"), before);

  for (const headers of [
    { Cookie: cookie },
    { Cookie: cookie, Origin: server.url },
    { Cookie: cookie, "Sec-Fetch-Site": "same-origin" },
    { ...bearer(apiToken), ...elsewhere[0], "Content-Type": "text/plain" },
  ]) {
    const url = `${server.url}/api/v1/studies/trial/invitations`;
    assert.equal((await request(url, { body: {}, headers })).status, 200);
  }
}

async function walkRatersRoutes({ box, server, invitations, apiToken }) {
  const [first, second] = invitations.map((invitation) => new Rater(server, invitation));
  const { token } = invitations[0];
  await first.rate(() => 5, 6);
  box.ok("study duplicate trial draft");
  const [early] = box.json("study invite draft").invitations;

  for (const route of withRole("RATER")) {
    const values = { step: 1, place: 0 };
    for (const guess of ["r001", "1", "%25", token.slice(0, -1), `${token}0`, apiToken]) {
      const { status } = await call(server, route, { ...values, token: guess }, bearer(apiToken));
      assert.equal(status, 404, `${route.pattern} ${guess}`);
    }
    const { status, bytes } = await call(server, route, { ...values, token: early.token });
    if (route.pattern.startsWith("/api/")) assert.equal(status, 403, route.pattern);
    assert.doesNotMatch(`${bytes}`, /Unpublished/);
  }
  const door = await request(`${server.url}/api/v1/studies/draft/raters`, { body: {} });
  assert.equal(door.status, 403);
  assert.doesNotMatch(`${(await request(`${server.url}/s/draft`)).bytes}`, /Unpublished/);

  const votes = exportedVotes(box);
  assert.equal((await second.step()).json.index, 0);
  assert.equal((await second.answer(6, 1, { rater: "r001", token })).status, 409);
  assert.equal((await request(`${first.base}/media/5`)).status, 200);
  assert.equal((await request(`${second.base}/media/5`)).status, 404);
  assert.deepEqual(exportedVotes(box), votes);
}

async function followTokens({ box, server, invitations, cookie, apiToken }) {
  const tokens = invitations.map(({ token }) => token);
  const secrets = [tokens[0], cookie.split("=")[1], apiToken];
  for (const secret of secrets) assert.match(secret, /^[0-9a-f]{32}$/);
  // By chance, fewer than 14 digits turn up at some place less than once in 10^13 runs.
  for (let place = 0; place < 32; place++)
    assert.ok(new Set(tokens.map((token) => token[place])).size >= 14);

  const rater = new Rater(server, invitations[0]);
  fs.renameSync(box.path("moslab-data/media"), box.path("gone"));
  assert.equal((await request(`${rater.base}/media/1`)).status, 503);
  for (const route of routes.filter(({ method }) => method === "GET")) {
    const { headers } = await call(server, route, { token: tokens[0] }, { Cookie: cookie });
    const policy = headers.get("content-security-policy");
    assert.equal(headers.get("referrer-policy"), "no-referrer", route.pattern);
    assert.equal(headers.get("x-content-type-options"), "nosniff");
    assert.match(policy, /default-src '(self|none)'.*frame-ancestors 'none'/, route.pattern);
    assert.doesNotMatch(policy, /(script|default)-src[^;]*(unsafe|\*|:)/, route.pattern);
    if (headers.get("content-type").startsWith("text/html"))
      assert.match(policy, /base-uri 'none'/);
  }
  await server.stop();
  assert.match(server.stderr, /media.*cannot read/);
  for (const secret of [...secrets, PASSWORD])
    assert.ok(!(server.stdout + server.stderr).includes(secret));
}

test("the route table", async (t) => {
  const changes = { title: "Unpublished", access: "open" };
  const site = await servedStudy(t, { raters: 200, changes });
  site.box.ok("user add lab", { input: PASSWORD });
  site.cookie = (await signIn(site.server)).headers.get("set-cookie").split(";")[0];
  site.apiToken = site.box.ok("token create script").trim();
  for (const [name, check] of [
    ["every experimenter route refuses strangers, raters and other sites", walkExperimentersRoutes],
    ["no rater reaches another's steps, a later picture or an unopened study", walkRatersRoutes],
    ["tokens have 128 bits, and reach neither the log nor a referrer", followTokens],
  ])
    await t.test(name, () => check(site));
});

test("wrong passwords hold up only their own address; a right one gets a strict cookie", async (t) => {
  const box = new Sandbox(t);
  box.ok("user add lab", { input: PASSWORD });
  const options = ["--login-limit", "1", "--public-url", "https://example.org"];
  const server = await box.serve({ options });
  const here = from("192.0.2.1");
  const status = async (body, headers = here) => (await signIn(server, body, headers)).status;
  assert.equal(await status({ password: "wrong" }), 401);
  const held = await signIn(server, {}, here);
  assert.equal(held.status, 429);
  assert.ok(held.headers.get("retry-after") > 0 && held.headers.get("retry-after") <= 60);
  assert.equal(await status({}, from("198.51.100.1, 192.0.2.1")), 429);
  let guesses = 0;
  while ((await status({ name: `guess${guesses}` })) === 401) assert.ok(++guesses < 20);
  assert.ok(guesses >= 2, "other names at the address have some tries left");

  const { headers } = await signIn(
    server,
    {},
    { ...from("192.0.2.2"), Origin: "https://example.org" },
  );
  assert.match(headers.get("set-cookie"), /^__Host-.*; Path=\/;.*HttpOnly; SameSite=Lax; Secure$/);
  assert.match(headers.get("strict-transport-security"), /max-age/);
  assert.equal(await status({}, { Origin: "http://example.org" }), 403);
});

test("a classroom enrols at once, and a flood is told when to come back", async (t) => {
  const { box, server } = await servedStudy(t, { changes: { access: "open" } });
  const enrol = async (at, count, headers, body = "{}") => {
    const one = head("POST /api/v1/studies/trial/raters", {
      ...headers,
      "Content-Length": body.length,
    });
    const heard = await converse(at, (one + body).repeat(count) + head("GET /healthz HTTP/1.0"));
    return new Set(
      heard
        .match(/(?<=HTTP\/1\.\d )\d+/g)
        .slice(0, count)
        .map(Number),
    );
  };
  const rows = Array.from({ length: 20 }, () => enrol(server, 10, from("192.0.2.1")));
  for (const statuses of await Promise.all(rows)) assert.deepEqual(statuses, new Set([200]));
  // Faulty arrivals count too, and are quicker.
  const faulty = '{"key": "short"}';
  assert.deepEqual(await enrol(server, 500, {}, faulty), new Set([422]), "a proxy stands for many");
  assert.ok((await enrol(server, 500, from("192.0.2.1"), faulty)).has(429));
  assert.deepEqual(await enrol(server, 1, from("192.0.2.2")), new Set([200]));
  await server.stop();

  const strict = await box.serve({ options: ["--enrol-limit", "1"] });
  const knock = (...hops) => {
    const lines = hops.map((hop) => `\r\nX-Forwarded-For: ${hop}`).join("");
    return converse(strict, head(`POST /api/v1/studies/trial/raters HTTP/1.0${lines}`));
  };
  box.ok("study pause trial");
  for (const _ of [1, 2]) assert.match(await knock("192.0.2.1"), /^\S+ 403 /);
  box.ok("study open trial");
  assert.match(await knock("192.0.2.1"), /^\S+ 200 /, "waiting through a pause costs nothing");
  assert.match(await knock("198.51.100.1", "192.0.2.1"), /^\S+ 429 .*Retry-After: \d+\r/s);
  await strict.stop();

  const free = await box.serve({ options: ["--enrol-limit", "0"] });
  assert.deepEqual(await enrol(free, 400, from("192.0.2.1"), faulty), new Set([422]));
  box.fails("serve --trusted-proxy 10.0.0.0/33", /addresses or networks/, 2);
});

test("an upload is never a page, reads no other file, and names stay out of headers", async (t) => {
  const box = new Sandbox(t);
  const headers = bearer(box.ok("token create script"));
  const server = await box.serve();
  const api = (path, body) => request(`${server.url}/api/v1/${path}`, { body, headers });
  const put = async (body) =>
    (await fetch(`${server.url}/api/v1/files`, { method: "PUT", headers, body })).json();
  const create = (file, { sha256 }, name = "trial") =>
    api("studies", {
      source: { name, method: "acr", stimuli: [{ file }] },
      files: { [file]: sha256 },
    });

  const script = "<script>alert(1)</script>";
  const svg = `<svg xmlns="http://www.w3.org/2000/svg">${script}</svg>`;
  assert.equal((await create("a.png", await put(`<!doctype html>${script}`))).status, 422);
  assert.equal((await create("a.svg", await put(svg))).status, 422);
  const both = await put(Buffer.concat([picture(0), Buffer.from(script)]));
  assert.equal((await create("a.png", both, 'a"\r\nX: y')).status, 422);
  assert.equal((await create("a.html", both)).status, 200);
  const served = await api("studies/trial/preview/1/media/1");
  assert.equal(served.headers.get("content-type"), "image/png");
  assert.match(served.headers.get("content-security-policy"), /default-src 'none'.*sandbox/);
  for (const path of [`/media/${both.sha256}`, `/assets/..%2Fmedia/${both.sha256}`])
    assert.equal((await request(server.url + path, { headers })).status, 404);
  assert.equal((await api("studies/trial%0D%0AX:%20y/export/votes")).status, 404);

  const own = box.path(box.write("private.txt", "Private words"));
  for (const line of [`text include(${own})`, "text include(../private.txt)", `image ${own}`]) {
    const source = `step\n${line}\nend step\nstep\ntext Bye\nend step`;
    const { status, bytes } = await api("studies", { source, format: "qcs", name: "script" });
    assert.ok(status >= 400 && !bytes.includes("Private words"), `${line}: ${bytes}`);
  }

  const clip = box.path("private.ts");
  execFileSync("ffmpeg", ["-v", "error", "-f", "lavfi", "-i", "color=size=64x48:d=0.2", clip]);
  const list = `#EXTM3U\nWEBP\n#EXT-X-TARGETDURATION:1\n#EXTINF:1,\n${clip}\n#EXT-X-ENDLIST\n`;
  const { problem } = await put(list);
  fs.rmSync(clip);
  assert.equal((await put(list)).problem, problem, "what a playlist names must not matter");
});

test("a batch's media cannot leave their folder by a link", (t) => {
  const box = new Sandbox(t);
  const folder = writeSite(box);
  const link = (target) => {
    fs.rmSync(box.path("site/media/boat.png"));
    fs.symlinkSync(target, box.path("site/media/boat.png"));
  };
  link(box.path(box.write("site/media-private/scan.png", picture(1))));
  box.fails(`study create ${folder}`, /boat\.png leads out of the media folder/);
  link("tree.png");
  box.ok(`study create ${folder}`);
});
