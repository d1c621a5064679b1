import { Column, ColumnFile, slices } from "@topi/core";
import { MOZILLA } from "./head.ts";
import { Scanner } from "./scanner.ts";

/** Raise it whenever the columns, or the way that messages are told apart, change. */
const FORMAT = 1;
const PROBES = 32;

/** Where the messages of an mbox lie, in file order. */
export class MessageIndex {
  readonly separator = new Column(Float64Array);
  readonly begin = new Column(Float64Array);
  readonly end = new Column(Float64Array);
  readonly flags = new Column(Uint8Array);
  /** Two cells a message. */
  readonly keys = new Column(Uint32Array);
  /** The state of the file that was scanned: its length as an mbox, then its stamp. */
  readonly #scanned = new Column(Float64Array);
  readonly #file: ColumnFile;

  constructor(cachePath: string) {
    const columns = [this.separator, this.begin, this.end, this.flags, this.keys, this.#scanned];
    this.#file = new ColumnFile(cachePath, FORMAT, columns);
    this.#file.load();
  }

  get size(): number {
    return this.separator.length;
  }

  isOf(stamp: readonly number[]): boolean {
    return this.#scanned.length > 0 && stamp.every((value, i) => value === this.#scanned.data[i + 1]);
  }

  /** Makes the next `update` scan everything. */
  distrust(): void {
    this.#scanned.length = 0;
  }

  /** Scans what was appended, or everything if the file changed in another way. False if it is no mbox. */
  async update(fd: number, length: number, stamp: readonly number[], signal: AbortSignal): Promise<boolean> {
    const scanner = new Scanner(fd, length);
    if (scanner.first < 0) return false;
    // The last message is read again, since it may have been half written.
    const kept = this.#wasAppendedTo(fd, length) ? this.size - 1 : 0;
    let position = kept ? this.separator.data[kept] : scanner.first;
    for (const column of [this.separator, this.begin, this.end, this.flags]) column.length = kept;
    this.keys.length = kept * 2;
    this.distrust();

    const pause = slices(signal);
    while (position < length) {
      position = this.#scanSome(scanner, position, length);
      await pause();
    }
    for (const value of [length, ...stamp]) this.#scanned.push(value);
    return true;
  }

  save(): void {
    this.#file.rewrite();
  }

  /** Whether the file still has the message at this place. */
  holds(scanner: Scanner, index: number): boolean {
    scanner.read(this.separator.data[index]);
    const { key } = scanner.head;
    const sameKey = key.high >>> 0 === this.keys.data[index * 2] && key.low >>> 0 === this.keys.data[index * 2 + 1];
    return sameKey && scanner.begin === this.begin.data[index];
  }

  #scanSome(scanner: Scanner, from: number, length: number): number {
    let position = from;
    for (let count = 0; count < 500 && position < length; count++) {
      this.separator.push(position);
      position = scanner.read(position);
      this.begin.push(scanner.begin);
      this.end.push(scanner.end);
      this.flags.push(scanner.head.flags);
      this.keys.push(scanner.head.key.high);
      this.keys.push(scanner.head.key.low);
    }
    return position;
  }

  #wasAppendedTo(fd: number, length: number): boolean {
    if (this.#scanned.length === 0 || length <= this.#scanned.data[0] || this.size < 2) return false;
    if (this.flags.view().some((flags) => flags & MOZILLA)) return false;
    const scanner = new Scanner(fd, length, 0);
    const last = this.size - 1;
    for (let probe = 0; probe <= PROBES; probe++) {
      const index = Math.round((last * probe) / PROBES);
      if (!this.holds(scanner, index) || scanner.head.flags !== this.flags.data[index]) return false;
    }
    return true;
  }
}
