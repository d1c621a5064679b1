// Splitting makes a chunk for each set of lazy modules that share some code, and Node takes time over each file.
import { readFileSync, rmSync, writeFileSync } from "node:fs";
import { basename, join } from "node:path";
import { build } from "esbuild";

/**
 * Bundles the output again, with every entry importing all the chunks that a start loads, which then make one.
 * @param {import("esbuild").BuildOptions} options @param {import("esbuild").Metafile} metafile @param {string[]} entries
 */
export async function joinChunks(options, { outputs }, entries) {
  const pathOf = (/** @type {string} */ output) => join(options.absWorkingDir ?? "", output);
  const early = new Set(Object.keys(outputs).filter((output) => basename(output) === "main.js"));
  for (const output of early)
    for (const { path, kind, external } of outputs[output].imports)
      if (kind === "import-statement" && !external) early.add(path);
  const imports = [...early].slice(1).map((output) => `import "./${basename(output)}";`);
  for (const [output, { entryPoint }] of Object.entries(outputs))
    if (entryPoint) writeFileSync(pathOf(output), imports.join("") + readFileSync(pathOf(output), "utf8"));
  const entryPoints = entries.map((name) => join(options.outdir ?? "", `${name}.js`));
  const { outputFiles } = await build({ ...options, entryPoints, splitting: true, write: false });
  for (const output of Object.keys(outputs)) rmSync(pathOf(output));
  for (const { path, contents } of outputFiles) writeFileSync(path, contents);
}
