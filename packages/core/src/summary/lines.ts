import type { Ranges } from "../marks/ranges.ts";
import type { Overview } from "../overview/overview.ts";
import { fold, rootOf, subthreadEnd, type Threads } from "../threading/threads.ts";

/** Threads as they are shown: by line, with what is under the folded articles left out. */
export class Lines {
  readonly overview: Overview;
  /** With nothing left out. */
  readonly tree: Threads;
  readonly threads: Threads;
  /** Each line's place in `tree`, if any is folded. */
  readonly #source: Uint32Array | undefined;
  /** The line that shows each row, or hides it. */
  readonly #lineOfRow: Int32Array;
  #articles: Ranges | undefined;

  constructor(overview: Overview, tree: Threads, folded: Ranges) {
    const shown = folded.size ? fold(tree, (line) => folded.has(overview.number.data[tree.rows[line]])) : undefined;
    this.overview = overview;
    this.tree = tree;
    this.threads = shown ?? tree;
    this.#source = shown?.source;
    this.#lineOfRow = new Int32Array(overview.size).fill(-1);
    for (let index = 0, at = 0; index < this.threads.rows.length; index++) {
      for (const end = this.#place(index + 1); at < end; at++)
        if (!tree.ghost[at]) this.#lineOfRow[tree.rows[at]] = index;
    }
  }

  /** All that are listed, in sight or folded. */
  get articles(): Ranges {
    this.#articles ??= this.overview.numbersOf(this.tree.rows);
    return this.#articles;
  }

  /** An article's line, or the one that it is folded into, or -1. */
  indexOf(number: number): number {
    return this.#lineOfRow[this.overview.rowOf(number) ?? -1] ?? -1;
  }

  /** How many lines are folded into this one. */
  hiddenIn(index: number): number {
    return this.#place(index + 1) - this.#place(index) - 1;
  }

  /** The articles on the lines from `start` to before `end`, folded ones too, in order. */
  numbers(start: number, end: number): number[] {
    return this.#numbers(this.#place(Math.max(0, start)), this.#place(end));
  }

  /** A line's article and all under it. */
  subthread(index: number): number[] {
    return this.numbers(index, subthreadEnd(this.threads, index));
  }

  thread(index: number): number[] {
    return this.subthread(rootOf(this.threads, index));
  }

  #numbers(start: number, end: number): number[] {
    const numbers: number[] = [];
    for (let at = start; at < end; at++)
      if (!this.tree.ghost[at]) numbers.push(this.overview.number.data[this.tree.rows[at]]);
    return numbers;
  }

  #place(index: number): number {
    return index >= this.threads.rows.length ? this.tree.rows.length : (this.#source?.[index] ?? index);
  }
}

/** Those of `articles` that have no other article under them in `tree`. */
export function withoutFollowups(
  overview: Overview,
  { rows, parent, adopted, ghost }: Threads,
  articles: Ranges,
): Ranges {
  if (articles.size === 0) return articles;
  const isAwake = new Uint8Array(rows.length);
  for (let line = rows.length - 1; line >= 0; line--) {
    if (!ghost[line] && !articles.has(overview.number.data[rows[line]])) isAwake[line] = 1;
    if (isAwake[line] && parent[line] >= 0 && !adopted[line]) isAwake[parent[line]] = 1;
  }
  return overview.numbersOf(rows.filter((_, line) => !isAwake[line] && !ghost[line]));
}
