import { existsSync } from "node:fs";
import { SourceMap, type SourceMapping } from "node:module";
import { dirname, join, resolve } from "node:path";
import { compileFunction } from "node:vm";
import { abbreviatePath, ConfigError, expandPath, keyName, messageOf, readTextFile, TopiError } from "@topi/core";
import * as API from "./api.ts";
import { API_KEY, type Compiled, compile, hashOf, isCurrent, readCompiled, writeCompiled } from "./compile.ts";
import { type Config, validateConfig } from "./config.ts";
import { locate } from "./locate.ts";
import { defaultPaths } from "./paths.ts";

/** What stack traces call the compiled config. */
const SOURCE_URL = "topi-config";

/** config.ts: compiled when it has changed, and checked, with errors that give file and line. */
export class ConfigFile {
  readonly path: string;
  /** The files that it is made of, as far as is known. */
  readonly inputs = new Set<string>();
  readonly #required: boolean;
  /** Holds the last version that was good. */
  readonly #cachePath: string;
  #loads = 0;

  /** Without a path it is the user's own, which need not exist. */
  constructor(path: string | undefined, cacheDirectory: string) {
    this.path = path === undefined ? defaultPaths().config : expandPath(path);
    this.#required = path !== undefined;
    this.#cachePath = join(cacheDirectory, "config", keyName(this.path));
    this.inputs.add(this.path);
  }

  /** The score files are beside it. */
  get scoreDirectory(): string {
    return join(dirname(this.path), "scores");
  }

  /** Changes when any of its files does. */
  get fingerprint(): string {
    return [...this.inputs].map(hashOf).join();
  }

  /** `check` may throw a ConfigError of its own. */
  async load(check?: (config: Config) => unknown): Promise<Config> {
    if (!this.#required && !existsSync(this.path)) return {};
    readTextFile(this.path);
    const cached = readCompiled(this.#cachePath);
    const names = Object.keys(API);
    const compiled = cached && isCurrent(cached, names) ? cached : await compile(this.path, names, this.inputs);
    for (const file of Object.keys(compiled.inputs)) this.inputs.add(file);
    const config = await this.#evaluate(compiled, check);
    if (compiled !== cached) writeCompiled(this.#cachePath, compiled);
    return config;
  }

  async loadLastGood(check?: (config: Config) => unknown): Promise<Config | undefined> {
    const cached = readCompiled(this.#cachePath);
    return cached && this.#evaluate(cached, check).catch(() => undefined);
  }

  /** Where one of its scoring rules is written. */
  sourceOf(index: number): string {
    const line = existsSync(this.path) ? locate(readTextFile(this.path), ["scoring", index]) : 1;
    return `${abbreviatePath(this.path)}:${line}`;
  }

  async #evaluate({ code, format, map }: Compiled, check?: (config: Config) => unknown): Promise<Config> {
    Object.assign(globalThis, { [Symbol.for(API_KEY)]: API });
    const module = `${code}\n// ${process.hrtime.bigint()} ${this.#loads++}\n//# sourceURL=${SOURCE_URL}`;
    let config: unknown;
    try {
      const script = { exports: { default: undefined } };
      if (format === "cjs") compileFunction(module, ["module"])(script);
      const url = () => `data:text/javascript;base64,${Buffer.from(module).toString("base64")}`;
      config = (format === "cjs" ? script.exports : await import(/* @vite-ignore */ url())).default;
    } catch (error) {
      throw this.#placeByStack(error, map);
    }
    try {
      if (config === undefined)
        throw new ConfigError([], "has no default export: end it with export default defineConfig({ … })");
      validateConfig(config);
      check?.(config);
      return config;
    } catch (error) {
      throw error instanceof ConfigError
        ? errorAt(this.path, locate(readTextFile(this.path), error.path), error)
        : error;
    }
  }

  #placeByStack(error: unknown, map: string): TopiError {
    const stack = error instanceof Error ? (error.stack ?? "") : "";
    const [, line, column] = new RegExp(`(?:${SOURCE_URL}|;base64,[^:]*):(\\d+):(\\d+)`).exec(stack) ?? [];
    const entry: Partial<SourceMapping> = line
      ? new SourceMap(JSON.parse(map)).findEntry(Number(line) - 1, Number(column) - 1)
      : {};
    if (entry.originalSource === undefined) return errorAt(this.path, 1, error);
    const file = resolve(dirname(this.path), decodeURIComponent(entry.originalSource));
    return errorAt(file, refineLine(file, (entry.originalLine ?? 0) + 1, error), error);
  }
}

/** A stack may point only at the start of the call or statement that holds the fault. */
function refineLine(file: string, line: number, error: unknown): number {
  if (!existsSync(file)) return line;
  const source = readTextFile(file);
  if (error instanceof ConfigError && line > 1) return locate(source, error.path.slice(1), line);
  const name = error instanceof ReferenceError ? /^(\S+) is not defined/.exec(error.message)?.[1] : undefined;
  const hasName = (text: string, i: number) => i >= line - 1 && text.split(/[^\w$]/).some((word) => word === name);
  return source.split("\n").findIndex(hasName) + 1 || line;
}

function errorAt(file: string, line: number, cause: unknown): TopiError {
  return new TopiError("config", `${abbreviatePath(file)}:${line}: ${messageOf(cause)}`, { cause });
}
