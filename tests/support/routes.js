// The server's route table, read from its source.
import assert from "node:assert/strict";
import fs from "node:fs";
import { root } from "./moslab.js";

const source = fs.readFileSync(`${root}/src/http/routes.c`, "utf8");
const [, table] = /ml_routes\[\] = \{\n(.*?)\n\s*\{ 0 \},/s.exec(source);

/** A line that cannot be read is a failure, so that no route goes untested. */
export const routes = table
  .replace(/\/\*.*?\*\//gs, "")
  .split("\n")
  .filter((line) => line.trim())
  .map((line) => {
    const row = /^\s*\{ "(\w+)", +"(\S+)", +ML_ROLE_(\w+), +\w+, +(\w+), +\w+ \},\s*$/.exec(line);
    assert.ok(row, `routes.c: ${line}`);
    const [, method, pattern, role, body] = row;
    return { method, pattern, role, takesBody: body !== "0" };
  });

/** A parameter without a value is 1. */
export function pathOf(pattern, values) {
  return pattern.replace(/:(\w+)/g, (_, name) => values[name] ?? "1");
}
