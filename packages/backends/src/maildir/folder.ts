import { closeSync, existsSync, fstatSync, mkdirSync, openSync, readFileSync, readSync, renameSync } from "node:fs";
import { join } from "node:path";
import {
  codeOf,
  fileError,
  type GroupStatus,
  type Head,
  type Host,
  isKind,
  type MarkUpdate,
  messageOf,
  Ranges,
  slices,
  TopiError,
} from "@topi/core";
import { listMessages, type MessageFile } from "./listing.ts";
import { FLAGS, flagsOf, withFlags } from "./names.ts";
import { isMaildir } from "./tree.ts";

const BATCH_BYTES = 1 << 21;
/** Of a longer message only this much is read for the overview, and its lines are estimated. */
const MAX_FOR_HEADERS = 1 << 18;
const LETTERS: Readonly<Record<string, string>> = FLAGS;

/** One maildir folder. Other programs may rename its files at any moment. */
export class Folder {
  readonly path: string;
  readonly #group: string;
  readonly #host: Host;
  #files: Map<number, MessageFile> | undefined;

  constructor(path: string, group: string, host: Host) {
    this.path = path;
    this.#group = group;
    this.#host = host;
  }

  check(): GroupStatus {
    const files = this.#list();
    const flagged = Object.entries(FLAGS).map(([kind, letter]) => ({ kind, letter, numbers: [] as number[] }));
    for (const [number, { name }] of files) {
      const flags = flagsOf(name);
      for (const { letter, numbers } of flagged) if (flags.includes(letter)) numbers.push(number);
    }
    const marks = Object.fromEntries(flagged.map(({ kind, numbers }) => [kind, Ranges.of(numbers)]));
    return { articles: Ranges.of(files.keys()), marks };
  }

  async *headers(wanted: Ranges, signal: AbortSignal): AsyncIterable<Head[]> {
    const numbers = [...(this.#files ?? this.#list()).keys()].filter((number) => wanted.has(number));
    const memory = Buffer.allocUnsafe(BATCH_BYTES);
    while (numbers.length) {
      signal.throwIfAborted();
      const heads: Head[] = [];
      for (let used = 0; numbers.length && used + MAX_FOR_HEADERS <= memory.length; ) {
        const head = this.#readHead(numbers.pop() ?? 0, memory, used);
        if (head) heads.push(head);
        used += head?.bytes.length ?? 0;
      }
      yield heads.reverse();
    }
  }

  article(number: number): Buffer {
    return this.#withFile(number, "read", (path) => readFileSync(path));
  }

  async updateFlags(updates: readonly MarkUpdate[]): Promise<void> {
    const pause = slices();
    const touched = updates.reduce((all, { add, remove }) => all.union(add).union(remove), Ranges.empty);
    if (!this.#files || [...touched].some((number) => !this.#files?.has(number))) this.#list();
    for (const number of touched) {
      const letters = (which: "add" | "remove") =>
        updates.map((update) => (update[which].has(number) ? LETTERS[update.kind] : "")).join("");
      if (this.#files?.has(number)) this.#rename(number, letters("add"), letters("remove"));
      await pause();
    }
  }

  #rename(number: number, add: string, remove: string): void {
    this.#withFile(number, "set the flags of", (path, file) => {
      const name = withFlags(file.name, add, remove);
      const target = join(this.path, "cur", name);
      if (target === path) return;
      if (existsSync(target))
        throw new TopiError("storage", `Cannot set the flags of ${path}: ${target} is in the way`);
      if (file.directory === "new") mkdirSync(join(this.path, "cur"), { recursive: true, mode: 0o700 });
      renameSync(path, target);
      Object.assign(file, { directory: "cur", name });
    });
  }

  #readHead(number: number, memory: Buffer, offset: number): Head | undefined {
    try {
      return this.#withFile(number, "read", (path) => {
        const fd = openSync(path, "r");
        try {
          const length = readSync(fd, memory, offset, MAX_FOR_HEADERS, 0);
          const bytes = new Uint8Array(memory.buffer, memory.byteOffset + offset, length);
          return { number, bytes, size: length < MAX_FOR_HEADERS ? length : fstatSync(fd).size };
        } finally {
          closeSync(fd);
        }
      });
    } catch (error) {
      if (!isKind(error, "not-found")) this.#host.warn(messageOf(error));
      return undefined;
    }
  }

  /** Looks for the file again if it is not where it was. */
  #withFile<T>(number: number, verb: string, work: (path: string, file: MessageFile) => T): T {
    for (let tried = "", files = this.#files ?? this.#list(); ; files = this.#list()) {
      const file = files.get(number);
      const path = file && `${this.path}/${file.directory}/${file.name}`;
      if (!path || path === tried) throw new TopiError("not-found", `${this.path} has no message ${number}`);
      try {
        return work(path, file);
      } catch (error) {
        if (codeOf(error) !== "ENOENT") throw fileError(error, verb, path);
        tried = path;
      }
    }
  }

  #list(): Map<number, MessageFile> {
    if (!isMaildir(this.path)) throw new TopiError("not-found", `${this.path} is no longer a maildir`);
    const files = listMessages(this.path);
    const keys = files.map(({ key }) => key);
    const numbers = this.#host.number(this.#group, keys);
    this.#files = new Map();
    for (const [i, file] of files.entries()) this.#files.set(numbers[i], file);
    return this.#files;
  }
}
