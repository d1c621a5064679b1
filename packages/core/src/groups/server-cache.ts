import { existsSync, readdirSync, rmSync, statSync } from "node:fs";
import { join } from "node:path";
import type { GroupInfo } from "../backend.ts";
import { Ranges } from "../marks/ranges.ts";
import { readChecked, writeChecked } from "../support/checked-file.ts";
import { codeOf, TopiError } from "../support/errors.ts";
import { keyName } from "../support/key-hash.ts";

/** One server's cache directory. What is missing or damaged there is simply not cached. */
export class ServerCache {
  readonly directory: string;
  readonly #warn: (problem: Error) => void;
  #warned = false;

  constructor(root: string, address: string, warn: (problem: Error) => void) {
    this.directory = join(root, "servers", keyName(address));
    this.#warn = warn;
  }

  overviewPath(key: string): string {
    return join(this.directory, key, "overview");
  }

  hasArticle(key: string, number: number): boolean {
    return existsSync(join(this.directory, key, String(number)));
  }

  readArticle(key: string, number: number): Buffer | undefined {
    return this.#read(join(key, String(number)));
  }

  writeArticle(key: string, number: number, bytes: Uint8Array): void {
    this.#write(join(key, String(number)), bytes);
  }

  listArticles(key: string): number[] {
    const directory = join(this.directory, key);
    return (existsSync(directory) ? readdirSync(directory) : []).filter((name) => /^\d+$/.test(name)).map(Number);
  }

  cachedAt(key: string, number: number): number {
    return statSync(join(this.directory, key, String(number)), { throwIfNoEntry: false })?.mtimeMs ?? 0;
  }

  forgetArticle(key: string, number: number): void {
    this.attempt(() => rmSync(join(this.directory, key, String(number)), { force: true }));
  }

  forgetAll(): void {
    this.forgetGroup("");
  }

  forgetGroup(key: string): void {
    this.attempt(() => rmSync(join(this.directory, key), { recursive: true, force: true }));
  }

  readList(): GroupInfo[] | undefined {
    const saved = this.#read("groups");
    const list: { name: string; description?: string; articles?: string }[] | undefined =
      saved && JSON.parse(saved.toString());
    return list?.map((info) => ({
      ...info,
      articles: info.articles === undefined ? undefined : Ranges.parse(info.articles),
    }));
  }

  writeList(list: readonly GroupInfo[]): void {
    this.#write("groups", Buffer.from(JSON.stringify(list)));
  }

  /** A cache that cannot be written costs speed alone, so it is worth one warning. */
  attempt(write: () => void): void {
    try {
      write();
    } catch (error) {
      if (!codeOf(error)) throw error;
      if (!this.#warned) this.#warn(new TopiError("storage", `Cannot cache in ${this.directory}: ${codeOf(error)}`));
      this.#warned = true;
    }
  }

  #read(name: string): Buffer | undefined {
    return readChecked(join(this.directory, name));
  }

  #write(name: string, bytes: Uint8Array): void {
    this.attempt(() => writeChecked(join(this.directory, name), bytes));
  }
}
