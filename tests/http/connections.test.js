import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { createHash } from "node:crypto";
import { once } from "node:events";
import fs from "node:fs";
import { test } from "node:test";
import { setTimeout as sleep } from "node:timers/promises";
import { Sandbox, until } from "../support/moslab.js";
import { exportedVotes, Rater, request, servedStudy } from "../support/study.js";
import {
  connect,
  converse,
  head,
  needsPrograms,
  OPENSSL,
  serveTls,
  writeCertificate,
} from "../support/wire.js";

const CLOSE = { Connection: "close" };
const answers = ({ token }) => `POST /api/v1/raters/${token}/answers`;
const bearer = (box) => ({ Authorization: `Bearer ${box.ok("token create script").trim()}` });

test("TLS works directly, and a wrong file is named", needsPrograms(OPENSSL), async (t) => {
  const box = new Sandbox(t);
  const server = await serveTls(box);
  for (const maxVersion of ["TLSv1.2", "TLSv1.3"])
    assert.match(await converse(server, head("GET /healthz", CLOSE), { maxVersion }), /200 OK/);
  const old = { minVersion: "TLSv1", maxVersion: "TLSv1.1", ciphers: "DEFAULT@SECLEVEL=0" };
  await assert.rejects(connect(server, old));
  assert.doesNotMatch(await converse({ port: server.port }, head("GET /healthz")), /200 OK/);
  const large = head(answers({ token: "x" }), { "Content-Length": 1e6 });
  assert.match(await converse(server, large), /^HTTP\/1.1 413 .*too_large/s);

  writeCertificate(box, "other");
  const lock = "pkey -in own.key -aes128 -passout pass:word -out locked.key";
  execFileSync(OPENSSL, lock.split(" "), { cwd: box.folder });
  box.write("empty", "");
  for (const [certificate, key, message] of [
    ["own.crt", "other.key", /other\.key: this key does not match .* own\.crt/],
    ["own.key", "own.crt", /own\.key: this is a private key/],
    ["own.crt", "own.crt", /--tls-key own\.crt: this is no private key/],
    ["empty", "own.key", /empty: this is no certificate/],
    ["own.crt", "locked.key", /passphrase/],
    ["own.crt", "absent", /absent: cannot open/],
  ])
    box.fails(`serve --listen 0 --tls-cert ${certificate} --tls-key ${key}`, message);
  box.fails("serve --tls-cert own.crt", /give both/, 2);
});

test("a burst of any size is answered, though nothing follows it", async (t) => {
  const { server } = await servedStudy(t);
  const sockets = [];
  const ask = (socket) => new Promise((sent) => socket.write(head("GET /healthz"), sent));
  const answer = (socket) => once(socket, "data", { signal: AbortSignal.timeout(20_000) });
  // However two threads share them, at some size one of them gets libmicrohttpd's batch of 128.
  while (sockets.length < 256) {
    const socket = await connect(server);
    sockets.push(socket);
    await Promise.all([answer(socket), ask(socket)]);
    if (sockets.length < 128) continue;
    const answers = Promise.all(sockets.map(answer));
    await sleep(3); // for the threads to wait again
    server.child.kill("SIGSTOP");
    await sleep(3);
    await Promise.all(sockets.map(ask));
    server.child.kill("SIGCONT");
    await assert.doesNotReject(answers, `${sockets.length} at once`);
  }
  for (const socket of sockets) socket.destroy();
});

test("a server that was full takes connections again once they have closed", async (t) => {
  const { server } = await servedStudy(t, { server: { options: ["--max-connections", "40"] } });
  for (let round = 0; round < 20; round++) {
    server.child.kill("SIGSTOP");
    const sockets = await Promise.all(Array.from({ length: 100 }, () => connect(server)));
    if (round % 2) for (const socket of sockets) socket.destroy();
    server.child.kill("SIGCONT");
    await sleep(20);
    for (const socket of sockets) socket.destroy();
    assert.match(await converse(server, head("GET /healthz", CLOSE)), /200 OK/);
  }
});

test("more slow clients than there are connections do not keep a rater from voting", async (t) => {
  const options = ["--max-connections", "40"];
  const { box, server, invitations } = await servedStudy(t, { server: { options } });
  const habits = [
    () => {},
    (socket) => socket.write("GET /healthz HTTP/1.1\r\nHost: "),
    (socket) => socket.write(`${head(answers({ token: "x" }), { "Content-Length": 999 })}{`),
    (socket) => socket.pause().write(head("GET /assets/rater/style.css").repeat(20)),
  ];
  const slow = [];
  const elsewhere = await connect(server, { localAddress: "127.0.0.2" });
  const rater = new Rater(server, invitations[0]);
  for (let i = 0; i < 60; i++) {
    if (i === habits.length) {
      await sleep(300);
      server.child.kill("SIGSTOP"); // so that the rest come in one instant
    }
    slow.push(await connect(server));
    habits[i % habits.length](slow[i]);
  }
  server.child.kill("SIGCONT");
  await rater.rate();
  assert.equal(exportedVotes(box).length, 9);
  await until(() => slow[0].closed && slow[1].closed && slow[2].closed);
  elsewhere.write(head("GET /healthz", CLOSE));
  await until(() => elsewhere.closed);
  assert.match(elsewhere.heard, /200 OK/, "the oldest stays, as its address holds few");
  for (const socket of slow) socket.destroy();
});

