// Bundles the workspaces into dist/, with the types of the public API.
import { execFileSync } from "node:child_process";
import { readFileSync, rmSync, writeFileSync } from "node:fs";
import { dirname, join, relative } from "node:path";
import { build } from "esbuild";
import { joinChunks } from "./join-chunks.js";
import { filesUnder, ROOT, sourceStamp } from "./project.js";

const dist = join(ROOT, "dist");
const { dependencies } = JSON.parse(readFileSync(join(ROOT, "package.json"), "utf8"));
const stamp = sourceStamp();

rmSync(dist, { recursive: true, force: true });
/** @type {import("esbuild").BuildOptions} */
const common = {
  absWorkingDir: ROOT,
  outdir: dist,
  bundle: true,
  format: "esm",
  platform: "node",
  target: "node20.19",
  // Less to parse at each start.
  minifyWhitespace: !process.env.TOPI_DEBUG,
  external: Object.keys(dependencies),
  logLevel: "warning",
};
const entryPoints = {
  main: "packages/cli/src/main.ts",
  index: "packages/cli/src/index.ts",
  testing: "packages/core/src/testing/index.ts",
};
const { metafile } = await build({ ...common, entryPoints, splitting: true, metafile: true });
await joinChunks(common, metafile, Object.keys(entryPoints));
// Apart, so that a thread loads only what it runs.
await build({ ...common, entryPoints: ["packages/backends/src/mbox/scan-worker.ts"] });

const types = join(dist, "types");
execFileSync(process.execPath, [join(ROOT, "node_modules/typescript/bin/tsc"), "-p", "tsconfig.types.json"], {
  cwd: ROOT,
  stdio: "inherit",
});
// The workspaces are not installed as packages, so their names become paths.
for (const file of filesUnder(types)) {
  const pathTo = (/** @type {string} */ name) => relative(dirname(file), join(types, name, "src/index.js"));
  const text = readFileSync(file, "utf8").replace(/"@topi\/(\w+)"/g, (_, name) => `"${pathTo(name)}"`);
  writeFileSync(file, text.replace(/(["']\.[^"']*)\.ts(["'])/g, "$1.js$2"));
}
writeFileSync(join(dist, ".stamp"), stamp);
