import type { Head, HeaderBatch } from "../backend.ts";
import { parseDate } from "../headers/date.ts";
import { FieldCursor, fieldCode, readNumber } from "../headers/fields.ts";
import type { Ranges } from "../marks/ranges.ts";
import type { Overview, TextColumn } from "./overview.ts";
import type { Pool } from "./pool.ts";

const TAB = 0x09;
const LF = 0x0a;
const OPEN = 0x3c;
const CLOSE = 0x3e;

/** The first seven are in the order of an overview line. */
const FIELDS = "subject from date message-id references bytes lines xref to cc in-reply-to".split(" ");
const [SUBJECT, FROM, DATE, MESSAGE_ID, REFERENCES, BYTES, LINES, XREF, TO, CC, IN_REPLY_TO] = FIELDS.keys();
const SLOTS = new Map(FIELDS.map((name, slot) => [fieldCode(name), slot]));

/** Turns the batches that a backend sends into rows of an overview. */
export class Ingest {
  readonly #overview: Overview;
  readonly #cursor = new FieldCursor();
  /** Where each of FIELDS lies in the article at hand. */
  readonly #starts = new Int32Array(FIELDS.length);
  readonly #ends = new Int32Array(FIELDS.length);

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
    if ("nov" in batch) this.#addNov(batch.nov, isNew);
    else for (const head of batch) if (isNew(head.number)) this.#addHead(head);
  }

  #addHead({ number, bytes, size = bytes.length }: Head): void {
    const cursor = this.#cursor.reset(bytes);
    this.#ends.fill(0);
    while (cursor.next()) this.#noteField();
    const stated = readNumber(bytes, this.#starts[LINES], this.#ends[LINES]);
    this.#addRow(number, bytes, size, stated >= 0 ? stated : countLines(bytes, cursor.position, size));
  }

  #addNov(bytes: Uint8Array, isNew: (number: number) => boolean): void {
    const starts = this.#starts;
    const ends = this.#ends;
    for (let at = 0; at < bytes.length; at++) {
      let number = Number.NaN;
      ends.fill(0);
      for (let slot = -1; ; slot++, at++) {
        let start = at;
        while (at < bytes.length && bytes[at] !== TAB && bytes[at] !== LF) at++;
        let end = at;
        while (start < end && bytes[start] === 0x20) start++;
        while (end > start && (bytes[end - 1] === 0x20 || bytes[end - 1] === 0x0d)) end--;
        if (slot < 0) number = readNumber(bytes, start, end);
        else if (slot <= LINES) {
          starts[slot] = start;
          ends[slot] = end;
        } else if (this.#cursor.reset(bytes, start, end).next()) this.#noteField(); // Extra fields name themselves.
        if (bytes[at] !== TAB) break;
      }
      if (!isNew(number)) continue;
      const size = readNumber(bytes, starts[BYTES], ends[BYTES]);
      this.#addRow(number, bytes, size, readNumber(bytes, starts[LINES], ends[LINES]));
    }
  }

  #noteField(): void {
    const slot = SLOTS.get(this.#cursor.code);
    if (slot === undefined || this.#ends[slot] > 0) return;
    this.#starts[slot] = this.#cursor.start;
    this.#ends[slot] = this.#cursor.end;
  }

  #addRow(number: number, bytes: Uint8Array, size: number, lines: number): void {
    const overview = this.#overview;
    overview.number.push(number);
    overview.date.push(parseDate(bytes, this.#starts[DATE], this.#ends[DATE]));
    overview.chars.push(Math.min(size, 0xffffffff));
    overview.lines.push(Math.min(lines, 0xffffffff));
    this.#addText(overview.subject, bytes, SUBJECT);
    this.#addText(overview.from, bytes, FROM);
    this.#addText(overview.to, bytes, TO);
    this.#addText(overview.cc, bytes, CC);
    this.#addText(overview.xref, bytes, XREF);
    this.#addIds(bytes);
  }

  #addText(column: TextColumn, bytes: Uint8Array, slot: number): void {
    column.push(column.pool.intern(bytes, this.#starts[slot], this.#ends[slot]));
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
    let open = -1;
    let folded = false;
    for (let at = start; at < end; at++) {
      const byte = bytes[at];
      if (byte > CLOSE) continue;
      if (byte === OPEN) {
        open = at;
        folded = false;
      } else if (byte <= 0x20) folded = true;
      else if (byte === CLOSE && open >= 0) {
        if (folded) references.push(internLoosely(messageId.pool, bytes, open + 1, at));
        else if (at > open + 1) references.push(messageId.pool.intern(bytes, open, at + 1));
        open = -1;
      }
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
  return inner.length ? pool.intern(id, 0, id.length) : 0;
}

/** Counts the body's lines, and estimates in proportion for any part of it that is not at hand. */
function countLines(bytes: Uint8Array, bodyStart: number, size: number): number {
  if (bodyStart >= bytes.length) return 0;
  let lines = 0;
  for (let at = bodyStart; at < bytes.length; at++) if (bytes[at] === LF) lines++;
  if (size > bytes.length) return Math.round((lines * (size - bodyStart)) / (bytes.length - bodyStart));
  return bytes[bytes.length - 1] === LF ? lines : lines + 1;
}
