import { createHash } from "node:crypto";
import { readdirSync, readFileSync, statSync } from "node:fs";
import { join, relative } from "node:path";
import { fileURLToPath } from "node:url";

export const ROOT = fileURLToPath(new URL("..", import.meta.url));

/** @param {string} directory */
export function filesUnder(directory) {
  const paths = readdirSync(directory, { recursive: true, encoding: "utf8" }).map((name) => join(directory, name));
  return paths.filter((path) => statSync(path).isFile()).sort();
}

/** The TypeScript of all workspaces, tests included. */
export function sourceFiles() {
  return readdirSync(join(ROOT, "packages")).flatMap((name) => filesUnder(join(ROOT, "packages", name, "src")));
}

/** @param {string[]} files */
export function hashFiles(files) {
  const hash = createHash("sha256");
  for (const file of files) hash.update(relative(ROOT, file)).update(readFileSync(file));
  return hash.digest("hex");
}

/** Changes when the build would. */
export function sourceStamp() {
  const inputs = ["package-lock.json", "scripts/build.js", "tsconfig.types.json"].map((name) => join(ROOT, name));
  return hashFiles([...inputs, ...sourceFiles().filter((file) => !file.endsWith(".test.ts"))]);
}
