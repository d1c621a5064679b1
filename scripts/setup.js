// Installs and builds, if either is out of date. It prints to stderr alone, so `npm start` can be piped.
import { spawnSync } from "node:child_process";
import { existsSync, readFileSync, statSync } from "node:fs";
import { join } from "node:path";
import { ROOT, sourceStamp } from "./project.js";

/** @param {string} command @param {string[]} args */
function run(command, args) {
  const { status } = spawnSync(command, args, { cwd: ROOT, stdio: ["ignore", 2, 2] });
  if (status !== 0) process.exit(status ?? 1);
}

/** @param {string} path */
const modified = (path) => statSync(join(ROOT, path), { throwIfNoEntry: false })?.mtimeMs ?? 0;

const hasTools = ["typescript", "esbuild", "@topi/core"].every((name) => existsSync(join(ROOT, "node_modules", name)));
// Under `npm install` the tree is being written, and is current by definition.
const isInstalling = process.env.npm_lifecycle_event === "prepare";
if (
  !hasTools ||
  (!isInstalling && modified("package-lock.json") > modified("node_modules/.package-lock.json") + 5000)
) {
  // A global install from git passes its own settings down, and each has to be undone.
  const local = ["--global=false", "--location=project", "--install-links=false", "--dry-run=false"];
  run("npm", ["ci", ...local, "--include=dev", "--ignore-scripts", "--no-audit", "--no-fund"]);
}

const stamp = join(ROOT, "dist/.stamp");
if (!existsSync(stamp) || readFileSync(stamp, "utf8") !== sourceStamp()) run(process.execPath, ["scripts/build.js"]);
