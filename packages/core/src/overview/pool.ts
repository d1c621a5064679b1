import { decodeField, isPlain } from "../headers/decode.ts";
import { asBuffer } from "../support/files.ts";
import { wordsOf } from "../support/words.ts";
import { Column } from "./column.ts";

/**
 * Byte strings in one heap, each distinct one stored once and known by its index; 0 is the empty one.
 * Equal headers thus have equal indexes, which is what makes threading and scoring integer work.
 */
export class Pool {
  readonly heap = new Column(Uint8Array);
  /** Entry i lies between `ends[i - 1]` and `ends[i]`. */
  readonly ends = new Column(Uint32Array);
  readonly #hashes = new Column(Uint32Array);
  /** Open addressing. Built on first use, since a pool read from the cache may never be added to. */
  #table = new Uint32Array(0);
  #viewed = this.heap.data;
  #view = wordsOf(this.#viewed);
  #buffer = asBuffer(this.#viewed);
  /** The few entries that take real decoding. */
  readonly #decoded = new Map<number, string>();

  constructor() {
    this.ends.push(0);
    this.#hashes.push(0);
  }

  get size(): number {
    return this.ends.length;
  }

  get columns(): Column[] {
    return [this.heap, this.ends, this.#hashes];
  }

  intern(words: DataView, start: number, end: number): number {
    if (start >= end) return 0;
    const hash = hashOf(words, start, end);
    const slot = this.#slot(hash, words, start, end);
    if (this.#table[slot] === 0) {
      const { heap } = this;
      heap.reserve(end - start);
      const target = this.#heapWords();
      let at = heap.length;
      let i = start;
      for (; i + 4 <= end; i += 4, at += 4) target.setInt32(at, words.getInt32(i, true), true);
      while (i < end) target.setUint8(at++, words.getUint8(i++));
      heap.length = at;
      this.#table[slot] = this.size;
      this.ends.push(at);
      this.#hashes.push(hash);
    }
    return this.#table[slot];
  }

  /** The index of `bytes`, or 0. */
  find(bytes: Uint8Array): number {
    const words = wordsOf(bytes);
    const slot = this.#slot(hashOf(words, 0, bytes.length), words, 0, bytes.length);
    return this.#table[slot];
  }

  bytes(index: number): Uint8Array {
    return this.heap.view(index && this.ends.data[index - 1], this.ends.data[index]);
  }

  text(index: number): string {
    if (index === 0) return "";
    const [start, end] = [this.ends.data[index - 1], this.ends.data[index]];
    this.#heapWords();
    if (isPlain(this.#buffer, start, end)) return this.#buffer.toString("latin1", start, end);
    const text = this.#decoded.get(index) ?? decodeField(this.bytes(index));
    this.#decoded.set(index, text);
    return text;
  }

  #heapWords(): DataView {
    if (this.#viewed !== this.heap.data) {
      this.#viewed = this.heap.data;
      this.#view = wordsOf(this.#viewed);
      this.#buffer = asBuffer(this.#viewed);
    }
    return this.#view;
  }

  #slot(hash: number, words: DataView, start: number, end: number): number {
    if (this.size * 2 >= this.#table.length) this.#rehash();
    const table = this.#table;
    const mask = table.length - 1;
    const heap = this.#heapWords();
    const ends = this.ends.data;
    const hashes = this.#hashes.data;
    for (let slot = hash & mask; ; slot = (slot + 1) & mask) {
      const index = table[slot];
      if (index === 0) return slot;
      if (hashes[index] !== hash) continue;
      let at = ends[index - 1];
      if (ends[index] - at !== end - start) continue;
      let i = start;
      for (; i + 4 <= end && heap.getInt32(at, true) === words.getInt32(i, true); at += 4) i += 4;
      while (i < end && heap.getUint8(at++) === words.getUint8(i)) i++;
      if (i === end) return slot;
    }
  }

  #rehash(): void {
    const table = new Uint32Array(2 ** Math.ceil(Math.log2(this.size * 3 + 64)));
    const mask = table.length - 1;
    const hashes = this.#hashes.data;
    for (let index = 1; index < this.size; index++) {
      let slot = hashes[index] & mask;
      while (table[slot] !== 0) slot = (slot + 1) & mask;
      table[slot] = index;
    }
    this.#table = table;
  }
}

/** Cut to 30 bits, so that V8 keeps it in a register. */
function hashOf(words: DataView, start: number, end: number): number {
  let hash = end - start;
  let at = start;
  for (; at + 4 <= end; at += 4) hash = Math.imul(hash ^ (hash >>> 15) ^ words.getInt32(at, true), 0x5bd1e995);
  while (at < end) hash = Math.imul(hash ^ (hash >>> 15) ^ words.getUint8(at++), 0x5bd1e995);
  return (hash ^ (hash >>> 15)) & 0x3fffffff;
}
