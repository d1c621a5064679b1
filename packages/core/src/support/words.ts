// Searching four bytes at a time. Headers are too short for a call to Buffer.indexOf to pay.

const ONES = 0x01010101;
const HIGHS = 0x80808080 | 0;

export function wordsOf(bytes: Uint8Array): DataView {
  return new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
}

/** Sets the high bit of the lowest byte of `word` that is below `bound`, and maybe of later ones. */
const below = (word: number, bound: number) => ((word - bound * ONES) | 0) & ~word & HIGHS;

const lowestByte = (flags: number) => (31 - Math.clz32(flags & -flags)) >> 3;

/** The first place from `start` that holds `byte`, or `limit`. */
export function findByte(words: DataView, start: number, limit: number, byte: number): number {
  const pattern = Math.imul(byte, ONES);
  let at = start;
  for (; at + 4 <= limit; at += 4) {
    const flags = below(words.getInt32(at, true) ^ pattern, 1);
    if (flags !== 0) return at + lowestByte(flags);
  }
  while (at < limit && words.getUint8(at) !== byte) at++;
  return at;
}

/** The first place from `start` with a byte below `bound`, which is at most 128, or `limit`. */
export function findBelow(words: DataView, start: number, limit: number, bound: number): number {
  let at = start;
  for (; at + 4 <= limit; at += 4) {
    const flags = below(words.getInt32(at, true), bound);
    if (flags !== 0) return at + lowestByte(flags);
  }
  while (at < limit && words.getUint8(at) >= bound) at++;
  return at;
}

/** Copies up to the first byte below `bound`, and says how many that was. Up to three more may be written. */
export function copyUntilBelow(
  source: DataView,
  start: number,
  limit: number,
  bound: number,
  target: DataView,
  to: number,
): number {
  let at = start;
  for (; at + 4 <= limit; at += 4) {
    const word = source.getInt32(at, true);
    target.setInt32(to + at - start, word, true);
    if (below(word, bound) !== 0) break;
  }
  for (; at < limit && source.getUint8(at) >= bound; at++) target.setUint8(to + at - start, source.getUint8(at));
  return at - start;
}

/** The first place from `start` with an angle bracket, a space or a control, or `limit`. */
export function findIdEnd(words: DataView, start: number, limit: number): number {
  let at = start;
  for (; at + 4 <= limit; at += 4) {
    const word = words.getInt32(at, true);
    // The two brackets differ in one bit.
    const flags = below((word | 0x02020202) ^ 0x3e3e3e3e, 1) | below(word, 0x21);
    if (flags !== 0) return at + lowestByte(flags);
  }
  while (at < limit && words.getUint8(at) > 0x20 && (words.getUint8(at) | 2) !== 0x3e) at++;
  return at;
}

/** How many of a word's four bytes come before a colon, a space or a control. */
export function nameBytes(word: number): number {
  const flags = below(word ^ 0x3a3a3a3a, 1) | below(word, 0x21);
  return flags === 0 ? 4 : lowestByte(flags);
}

export function countByte(words: DataView, start: number, limit: number, byte: number): number {
  const pattern = Math.imul(byte, ONES);
  let count = 0;
  let at = start;
  for (; at + 4 <= limit; at += 4) {
    const word = words.getInt32(at, true) ^ pattern;
    const zeros = ~(((word & ~HIGHS) + ~HIGHS) | 0 | word) & HIGHS;
    count += Math.imul(zeros >>> 7, ONES) >>> 24;
  }
  for (; at < limit; at++) if (words.getUint8(at) === byte) count++;
  return count;
}
