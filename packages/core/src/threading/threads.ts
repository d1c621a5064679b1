import type { Overview } from "../overview/overview.ts";
import { type Gathering, gather } from "./gather.ts";
import { addGhosts, type Forest } from "./ghosts.ts";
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
  /** Not 0 where the line stands for no article. */
  readonly ghost: Uint8Array;
}

/** As the settings of these names. */
export interface Threading {
  readonly threads?: boolean;
  readonly gather?: Gathering;
  readonly falseRoot?: "adopt" | "dummy" | "none";
  readonly sparseThreads?: boolean;
}

/** Threads `rows`. Roots and siblings keep the order they were given in. */
export function thread(overview: Overview, rows: Uint32Array, options: Threading = {}): Threads {
  const { threads = true, gather: gathering = "references", falseRoot, sparseThreads = false } = options;
  const none = new Uint8Array(rows.length);
  if (!threads) return inOrder({ rows, parent: new Int32Array(rows.length).fill(NONE), adopted: none, ghost: none });
  const links = link(overview, rows);
  gather(overview, rows, links, gathering);
  const hasGhosts = falseRoot === "dummy" || sparseThreads;
  const ordered = inOrder(
    hasGhosts
      ? addGhosts(overview, rows, links, falseRoot === "dummy", sparseThreads)
      : { ...links, rows, ghost: none },
  );
  if (falseRoot !== "none") return ordered;
  const parent = ordered.parent.map((above, line) => (ordered.adopted[line] ? NONE : above));
  return inOrder({ ...ordered, parent, adopted: new Uint8Array(parent.length) });
}

/** Leaves out what is under the lines that `isFolded`. `source` gives each line's place in `threads`. */
export function fold(threads: Threads, isFolded: (line: number) => boolean): Threads & { source: Uint32Array } {
  const kept: number[] = [];
  const lineOf = new Int32Array(threads.rows.length);
  for (let line = 0; line < lineOf.length; line = isFolded(line) ? subthreadEnd(threads, line) : line + 1) {
    lineOf[line] = kept.push(line) - 1;
  }
  const source = Uint32Array.from(kept);
  const flags = (cells: Uint8Array) => new Uint8Array(source.map((line) => cells[line]));
  return {
    source,
    rows: source.map((line) => threads.rows[line]),
    depth: source.map((line) => threads.depth[line]),
    parent: new Int32Array(source).map((line) => lineOf[threads.parent[line]] ?? NONE),
    adopted: flags(threads.adopted),
    hasSibling: flags(threads.hasSibling),
    ghost: flags(threads.ghost),
  };
}

/** The line after the last of those under `line`. */
export function subthreadEnd({ depth }: Threads, line: number): number {
  let end = line + 1;
  while (depth[end] > depth[line]) end++;
  return end;
}

export function rootOf({ parent }: Threads, line: number): number {
  let root = line;
  while (parent[root] >= 0) root = parent[root];
  return root;
}

function inOrder(links: Forest): Threads {
  const { rows } = links;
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
    ghost: new Uint8Array(count),
  };
  const lineOf = new Uint32Array(count);
  for (let line = 0, i = firstRoot; i !== NONE; line++) {
    const parent = links.parent[i] === NONE ? NONE : lineOf[links.parent[i]];
    lineOf[i] = line;
    threads.rows[line] = rows[i];
    threads.parent[line] = parent;
    threads.depth[line] = parent === NONE ? 0 : threads.depth[parent] + 1;
    threads.adopted[line] = links.adopted[i];
    threads.ghost[line] = links.ghost[i];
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
