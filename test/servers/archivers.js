// Archives of a mailing list, made by the real archivers.
import { execFileSync, spawn } from "node:child_process";
import { existsSync, mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { freePort, listening } from "./common.js";
import { startHttp } from "./http.js";

const isRequired = process.env.TOPI_REQUIRE_SERVERS !== undefined;
export const hasMhonarc = existsSync("/usr/bin/mhonarc") || isRequired;
export const hasPublicInbox = existsSync("/usr/bin/public-inbox-httpd") || isRequired;

export async function startMhonarc(directory, mbox, ...options) {
  mkdirSync(directory);
  writeFileSync(join(directory, "list.mbox"), mbox);
  execFileSync("mhonarc", ["-quiet", ...options, "list.mbox"], { cwd: directory, stdio: "ignore" });
  const page = (_, path) => ({ headers: { "content-type": "text/html" }, body: readFileSync(join(directory, path)) });
  return startHttp(new Proxy({}, { get: page }));
}

/** It keeps its config in `$HOME`. */
export async function startPublicInbox(directory, messages) {
  const [port, address] = [await freePort(), "list@example.org"];
  const url = `http://127.0.0.1:${port}/list`;
  execFileSync("public-inbox-init", ["-V2", "list", directory, url, address], { stdio: "ignore" });
  const configure = (...args) =>
    execFileSync("git", ["config", "-f", join(process.env.HOME, ".public-inbox/config"), ...args]);
  configure("publicinboxmda.spamcheck", "none");
  // So that a few messages make several pages.
  configure("publicinbox.list.feedmax", "3");
  const env = { ...process.env, ORIGINAL_RECIPIENT: address };
  for (const input of messages) execFileSync("public-inbox-mda", ["--no-precheck"], { input, env });
  const server = spawn("public-inbox-httpd", ["-W0", "-l", `127.0.0.1:${port}`], { stdio: "ignore" });
  await listening(port);
  return { url, stop: () => void server.kill() };
}
