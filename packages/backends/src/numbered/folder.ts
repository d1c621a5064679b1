import { rmSync } from "node:fs";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { type GroupStatus, type Head, type Host, keyName, Queue, Ranges, TopiError } from "@topi/core";
import { attempt, draftIn, renameIfFree, saveFile, syncDirectory, withDraft } from "../files/durable.ts";
import { readHeads } from "../files/heads.ts";
import { forStoring } from "../files/message.ts";
import { type Change, Numbering } from "../files/numbering.ts";
import { keyOfMessage } from "../mbox/key.ts";
import { readArticle, readArticleStart } from "./article.ts";
import { isStill, type KeyedFile, Listing } from "./listing.ts";

/** By article number, in the order of the files. */
export type Files = ReadonlyMap<number, KeyedFile>;

/**
 * A directory with a numbered file for each message. An article has its file's number until another program packs
 * the folder or gives a number again; messages are known by their content, so marks stay with them even then.
 */
export class NumberedFolder {
  readonly path: string;
  readonly #host: Host;
  readonly #numbering: Numbering;
  readonly #listing: Listing;
  readonly #queue = new Queue();
  #files: Files = new Map();

  constructor(path: string, group: string, host: Host) {
    this.path = path;
    this.#host = host;
    this.#numbering = new Numbering(host, group);
    this.#listing = new Listing(path, join(host.cacheDirectory, `${keyName(group)}.files`));
  }

  list(signal?: AbortSignal): Promise<Files> {
    return this.#run("read", () => this.#list(false, signal));
  }

  statusOf(files: Files): GroupStatus {
    return { articles: Ranges.of(files.keys()), edition: this.#numbering.edition };
  }

  async *headers(wanted: Ranges, signal: AbortSignal): AsyncIterable<Head[]> {
    const numbers = [...(await this.list(signal)).keys()].filter((number) => wanted.has(number));
    yield* readHeads(numbers, { host: this.#host, signal }, (number, memory) => {
      const file = this.#files.get(number);
      if (file && isStill(file)) return readArticleStart(file.path, memory);
      return this.#withFile(number, "read", ({ path }) => readArticleStart(path, memory));
    });
  }

  article(number: number): Promise<Buffer> {
    return this.#withFile(number, "read", ({ path }) => readArticle(path));
  }

  /** The files, with those of these articles known to be where it says. */
  locate(articles: Ranges): Promise<Files> {
    return this.#run("read", () => this.#locate(articles));
  }

  /** Stores a message under the first free number from `first` on. */
  add(bytes: Uint8Array, first: number, date?: Date): Promise<{ number: number; own: number }> {
    return this.#run("change", async () => {
      const draft = draftIn(this.path);
      let own = first;
      withDraft(draft, forStoring(bytes), date, () => {
        while (!renameIfFree(draft, join(this.path, String(own)))) own++;
      });
      syncDirectory(this.path);
      this.#listing.noteChange(own);
      for (const [number, file] of await this.#list(false)) if (file.own === own) return { number, own };
      throw new TopiError("storage", `Another program took the new message out of ${this.path}`);
    });
  }

  /** Returns the file's number. */
  replace(number: number, bytes: Uint8Array): Promise<number> {
    return this.#withFile(number, "change", ({ path, own }) => {
      const message = forStoring(bytes);
      saveFile(path, path.endsWith(".gz") ? gzipSync(message) : message);
      this.#listing.noteChange(own);
      this.#note([{ place: [...this.#files.keys()].indexOf(number), key: keyOfMessage(message) }]);
      return own;
    });
  }

  /** Returns the files' numbers. */
  delete(articles: Ranges): Promise<Ranges> {
    return this.#run("change", async () => {
      const gone: { place: number; own: number }[] = [];
      const files = [...(await this.#locate(articles))];
      try {
        for (const [place, [number, { path, own }]] of files.entries()) {
          if (!articles.has(number)) continue;
          rmSync(path, { force: true });
          gone.push({ place, own });
        }
      } finally {
        this.#listing.noteChange();
        this.#note(gone);
      }
      syncDirectory(this.path);
      return Ranges.of(gone.map(({ own }) => own));
    });
  }

  #note(changes: readonly Change[]): void {
    this.#numbering.change(keysOf([...this.#files.values()]), changes);
    this.#files = new Map();
  }

  #withFile<T>(number: number, verb: string, work: (file: KeyedFile) => T): Promise<T> {
    return this.#run(verb, async () => {
      const file = (await this.#locate(Ranges.of([number]))).get(number);
      if (!file) throw new TopiError("not-found", `${this.path} has no message ${number}`);
      return work(file);
    });
  }

  async #locate(articles: Ranges): Promise<Files> {
    const isCurrent = (files: Files) =>
      [...articles].every((number) => {
        const file = files.get(number);
        return file ? isStill(file) : files !== known;
      });
    const known = this.#files;
    if (isCurrent(known) || isCurrent(await this.#list(false)) || isCurrent(await this.#list(true))) return this.#files;
    throw new TopiError("storage", `${this.path} keeps changing`, {
      hint: "Try again when the other program is done.",
    });
  }

  async #list(thorough: boolean, signal?: AbortSignal): Promise<Files> {
    const files = await this.#listing.read(thorough, signal);
    const numbers = this.#numbering.number(keysOf(files), (place) => files[place].own);
    this.#files = new Map(files.map((file, place) => [numbers[place], file]));
    return this.#files;
  }

  #run<T>(verb: string, work: () => Promise<T>): Promise<T> {
    return this.#queue.run(() => attempt(verb, this.path, work));
  }
}

export function highestFile(files: Files): number {
  return [...files.values()].at(-1)?.own ?? 0;
}

function keysOf(files: readonly KeyedFile[]): Uint32Array {
  const keys = new Uint32Array(files.length * 2);
  for (const [place, { key }] of files.entries()) keys.set(key, place * 2);
  return keys;
}
