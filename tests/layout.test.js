import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import fs from "node:fs";
import path from "node:path";
import { test } from "node:test";
import { build, root } from "./support/moslab.js";

function filesIn(folder) {
  const names = fs.readdirSync(path.join(root, folder), { recursive: true });
  return names.filter((name) => /\.\w+$/.test(name)).map((name) => `${folder}/${name}`);
}

function read(file) {
  return fs.readFileSync(path.join(root, file), "utf8");
}

const MAY_INCLUDE = {
  lib: ["lib"],
  metrics: ["lib", "metrics"],
  studies: ["lib", "studies"],
  src: ["lib", "metrics", "studies", "src"],
};
const ONLY_IN = {
  "sqlite3.h": /^src\/store\//,
  "src/store/sql.h": /^src\/store\//,
  "microhttpd.h": /^src\/http\//,
};

test("includes point one way, and SQL and HTTP stay in their folders", () => {
  let checked = 0;
  for (const [folder, allowed] of Object.entries(MAY_INCLUDE)) {
    for (const file of filesIn(folder)) {
      for (const [, mark, included] of read(file).matchAll(/^#include (["<])(.+)[">]/gm)) {
        if (ONLY_IN[included])
          assert.match(file, ONLY_IN[included], `${file} includes ${included}`);
        if (mark !== '"' || included === "config.h") continue;
        assert.ok(allowed.includes(included.split("/")[0]), `${file} includes ${included}`);
        checked++;
      }
    }
  }
  assert.ok(checked > 100);
});

test("every source file and page is in its folder's Makefile fragment", () => {
  for (const folder of [...Object.keys(MAY_INCLUDE), "web"]) {
    const fragments = filesIn(folder).filter((file) => file.endsWith("/local.mk"));
    const listed = [...fragments.map(read).join(" ").split(/\s+/), ...fragments, "src/main.c"];
    assert.deepEqual(
      filesIn(folder).filter((file) => !listed.includes(file)),
      [],
    );
  }
});

function lines(command, words, cwd) {
  const env = { ...process.env, MAKEFLAGS: "" };
  return execFileSync(command, words, { cwd, env, encoding: "utf8" })
    .trim()
    .split(/[\n\0]/);
}

const inGit = { skip: !fs.existsSync(path.join(root, ".git")) && "not a git checkout" };

test("the tarball has every file that git has", inGit, () => {
  // With -o, make does not configure the build anew under the other tests.
  const shipped = new Set(lines("make", ["-s", "-o", "Makefile", "list-dist"], build));
  const tracked = lines("git", ["ls-files", "-z"], root).filter(Boolean);
  assert.ok(tracked.length > 100);
  assert.deepEqual(
    tracked.filter((file) => !shipped.has(file)),
    [],
  );
});

test("the Debian package has configure's version, and the libraries that bootstrap installs", () => {
  const [, version] = /^AC_INIT\(\[moslab\], \[(.+?)\]/.exec(read("configure.ac"));
  assert.equal(/^moslab \((.+?)\)/.exec(read("debian/changelog"))[1], version);
  const libraries = (text) => text.match(/\blib[\w-]+-dev\b/g).sort();
  const [needs] = /^NEEDS_BUILD='[^']*'/m.exec(read("build-aux/packages.sh"));
  assert.deepEqual(libraries(read("debian/control")), libraries(`${needs} libcmocka-dev`));
});
