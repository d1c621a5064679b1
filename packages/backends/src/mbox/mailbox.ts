import { closeSync, existsSync, fstatSync, openSync, realpathSync, statSync } from "node:fs";
import { join } from "node:path";
import {
  asError,
  type CheckOptions,
  codeOf,
  fileError,
  type GroupStatus,
  type Head,
  type Host,
  keyName,
  Queue,
  Ranges,
  readAll,
  slices,
  TopiError,
} from "@topi/core";
import { Numbering } from "../files/numbering.ts";
import { readStart } from "../files/tree.ts";
import { type Edit, EntryFile, gzipped } from "./edits.ts";
import { COUNTED, HEAD_LIMIT, MARK_BITS } from "./head.ts";
import { hasUnfinishedChange, type Journal } from "./journal.ts";
import { keyOfMessage } from "./key.ts";
import { withLockedMailbox } from "./locked.ts";
import { MessageIndex } from "./message-index.ts";
import type { Entries } from "./scan.ts";
import { Scanner } from "./scanner.ts";
import { unquote } from "./separator.ts";
import { packingOf, unpack } from "./unpack.ts";

const BATCH_BYTES = 1 << 21;
const MAX_RETRIES = 20;
const UNSTOPPABLE = { signal: new AbortController().signal };

type Scanning = Pick<CheckOptions, "signal" | "headers">;
/** Says what to change, in file order. It is given each message's number, and may be asked twice. */
type Planner = (numbers: Uint32Array, file: EntryFile) => readonly Edit[] | Promise<readonly Edit[]>;

/** One mbox file, which another program may rewrite at any moment. */
export class Mailbox {
  readonly path: string;
  readonly numbering: Numbering;
  readonly #ownNumber: ((head: string) => number | undefined) | undefined;
  readonly #host: Host;
  readonly #copyPath: string;
  readonly #index: MessageIndex;
  readonly #queue = new Queue();
  /** The file that offsets refer to: the mailbox itself, or its unpacked copy. */
  #plainPath: string;
  /** Each message's article number, in file order. */
  #numbers: Uint32Array | undefined;
  /** For each article number, its place in the index plus one. */
  #places = new Uint32Array(0);
  /** Why a change that was cut short could not be finished. */
  #unfinished: Error | undefined;

  /** `ownNumber` is for formats that keep article numbers in the heads. */
  constructor(path: string, group: string, host: Host, ownNumber?: (head: string) => number | undefined) {
    this.#plainPath = this.path = path;
    this.numbering = new Numbering(host, group);
    this.#ownNumber = ownNumber;
    this.#host = host;
    const cachePath = join(host.cacheDirectory, keyName(group));
    this.#copyPath = `${cachePath}.mbox`;
    this.#index = new MessageIndex(`${cachePath}.index`);
  }

