// Fails on an import that points the wrong way: cli > backends > core, and no cycle among folders.
import { readdirSync, readFileSync } from "node:fs";
import { dirname, join, relative, resolve, sep } from "node:path";
import { filesUnder, ROOT } from "./project.js";

/** Each may import those before it. */
const PACKAGES = ["core", "backends", "cli"];
/** What a package or folder must know nothing of. */
const FORBIDDEN = {
  core: /^node:(?:net|tls|https?|dgram|tty|readline)$/,
  "cli/editor": /^(?:cli\/(?!terminal)|@topi\/backends)/,
  "cli/terminal": /^(?:cli\/|@topi\/backends)/,
};

const root = join(process.argv[2] ?? ROOT, "packages");
/** @type {string[]} */
const faults = [];
/** @type {Map<string, Set<string>>} */
const edges = new Map();

/** `core/marks`, or for a file at the top of its package `core/reader.ts`. @param {string} path */
function unitOf(path) {
  const [name, , folder] = relative(root, path).split(sep);
  return `${name}/${folder}`;
}

/** @param {string} file @param {string} specifier */
function check(file, specifier) {
  const from = unitOf(file);
  const [own] = from.split("/");
  const to = specifier.startsWith(".") ? unitOf(resolve(dirname(file), specifier)) : specifier;
  const workspace = /^@topi\/(.*)/.exec(specifier)?.[1];
  if (to === from) return undefined;
  if (to !== specifier && !to.startsWith(`${own}/`)) return "reaches into another package; use its entry point";
  if (workspace && !PACKAGES.slice(0, PACKAGES.indexOf(own)).includes(workspace)) return "points the wrong way";
  const isBarred = Object.entries(FORBIDDEN).some(
    ([unit, barred]) => (unit === own || unit === from) && barred.test(to),
  );
  if (to !== specifier) edges.set(from, (edges.get(from) ?? new Set()).add(to));
  return isBarred ? `is something that ${from} must not know of` : undefined;
}

/** @param {string[]} path @param {Set<string>} cleared */
function findCycles(path, cleared) {
  for (const next of edges.get(path[path.length - 1]) ?? []) {
    if (path.includes(next)) faults.push(`cycle: ${[...path.slice(path.indexOf(next)), next].join(" > ")}`);
    else if (!cleared.has(next)) findCycles([...path, next], cleared);
  }
  cleared.add(path[path.length - 1]);
}

for (const file of readdirSync(root).flatMap((name) => filesUnder(join(root, name, "src")))) {
  if (file.endsWith(".test.ts")) continue;
  const imports = /^(?:import|export|\}) (?:[^"\n]*from )?"([^"]+)";$|\bimport\("([^"]+)"\)/gm;
  for (const [, fixed, dynamic] of readFileSync(file, "utf8").matchAll(imports)) {
    const fault = check(file, fixed ?? dynamic);
    if (fault) faults.push(`${relative(root, file)}: "${fixed ?? dynamic}" ${fault}`);
  }
}
const cleared = new Set();
for (const unit of edges.keys()) if (!cleared.has(unit)) findCycles([unit], cleared);

for (const fault of faults) console.error(fault);
process.exitCode = faults.length ? 1 : 0;
