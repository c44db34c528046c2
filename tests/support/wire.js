// HTTP below fetch: requests in parts, chosen addresses, and certificates.
import { execFileSync } from "node:child_process";
import { once } from "node:events";
import fs from "node:fs";
import net from "node:net";
import tls from "node:tls";
import { until } from "./moslab.js";

/** Options for a test that needs these programs. */
export function needsPrograms(...paths) {
  const absent = paths.find((path) => !fs.existsSync(path));
  return { skip: absent !== undefined && `no ${absent}` };
}

export const OPENSSL = "/usr/bin/openssl";

/** Writes NAME.crt, for 127.0.0.1 and signed by itself, and NAME.key. Gives the certificate. */
export function writeCertificate(box, name) {
  const words = `req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -days 2 -subj /CN=test
    -addext subjectAltName=IP:127.0.0.1 -out ${name}.crt -keyout ${name}.key`;
  execFileSync(OPENSSL, words.split(/\s+/), { cwd: box.folder, stdio: "pipe" });
  return box.read(`${name}.crt`);
}

/** Serves HTTPS with a new certificate, which is the server's `ca`. */
export async function serveTls(box, options = []) {
  const ca = writeCertificate(box, "own");
  const words = "serve --listen 0 --tls-cert own.crt --tls-key own.key".split(" ");
  const server = box.start([...words, ...options]);
  const [, url, port] = await server.waitFor(/^listening on (https:\/\/127\.0\.0\.1:(\d+))\n/);
  return Object.assign(server, { url, port, ca });
}

/** A connection that gathers what it hears in `heard`. */
export async function connect({ port, ca }, options = {}) {
  const place = { host: "127.0.0.1", port: Number(port), ...options };
  const socket = ca ? tls.connect({ ...place, ca }) : net.connect(place);
  socket.heard = "";
  socket.on("data", (bytes) => {
    socket.heard += bytes.toString("latin1");
  });
  socket.on("error", () => {});
  await once(socket, ca ? "secureConnect" : "connect");
  return socket;
}

export function head(line, headers = {}) {
  const lines = Object.entries({ Host: "127.0.0.1", ...headers }).map((pair) => pair.join(": "));
  return `${[/ HTTP\//.test(line) ? line : `${line} HTTP/1.1`, ...lines].join("\r\n")}\r\n\r\n`;
}

/** All that the server says to this text, until it hangs up. */
export async function converse(server, text, options) {
  const socket = await connect(server, options);
  socket.write(text);
  await until(() => socket.closed);
  return socket.heard;
}