  check(options: CheckOptions): Promise<GroupStatus> {
    this.#unfinished = undefined;
    return this.#current(options, (numbers) => {
      const flags = this.#index.flags.view();
      const any = flags.reduce((all, each) => all | each, 0);
      const marks = Object.entries(MARK_BITS).map(([kind, bit]) => {
        return [kind, any & bit ? Ranges.of(numbers.filter((_, i) => flags[i] & bit)) : Ranges.empty];
      });
      return {
        articles: Ranges.of(numbers),
        marks: Object.fromEntries(marks),
        edition: this.numbering.edition,
        error: this.#unfinished,
      };
    });
  }

  inspect<T>(signal: AbortSignal, work: (numbers: Uint32Array, file: EntryFile) => T): Promise<T> {
    return this.#current({ signal }, (numbers) =>
      this.#withFile((fd) => work(numbers, new EntryFile(fd, this.#index))),
    );
  }

  /** Makes all of the edits or none, under the lock. Returns the number of the last entry that it wrote. */
  change(plan: Planner): Promise<number> {
    return this.#queue.run(() =>
      withLockedMailbox(this.path, this.#host, async (fd, journal) => {
        const done = (await this.#tryChange(fd, journal, plan)) ?? (await this.#tryChange(fd, journal, plan));
        if (!done) throw this.#unsettled();
        const place = done.findLast(({ entry }) => entry)?.place;
        return place === undefined ? 0 : (await this.#refresh(this.#stamp(), UNSTOPPABLE))[place];
      }),
    );
  }

  /** Undefined if the index turned out to be wrong. */
  async #tryChange(fd: number, journal: Journal, plan: Planner): Promise<readonly Edit[] | undefined> {
    const index = this.#index;
    const packing = packingOf(readStart(this.path));
    if (packing && (packing !== "gzip" || !(await unpack(this.path, packing, this.#copyPath, UNSTOPPABLE.signal)))) {
      const why = { gzip: "is cut short", cr: "has CR line ends" }[packing as string] ?? "is in UTF-16";
      throw new TopiError("format", `Cannot change ${this.path}: it ${why}`, {
        hint: "Copy its mail to another group.",
      });
    }
    const stamp = this.#stamp();
    const numbers = await this.#refresh(stamp, UNSTOPPABLE);
    const plain = openSync(this.#plainPath, "r");
    try {
      const file = new EntryFile(plain, index);
      const edits = await plan(numbers, file);
      if (edits.length === 0) return edits;
      const old = edits.filter(({ place }) => place < index.size);
      const scanner = new Scanner(plain, fstatSync(plain).size, 0);
      const isTrue = old.every(({ place }) => index.holdsWhole(scanner, place));
      if (!isTrue || !this.#isStill(stamp) || fstatSync(fd).ino !== stamp[3]) return void index.distrust();

      const changes = old.map(({ place, entry }) => ({
        place,
        key: entry && keyOfMessage(entry.subarray(entry.indexOf("\n") + 1)),
      }));
      const start = packing ? 0 : file.offset(edits[0].place);
      const content = file.edited(start, edits);
      const commit = () => this.numbering.change(index.keys.view(), changes);
      await journal.rewrite(start, stamp[0], packing ? gzipped(content) : content, commit);
      index.forgetFrom(edits[0].place);
      return edits;
    } finally {
      closeSync(plain);
    }
  }

  /** Waits for another process's change, or finishes one that was cut short. Says whether there was any. */
  async #settle(): Promise<boolean> {
    if (this.#unfinished || !hasUnfinishedChange(realpathSync.native(this.path))) return false;
    try {
      if (this.#host.readOnly) {
        throw new TopiError("storage", `A change to ${this.path} is unfinished, so messages may be missing or cut`, {
          hint: "Open it without --read-only.",
        });
      }
      await withLockedMailbox(this.path, this.#host, () => {});
    } catch (error) {
      this.#unfinished = asError(error);
    }
    return true;
  }

  async *headers(wanted: Ranges, signal: AbortSignal): AsyncIterable<Head[]> {
    const memory = Buffer.allocUnsafe(BATCH_BYTES);
    const numbers = await this.#current({ signal }, (all) => all.filter((number) => wanted.has(number)));
    for (let left = numbers.length; left > 0; ) {
      const batch = await this.#current({ signal }, () => this.#readHeads(numbers.subarray(0, left), memory));
      left -= batch.taken;
      yield batch.heads;
    }
  }

  async article(number: number, signal: AbortSignal): Promise<Buffer> {
    const read = () => this.#current({ signal }, () => this.#readArticle(number));
    // A miss means that the file changed in a way that its size and times do not show.
    const bytes = (await read()) ?? (await read());
    if (!bytes) throw this.#unsettled();
    return bytes;
  }

  #readArticle(number: number): Buffer | undefined {
    const index = this.#index;
    const place = (this.#places[number] ?? 0) - 1;
    if (place < 0) throw new TopiError("not-found", `${this.path} has no message ${number}`);
    return this.#withFile((fd) => {
      if (!index.holds(new Scanner(fd, fstatSync(fd).size, 0), place)) return void index.distrust();
      const bytes = Buffer.allocUnsafe(index.end.data[place] - index.begin.data[place]);
      const message = bytes.subarray(0, readAll(fd, bytes, index.begin.data[place]));
      if (index.flags.data[place] & COUNTED) return message;
      // The blank line that ends the file is no part of the last message.
      const gap = place === index.size - 1 && /(?<=\n)\r?\n$/.exec(message.subarray(-3).toString("latin1"));
      return unquote(gap ? message.subarray(0, -gap[0].length) : message);
    });
  }

  /** Takes from the end of `numbers` as many as one read can cover. */
  #readHeads(numbers: Uint32Array, memory: Buffer): { heads: Head[]; taken: number } {
    const [begins, ends] = [this.#index.begin.data, this.#index.end.data];
    const chosen: number[] = [];
    let [low, high, taken] = [Infinity, 0, 0];
    for (; taken < numbers.length; taken++) {
      const number = numbers[numbers.length - 1 - taken];
      const place = this.#places[number] - 1;
      if (!(place >= 0)) continue;
      const end = Math.min(ends[place], begins[place] + HEAD_LIMIT);
      if (Math.max(high, end) - Math.min(low, begins[place]) > memory.length) break;
      low = Math.min(low, begins[place]);
      high = Math.max(high, end);
      chosen.push(number);
    }
    if (chosen.length) this.#withFile((fd) => readAll(fd, memory.subarray(0, high - low), low));
    const { buffer, byteOffset } = memory;
    const heads = chosen.reverse().map((number) => {
      const place = this.#places[number] - 1;
      const size = ends[place] - begins[place];
      const offset = byteOffset + begins[place] - low;
      const bytes = new Uint8Array(buffer, offset, Math.min(size, HEAD_LIMIT));
      return { number, bytes, size };
    });
    return { heads, taken };
  }

  /** Runs `work` on an index that is true of the file both before and after, or else runs it again. */
  #current<T>(options: Scanning, work: (numbers: Uint32Array) => T): Promise<T> {
    return this.#queue.run(async () => {
      try {
        for (let tries = 0; tries < MAX_RETRIES; tries++) {
          const stamp = this.#stamp();
          if (await this.#settle()) continue;
          const result = work(await this.#refresh(stamp, options));
          if (this.#isStill(stamp)) return result;
        }
      } catch (error) {
        throw fileError(error, "read", this.path);
      }
      throw this.#unsettled();
    });
  }

  async #refresh(stamp: number[], options: Scanning): Promise<Uint32Array> {
    const index = this.#index;
    if (this.#numbers && index.isOf(stamp) && existsSync(this.#plainPath)) return this.#numbers;
    this.#numbers = undefined;
    const packing = packingOf(readStart(this.path));
    this.#plainPath = packing ? this.#copyPath : this.path;
    if (packing && !(index.isOf(stamp) && existsSync(this.#plainPath))) {
      const whole = await unpack(this.path, packing, this.#plainPath, options.signal);
      if (!whole) this.#host.warn(`${this.path} is cut short; the messages before the cut are shown`);
    }
    if (!index.isOf(stamp)) await this.#scan(stamp, options);

    const numbers = this.#withFile((fd) => {
      const [file, own] = [new EntryFile(fd, index), this.#ownNumber];
      return this.numbering.number(index.keys.view(), own && ((place) => own(file.head(place))));
    });
    this.#places = new Uint32Array(numbers.reduce((max, number) => Math.max(max, number), 0) + 1);
    for (let place = 0; place < numbers.length; place++) this.#places[numbers[place]] = place + 1;
    this.#numbers = numbers;
    return numbers;
  }

  async #scan(stamp: number[], { signal, headers }: Scanning): Promise<void> {
    const pause = slices(signal);
    const handOver = async (start: number, chunks: readonly Entries[]) => {
      if (!this.#isStill(stamp)) return;
      // The first messages of a file get the same numbers with or without the rest.
      let numbers = this.numbering.number(this.#index.keys.view()).subarray(start);
      for (const { nov, flags } of chunks) {
        headers?.({ nov, numbers });
        numbers = numbers.subarray(flags.length);
        await pause();
      }
    };
    const found = headers && !this.#ownNumber ? handOver : undefined;
    const fd = openSync(this.#plainPath, "r");
    try {
      if (!(await this.#index.update({ fd, length: fstatSync(fd).size, stamp }, signal, found))) {
        throw new TopiError("format", `${this.path} is not a mailbox: an mbox starts with a "From " line`);
      }
    } finally {
      closeSync(fd);
    }
    try {
      this.#index.save();
    } catch (error) {
      if (!codeOf(error)) throw error;
      this.#host.warn(`Cannot cache the index of ${this.path}: ${codeOf(error)}`);
    }
  }

  /** ctime is there because mutt puts mtime back after a rewrite. */
  #stamp(): number[] {
    const { size, mtimeMs, ctimeMs, ino } = statSync(this.path);
    return [size, mtimeMs, ctimeMs, ino];
  }

  #isStill(stamp: readonly number[]): boolean {
    return this.#stamp().every((value, i) => value === stamp[i]);
  }

  #withFile<T>(work: (fd: number) => T): T {
    const fd = openSync(this.#plainPath, "r");
    try {
      return work(fd);
    } finally {
      closeSync(fd);
    }
  }

  #unsettled(): TopiError {
    return new TopiError("storage", `${this.path} keeps changing`, {
      hint: "Try again when the other program is done.",
    });
  }
}
