import { Ranges } from "../marks/ranges.ts";
import { Column } from "./column.ts";
import { Pool } from "./pool.ts";

/** An article's headers, decoded. */
export interface Header {
  readonly number: number;
  /** With its angle brackets; empty if the article has none. */
  readonly messageId: string;
  readonly subject: string;
  readonly from: string;
  readonly to: string;
  readonly cc: string;
  readonly xref: string;
  /** Ancestors by References and In-Reply-To, the parent last. */
  readonly references: readonly string[];
  readonly date: Date | null;
  /** Lines in the body. */
  readonly lines: number;
  /** Bytes in the whole article. */
  readonly chars: number;
}

export const TEXT_FIELDS = ["messageId", "subject", "from", "to", "cc", "xref"] as const;
export type TextField = (typeof TEXT_FIELDS)[number];

/** For each row, an index into a pool. */
export class TextColumn extends Column<Uint32Array> {
  readonly pool = new Pool();

  constructor() {
    super(Uint32Array);
  }

  text(row: number): string {
    return this.pool.text(this.data[row]);
  }
}

/** A group's headers as columns. Rows are only ever appended, in whatever order they arrive. */
export class Overview implements Record<TextField, TextColumn> {
  readonly number = new Column(Float64Array);
  /** Milliseconds, or NaN. */
  readonly date = new Column(Float64Array);
  readonly lines = new Column(Uint32Array);
  readonly chars = new Column(Uint32Array);
  readonly messageId = new TextColumn();
  readonly subject = new TextColumn();
  readonly from = new TextColumn();
  readonly to = new TextColumn();
  readonly cc = new TextColumn();
  readonly xref = new TextColumn();
  /** The ancestors of all rows, end to end, as indexes into the pool of `messageId`. */
  readonly references = new Column(Uint32Array);
  /** Row r's ancestors lie between `referenceEnds[r]` and `referenceEnds[r + 1]`. */
  readonly referenceEnds = new Column(Uint32Array);
  #sorted: Uint32Array = new Uint32Array(0);
  #numbers = Ranges.empty;

  constructor() {
    this.referenceEnds.push(0);
  }

  get size(): number {
    return this.number.length;
  }

  /** Everything that the cache has to keep. */
  get columns(): Column[] {
    const text = TEXT_FIELDS.flatMap((field) => [this[field], ...this[field].pool.columns]);
    return [this.number, this.date, this.lines, this.chars, this.references, this.referenceEnds, ...text];
  }

  get numbers(): Ranges {
    this.#sort();
    return this.#numbers;
  }

  /** The rows of those `articles` that are here, in order of number. */
  rows(articles: Ranges): Uint32Array {
    const sorted = this.#sort();
    const rows = new Uint32Array(Math.min(articles.size, sorted.length));
    let count = 0;
    for (const [first, last] of articles.runs()) {
      const run = sorted.subarray(this.#rank(first), this.#rank(last + 1));
      rows.set(run, count);
      count += run.length;
    }
    return rows.subarray(0, count);
  }

  rowOf(number: number): number | undefined {
    const row = this.#sort().at(this.#rank(number));
    return row !== undefined && this.number.data[row] === number ? row : undefined;
  }

  numbersOf(rows: Uint32Array): Ranges {
    const numbers = new Float64Array(rows.length);
    for (let i = 0; i < rows.length; i++) numbers[i] = this.number.data[rows[i]];
    return Ranges.of(numbers);
  }

  /** The articles here that `rows` name as their ancestors. */
  ancestorsOf(rows: Uint32Array): Ranges {
    const isNamed = new Uint8Array(this.messageId.pool.size);
    const ends = this.referenceEnds.data;
    for (const row of rows) for (let at = ends[row]; at < ends[row + 1]; at++) isNamed[this.references.data[at]] = 1;
    isNamed[0] = 0;
    return this.numbersOf(this.#sort().filter((row) => isNamed[this.messageId.data[row]]));
  }

  /** The lowest-numbered of `articles` that has this Message-ID. */
  findId(messageId: string, articles: Ranges): number | undefined {
    const id = this.messageId.pool.find(Buffer.from(messageId));
    const row = id ? this.rows(articles).find((each) => this.messageId.data[each] === id) : undefined;
    return row === undefined ? undefined : this.number.data[row];
  }

  referencesOf(row: number): string[] {
    const ends = this.referenceEnds.data;
    return Array.from(this.references.view(ends[row], ends[row + 1]), (id) => this.messageId.pool.text(id));
  }

  header(row: number): Header {
    return new LazyHeader(this, row);
  }

  /** How many rows have a lower number. */
  #rank(number: number): number {
    let low = 0;
    let high = this.#sorted.length;
    while (low < high) {
      const middle = (low + high) >>> 1;
      if (this.number.data[this.#sorted[middle]] < number) low = middle + 1;
      else high = middle;
    }
    return low;
  }

  /** Rows arrive as a few ascending batches, so it is the batches that are sorted. Numbers are distinct. */
  #sort(): Uint32Array {
    if (this.#sorted.length === this.size) return this.#sorted;
    const numbers = this.number.view();
    const batches: [start: number, end: number][] = [];
    for (let start = 0, row = 1; row <= numbers.length; row++) {
      if (row < numbers.length && numbers[row] > numbers[row - 1]) continue;
      batches.push([start, row]);
      start = row;
    }
    batches.sort((a, b) => numbers[a[0]] - numbers[b[0]]);
    const sorted = new Uint32Array(numbers.length);
    let count = 0;
    for (const [start, end] of batches) for (let row = start; row < end; row++) sorted[count++] = row;
    const overlap = batches.some(([start], i) => i > 0 && numbers[start] < numbers[batches[i - 1][1] - 1]);
    // Array's sort, unlike Uint32Array's, is quick on what is nearly in order.
    if (overlap) sorted.set(Array.from(sorted).sort((a, b) => numbers[a] - numbers[b]));
    const ascending = new Float64Array(sorted.length);
    for (let i = 0; i < sorted.length; i++) ascending[i] = numbers[sorted[i]];
    this.#numbers = Ranges.of(ascending);
    this.#sorted = sorted;
    return sorted;
  }
}

/** Decodes only the fields that are asked for: a `when` function runs on every article. */
class LazyHeader implements Header {
  readonly #overview: Overview;
  readonly #row: number;

  constructor(overview: Overview, row: number) {
    this.#overview = overview;
    this.#row = row;
  }

  get number() {
    return this.#overview.number.data[this.#row];
  }
  get messageId() {
    return this.#overview.messageId.text(this.#row);
  }
  get subject() {
    return this.#overview.subject.text(this.#row);
  }
  get from() {
    return this.#overview.from.text(this.#row);
  }
  get to() {
    return this.#overview.to.text(this.#row);
  }
  get cc() {
    return this.#overview.cc.text(this.#row);
  }
  get xref() {
    return this.#overview.xref.text(this.#row);
  }
  get references() {
    return this.#overview.referencesOf(this.#row);
  }
  get date() {
    const time = this.#overview.date.data[this.#row];
    return Number.isNaN(time) ? null : new Date(time);
  }
  get lines() {
    return this.#overview.lines.data[this.#row];
  }
  get chars() {
    return this.#overview.chars.data[this.#row];
  }
}

/** A plain copy, with every field decoded. */
export function copyHeader(header: Header): Header {
  const { number, messageId, subject, from, to, cc, xref, references, date, lines, chars } = header;
  return { number, messageId, subject, from, to, cc, xref, references, date, lines, chars };
}
