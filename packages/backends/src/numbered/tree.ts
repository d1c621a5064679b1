import { type Dirent, opendirSync, readdirSync } from "node:fs";
import { dirname, join } from "node:path";
import { codeOf, fileError } from "@topi/core";
import { statOrNothing, walk } from "../files/tree.ts";

export const SEQUENCES = ".mh_sequences";
export const OVERVIEW = ".overview";
/** nnml may compress its articles. */
const ARTICLE = /^[1-9]\d{0,9}(?:\.gz)?$/;
const MAX_NUMBER = 2 ** 31 - 1;

export interface NumberedFile {
  /** The number in its name. */
  readonly own: number;
  readonly path: string;
}

/** In order of number. */
export function listNumbered(directory: string): NumberedFile[] {
  try {
    const files = readdirSync(directory, { withFileTypes: true })
      .filter((entry) => isArticle(directory, entry))
      .map(({ name }) => ({ own: Number.parseInt(name, 10), path: `${directory}/${name}` }))
      .sort((a, b) => a.own - b.own || a.path.length - b.path.length);
    // While a file is being compressed, there are two of it.
    return files.filter(({ own }, i) => own !== files[i - 1]?.own);
  } catch (error) {
    throw fileError(error, "read", directory);
  }
}

/** The paths of a few of a directory's articles, found without reading all of it. */
export function sampleArticles(directory: string, count: number): string[] {
  const paths: string[] = [];
  try {
    const entries = opendirSync(directory);
    try {
      for (let entry = entries.readSync(); entry && paths.length < count; entry = entries.readSync()) {
        if (isArticle(directory, entry)) paths.push(join(directory, entry.name));
      }
    } finally {
      entries.closeSync();
    }
  } catch (error) {
    if (!codeOf(error)) throw error;
  }
  return paths;
}

export function has(directory: string, name: string): boolean {
  return statOrNothing(join(directory, name)) !== undefined;
}

/** Whether a directory has articles, or a file that shows it to be an empty group. */
export function isGroup(directory: string): boolean {
  return has(directory, SEQUENCES) || has(directory, OVERVIEW) || sampleArticles(directory, 1).length > 0;
}

/** The directories below `root`, less hidden ones and maildirs. */
export function* directoriesUnder(root: string, maxDepth?: number): Generator<string> {
  const isPlain = ({ path, name }: { path: string; name: string }) =>
    !name.startsWith(".") && !isMaildir(path) && !(/^(?:cur|new|tmp)$/.test(name) && isMaildir(dirname(path)));
  for (const entry of walk(root, isPlain, { maxDepth, directoriesOnly: true })) if (isPlain(entry)) yield entry.path;
}

/** A folder may well be called "new", so it takes two of the three. */
function isMaildir(path: string): boolean {
  return has(path, "cur") && (has(path, "new") || has(path, "tmp"));
}

function isArticle(directory: string, entry: Dirent): boolean {
  if (!ARTICLE.test(entry.name) || Number.parseInt(entry.name, 10) > MAX_NUMBER) return false;
  return entry.isFile() || (entry.isSymbolicLink() && statOrNothing(join(directory, entry.name))?.isFile() === true);
}
