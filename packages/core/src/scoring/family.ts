import type { Overview } from "../overview/overview.ts";

/** True, false, or not known until something has been fetched or awaited. */
export type Verdict = boolean | undefined;

const [UNSEEN, OPEN, NO, YES, UNKNOWN] = [0, 1, 2, 3, 4];

/** Who descends from whom, among all the rows of an overview. */
export class Family {
  readonly #overview: Overview;
  readonly #rowOfId: Int32Array;
  readonly #listed: Uint8Array;
  /** Per row: 1 if it is no orphan, 2 if it is. */
  readonly #orphans: Uint8Array;

  constructor(overview: Overview, listed: Uint32Array) {
    this.#overview = overview;
    this.#rowOfId = new Int32Array(overview.messageId.pool.size).fill(-1);
    for (let row = overview.size - 1; row >= 0; row--) this.#rowOfId[overview.messageId.data[row]] = row;
    this.#rowOfId[0] = -1;
    this.#listed = new Uint8Array(overview.size);
    for (const row of listed) this.#listed[row] = 1;
    this.#orphans = new Uint8Array(overview.size);
  }

  /** The row of the last of its References, or -1. */
  parent(row: number): number {
    const ends = this.#overview.referenceEnds.data;
    return ends[row + 1] > ends[row] ? this.#rowOfId[this.#overview.references.data[ends[row + 1] - 1]] : -1;
  }

  /** The rows in its References. */
  cited(row: number): number[] {
    const ends = this.#overview.referenceEnds.data;
    const rows = Array.from(this.#overview.references.view(ends[row], ends[row + 1]), (id) => this.#rowOfId[id]);
    return rows.filter((each) => each >= 0 && each !== row);
  }

  /** Whether going up through listed parents ends at an article that is a followup itself. */
  isOrphan(row: number): boolean {
    const ends = this.#overview.referenceEnds.data;
    const path = new Set<number>();
    let top = row;
    while (!this.#orphans[top] && this.#listed[this.parent(top)] && !path.has(top)) {
      path.add(top);
      top = this.parent(top);
    }
    this.#orphans[top] ||= ends[top + 1] > ends[top] ? 2 : 1;
    for (const each of path) this.#orphans[each] = this.#orphans[top];
    return this.#orphans[row] === 2;
  }

  /** Returns the test for having an ancestor that `test` holds for. It needs no stack, and visits each row once. */
  descendants(test: (row: number) => Verdict): (row: number) => Verdict {
    const below = new Uint8Array(this.#overview.size);
    return (start) => {
      for (const stack = [start]; stack.length; ) {
        const row = stack[stack.length - 1];
        const cited = below[row] <= OPEN ? this.cited(row) : [];
        if (below[row] === UNSEEN) {
          below[row] = OPEN;
          for (const each of cited) if (below[each] === UNSEEN) stack.push(each);
          continue;
        }
        if (below[row] === OPEN) {
          const verdict = some(cited, (each) =>
            below[each] === UNKNOWN ? undefined : below[each] === YES || test(each),
          );
          below[row] = verdict ? YES : verdict === undefined ? UNKNOWN : NO;
        }
        stack.pop();
      }
      return below[start] === UNKNOWN ? undefined : below[start] === YES;
    };
  }
}

/** Stops at the first verdict that is not false, so that nothing is fetched before it is needed. */
export function some<T>(items: readonly T[], test: (item: T) => Verdict): Verdict {
  for (const item of items) {
    const verdict = test(item);
    if (verdict !== false) return verdict;
  }
  return false;
}
