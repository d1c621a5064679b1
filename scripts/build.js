// Bundles the workspaces into dist/: the library with its types, and the command with its compiled code.
import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join, relative } from "node:path";
import { build } from "esbuild";
import { filesUnder, ROOT, sourceStamp } from "./project.js";

const dist = join(ROOT, "dist");
const { dependencies } = JSON.parse(readFileSync(join(ROOT, "package.json"), "utf8"));
const stamp = sourceStamp();

/** @type {import("esbuild").BuildOptions} */
const common = {
  absWorkingDir: ROOT,
  outdir: dist,
  bundle: true,
  format: "esm",
  platform: "node",
  target: "node20.19",
  // Less to read at each start.
  minifyWhitespace: !process.env.TOPI_DEBUG,
  external: Object.keys(dependencies),
  logLevel: "warning",
};

async function buildLibrary() {
  const entryPoints = { index: "packages/cli/src/index.ts", testing: "packages/core/src/testing/index.ts" };
  await build({ ...common, entryPoints, splitting: true });
  // Apart, so that a thread loads only what it runs.
  await build({
    ...common,
    entryPoints: {
      "scan-worker": "packages/backends/src/mbox/scan-worker.ts",
      "heads-worker": "packages/backends/src/files/heads-worker.ts",
      "index-worker": "packages/core/src/search/index-worker.ts",
    },
  });

  const types = join(dist, "types");
  const tsc = join(ROOT, "node_modules/typescript/bin/tsc");
  execFileSync(process.execPath, [tsc, "-p", "tsconfig.types.json"], { cwd: ROOT, stdio: "inherit" });
  // The workspaces are not installed as packages, so their names become paths.
  for (const file of filesUnder(types)) {
    const pathTo = (/** @type {string} */ name) => relative(dirname(file), join(types, name, "src/index.js"));
    const text = readFileSync(file, "utf8").replace(/"@topi\/(\w+)"/g, (_, name) => `"${pathTo(name)}"`);
    writeFileSync(file, text.replace(/(["']\.[^"']*)\.ts(["'])/g, "$1.js$2"));
  }
}

/** A function for bin/load.js to call, in ASCII, which is the quickest to read. */
async function buildCommand() {
  const { outputFiles } = await build({
    ...common,
    ...{ entryPoints: ["packages/cli/src/main.ts"], format: "cjs", write: false, legalComments: "none" },
    define: { "import.meta.url": "moduleUrl" },
  });
  const code = outputFiles[0].text
    .replace(/(?<=await |[=(,>:?[] ?)import\(/g, "importModule(")
    .replace(/[^\0-\x7f]/g, (char) => `\\u${char.charCodeAt(0).toString(16).padStart(4, "0")}`);
  const script = `(function (require, importModule, moduleUrl) { "use strict"; const module = {};${code}\nreturn module.exports; })`;
  writeFileSync(join(dist, "topi.js"), script);
}

async function warmUp() {
  const HOME = mkdtempSync(join(tmpdir(), "topi-"));
  mkdirSync(join(HOME, ".config/topi"), { recursive: true });
  const config =
    'import { nntp } from "topi"; nntp({ host: "news" }); export default { scoring: [{ subject: "a", score: 1 }] };';
  writeFileSync(join(HOME, ".config/topi/config.ts"), config);
  writeFileSync(join(HOME, "box"), "From a Mon Jan  6 12:00:00 2020\nSubject: a\nReferences: <b@c>\n\na\n");
  const child = spawn(process.execPath, [join(ROOT, "scripts/warm-up.js"), join(HOME, "box")], {
    env: { HOME },
    timeout: 20_000,
  });
  child.stdout.resume();
  child.stdin.write(" !qq");
  await once(child, "exit");
  rmSync(HOME, { recursive: true, force: true });
}

rmSync(dist, { recursive: true, force: true });
await buildLibrary();
await buildCommand();
await warmUp();
writeFileSync(join(dist, "topi.1"), execFileSync(process.execPath, [join(ROOT, "bin/topi.js"), "man"]));
writeFileSync(join(dist, ".stamp"), stamp);
