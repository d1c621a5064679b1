import { authorName, fit, type Line, printable, rootOf, type Span, type Summary, subthreadEnd } from "@topi/core";
import { Buffer } from "../../editor/buffer.ts";
import { faceOf } from "./line.ts";

const NAME_COLUMNS = 3;
/** A node, and the branch that leads to it. */
const CELL_COLUMNS = NAME_COLUMNS + 3;
/** Of a larger thread, the part round the cursor is drawn. */
const MAX_NODES = 2000;

interface Owner extends Buffer {
  readonly summary: Summary;
}

/** The thread at a summary's cursor, as a tree that grows to the right. */
export class TreeBuffer extends Buffer {
  readonly mode = "tree";
  override readonly hasCursor = false;
  readonly #owner: Owner;
  /** For each row and level, the summary's line there, or the branch that passes. */
  #grid: (number | "│")[][] = [];
  #firstLevel = 0;

  constructor(owner: Owner) {
    super();
    this.#owner = owner;
    this.fallback = owner;
  }

  get length(): number {
    return this.#grid.length;
  }

  override update(): void {
    const { summary, point } = this.#owner;
    const { threads } = summary;
    this.#grid = [];
    if (summary.length === 0) return;
    const root = rootOf(threads, point);
    const [start, end] = [Math.max(root, point - MAX_NODES), Math.min(subthreadEnd(threads, root), point + MAX_NODES)];
    const levels = Math.max(1, Math.floor(this.width / CELL_COLUMNS));
    this.#firstLevel = Math.max(0, threads.depth[point] + 2 - levels);
    const isOpen: boolean[] = [];
    let current = 0;
    for (let index = start; index < end; index++) {
      const level = threads.depth[index] - this.#firstLevel;
      if (index === start || threads.parent[index] !== index - 1)
        this.#grid.push(isOpen.slice(0, Math.max(0, level)).map((open) => (open ? "│" : -1)));
      if (index === point) current = this.#grid.length - 1;
      if (level < 0 || level >= levels) continue;
      isOpen[level] = index !== root && threads.hasSibling[index] === 1;
      this.#grid[this.#grid.length - 1][level] = index;
    }
    this.reveal(current);
  }

  override click(line: number, column: number): string | undefined {
    const index = this.#grid[line][Math.floor(column / CELL_COLUMNS)];
    if (typeof index !== "number" || index < 0) return undefined;
    this.#owner.moveTo(index);
    return "summary-show-article";
  }

  line(row: number): Line {
    const { summary, point } = this.#owner;
    const { parent, hasSibling, ghost } = summary.threads;
    return Array.from(this.#grid[row], (index = -1): Span[] => {
      if (index === "│" || index < 0) return [{ text: fit(index === "│" ? index : "", CELL_COLUMNS), face: "quiet" }];
      const branch = parent[index] < 0 ? " " : (parent[index] === index - 1 ? "─┬" : "└├")[hasSibling[index]];
      const name = fit(printable(authorName(summary.header(index).from)).replace(/^(.{3}).+/u, "$1"), NAME_COLUMNS);
      return [
        { text: branch, face: "quiet" },
        { text: ghost[index] ? "{***}" : `[${name}]`, face: index === point ? "match" : faceOf(summary, index) },
      ];
    }).flat();
  }

  modeLine(): Line {
    return [{ text: "Tree", face: "mode-line-name" }];
  }
}
