import { readFileSync } from "node:fs";
import { dirname, extname, resolve } from "node:path";
import { pathToFileURL } from "node:url";
import { abbreviatePath, codeOf, keyName, readTextFile, replaceFile, TopiError } from "@topi/core";
import type { BuildFailure, Loader, Plugin } from "esbuild";

/** A config and the files that it imports, as one module. */
export interface Compiled {
  readonly code: string;
  /** A script starts sooner, but only a module can await at its top. */
  readonly format: "cjs" | "esm";
  readonly map: string;
  /** The hash of each file that went into it. */
  readonly inputs: Readonly<Record<string, string>>;
  /** The names that "topi" had to offer. */
  readonly api: string;
}

/** Where a compiled config finds Topi, so that no node_modules need be near it. */
export const API_KEY = "topi.api";

/** `seen` gets each file that is read, also if the build fails. */
export async function compile(path: string, api: readonly string[], seen: Set<string>): Promise<Compiled> {
  return compileAs("cjs", path, api, seen).catch(() => compileAs("esm", path, api, seen));
}

async function compileAs(
  format: Compiled["format"],
  path: string,
  api: readonly string[],
  seen: Set<string>,
): Promise<Compiled> {
  // esbuild goes by real paths, but a link to the config may be pointed elsewhere.
  const inputs: Record<string, string> = { [path]: hashOf(path) };
  const plugin: Plugin = {
    name: "topi",
    setup(build) {
      build.onResolve({ filter: /^topi$/ }, () => ({ path: "topi", namespace: "topi" }));
      build.onLoad({ filter: /^/, namespace: "topi" }, () => ({
        contents: api.map((name) => `export const ${name} = globalThis[Symbol.for("${API_KEY}")].${name};`).join("\n"),
      }));
      build.onLoad({ filter: /^/, namespace: "file" }, ({ path: file }) => {
        seen.add(file);
        const contents = readTextFile(file);
        inputs[file] = keyName(contents);
        const loaders: Record<string, Loader> = { ".json": "json", ".txt": "text", ".js": "js", ".cjs": "js" };
        return { contents, loader: loaders[extname(file)] ?? "ts" };
      });
    },
  };

  const url = JSON.stringify(pathToFileURL(path).href);
  const { build } = await import("esbuild");
  const { outputFiles } = await build({
    entryPoints: [path],
    absWorkingDir: dirname(path),
    outfile: "compiled.js",
    bundle: true,
    write: false,
    format,
    supported: { "dynamic-import": format === "esm" },
    platform: "node",
    target: "node20",
    sourcemap: "external",
    sourcesContent: false,
    logLevel: "silent",
    tsconfigRaw: {},
    define: { "import.meta.url": url, "import.meta.dirname": JSON.stringify(dirname(path)) },
    banner: { js: `"use strict"; const require = process.getBuiltinModule("module").createRequire(${url});` },
    plugins: [plugin],
  }).catch((failure: BuildFailure) => {
    const { text, location } = failure.errors?.[0] ?? { text: failure.message };
    const where = location ? `${abbreviatePath(resolve(dirname(path), location.file))}:${location.line}` : path;
    throw new TopiError("config", `${where}: ${text.replace('"topi:topi"', '"topi"')}`);
  });
  const [map, code] = outputFiles.map(({ text }) => text);
  return { code, format, map, inputs, api: api.join() };
}

export function isCurrent({ inputs, api }: Compiled, names: readonly string[]): boolean {
  return api === names.join() && Object.entries(inputs).every(([file, hash]) => hashOf(file) === hash);
}

/** Empty for a file that cannot be read. */
export function hashOf(path: string): string {
  try {
    return keyName(readTextFile(path));
  } catch {
    return "";
  }
}

export function readCompiled(cachePath: string): Compiled | undefined {
  try {
    const text = readFileSync(cachePath, "utf8");
    return text.slice(0, 16) === keyName(text.slice(16)) ? JSON.parse(text.slice(16)) : undefined;
  } catch {
    return undefined;
  }
}

/** Without the cache a start is slower, and no more. */
export function writeCompiled(cachePath: string, compiled: Compiled): void {
  const text = JSON.stringify(compiled);
  try {
    replaceFile(cachePath, [Buffer.from(keyName(text) + text)]);
  } catch (error) {
    if (!codeOf(error)) throw error;
  }
}
