// Runs the commands that the pages show, as they stand there.
import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import fs from "node:fs";
import path from "node:path";
import { test } from "node:test";
import { parseCsv, program, root, Sandbox, sanitized } from "../support/moslab.js";
import { Rater } from "../support/study.js";

function blocksOf(page) {
  const text = fs.readFileSync(path.join(root, page), "utf8");
  return [...text.matchAll(/^```(\w*)\n(.*?)^```$/gms)].map(([, kind, body]) => ({ kind, body }));
}

function newcomer(t) {
  const box = new Sandbox(t);
  fs.symlinkSync(path.join(root, "data"), box.path("data"));
  return box;
}

function typeIn(box, script) {
  const { status, stdout, stderr } = spawnSync("sh", ["-e", "-c", script], {
    cwd: box.folder,
    encoding: "utf8",
    input: "a long enough password\n",
    env: { ...process.env, PATH: `${path.dirname(program)}:${process.env.PATH}` },
  });
  assert.equal(status, 0, `${script}${stderr}`);
  return stdout;
}

const optimized = { skip: sanitized && "left to the optimized build" };

test("the README's tour runs", optimized, (t) => {
  const box = newcomer(t);
  // The first block builds and installs; tests/install runs it.
  const [install, ...tour] = blocksOf("README.md");
  assert.match(install.body, /^\.\/bootstrap demo /);
  const output = tour.map(({ body }) => typeIn(box, body)).join("");
  assert.match(output, /psnr_holes.*Simulated raters: +24.*plcc/s);
  const reports = tour.flatMap(({ body }) => [...body.matchAll(/--report (\S+)/g)]);
  assert.ok(reports.length > 0);
  for (const [, report] of reports) assert.match(box.read(report).toString(), /<table/);
});

test("the first study leads from a folder of pictures to the MOS of the votes given", async (t) => {
  const box = newcomer(t);
  const given = new Map();
  let output = "";
  for (const { kind, body } of blocksOf("docs/first-study.md")) {
    if (kind === "text") assert.ok(output.includes(body), `${body}is not in\n${output}`);
    else if (body !== "moslab serve\n") output = typeIn(box, body);
    else {
      const server = await box.serve();
      const links = [...output.matchAll(/http:\/\/127\.0\.0\.1:8080\/r\/(\S+)/g)];
      assert.equal(links.length, 24);
      for (const [lenience, [, token]] of links.slice(0, 3).entries()) {
        await new Rater(server, { token }).rate(async ({ media }) => {
          const shown = await fetch(new URL(media[0].url, server.url));
          const bytes = Buffer.from(await shown.arrayBuffer());
          const file = fs
            .readdirSync(box.path("terrace"))
            .find((name) => box.read(`terrace/${name}`).equals(bytes));
          const middle = { none: 2, line: 3, telea: 3, ref: 4 }[/_(\w+)/.exec(file)[1]];
          given.set(path.parse(file).name, middle);
          return middle + lenience - 1;
        });
      }
    }
  }
  assert.match(output, /^dibrq +6 /m);
  assert.match(box.read("dry-run.html").toString(), /simulated/);
  assert.doesNotMatch(box.read("mos.html").toString(), /simulated (panel|raters)/i);
  const votes = parseCsv(box.read("votes.csv").toString());
  assert.equal(votes.filter(({ phase }) => phase === "test").length, 24);
  const { stimuli } = box.json("analysis show 2");
  assert.deepEqual(new Map(stimuli.map(({ name, mos }) => [name, mos])), given);
});

function anchorsOf(file) {
  const text = fs.readFileSync(file, "utf8").replace(/^```.*?^```$/gms, "");
  return [...text.matchAll(/^#+ (.+)$/gm)].map(([, heading]) =>
    heading
      .toLowerCase()
      .replace(/[^\w -]/g, "")
      .replaceAll(" ", "-"),
  );
}

test("the manual's links lead somewhere, and the README lists every page", () => {
  const pages = fs
    .readdirSync(path.join(root, "docs"))
    .filter((name) => name.endsWith(".md"))
    .map((name) => `docs/${name}`);
  const readme = fs.readFileSync(path.join(root, "README.md"), "utf8");
  for (const page of pages) assert.ok(readme.includes(`](${page}) |`), `${page} is not listed`);
  for (const page of ["README.md", ...pages].map((name) => path.join(root, name))) {
    for (const [, link] of fs.readFileSync(page, "utf8").matchAll(/\]\((?!https?:)([^)\s]+)\)/g)) {
      const [name, anchor] = link.split("#");
      const target = name ? path.resolve(path.dirname(page), name) : page;
      assert.ok(fs.existsSync(target), `${page}: no ${link}`);
      if (anchor) assert.ok(anchorsOf(target).includes(anchor), `${page}: no ${link}`);
    }
  }
});
