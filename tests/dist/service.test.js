import assert from "node:assert/strict";
import fs from "node:fs";
import path from "node:path";
import { test } from "node:test";
import { root, Sandbox } from "../support/moslab.js";
import { request } from "../support/study.js";

test("the unit's command serves from an empty state folder, and stops cleanly", async (t) => {
  const box = new Sandbox(t);
  const unit = fs.readFileSync(path.join(root, "dist/moslab.service"), "utf8");
  const setting = (key) => new RegExp(`^${key}=(.*)$`, "m").exec(unit)[1];
  fs.mkdirSync(box.path("state"), Number.parseInt(setting("StateDirectoryMode"), 8));
  const [command, ...words] = setting("ExecStart")
    .replace(`/var/lib/${setting("StateDirectory")}`, "state")
    .replace("$MOSLAB_OPTIONS", "--listen 127.0.0.1:0")
    .split(" ");
  assert.equal(command, "/usr/bin/moslab");

  const server = box.start(words);
  const [, url] = await server.waitFor(/^listening on (\S+)\n/);
  assert.equal((await request(`${url}/healthz`)).status, 200);
  assert.equal(await server.stop("SIGTERM"), 0);
  assert.deepEqual(fs.readdirSync(box.folder), ["state"]);
  assert.ok(box.has("state/moslab.db"));
});
