import { existsSync, readdirSync, realpathSync, statSync } from "node:fs";
import { basename, dirname, join, resolve } from "node:path";
import type { Scope } from "../scoring/scope.ts";
import { asError, TopiError } from "../support/errors.ts";
import { abbreviatePath, expandPath } from "../support/files.ts";
import { readTextFile, writeTextFile } from "../text/text-file.ts";
import { quote } from "./lisp.ts";
import { addList } from "./score-edits.ts";
import { ScoreFile } from "./score-file.ts";

export const LOOKUPS = ["any", "bnews", "hierarchical", "single"] as const;
export type Lookup = (typeof LOOKUPS)[number];

/** The files in this subdirectory apply to every group. */
export const GLOBAL = "global";

/** The user's score files: found by name, read when they have changed, and edited in place. */
export class ScoreDirectory {
  readonly path: string;
  readonly #warn: (problem: Error) => void;
  readonly #read = new Map<string, { stamp: string; file: ScoreFile }>();

  constructor(path: string, warn: (problem: Error) => void) {
    this.path = path;
    this.#warn = warn;
  }

  /** A file's path, from a name that may be relative to this directory. */
  resolve(name: string): string {
    return name.startsWith("~") ? expandPath(name) : resolve(this.path, name);
  }

  /** The paths whose names say that they apply to a group, the most general first. */
  find(group: Scope & { method: string }, lookup: Lookup): string[] {
    const list = (directory: string) =>
      statSync(directory, { throwIfNoEntry: false })?.isDirectory() ? readdirSync(directory).sort() : [];
    const named = list(this.path).flatMap((name) => {
      const stem = /^(.*?)(?:^|\.)(?:SCORE|ADAPT)$/.exec(withoutGnusPrefix(name, group.method))?.[1];
      const applies = stem !== undefined && stemApplies(stem, [group.name, group.shortName].map(stemOf), lookup);
      return applies ? [{ name, rank: stem.split(/[.:]/).filter((part) => part && part !== "all").length }] : [];
    });
    const global = list(join(this.path, GLOBAL)).filter((name) => name.endsWith(".SCORE"));
    const names = [
      ...global.map((name) => join(GLOBAL, name)),
      ...named.sort((a, b) => a.rank - b.rank).map(({ name }) => name),
    ];
    return names.map((name) => join(this.path, name));
  }

  /** These files and those that they include, each once and after what it includes, less those that any excludes. */
  load(paths: readonly string[]): Map<string, ScoreFile> {
    const collect = (excluded: ReadonlySet<string>) => {
      const [seen, files] = [new Set(excluded), new Map<string, ScoreFile>()];
      const visit = (given: string) => {
        const path = real(given);
        const file = seen.size < seen.add(path).size ? this.#readOrWarn(path) : undefined;
        for (const name of file?.files ?? []) visit(this.#near(path, name));
        if (file) files.set(path, file);
      };
      paths.forEach(visit);
      return files;
    };
    const all = collect(new Set());
    const excluded = [...all].flatMap(([path, file]) => file.excluded.map((name) => real(this.#near(path, name))));
    return excluded.length ? collect(new Set(excluded)) : all;
  }

  /** Changes a file, which need not exist, as it is on disk now. */
  edit(path: string, change: (file: ScoreFile) => string): void {
    const file = new ScoreFile(abbreviatePath(path), existsSync(path) ? readTextFile(path) : "");
    if (file.readOnly || isProtected(path))
      throw new TopiError("usage", `${file.name} is read-only`, { hint: "V c chooses another score file." });
    const text = change(file);
    if (text !== file.text) writeTextFile(path, text);
  }

  /** Whether Topi may tidy a file unasked: only its own, since Gnus may still use the others. */
  owns(path: string): boolean {
    const here = [this.path, join(this.path, GLOBAL)].filter(existsSync);
    return (
      !isProtected(path) &&
      here.some((directory) => readdirSync(directory).some((name) => real(join(directory, name)) === path))
    );
  }

  /** Makes a file include one that is beside it. */
  include(path: string, name: string): void {
    const file = new ScoreFile(abbreviatePath(path), readTextFile(path));
    writeTextFile(path, addList(file, `(files ${quote(name)})`));
  }

  forget(): void {
    this.#read.clear();
  }

  /** A file of the same name beside it comes first: that is Topi's copy of one that Gnus may still use. */
  #near(from: string, name: string): string {
    const path = name.startsWith("~") ? expandPath(name) : resolve(dirname(from), name);
    const local = join(dirname(from), basename(name));
    return existsSync(local) && /^[~/]/.test(name) ? local : path;
  }

  /** Each version of a file is warned of once. */
  #readOrWarn(path: string): ScoreFile | undefined {
    const stats = statSync(path, { throwIfNoEntry: false });
    const stamp = stats ? `${stats.ino} ${stats.size} ${stats.mtimeMs}` : "";
    if (this.#read.get(path)?.stamp !== stamp) {
      let text = "";
      try {
        text = readTextFile(path);
      } catch (error) {
        this.#warn(asError(error));
      }
      const file = new ScoreFile(abbreviatePath(path), text);
      for (const { line, message } of file.problems)
        this.#warn(new TopiError("format", `${file.name}:${line}: ${message}`));
      this.#read.set(path, { stamp, file });
    }
    return this.#read.get(path)?.file;
  }
}

/** A group's name as the start of a file's. */
export function stemOf(name: string): string {
  return name.replace(/^\.|[/\p{Cc}]/gu, "_");
}

/** `nnimap+work:INBOX` is the INBOX of an IMAP server, whatever that is called here. */
function withoutGnusPrefix(name: string, method: string): string {
  const [, backend, rest] = /^(nn[a-z]+)(?:\+[^:]*)?:(.*)/.exec(name) ?? [];
  return [method, `nn${method}`].includes(backend) ? rest : name;
}

function stemApplies(stem: string, names: readonly string[], lookup: Lookup): boolean {
  if (names.includes(stem)) return true;
  const isAbove = stem === "" || names.some((name) => name.startsWith(`${stem}.`));
  if (isAbove && (lookup === "any" || lookup === "hierarchical")) return true;
  if (lookup !== "any" && lookup !== "bnews") return false;
  const source = stem
    .replace(/^not\./, "")
    .replace(/[^\p{L}\p{N}]|(?<![^.:])all(?![^.:])/gu, (part) =>
      part === "all" ? ".*" : `[\\u{${part.codePointAt(0)?.toString(16)}}]`,
    );
  return names.some((name) => new RegExp(`^${source}$`, "u").test(name)) !== stem.startsWith("not.");
}

function isProtected(path: string): boolean {
  return ((statSync(path, { throwIfNoEntry: false })?.mode ?? 0o200) & 0o200) === 0;
}

function real(path: string): string {
  return existsSync(path) ? realpathSync(path) : path;
}
