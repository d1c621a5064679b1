import type { Overview } from "../overview/overview.ts";
import { gatherBySubject } from "./gather.ts";
import { link, NONE } from "./link.ts";

/** Articles in display order. Each array has one cell a line. */
export interface Threads {
  readonly rows: Uint32Array;
  /** The line that this one is shown under, or -1. */
  readonly parent: Int32Array;
  readonly depth: Uint32Array;
  readonly adopted: Uint8Array;
  /** 1 where a sibling follows further down. */
  readonly hasSibling: Uint8Array;
}

/** Threads `rows`. Roots and siblings keep the order they were given in. */
export function thread(overview: Overview, rows: Uint32Array, bySubject = false): Threads {
  const links = link(overview, rows);
  if (bySubject) gatherBySubject(overview, rows, links);
  const count = rows.length;
  const firstChild = new Int32Array(count).fill(NONE);
  const nextSibling = new Int32Array(count);
  let firstRoot = NONE;
  for (let i = count - 1; i >= 0; i--) {
    const parent = links.parent[i];
    nextSibling[i] = parent === NONE ? firstRoot : firstChild[parent];
    if (parent === NONE) firstRoot = i;
    else firstChild[parent] = i;
  }

  const threads = {
    rows: new Uint32Array(count),
    parent: new Int32Array(count),
    depth: new Uint32Array(count),
    adopted: new Uint8Array(count),
    hasSibling: new Uint8Array(count),
  };
  const lineOf = new Uint32Array(count);
  for (let line = 0, i = firstRoot; i !== NONE; line++) {
    const parent = links.parent[i] === NONE ? NONE : lineOf[links.parent[i]];
    lineOf[i] = line;
    threads.rows[line] = rows[i];
    threads.parent[line] = parent;
    threads.depth[line] = parent === NONE ? 0 : threads.depth[parent] + 1;
    threads.adopted[line] = links.adopted[i];
    threads.hasSibling[line] = nextSibling[i] === NONE ? 0 : 1;
    if (firstChild[i] !== NONE) i = firstChild[i];
    else {
      while (nextSibling[i] === NONE && links.parent[i] !== NONE) i = links.parent[i];
      i = nextSibling[i];
    }
  }
  return threads;
}

/** The branches to draw before a line's subject. Past `levels`, only the innermost are drawn. */
export function branches({ parent, depth, adopted, hasSibling }: Threads, line: number, levels: number): string {
  if (depth[line] === 0) return "";
  let drawn = `${hasSibling[line] ? "├" : "└"}${adopted[line] ? "╌" : "─"}`;
  let above = parent[line];
  for (let level = 1; depth[above] > 0; level++, above = parent[above]) {
    if (level === levels - 1 && depth[above] > 1) return `… ${drawn}`;
    drawn = (hasSibling[above] ? "│ " : "  ") + drawn;
  }
  return drawn;
}
