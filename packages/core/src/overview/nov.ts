import type { FieldSpans } from "../headers/spans.ts";
import { copyUntilBelow, countByte, wordsOf } from "../support/words.ts";

const TAB = 0x09;
const LF = 0x0a;
const CR = 0x0d;
const SPACE = 0x20;

/** The fields of an overview. The first seven are in the order of an overview line, and the rest name themselves. */
export const OVERVIEW_FIELDS = "subject from date message-id references bytes lines xref to cc in-reply-to".split(" ");
export const [SUBJECT, FROM, DATE, MESSAGE_ID, REFERENCES, BYTES, LINES, XREF, TO, CC, IN_REPLY_TO] =
  OVERVIEW_FIELDS.keys();

/**
 * An article's lines: as its head states, or else counted. It lies from `start` in `bytes`, which hold it up to `limit`;
 * any more of its `size` is estimated in proportion.
 */
export function linesOf(spans: FieldSpans, bytes: Uint8Array, start: number, limit: number, size: number): number {
  const stated = spans.number(bytes, LINES);
  const { words, position: body } = spans.cursor;
  if (stated >= 0 || body >= limit) return stated || 0;
  const lines = countByte(words, body, limit, LF);
  if (start + size > limit) return Math.round((lines * (start + size - body)) / (limit - body));
  return bytes[limit - 1] === LF ? lines : lines + 1;
}

/** Boils heads down to overview lines without numbers, which are cheap to pass between threads and to take in. */
export class NovWriter {
  #bytes = new Uint8Array(1 << 16);
  #words = wordsOf(this.#bytes);
  #length = 0;

  /** `spans` has just read the head, and its first slots are OVERVIEW_FIELDS. The rest is as for `linesOf`. */
  add(spans: FieldSpans, bytes: Uint8Array, start: number, limit: number, size: number): void {
    const { starts, ends, cursor } = spans;
    this.#reserve(cursor.position - start + 128);
    for (let slot = 0; slot < OVERVIEW_FIELDS.length; slot++) {
      if (slot > LINES && ends[slot] === 0) continue;
      this.#bytes[this.#length++] = TAB;
      if (slot > LINES) this.#addText(OVERVIEW_FIELDS[slot], 0x3a);
      if (slot === BYTES || slot === LINES)
        this.#addText(`${slot === BYTES ? size : linesOf(spans, bytes, start, limit, size)}`, SPACE);
      else this.#addUnfolded(cursor.words, starts[slot], ends[slot]);
    }
    this.#bytes[this.#length++] = LF;
  }

  /** The lines so far, in memory of their own. */
  take(): Uint8Array<ArrayBuffer> {
    const lines = this.#bytes.slice(0, this.#length);
    this.#length = 0;
    return lines;
  }

  #addText(text: string, after: number): void {
    for (let i = 0; i < text.length; i++) this.#bytes[this.#length++] = text.charCodeAt(i);
    this.#bytes[this.#length++] = after;
  }

  #addUnfolded(source: DataView, start: number, end: number): void {
    const target = this.#words;
    let length = this.#length;
    for (let at = start; at < end; ) {
      const copied = copyUntilBelow(source, at, end, CR + 1, target, length);
      at += copied;
      length += copied;
      if (at === end) break;
      const byte = source.getUint8(at++);
      if (byte === CR && at < end && source.getUint8(at) === LF) continue;
      target.setUint8(length++, byte === TAB || byte === LF || byte === CR ? SPACE : byte);
      while (byte === LF && at < end && (source.getUint8(at) === SPACE || source.getUint8(at) === TAB)) at++;
    }
    this.#length = length;
  }

  #reserve(extra: number): void {
    if (this.#length + extra <= this.#bytes.length) return;
    const grown = new Uint8Array((this.#length + extra) * 2);
    grown.set(this.#bytes);
    this.#bytes = grown;
    this.#words = wordsOf(grown);
  }
}
