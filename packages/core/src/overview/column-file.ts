import { closeSync, fstatSync, openSync, statSync } from "node:fs";
import { crc32 } from "node:zlib";
import { codeOf } from "../support/errors.ts";
import { asBuffer, readAll, replaceFile, writeAll } from "../support/files.ts";
import type { Column } from "./column.ts";

/** Past this many, the file is written anew as one. */
const MAX_SEGMENTS = 64;
const [FORMAT, PREVIOUS, CHECKSUM, LENGTHS] = [0, 1, 2, 3];

/**
 * Keeps a set of columns in a cache file, to be loaded with one read a column.
 *
 * The file is a chain of segments, each holding what the columns gained since the one before: 32-bit words
 * (format, previous checksum, own checksum, cells added to each column), then the cells. The chain ends at
 * the first segment that is cut, damaged or was appended by a process that had seen another chain.
 */
export class ColumnFile {
  readonly #path: string;
  readonly #format: number;
  readonly #columns: readonly Column[];
  /** The lengths of the columns when new, and as the file has them. */
  readonly #initial: readonly number[];
  #saved: readonly number[];
  #checksum = 0;
  #segments = 0;
  #size = 0;

  /** `format` must change whenever the columns or their meaning do. */
  constructor(path: string, format: number, columns: readonly Column[]) {
    this.#path = path;
    this.#format = format;
    this.#columns = columns;
    this.#initial = columns.map((column) => column.length);
    this.#saved = this.#initial;
  }

  /** Fills the columns with whatever is sound. An unreadable cache is an empty one. */
  load(): void {
    let fd: number | undefined;
    try {
      fd = openSync(this.#path, "r");
      const { size } = fstatSync(fd);
      while (this.#loadSegment(fd, size)) this.#segments++;
    } catch (error) {
      if (!codeOf(error)) throw error;
    } finally {
      if (fd !== undefined) closeSync(fd);
    }
    this.#saved = this.#columns.map((column) => column.length);
  }

  /** Writes what was added since. Use `rewrite` if cells were changed or dropped. */
  append(): void {
    if (this.#columns.every((column, i) => column.length === this.#saved[i])) return;
    const intact = this.#size > 0 && statSync(this.#path, { throwIfNoEntry: false })?.size === this.#size;
    if (!intact || this.#segments >= MAX_SEGMENTS) {
      this.rewrite();
      return;
    }
    const fd = openSync(this.#path, "a");
    try {
      writeAll(fd, this.#nextSegment());
    } finally {
      closeSync(fd);
    }
  }

  rewrite(): void {
    this.#saved = this.#initial;
    this.#checksum = this.#segments = this.#size = 0;
    replaceFile(this.#path, this.#nextSegment());
  }

  #nextSegment(): Buffer[] {
    const added = this.#columns.map((column, i) => column.view(this.#saved[i]));
    const head = Uint32Array.of(this.#format, this.#checksum, 0, ...added.map((cells) => cells.length));
    const chunks = added.map(asBuffer);
    head[CHECKSUM] = this.#checksum = checksumOf(head, chunks);
    this.#saved = this.#columns.map((column) => column.length);
    this.#size += chunks.reduce((sum, chunk) => sum + chunk.length, head.byteLength);
    this.#segments++;
    return [asBuffer(head), ...chunks];
  }

  #loadSegment(fd: number, fileSize: number): boolean {
    const head = new Uint32Array(LENGTHS + this.#columns.length);
    if (readAll(fd, asBuffer(head), this.#size) < head.byteLength) return false;
    if (head[FORMAT] !== this.#format || head[PREVIOUS] !== this.#checksum) return false;
    const lengths = head.subarray(LENGTHS);
    let position = this.#size + head.byteLength;
    const bytes = this.#columns.reduce((sum, column, i) => sum + lengths[i] * column.data.BYTES_PER_ELEMENT, 0);
    if (position + bytes > fileSize) return false;

    const chunks = this.#columns.map((column, i) => {
      // The spare eighth takes later segments and new articles without a copy.
      column.reserve(lengths[i] + (lengths[i] >>> 3));
      const chunk = asBuffer(column.view(column.length, column.length + lengths[i]));
      position += readAll(fd, chunk, position);
      return chunk;
    });
    if (checksumOf(head, chunks) !== head[CHECKSUM]) return false;
    for (const [i, column] of this.#columns.entries()) column.length += lengths[i];
    this.#checksum = head[CHECKSUM];
    this.#size = position;
    return true;
  }
}

function checksumOf(head: Uint32Array, chunks: readonly Buffer[]): number {
  const start = crc32(asBuffer(head.subarray(LENGTHS)), head[PREVIOUS]);
  // zlib takes an empty buffer as a request to start again.
  return chunks.reduce((sum, chunk) => (chunk.length ? crc32(chunk, sum) : sum), start);
}
