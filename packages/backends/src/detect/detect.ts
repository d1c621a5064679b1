// Tells what is at a path by its content.
import type { Stats } from "node:fs";
import { join } from "node:path";
import { codeOf, type SelectMethod } from "@topi/core";
import { sniffDocument } from "../document/formats.ts";
import { babyl, document } from "../document/method.ts";
import { isInside } from "../files/folders.ts";
import { readStart, statOrNothing } from "../files/tree.ts";
import { dottedPath, listedIn, treeAbove } from "../gnus/active.ts";
import { maildir } from "../maildir/method.ts";
import { findMaildirs } from "../maildir/tree.ts";
import { mbox } from "../mbox/method.ts";
import { findMboxes } from "../mbox/tree.ts";
import { looksLikeMbox } from "../mbox/unpack.ts";
import { nnfolder } from "../nnfolder/method.ts";
import { directory, mh, nnml, spool } from "../numbered/method.ts";
import { directoriesUnder, has, OVERVIEW, SEQUENCES, sampleArticles } from "../numbered/tree.ts";

/** How far down a directory is searched to tell what it is. */
const SNIFF_DEPTH = 3;
/** A spool's groups lie deeper: comp/os/linux/misc. */
const SPOOL_DEPTH = 6;
const MAX_DIRECTORIES = 2000;
const SAMPLE = 5;
/** Enough for the Received fields that come before any other. */
const HEAD_BYTES = 1 << 16;

/** The methods that can read what is at `path`, best first. For a group of a Gnus tree, it is the tree's. */
export function* detect(path: string, stats: Stats): Generator<SelectMethod> {
  if (stats.isFile()) yield* detectFile(path);
  if (stats.isDirectory()) yield* detectTree(path);
}

function* detectFile(path: string): Generator<SelectMethod> {
  if (looksLikeMbox(readStart(path))) {
    const tree = treeAbove(path);
    return yield tree ? nnfolder({ path: tree }) : mbox({ path });
  }
  const format = sniffDocument(readStart(path, HEAD_BYTES));
  if (format) yield (format === "babyl" ? babyl : document)({ path });
}

function* detectTree(path: string): Generator<SelectMethod> {
  const isMaildir = !findMaildirs(path, SNIFF_DEPTH).next().done;
  const isMh = has(path, SEQUENCES) || has(join(path, "inbox"), SEQUENCES);
  // MH may have a folder named "new", which makes the top look like a maildir.
  if (isMh) yield mh({ path });
  if (isMaildir) yield maildir({ path });
  const numbered = isMh ? undefined : detectNumbered(path);
  if (numbered?.isSure) yield numbered.method;

  // Gnus keeps sent mail in an nnfolder tree inside its mail directory.
  const nnfolders = [path, join(path, "archive")].filter((root) => listedPaths(root).some(isFile));
  const theirs = new Set(nnfolders.flatMap(listedPaths));
  if (nnfolders[0] === path) yield nnfolder({ path });
  for (const inside of findMboxes(path, SNIFF_DEPTH)) {
    if (theirs.has(join(path, inside.replace(/~$/, "")))) continue;
    yield mbox({ path });
    break;
  }
  for (const root of nnfolders) if (root !== path) yield nnfolder({ path: root });
  if (numbered && !numbered.isSure) yield numbered.method;
}

/** It is sure if there are more signs than files with numbers for names. */
function detectNumbered(path: string): { method: SelectMethod; isSure: boolean } | undefined {
  const listed = listedPaths(path).filter((each) => statOrNothing(each)?.isDirectory());
  if (listed.length) {
    const isNews = listed.slice(0, MAX_DIRECTORIES).some((each) => contentOf(each) === "news");
    const isMail = !isNews || listed.some((each) => has(each, ".marks") || contentOf(each) === "mail");
    return { method: (isMail ? nnml : spool)({ path }), isSure: true };
  }
  const tree = treeAbove(path);
  if (tree) return detectNumbered(tree);
  if (contentOf(path)) return { method: directory({ path }), isSure: has(path, OVERVIEW) };

  let found: SelectMethod | undefined;
  let count = 0;
  for (const each of directoriesUnder(path, SPOOL_DEPTH)) {
    if (has(each, SEQUENCES)) return { method: mh({ path }), isSure: true };
    const content = found ? undefined : contentOf(each);
    if (content && has(each, OVERVIEW)) return { method: (content === "news" ? spool : nnml)({ path }), isSure: true };
    if (content) found = (content === "news" ? spool : mh)({ path });
    if (++count > MAX_DIRECTORIES) break;
  }
  return found && { method: found, isSure: false };
}

/** What a directory's numbered files are. Ones with an envelope line may as well be mboxes named after years. */
function contentOf(directory: string): "news" | "mail" | undefined {
  const wanted = has(directory, OVERVIEW) ? ["message", "mbox"] : ["message"];
  const starts = sampleArticles(directory, SAMPLE)
    .map(startOf)
    .filter((start) => start.length > 0 && wanted.includes(sniffDocument(start) ?? ""));
  const isNews = (start: Buffer) => /^Path:/im.test(start.toString("latin1").split(/\n\r?\n/, 1)[0]);
  return starts.length === 0 ? undefined : starts.every(isNews) ? "news" : "mail";
}

function startOf(path: string): Buffer {
  try {
    return readStart(path, HEAD_BYTES);
  } catch (error) {
    if (!codeOf(error)) throw error;
    return Buffer.alloc(0);
  }
}

function listedPaths(root: string): string[] {
  return [...listedIn(root).keys()].filter(isInside).map((name) => dottedPath(root, name));
}

function isFile(path: string): boolean {
  return statOrNothing(path)?.isFile() === true;
}
