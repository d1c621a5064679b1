import { existsSync, mkdirSync, readFileSync, renameSync, statSync, unlinkSync } from "node:fs";
import { join } from "node:path";
import {
  codeOf,
  fileError,
  type GroupStatus,
  type Head,
  type Host,
  isKind,
  keysOfNames,
  type MarkKind,
  type MarkUpdate,
  Ranges,
  slices,
  TopiError,
} from "@topi/core";
import { syncDirectory, unless } from "../files/durable.ts";
import { readFileStart, readHeads } from "../files/heads.ts";
import { forStoring } from "../files/message.ts";
import { Numbering } from "../files/numbering.ts";
import { deliver, flagsForMove, moveInto } from "./delivery.ts";
import { listMessages, type MessageFile } from "./listing.ts";
import { FLAGS, flagsOf, keyOf, withFlags } from "./names.ts";
import { isMaildir } from "./tree.ts";

const LETTERS: Readonly<Record<string, string>> = FLAGS;

/** One maildir folder. Other programs may rename its files at any moment. */
export class Folder {
  readonly path: string;
  readonly #numbering: Numbering;
  readonly #host: Host;
  #files: Map<number, MessageFile> | undefined;

  constructor(path: string, group: string, host: Host) {
    this.path = path;
    this.#numbering = new Numbering(host, group);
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
    return { articles: Ranges.of(files.keys()), marks, edition: this.#numbering.edition };
  }

  async *headers(wanted: Ranges, signal: AbortSignal): AsyncIterable<Head[]> {
    const numbers = [...this.#listed().keys()].filter((number) => wanted.has(number));
    yield* readHeads(numbers, { host: this.#host, signal }, (number, memory) =>
      this.#withFile(number, "read", (path) => readFileStart(path, memory)),
    );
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

  append(bytes: Uint8Array, marks: readonly MarkKind[], date?: Date): number {
    const flags = marks.map((kind) => (kind === "expirable" ? "" : (LETTERS[kind] ?? ""))).join("");
    const key = keyOf(deliver(this.path, forStoring(bytes), flags || undefined, date));
    for (const [number, file] of this.#list()) if (file.key === key) return number;
    throw new TopiError("storage", `Another program took the new message out of ${this.path}`);
  }

  /** The new text gets a new name, since programs that sync or cache a maildir take its files never to change. */
  replace(number: number, bytes: Uint8Array): void {
    const [mtime, flags] = this.#withFile(
      number,
      "read",
      (path, file) => [statSync(path).mtime, flagsIn(file)] as const,
    );
    const before = this.#listed();
    const [high, low] = keysOfNames([keyOf(deliver(this.path, forStoring(bytes), flags, mtime))]);
    this.#withFile(number, "delete", (path) => unlinkSync(path));
    this.#numbering.change(keysOf([...before.values()]), [
      { place: [...before.keys()].indexOf(number), key: [high, low] },
    ]);
    this.#sync();
  }

  delete(articles: Ranges): void {
    this.#takeOut(articles, "delete", (path) => unlinkSync(path));
  }

  move(articles: Ranges, target: Folder): void {
    const carry = flagsForMove(this.path, target.path);
    this.#takeOut(articles, "move", (path, file) => {
      const flags = carry(flagsIn(file));
      if (unless(["EXDEV"], () => moveInto(target.path, path, flags))) return;
      deliver(target.path, readFileSync(path), flags, statSync(path).mtime);
      unlinkSync(path);
    });
    target.#sync();
  }

  #takeOut(articles: Ranges, verb: string, work: (path: string, file: MessageFile) => void): void {
    const before = this.#list();
    const gone: { place: number }[] = [];
    try {
      for (const [place, number] of [...before.keys()].entries()) {
        if (!articles.has(number)) continue;
        try {
          this.#withFile(number, verb, work);
          gone.push({ place });
        } catch (error) {
          if (!isKind(error, "not-found")) throw error;
        }
      }
    } finally {
      this.#numbering.change(keysOf([...before.values()]), gone);
      this.#sync();
    }
  }

  #sync(): void {
    this.#files = undefined;
    for (const name of ["new", "cur"]) unless(["ENOENT"], () => syncDirectory(join(this.path, name)));
  }

  #listed(): Map<number, MessageFile> {
    return this.#files ?? this.#list();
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

  /** Looks for the file again if it is not where it was. */
  #withFile<T>(number: number, verb: string, work: (path: string, file: MessageFile) => T): T {
    for (let tried = "", files = this.#listed(); ; files = this.#list()) {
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
    const numbers = this.#numbering.number(keysOf(files));
    this.#files = new Map();
    for (const [i, file] of files.entries()) this.#files.set(numbers[i], file);
    return this.#files;
  }
}

function keysOf(files: readonly MessageFile[]): Uint32Array {
  return keysOfNames(files.map(({ key }) => key));
}

function flagsIn({ directory, name }: MessageFile): string | undefined {
  return flagsOf(name) || (directory === "cur" ? "" : undefined);
}
