// The files at the top of an nnml or nnfolder tree, or of a news spool.
import { dirname, join, relative } from "node:path";
import { decodeText } from "@topi/core";
import { readIfThere, statOrNothing } from "../files/tree.ts";

export interface Active {
  /** The highest number ever given. */
  readonly high: number;
  readonly low: number;
}

/** Names are Lisp symbols or strings. */
const LINE = /^(?:"((?:[^"\\]|\\.)*)"|((?:[^ \t\\]|\\.)+))[ \t]+(\d+)[ \t]+(\d+)[ \t]+\S/;
/** How far above a group its tree's top is looked for. */
const MAX_ASCENT = 6;

export function readActive(root: string): Map<string, Active> {
  const entries = linesOf(join(root, "active")).map(parseLine);
  return new Map(entries.flatMap((entry) => (entry ? [[entry.name, entry] as const] : [])));
}

export function readDescriptions(root: string): Map<string, string> {
  const lines = linesOf(join(root, "newsgroups")).map((line) => /^(\S+)\s+(.*\S)/.exec(textOf(line)));
  return new Map(lines.flatMap((match) => (match ? [[match[1], match[2]] as const] : [])));
}

/** Where a group is or would be: under its whole name if that exists, and else with its dots as directories. */
export function dottedPath(root: string, group: string): string {
  return join(root, statOrNothing(join(root, group)) ? group : group.replaceAll(".", "/"));
}

export function dottedName(inside: string): string {
  return inside.replaceAll("/", ".");
}

/** The top of the tree whose active file lists the group at this path. */
export function treeAbove(path: string): string | undefined {
  let root = path;
  for (let step = 0; step < MAX_ASCENT && root !== dirname(root); step++) {
    root = dirname(root);
    if (listedIn(root).has(dottedName(relative(root, path)))) return root;
  }
  return undefined;
}

/** For telling what a directory is: an unreadable file says nothing. */
export function listedIn(root: string): Map<string, Active> {
  const stats = statOrNothing(join(root, "active"));
  try {
    return stats?.isFile() && stats.size < 1 << 24 ? readActive(root) : new Map();
  } catch {
    return new Map();
  }
}

export function linesOf(path: string): string[] {
  return (readIfThere(path) ?? "").split("\n").filter(Boolean);
}

export function parseLine(line: string): (Active & { name: string }) | undefined {
  const [, string, symbol, high, low] = LINE.exec(textOf(line)) ?? [];
  return high ? { name: (string ?? symbol).replace(/\\(.)/g, "$1"), high: Number(high), low: Number(low) } : undefined;
}

function textOf(line: string): string {
  return /[\x80-\xff]/.test(line) ? decodeText(Buffer.from(line, "latin1")) : line;
}
