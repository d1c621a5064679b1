import { decodeField } from "../headers/decode.ts";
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

  intern(bytes: Uint8Array, start: number, end: number): number {
    if (start >= end) return 0;
    const hash = hashOf(bytes, start, end);
    const slot = this.#slot(hash, bytes, start, end);
    if (this.#table[slot] === 0) {
      const { heap } = this;
      heap.reserve(end - start);
      const { data } = heap;
      let at = heap.length;
      for (let i = start; i < end; i++) data[at++] = bytes[i];
      heap.length = at;
      this.#table[slot] = this.size;
      this.ends.push(at);
      this.#hashes.push(hash);
    }
    return this.#table[slot];
  }

  /** The index of `bytes`, or 0. */
  find(bytes: Uint8Array): number {
    const slot = this.#slot(hashOf(bytes, 0, bytes.length), bytes, 0, bytes.length);
    return this.#table[slot];
  }

  bytes(index: number): Uint8Array {
    return this.heap.view(index && this.ends.data[index - 1], this.ends.data[index]);
  }

  text(index: number): string {
    return index ? decodeField(this.bytes(index)) : "";
  }

  #slot(hash: number, bytes: Uint8Array, start: number, end: number): number {
    if (this.size * 2 >= this.#table.length) this.#rehash();
    const table = this.#table;
    const mask = table.length - 1;
    const heap = this.heap.data;
    const ends = this.ends.data;
    const hashes = this.#hashes.data;
    for (let slot = hash & mask; ; slot = (slot + 1) & mask) {
      const index = table[slot];
      if (index === 0) return slot;
      if (hashes[index] !== hash) continue;
      let at = ends[index - 1];
      if (ends[index] - at !== end - start) continue;
      let i = start;
      while (i < end && heap[at++] === bytes[i]) i++;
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

/** FNV-1a, cut to 30 bits so that V8 keeps it in a register. */
function hashOf(bytes: Uint8Array, start: number, end: number): number {
  let hash = 0x811c9dc5 | 0;
  for (let at = start; at < end; at++) hash = Math.imul(hash ^ bytes[at], 0x01000193);
  return (hash ^ (hash >>> 15)) & 0x3fffffff;
}
