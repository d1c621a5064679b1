import type { Head, HeaderBatch, Nov } from "../backend.ts";
import { parseDate } from "../headers/date.ts";
import { readNumber } from "../headers/fields.ts";
import { recode } from "../headers/recode.ts";
import { FieldSpans } from "../headers/spans.ts";
import type { Ranges } from "../marks/ranges.ts";
import { findBelow, findByte, findIdEnd, wordsOf } from "../support/words.ts";
import {
  BYTES,
  CC,
  DATE,
  FROM,
  IN_REPLY_TO,
  LINES,
  linesOf,
  MESSAGE_ID,
  OVERVIEW_FIELDS,
  REFERENCES,
  SUBJECT,
  TO,
  XREF,
} from "./nov.ts";
import type { Overview, TextColumn } from "./overview.ts";
import type { Pool } from "./pool.ts";

const TAB = 0x09;
const LF = 0x0a;
const OPEN = 0x3c;
const CLOSE = 0x3e;

/** Turns the batches that a backend sends into rows of an overview. */
export class Ingest {
  readonly #overview: Overview;
  readonly #spans = new FieldSpans(OVERVIEW_FIELDS);
  readonly #cursor = this.#spans.cursor;
  readonly #starts = this.#spans.starts;
  readonly #ends = this.#spans.ends;

  constructor(overview: Overview) {
    this.#overview = overview;
  }

  /** Adds each article of `batch` that is `wanted`, once. The overview must hold none of those yet. */
  add(batch: HeaderBatch, wanted: Ranges): void {
    const first = this.#overview.size;
    let highest = -1;
    let seen: Set<number> | undefined;
    const isNew = (number: number) => {
      if (!wanted.has(number)) return false;
      // While numbers ascend, none can repeat.
      if (number <= highest) seen ??= new Set(this.#overview.number.view(first));
      highest = Math.max(highest, number);
      return !seen || seen.size < seen.add(number).size;
    };
    if ("nov" in batch) this.#addNov(batch, isNew);
    else for (const head of batch) if (isNew(head.number)) this.#addHead(head);
  }

  #addHead({ number, bytes: given, size = given.length }: Head): void {
    this.#spans.read(given);
    // A head that parses nearly always has both.
    const bytes = this.#ends[DATE] && this.#ends[FROM] ? given : recode(given);
    if (bytes !== given) this.#spans.read(bytes);
    const whole = size - given.length + bytes.length;
    this.#addRow(number, bytes, size, linesOf(this.#spans, bytes, 0, bytes.length, whole));
  }

  #addNov({ nov: bytes, numbers }: Nov, isNew: (number: number) => boolean): void {
    const starts = this.#starts;
    const ends = this.#ends;
    const { words } = this.#cursor.reset(bytes);
    for (let at = 0, line = 0; at < bytes.length; at++, line++) {
      let number = Number.NaN;
      this.#spans.clear();
      for (let slot = -1; ; slot++, at++) {
        let start = at;
        at = findBelow(words, at, bytes.length, LF + 1);
        while (at < bytes.length && bytes[at] < TAB) at = findBelow(words, at + 1, bytes.length, LF + 1);
        let end = at;
        while (start < end && bytes[start] === 0x20) start++;
        while (end > start && (bytes[end - 1] === 0x20 || bytes[end - 1] === 0x0d)) end--;
        if (slot < 0) number = numbers ? numbers[line] : readNumber(bytes, start, end);
        else if (slot <= LINES) {
          starts[slot] = start;
          ends[slot] = end;
        } else if (this.#cursor.reset(bytes, start, end).next()) this.#spans.note(); // Extra fields name themselves.
        if (bytes[at] !== TAB) break;
      }
      if (!isNew(number)) continue;
      const size = readNumber(bytes, starts[BYTES], ends[BYTES]);
      this.#addRow(number, bytes, size, readNumber(bytes, starts[LINES], ends[LINES]));
    }
  }

  #addRow(number: number, bytes: Uint8Array, size: number, lines: number): void {
    const overview = this.#overview;
    overview.number.push(number);
    overview.date.push(parseDate(bytes, this.#starts[DATE], this.#ends[DATE]));
    overview.chars.push(Math.min(size, 0xffffffff));
    overview.lines.push(Math.min(lines, 0xffffffff));
    this.#addText(overview.subject, SUBJECT);
    this.#addText(overview.from, FROM);
    this.#addText(overview.to, TO);
    this.#addText(overview.cc, CC);
    this.#addText(overview.xref, XREF);
    this.#addIds(bytes);
  }

  #addText(column: TextColumn, slot: number): void {
    column.push(column.pool.intern(this.#cursor.words, this.#starts[slot], this.#ends[slot]));
  }

  #addIds(bytes: Uint8Array): void {
    const { messageId, references, referenceEnds } = this.#overview;
    const first = references.length;

    // `references` serves as scratch space for the other two fields.
    messageId.push(this.#pushIds(bytes, MESSAGE_ID) ? references.data[first] : 0);
    references.length = first;
    let parent = 0;
    if (this.#pushIds(bytes, IN_REPLY_TO)) {
      // Old mailers wrote prose here, with the author's address before or after the ID.
      parent = references.data[bytes[this.#starts[IN_REPLY_TO]] === OPEN ? first : references.length - 1];
      references.length = first;
    }

    const count = this.#pushIds(bytes, REFERENCES);
    if (parent && !(count && references.data[references.length - 1] === parent)) references.push(parent);
    referenceEnds.push(references.length);
  }

  /** Appends the IDs in a field to `references`, and says whether there were any. */
  #pushIds(bytes: Uint8Array, slot: number): boolean {
    const { messageId, references } = this.#overview;
    const before = references.length;
    const start = this.#starts[slot];
    const end = this.#ends[slot];
    const { words } = this.#cursor;
    for (let open = findByte(words, start, end, OPEN); open < end; ) {
      let at = findIdEnd(words, open + 1, end);
      const folded = at < end && bytes[at] <= 0x20;
      while (at < end && bytes[at] <= 0x20) at = findIdEnd(words, at + 1, end);
      if (at < end && bytes[at] === CLOSE && at > open + 1) {
        const { pool } = messageId;
        references.push(folded ? internLoosely(pool, bytes, open + 1, at) : pool.intern(words, open, at + 1));
      }
      open = findByte(words, at, end, OPEN);
    }
    if (references.length === before && start < end && (slot === MESSAGE_ID || isBareId(bytes.subarray(start, end)))) {
      references.push(internLoosely(messageId.pool, bytes, start, end));
    }
    return references.length > before;
  }
}

function isBareId(value: Uint8Array): boolean {
  return value.includes(0x40) && value.every((byte) => byte > 0x20);
}

/** For an ID that lost its brackets, or was folded in the middle. */
function internLoosely(pool: Pool, bytes: Uint8Array, start: number, end: number): number {
  const inner = bytes.subarray(start, end).filter((byte) => byte > 0x20 && byte !== OPEN && byte !== CLOSE);
  const id = Buffer.concat([Buffer.of(OPEN), inner, Buffer.of(CLOSE)]);
  return inner.length ? pool.intern(wordsOf(id), 0, id.length) : 0;
}
