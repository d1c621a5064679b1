import { readFileSync, rmSync } from "node:fs";
import { join } from "node:path";
import { crc32 } from "node:zlib";
import type { GroupInfo } from "../backend.ts";
import { Ranges } from "../marks/ranges.ts";
import { codeOf, TopiError } from "../support/errors.ts";
import { replaceFile } from "../support/files.ts";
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

  readArticle(key: string, number: number): Buffer | undefined {
    return this.#read(join(key, String(number)));
  }

  writeArticle(key: string, number: number, bytes: Uint8Array): void {
    this.#write(join(key, String(number)), bytes);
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
    try {
      const file = readFileSync(join(this.directory, name));
      return file.length >= 4 && file.readUInt32LE() === crc32(file.subarray(4)) ? file.subarray(4) : undefined;
    } catch (error) {
      if (!codeOf(error)) throw error;
      return undefined;
    }
  }

  #write(name: string, bytes: Uint8Array): void {
    const checksum = Buffer.alloc(4);
    checksum.writeUInt32LE(crc32(bytes));
    this.attempt(() => replaceFile(join(this.directory, name), [checksum, bytes]));
  }
}
