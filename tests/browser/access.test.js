import assert from "node:assert/strict";
import { once } from "node:events";
import fs from "node:fs";
import net from "node:net";
import { test } from "node:test";
import { newPage, press, rateToEnd } from "../support/browser.js";
import { root, Sandbox, until } from "../support/moslab.js";
import { exportedVotes, writeStudy } from "../support/study.js";
import {
  connect,
  converse,
  head,
  needsPrograms,
  OPENSSL,
  serveTls,
  writeCertificate,
} from "../support/wire.js";

const NGINX = "/usr/sbin/nginx";
const PASSWORD = "correct horse";
const MARKUP = '=<img src=x onerror="alert(1)">';

function openStudy(t) {
  const box = new Sandbox(t);
  const { stimuli } = writeStudy(box);
  const brief = { stimuli: stimuli.slice(0, 2), training: undefined, stabilization: 0 };
  writeStudy(box, { ...brief, access: "open" });
  box.ok("study create study.json");
  box.ok("study open trial");
  box.ok("user add lab", { input: PASSWORD });
  return box;
}

async function signIn(page, password) {
  await page.getByLabel("Name").fill("lab");
  await page.getByLabel("Password").fill(password);
  await page.keyboard.press("Enter");
}

/** A page that takes the test's own certificate. */
async function trustingPage(t) {
  const page = await newPage(t);
  const devtools = await page.context().newCDPSession(page);
  await devtools.send("Security.setIgnoreCertificateErrors", { ignore: true });
  return page;
}

/** Rates by the open link, and pauses and exports in the console. Gives the rater's token. */
async function useBothPages(page, box, url) {
  const strays = [];
  page.on("request", (sent) => {
    const inside = sent.url().startsWith(url) || /^(blob|data):/.test(sent.url());
    if (!inside || sent.headers().referer) strays.push(sent.url());
  });
  await page.goto(`${url}/s/trial?worker=${encodeURIComponent(MARKUP)}`);
  await press(page, "Start");
  await rateToEnd(page, 1, 2, () => 4);
  const [, token] = page.url().split(`${url}/r/`);
  assert.equal(exportedVotes(box).length, 2);

  await page.goto(url);
  await signIn(page, PASSWORD);
  await page.getByRole("link", { name: "trial" }).click();
  await page.getByText(MARKUP).first().waitFor();
  await press(page, "Pause");
  await page.locator("h1").getByText("paused").waitFor();
  const link = page.locator("a[href$='export/raters']");
  const table = await link.evaluate(async ({ href }) => (await fetch(href)).text());
  assert.ok(table.includes(`"'${MARKUP.replaceAll('"', '""')}"`), table);
  assert.equal(await page.evaluate(() => document.cookie), "");
  await press(page, "Sign out");
  await page.getByLabel("Password").waitFor();
  assert.deepEqual(strays, []);
  return token;
}

async function freePort() {
  const probe = net.createServer().listen(0, "127.0.0.1");
  await once(probe, "listening");
  const { port } = probe.address();
  await once(probe.close(), "close");
  return port;
}

/** Runs the manual's example, with nothing changed but ports and folders. */
async function startNginx(box, port, upstream) {
  const ca = writeCertificate(box, "site");
  const example = fs
    .readFileSync(`${root}/docs/nginx.conf`, "utf8")
    .replace("listen 443", `listen 127.0.0.1:${port}`)
    .replaceAll("127.0.0.1:8080", `127.0.0.1:${upstream.port}`)
    .replace(/\/etc\/ssl\/moslab|\/var\/log\/nginx/g, box.folder);
  const folders = ["client_body", "proxy", "fastcgi", "uwsgi", "scgi"]
    .map((kind) => `${kind}_temp_path ${box.path(kind)};`)
    .join("\n");
  box.write(
    "nginx.conf",
    `daemon off; master_process off; pid ${box.path("nginx.pid")}; error_log stderr info; events {}
    http { access_log ${box.path("usual.log")};\n${folders}\n${example} }`,
  );
  const nginx = Object.assign(box.start(["-c", box.path("nginx.conf")], NGINX), { port, ca });
  await until(() => {
    assert.equal(nginx.child.exitCode, null, nginx.stderr);
    return connect(nginx).then(
      (socket) => socket.destroy(),
      () => false,
    );
  });
  return nginx;
}

test("both pages work over TLS, and explain a rate limit", needsPrograms(OPENSSL), async (t) => {
  const box = openStudy(t);
  const { url } = await serveTls(box, ["--login-limit", "1"]);
  const page = await trustingPage(t);
  const json = { error: { code: "too_many_requests", message: "Too many arrivals." } };
  await page.route("**/trial/raters", (route) =>
    route.fulfill({ status: 429, headers: { "Retry-After": "1" }, json }),
  );
  const explained = page.getByText("Many people are arriving").waitFor();
  await Promise.all([explained.then(() => page.unrouteAll()), useBothPages(page, box, url)]);

  await signIn(page, "wrong horse");
  await page.getByText("The name or the password is wrong").waitFor();
  await signIn(page, PASSWORD);
  await page.getByText(/Too many wrong passwords.*try again in \d+ seconds/).waitFor();
});

test("both work behind nginx, under a sub-path", needsPrograms(OPENSSL, NGINX), async (t) => {
  const box = openStudy(t);
  const port = await freePort();
  const url = `https://127.0.0.1:${port}/rate`;
  const server = await box.serve({ options: ["--public-url", url] });
  const nginx = await startNginx(box, port, server);
  const token = await useBothPages(await trustingPage(t), box, url);
  const ask = (line, headers) => converse(nginx, head(line, { Connection: "close", ...headers }));
  const vote = `POST /rate/api/v1/raters/${token}/answers`;
  assert.match(await ask(vote, { "Content-Length": 1e9 }), /^\S+ 413 .*too_large/s);

  await server.stop();
  assert.match(await ask(`GET /rate/r/${token}`), /^\S+ 502 /);
  await nginx.stop();
  const logs = box.read("moslab.log") + box.read("usual.log") + nginx.stderr;
  assert.match(logs, /GET 502/);
  assert.ok(!logs.includes(token));
});
