import { Column, ColumnFile, slices } from "@topi/core";
import { MOZILLA } from "./head.ts";
import { type Entries, LONG_SCAN, scan } from "./scan.ts";
import { Scanner } from "./scanner.ts";

/** Raise it whenever the columns, or the way that messages are told apart, change. */
const FORMAT = 1;
const PROBES = 32;
const COLUMNS = ["separator", "begin", "end", "flags", "keys"] as const;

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
    this.#file = new ColumnFile(cachePath, FORMAT, [...COLUMNS.map((name) => this[name]), this.#scanned]);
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

  /** Makes the next `update` scan from this place on. */
  forgetFrom(place: number): void {
    for (const name of COLUMNS) this[name].length = name === "keys" ? place * 2 : place;
    this.#scanned.data.fill(0);
  }

  /**
   * Scans what was appended, or everything if the file changed in another way. False if it is no mbox.
   * During a long scan, `found` hears of the new entries from time to time.
   */
  async update(
    { fd, length, stamp }: { fd: number; length: number; stamp: readonly number[] },
    signal: AbortSignal,
    found?: (start: number, chunks: readonly Entries[]) => Promise<void>,
  ): Promise<boolean> {
    const { first } = new Scanner(fd, length, 0);
    if (first < 0) return false;
    // The last message is read again, since it may have been half written.
    let told = this.#wasAppendedTo(fd, length) ? this.size - 1 : 0;
    const from = told ? this.separator.data[told] : first;
    this.forgetFrom(told);
    this.distrust();

    const pause = slices(signal);
    const tell = length - from >= LONG_SCAN ? found : undefined;
    const untold: Entries[] = [];
    for await (const entries of scan({ fd, from, length }, signal)) {
      for (const name of COLUMNS) this[name].append(entries[name]);
      if (tell) untold.push(entries);
      // Each telling costs time in line with all that has been found so far.
      if (this.size - told > told / 12) {
        await tell?.(told, untold.splice(0));
        told = this.size;
      }
      await pause();
    }
    await tell?.(told, untold);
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

  /** Whether it also ends where it did, so that cutting it out cuts nothing else. */
  holdsWhole(scanner: Scanner, index: number): boolean {
    const next = index + 1 < this.size ? this.separator.data[index + 1] : Infinity;
    return this.holds(scanner, index) && scanner.read(this.separator.data[index]) === next;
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
