// Runs the program as a user would, each test in a folder of its own.
import assert from "node:assert/strict";
import { spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import fs from "node:fs";
import os from "node:os";
import path from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { fileURLToPath } from "node:url";

export const root = fileURLToPath(new URL("../..", import.meta.url));
export const build = process.env.MOSLAB_BUILD ?? path.join(root, "build");
export const program = path.join(build, "moslab");
export const data = path.resolve(root, process.env.MOSLAB_TEST_DATA ?? "../shared/data");

/** Options for a test that needs a folder of the optional test data. */
export function needs(folder) {
  return { skip: !fs.existsSync(path.join(data, folder)) && `no test data: ${folder}` };
}

/** Whether the program is built with sanitizers, and so is many times slower. */
export const sanitized = /^CFLAGS = .*-fsanitize=/m.test(
  fs.readFileSync(path.join(build, "Makefile"), "utf8"),
);

/** The same for figures of whole scenes or sets, whose code other tests walk on small input. */
export function needsAtFullSize(folder) {
  return { skip: needs(folder).skip || (sanitized && "left to the optimized build") };
}

export function assertNear(actual, expected, tolerance, what = "value") {
  const near = typeof actual === "number" && Math.abs(actual - expected) <= tolerance;
  assert.ok(near, `${what} is ${actual}, not ${expected} ± ${tolerance}`);
}

/** Rows as objects; for tables without quotes. */
export function parseCsv(text) {
  const [header, ...rows] = text
    .trim()
    .split(/\r?\n/)
    .map((line) => line.split(","));
  return rows.map((row) => Object.fromEntries(header.map((name, index) => [name, row[index]])));
}

export function dataTable(file) {
  return parseCsv(fs.readFileSync(path.join(data, file), "utf8"));
}

/** Numbers from 0 to 1, the same in every run. */
export function seededRandom(seed) {
  let state = seed;
  return () => {
    state = (state * 48271) % 2147483647;
    return state / 2147483647;
  };
}

export async function until(condition, what = condition) {
  for (const deadline = Date.now() + 60_000; !(await condition()); await sleep(10))
    if (Date.now() > deadline) throw new Error(`it never came true: ${what}`);
}

function assertNoSanitizerReport(stderr) {
  assert.doesNotMatch(stderr, /Sanitizer|runtime error/, stderr);
}

class Process {
  constructor(child) {
    this.child = child;
    this.stdout = "";
    this.stderr = "";
    this.ended = once(child, "close");
    child.stdout.on("data", (text) => {
      this.stdout += text;
    });
    child.stderr.on("data", (text) => {
      this.stderr += text;
    });
  }

  async waitFor(pattern) {
    const failed = this.ended.then(() => assert.fail(`it ended early: ${this.stderr}`));
    while (!pattern.test(this.stdout))
      await Promise.race([once(this.child.stdout, "data"), failed]);
    failed.catch(() => {});
    return pattern.exec(this.stdout);
  }

  /** Gives the exit status. */
  async stop(signal = "SIGTERM") {
    this.child.kill(signal);
    const [status] = await this.ended;
    assertNoSanitizerReport(this.stderr);
    return status;
  }
}

export class Sandbox {
  constructor(test) {
    this.folder = fs.mkdtempSync(path.join(os.tmpdir(), "moslab-test-"));
    this.processes = [];
    test.after(async () => {
      await Promise.all(this.processes.map((started) => started.stop()));
      fs.rmSync(this.folder, { recursive: true });
    });
  }

  path(name) {
    return path.resolve(this.folder, name);
  }

  /** Writes text or bytes as they are, and anything else as JSON. */
  write(name, content) {
    const plain = typeof content === "string" || Buffer.isBuffer(content);
    fs.mkdirSync(path.dirname(this.path(name)), { recursive: true });
    fs.writeFileSync(this.path(name), plain ? content : JSON.stringify(content));
    return name;
  }

  read(name) {
    return fs.readFileSync(this.path(name));
  }

  has(name) {
    return fs.existsSync(this.path(name));
  }

  /** The words of `line` are split at spaces; an array is taken as it is. */
  run(line, { env, ...options } = {}) {
    const result = spawnSync(program, Array.isArray(line) ? line : line.split(" "), {
      cwd: this.folder,
      encoding: "utf8",
      maxBuffer: 1 << 28,
      timeout: 120_000,
      env: { ...process.env, ...env },
      ...options,
    });
    assertNoSanitizerReport(result.stderr);
    return result;
  }

  ok(line, options) {
    const { status, stdout, stderr } = this.run(line, options);
    assert.equal(status, 0, `${line}: ${stderr}`);
    return stdout;
  }

  json(line, options) {
    const words = Array.isArray(line) ? line : line.split(" ");
    return JSON.parse(this.ok([...words, "--format", "json"], options));
  }

  /** Expects one error that matches, and no result. */
  fails(line, pattern, status = 1, options = {}) {
    const result = this.run(line, options);
    assert.equal(result.status, status, `${line}: ${result.stderr}`);
    assert.match(result.stderr, pattern);
    assert.equal(result.stderr.match(/^moslab:/gm).length, 1, result.stderr);
    assert.equal(result.stdout, "");
  }

  start(words, command = program) {
    const started = new Process(spawn(command, words, { cwd: this.folder }));
    this.processes.push(started);
    return started;
  }

  /** Starts a server on loopback; `shell` is run first, as to set a limit. */
  async serve({ port = 0, options = [], shell = ":" } = {}) {
    const words = ["serve", "--listen", `127.0.0.1:${port}`, ...options];
    const server = this.start(["-c", `${shell}; exec "$0" "$@"`, program, ...words], "sh");
    [, server.url, server.port] = await server.waitFor(
      /^listening on (http:\/\/127\.0\.0\.1:(\d+))\n/,
    );
    return server;
  }
}
