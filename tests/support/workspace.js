// Looking into a workspace from outside, and making its disk fail.
import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { createHash } from "node:crypto";
import fs from "node:fs";
import path from "node:path";
import { build } from "./moslab.js";

export function sha256(bytes) {
  return createHash("sha256").update(bytes).digest("hex");
}

/** The hash of each file under a folder, and its subfolders, by name. */
export function treeOf(box, folder = "moslab-data") {
  const names = fs.readdirSync(box.path(folder), { recursive: true }).sort();
  return Object.fromEntries(
    names.map((name) => {
      const file = path.join(box.path(folder), name);
      return [name, fs.statSync(file).isFile() ? sha256(fs.readFileSync(file)) : "folder"];
    }),
  );
}

/** Runs SQLite's own shell, which no user should do on a workspace. */
export function sql(box, commands, folder = "moslab-data") {
  const database = box.path(`${folder}/moslab.db`);
  return execFileSync("sqlite3", [database, ...[commands].flat()], { encoding: "utf8" }).trim();
}

export function assertSound(box, folder = "moslab-data") {
  const findings = box.json(`check --dir ${folder}`);
  assert.deepEqual(findings.faults, []);
  return findings;
}

/** Processes that have its `env`, or start after its `shell`, meet the fault that is set. */
export class Disk {
  constructor(box) {
    this.link = box.path("fault");
    this.env = {
      MOSLAB_FAULT: this.link,
      LD_PRELOAD: path.join(build, "tests/support/faults.so"),
      ASAN_OPTIONS: "verify_asan_link_order=0",
    };
    const settings = Object.entries(this.env).map(([name, value]) => `${name}='${value}'`);
    this.shell = `export ${settings.join(" ")}`;
  }

  /** See faults.c. */
  fail(how) {
    this.mend();
    fs.symlinkSync(how, this.link);
  }

  mend() {
    fs.rmSync(this.link, { force: true });
  }
}
