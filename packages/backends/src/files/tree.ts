import { closeSync, type Dirent, openSync, readdirSync, readFileSync, realpathSync, statSync } from "node:fs";
import { join, relative, sep } from "node:path";
import { codeOf, expandPath, fileError, options, readAll, validate } from "@topi/core";
import * as v from "valibot";

export interface PathOptions {
  /** It may start with `~`. */
  readonly path: string;
}

/** @internal */
export interface Entry {
  readonly path: string;
  readonly name: string;
  readonly isDirectory: boolean;
}

const MAX_DEPTH = 12;

/** The absolute path of a method's options. @internal */
export function rootOf(method: string, given: PathOptions): string {
  validate(options({ path: v.pipe(v.string(), v.nonEmpty("must not be empty")) }), given, [`${method}()`]);
  return expandPath(given.path);
}

/**
 * The files and directories under `root`, in order of name, going into those that `enter` accepts.
 * Links are followed, unless they lead back up. @internal
 */
export function* walk(
  root: string,
  enter: (directory: Entry) => boolean,
  { maxDepth = MAX_DEPTH, directoriesOnly = false } = {},
): Generator<Entry> {
  function* visit(directory: string, above: readonly string[]): Generator<Entry> {
    let entries: Dirent[];
    let trail: string[];
    try {
      trail = [...above, realpathSync(directory)];
      entries = readdirSync(directory, { withFileTypes: true });
      if (directoriesOnly) entries = entries.filter((entry) => !entry.isFile());
    } catch (error) {
      if (above.length === 0 || !codeOf(error)) throw fileError(error, "read", directory);
      return;
    }
    for (const dirent of entries.sort((a, b) => (a.name < b.name ? -1 : 1))) {
      const path = join(directory, dirent.name);
      const kind = dirent.isSymbolicLink() ? statOrNothing(path) : dirent;
      if (!kind?.isDirectory() && (directoriesOnly || !kind?.isFile())) continue;
      if (dirent.isSymbolicLink() && trail.includes(realpathSync(path))) continue;
      const entry = { path, name: dirent.name, isDirectory: kind.isDirectory() };
      yield entry;
      if (entry.isDirectory && trail.length < maxDepth && enter(entry)) yield* visit(path, trail);
    }
  }
  yield* visit(root, []);
}

/** The bytes of a file as Latin-1, so that they can be written back as they were. Undefined if it is missing. @internal */
export function readIfThere(path: string): string | undefined {
  try {
    return readFileSync(path, "latin1");
  } catch (error) {
    if (codeOf(error) === "ENOENT" || codeOf(error) === "EISDIR") return undefined;
    throw fileError(error, "read", path);
  }
}

/** The first bytes of a file, to tell what it is. @internal */
export function readStart(path: string | Buffer, length = 4096): Buffer {
  const fd = openSync(path, "r");
  try {
    const start = Buffer.allocUnsafe(length);
    return start.subarray(0, readAll(fd, start, 0));
  } finally {
    closeSync(fd);
  }
}

/** @internal */
export function statOrNothing(path: string) {
  try {
    return statSync(path, { throwIfNoEntry: false });
  } catch (error) {
    if (!codeOf(error)) throw error;
    return undefined;
  }
}

/** The path below `root` that an address of this scheme names, through links if need be: "" for the root. @internal */
export function pathInside(root: string, scheme: string, address: string): string | undefined {
  if (!address.startsWith(`${scheme}:`)) return undefined;
  const path = address.slice(scheme.length + 1);
  const real = (each: string) => (statOrNothing(each) ? realpathSync(each) : each);
  return [relative(root, path), relative(real(root), real(path))].find((inside) => inside.split(sep)[0] !== "..");
}
