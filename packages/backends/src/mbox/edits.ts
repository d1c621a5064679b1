import { fstatSync } from "node:fs";
import { Readable } from "node:stream";
import { createGzip } from "node:zlib";
import { headOf } from "../files/message.ts";
import { HEAD_LIMIT } from "./head.ts";
import { type Content, gapAfter, readRange } from "./journal.ts";
import type { MessageIndex } from "./message-index.ts";

/** Replaces the entry at a place, or without a new one deletes it. The place after the last one appends. */
export interface Edit {
  readonly place: number;
  readonly entry?: Buffer;
}

/** The entries of an open mbox, by their places in file order. */
export class EntryFile {
  readonly #fd: number;
  readonly #index: MessageIndex;
  readonly #size: number;

  constructor(fd: number, index: MessageIndex) {
    this.#fd = fd;
    this.#index = index;
    this.#size = fstatSync(fd).size;
  }

  read(place: number, limit = Infinity): Buffer {
    const start = this.offset(place);
    return Buffer.concat([...readRange(this.#fd, start, Math.min(this.offset(place + 1), start + limit))]);
  }

  /** With its separator. */
  head(place: number): string {
    return headOf(this.read(place, HEAD_LIMIT));
  }

  offset(place: number): number {
    return place < this.#index.size ? this.#index.separator.data[place] : this.#size;
  }

  /** The file from `start` on, as it is after `edits`, which are in order. */
  *edited(start: number, edits: readonly Edit[]): Generator<Buffer> {
    let at = start;
    for (const [i, { place, entry }] of edits.entries()) {
      const offset = this.offset(place);
      yield* readRange(this.#fd, at, offset);
      if (i === 0 || at < offset) yield gapAfter(this.#fd, offset);
      if (entry) yield entry;
      at = this.offset(place + 1);
    }
    yield* readRange(this.#fd, at, this.#size);
  }
}

export function gzipped(content: Iterable<Buffer>): Content {
  return Readable.from(content).compose(createGzip());
}