test("a trickle does not keep a connection, but a steady upload does", async (t) => {
  const box = new Sandbox(t);
  const headers = { ...bearer(box), ...CLOSE, "Transfer-Encoding": "chunked" };
  const server = await box.serve({ options: ["--idle-timeout", "2"] });
  const steady = await connect(server);
  steady.write(head("PUT /api/v1/files", headers));
  const [idle, inHeaders, inBody] = await Promise.all([1, 2, 3].map(() => connect(server)));
  inHeaders.write("GET /healthz HTTP/1.1\r\nHost: ");
  inBody.write(head(answers({ token: "x" }), { "Content-Length": 60000 }));
  await until(() => {
    for (const socket of [inHeaders, inBody]) socket.write("x");
    steady.write(`400\r\n${"x".repeat(1024)}\r\n`);
    return idle.closed && inHeaders.closed && inBody.closed;
  });
  steady.write("0\r\n\r\n");
  await until(() => steady.closed);
  assert.match(steady.heard, /200 OK/);
});

test("SIGTERM waits for a vote that is still arriving, but for no idle connection", async (t) => {
  const { box, server, invitations } = await servedStudy(t, { raters: 2 });
  const body = JSON.stringify({ index: 1, value: 4 });
  await connect(server);
  const voters = [];
  for (const [i, invitation] of invitations.entries()) {
    await new Rater(server, invitation).rate(undefined, 1);
    const text = head(answers(invitation), { "Content-Length": body.length }) + body;
    const cut = i ? -body.length - 9 : -5;
    voters.push({ socket: await connect(server), rest: text.slice(cut) });
    voters[i].socket.write(text.slice(0, cut));
  }
  server.child.kill("SIGTERM");
  await until(async () => (await converse(server, head("GET /healthz", CLOSE))) === "");
  for (const { socket, rest } of voters) {
    socket.write(rest);
    await until(() => socket.closed);
    assert.match(socket.heard, /200 OK.*Connection: close/s);
  }
  assert.deepEqual(await server.ended, [0, null]);
  assert.deepEqual(
    exportedVotes(box).map(({ score }) => score),
    ["4", "4"],
  );
});

test("an oversized request is refused before its end, and an upload stays out of memory", async (t) => {
  const box = new Sandbox(t);
  const headers = bearer(box);
  const server = await box.serve();
  const vote = answers({ token: "x" });
  const chunks = `8000\r\n${"x".repeat(0x8000)}\r\n`.repeat(3);
  for (const [text, reply] of [
    [head(vote, { "Content-Length": 65537 }), /^HTTP\/1.1 413 .*64 KiB/s],
    [head(vote, { "Content-Length": 1e9, Expect: "100-continue" }), /^HTTP\/1.1 413 /],
    [head(vote, { "Transfer-Encoding": "chunked" }) + chunks, /^HTTP\/1.1 413 /],
    [head("PUT /api/v1/files", { ...headers, "Content-Length": 2 ** 29 + 1 }), /413 .*512 MiB/s],
    [head("PUT /api/v1/files", { "Transfer-Encoding": "chunked" }) + chunks, /^HTTP\/1.1 401 /],
    [head("GET /healthz", { Padding: "x".repeat(33000) }), /^HTTP\/1.1 431 /],
  ])
    assert.match(await converse(server, text), reply);

  const resident = () =>
    1024 * /VmRSS:\s+(\d+)/.exec(fs.readFileSync(`/proc/${server.child.pid}/status`, "utf8"))[1];
  const before = resident();
  const large = await connect(server);
  large.write(head("PUT /api/v1/files", { ...headers, "Content-Length": 2 ** 29 }));
  await new Promise((sent) => large.write(Buffer.alloc(48 << 20), sent));
  assert.ok(resident() - before < 20 << 20, `${resident() - before} bytes more`);
  large.destroy();

  const file = Buffer.alloc(2 << 20, "several pages, to the byte");
  const stored = await fetch(`${server.url}/api/v1/files`, { method: "PUT", headers, body: file });
  assert.equal((await stored.json()).sha256, createHash("sha256").update(file).digest("hex"));
});

test("an export streams, and one that fails midway does not look whole", async (t) => {
  const { box, server } = await servedStudy(t, { raters: 2600 });
  const headers = bearer(box);
  const path = "/api/v1/studies/trial/export/invitations";
  const inOldHttp = (from) => converse(from, head(`GET ${path} HTTP/1.0`, headers));
  const whole = box.ok("study export trial --table invitations");
  assert.equal(`${(await request(server.url + path, { headers })).bytes}`, whole);
  assert.match(await inOldHttp(server), new RegExp(`Content-Length: ${whole.length}\r`));
  (await connect(server)).end(head(`GET ${path}`, headers)).destroy();
  assert.equal((await request(server.url + path, { headers, method: "HEAD" })).status, 200);
  await server.stop();

  const cramped = await box.serve({ shell: "ulimit -f 400" });
  await assert.rejects(request(cramped.url + path, { headers }));
  assert.match(await inOldHttp(cramped), /^HTTP\/1.\d 503 /);
  await cramped.stop();
  assert.match(cramped.stderr, /temporary file: cannot write/);
});
