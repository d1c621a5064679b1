import { TopiError } from "../support/errors.ts";

/** An immutable set of article numbers, kept as runs: `1-900000,900002` is four numbers in memory. */
export class Ranges implements Iterable<number> {
  static readonly empty: Ranges = new Ranges([]);

  /** Ascending edges: each even one opens a run, and the next is one past its end. */
  readonly #edges: readonly number[];
  /** How many numbers the set holds. */
  readonly size: number;

  private constructor(edges: readonly number[]) {
    this.#edges = edges;
    let size = 0;
    for (let i = 0; i < edges.length; i += 2) size += edges[i + 1] - edges[i];
    this.size = size;
  }

  /** `first` to `last`, both included. */
  static span(first: number, last: number): Ranges {
    return last < first ? Ranges.empty : new Ranges([first, last + 1]);
  }

  static of(numbers: Iterable<number>): Ranges {
    if (numbers instanceof Ranges) return numbers;
    const given = numbers instanceof Float64Array ? numbers : new Float64Array(numbers);
    const sorted = isAscending(given) ? given : given.toSorted();
    const edges: number[] = [];
    for (let start = 0, end = 0; start < sorted.length; start = end) {
      end = runEnd(sorted, start);
      edges.push(sorted[start], sorted[end - 1] + 1);
    }
    return new Ranges(edges);
  }

  /** Reads the notation of a newsrc file: `1-5,7`. */
  static parse(text: string): Ranges {
    const runs = text
      .split(",")
      .filter((run) => run.trim())
      .map((run) => {
        const match = /^\s*(\d+)\s*(?:-\s*(\d+)\s*)?$/.exec(run);
        const first = Number(match?.[1]);
        const last = Number(match?.[2] ?? first);
        if (first <= last && Number.isSafeInteger(last + 1)) return [first, last + 1];
        throw new TopiError("usage", `"${run.trim()}" is not a range of articles`, { hint: "Write it like 1-5,7." });
      });
    const edges: number[] = [];
    for (const [start, end] of runs.sort((a, b) => a[0] - b[0])) addRun(edges, start, end);
    return new Ranges(edges);
  }

  get min(): number | undefined {
    return this.#edges.at(0);
  }

  get max(): number | undefined {
    return this.size ? this.#edges[this.#edges.length - 1] - 1 : undefined;
  }

  has(number: number): boolean {
    const edges = this.#edges;
    let low = 0;
    let high = edges.length;
    while (low < high) {
      const middle = (low + high) >>> 1;
      if (edges[middle] <= number) low = middle + 1;
      else high = middle;
    }
    return low % 2 === 1;
  }

  union(other: Ranges): Ranges {
    return other.size ? this.#combine(other, (here, there) => here || there) : this;
  }

  intersect(other: Ranges): Ranges {
    return this.#combine(other, (here, there) => here && there);
  }

  subtract(other: Ranges): Ranges {
    return other.size ? this.#combine(other, (here, there) => here && !there) : this;
  }

  equals(other: Ranges): boolean {
    if (this === other) return true;
    return this.#edges.length === other.#edges.length && this.#edges.every((edge, i) => edge === other.#edges[i]);
  }

  /** @internal */
  shift(by: number): Ranges {
    return new Ranges(this.#edges.map((edge) => edge + by));
  }

  /** The `count` lowest numbers. @internal */
  first(count: number): Ranges {
    return this.subtract(this.last(this.size - count));
  }

  /** The `count` highest numbers. */
  last(count: number): Ranges {
    const edges = this.#edges;
    let left = count;
    for (let i = edges.length - 2; i >= 0 && left > 0; i -= 2) {
      const length = edges[i + 1] - edges[i];
      if (length >= left) return new Ranges([edges[i + 1] - left].concat(edges.slice(i + 1)));
      left -= length;
    }
    return count > 0 ? this : Ranges.empty;
  }

  /** Each run as its first and last number. */
  *runs(): IterableIterator<[first: number, last: number]> {
    for (let i = 0; i < this.#edges.length; i += 2) yield [this.#edges[i], this.#edges[i + 1] - 1];
  }

  *[Symbol.iterator](): IterableIterator<number> {
    for (const [first, last] of this.runs()) for (let number = first; number <= last; number++) yield number;
  }

  toString(): string {
    return Array.from(this.runs(), ([first, last]) => (first === last ? first : `${first}-${last}`)).join(",");
  }

  toJSON(): string {
    return this.toString();
  }

  #combine(other: Ranges, keep: (here: boolean, there: boolean) => boolean): Ranges {
    const a = this.#edges;
    const b = other.#edges;
    const edges: number[] = [];
    for (let i = 0, j = 0; i < a.length || j < b.length; ) {
      const edge = Math.min(i < a.length ? a[i] : Infinity, j < b.length ? b[j] : Infinity);
      if (i < a.length && a[i] === edge) i++;
      if (j < b.length && b[j] === edge) j++;
      if (keep(i % 2 === 1, j % 2 === 1) !== (edges.length % 2 === 1)) edges.push(edge);
    }
    return new Ranges(edges);
  }
}

/** Runs must come in order of their starts. */
function addRun(edges: number[], start: number, end: number): void {
  const last = edges.length - 1;
  if (last > 0 && start <= edges[last]) edges[last] = Math.max(edges[last], end);
  else edges.push(start, end);
}

function runEnd(sorted: Float64Array, start: number): number {
  let end = start + 1;
  while (end < sorted.length && sorted[end] <= sorted[end - 1] + 1) end++;
  return end;
}

function isAscending(numbers: Float64Array): boolean {
  for (let i = 1; i < numbers.length; i++) if (numbers[i] < numbers[i - 1]) return false;
  return true;
}
