import { findByte, nameBytes, wordsOf } from "../support/words.ts";

const TAB = 0x09;
const LF = 0x0a;
const CR = 0x0d;
const SPACE = 0x20;
const COLON = 0x3a;

/** What `FieldCursor.code` holds for a field of this name, in any letter case. */
export function fieldCode(name: string): number {
  const cursor = new FieldCursor().reset(Buffer.from(`${name}:`));
  cursor.next();
  return cursor.code;
}

/**
 * Walks the fields of a head without making a string or an object, which is what keeps a scan of
 * a million heads fast. Values are spans of the bytes, trimmed but still folded.
 */
export class FieldCursor {
  /** The field's name as a number (see `fieldCode`), or 0 for a line that is no field. */
  code = 0;
  nameStart = 0;
  nameEnd = 0;
  start = 0;
  end = 0;
  /** The next byte to read. Once `next` has returned false, the body starts here. */
  position = 0;
  #bytes: Uint8Array = new Uint8Array();
  /** The same bytes. */
  words = wordsOf(this.#bytes);
  #limit = 0;

  reset(bytes: Uint8Array, start = 0, limit = bytes.length): this {
    const hasBom = bytes[start] === 0xef && bytes[start + 1] === 0xbb && bytes[start + 2] === 0xbf;
    if (bytes !== this.#bytes) this.words = wordsOf(bytes);
    this.#bytes = bytes;
    this.#limit = limit;
    this.position = hasBom ? start + 3 : start;
    return this;
  }

  next(): boolean {
    const bytes = this.#bytes;
    const limit = this.#limit;
    const { words } = this;
    let at = this.position;
    if (at >= limit) return false;
    if (bytes[at] === LF || (bytes[at] === CR && bytes[at + 1] === LF)) {
      this.position = Math.min(limit, at + (bytes[at] === LF ? 1 : 2));
      return false;
    }

    this.nameStart = at;
    let code = 1;
    for (let length = 4; length === 4; at += length) {
      const word = at + 4 <= limit ? words.getInt32(at, true) : lastWord(bytes, at, limit);
      length = nameBytes(word);
      const lower = (word | 0x20202020) & (length === 4 ? -1 : (1 << (length * 8)) - 1);
      code = Math.imul(code ^ (code >>> 15) ^ lower, 0x5bd1e995);
    }
    this.nameEnd = at;
    while (at < limit && (bytes[at] === SPACE || bytes[at] === TAB)) at++; // RFC 5322 §4.5 allows "Subject :".
    const isField = at < limit && bytes[at] === COLON && this.nameEnd > this.nameStart;
    this.code = isField ? code >> 1 : 0;

    let start = isField ? at + 1 : at;
    do {
      at = findByte(words, at, limit, LF) + 1;
    } while (at < limit && (bytes[at] === SPACE || bytes[at] === TAB));
    let end = Math.min(at, limit);
    this.position = end;
    while (start < end && isBlank(bytes[start])) start++;
    while (end > start && isBlank(bytes[end - 1])) end--;
    this.start = start;
    this.end = end;
    return true;
  }
}

/** Padded with zeros. */
function lastWord(bytes: Uint8Array, start: number, limit: number): number {
  let word = 0;
  for (let at = limit - 1; at >= start; at--) word = (word << 8) | bytes[at];
  return word;
}

function isBlank(byte: number): boolean {
  return byte === SPACE || byte === LF || byte === CR || byte === TAB;
}

/** The decimal number that a span holds, or NaN. */
export function readNumber(bytes: Uint8Array, start: number, end: number): number {
  let value = start < end ? 0 : Number.NaN;
  for (let at = start; at < end; at++) {
    const digit = bytes[at] - 0x30;
    if (digit < 0 || digit > 9) return Number.NaN;
    value = value * 10 + digit;
  }
  return value;
}
