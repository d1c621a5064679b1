import { statSync } from "node:fs";
import { Column, ColumnFile, codeOf, isKind, slices } from "@topi/core";
import { MAX_FOR_HEADERS } from "../files/heads.ts";
import type { Key } from "../files/numbering.ts";
import { statOrNothing } from "../files/tree.ts";
import { keyOfMessage } from "../mbox/key.ts";
import { readArticleStart } from "./article.ts";
import { listNumbered, type NumberedFile } from "./tree.ts";

/** Raise it whenever the columns change. */
const FORMAT = 1;
/** A row is a file's number, its stamp and its key. */
const ROW = 6;
/** A directory's times may not show a change that comes this soon after another. */
const SETTLED_MS = 2000;
/** The files of a smaller folder are all looked at within a few frames. */
const LARGE = 2000;

export interface KeyedFile extends NumberedFile {
  readonly key: Key;
  readonly stamp: readonly number[];
}

/** The files of a directory with the keys of their messages, which are cached so that each is read once. */
export class Listing {
  readonly #directory: string;
  readonly #rows = new Column(Float64Array);
  /** The directory's stamp, if it had settled when the rows were made. */
  readonly #listed = new Column(Float64Array);
  readonly #cache: ColumnFile;
  /** The files that Topi has written since the last read, and when it last changed anything. */
  readonly #written = new Set<number>();
  #changedAt = 0;

  constructor(directory: string, cachePath: string) {
    this.#directory = directory;
    this.#cache = new ColumnFile(cachePath, FORMAT, [this.#rows, this.#listed]);
    this.#cache.load();
  }

  /** Notes a change by Topi, so that the other files of a large folder need no look until it has settled. */
  noteChange(written?: number): void {
    this.#changedAt = Date.now();
    if (written !== undefined) this.#written.add(written);
  }

  /** Unless `thorough`, files are taken to be unchanged if their directory is. */
  async read(thorough: boolean, signal?: AbortSignal): Promise<KeyedFile[]> {
    const { ino, mtimeMs, ctimeMs } = statSync(this.#directory);
    const stamp = Date.now() - ctimeMs > SETTLED_MS ? [ino, mtimeMs, ctimeMs] : [];
    const rows = this.#rows.view();
    const known = new Map<number, Pick<KeyedFile, "stamp" | "key">>();
    for (let at = 0; at < rows.length; at += ROW) {
      known.set(rows[at], { stamp: [rows[at + 1], rows[at + 2], rows[at + 3]], key: [rows[at + 4], rows[at + 5]] });
    }
    const cached = known.size;
    for (const own of this.#written) known.delete(own);
    this.#written.clear();

    const listed = listNumbered(this.#directory);
    const isOwnDoing = () => {
      // Packing a folder renames its last file.
      const last = listed.findLast(({ own }) => known.has(own));
      const isRecent = cached >= LARGE && Date.now() - this.#changedAt < SETTLED_MS;
      return isRecent && last && same(known.get(last.own)?.stamp ?? [], stampOf(last.path) ?? []);
    };
    const isUnchanged = !thorough && (stamp.length ? same(stamp, this.#listed.view()) : isOwnDoing());

    const pause = slices(signal);
    const memory = Buffer.allocUnsafe(MAX_FOR_HEADERS);
    const files: KeyedFile[] = [];
    let reused = 0;
    for (const { own, path } of listed) {
      const old = known.get(own);
      const now = isUnchanged && old ? old.stamp : stampOf(path);
      if (!now) continue;
      const isSame = old && same(old.stamp, now);
      if (isSame) reused++;
      files.push({ own, path, stamp: now, key: isSame ? old.key : (keyOf(path, memory) ?? old?.key ?? [0, own]) });
      if (files.length % 64 === 0) await pause();
    }
    if (reused < Math.max(cached, files.length) || !same(stamp, this.#listed.view())) this.#keep(files, stamp);
    return files;
  }

  #keep(files: readonly KeyedFile[], stamp: readonly number[]): void {
    this.#rows.length = this.#listed.length = 0;
    for (const { own, stamp, key } of files) for (const value of [own, ...stamp, ...key]) this.#rows.push(value);
    for (const value of stamp) this.#listed.push(value);
    try {
      this.#cache.rewrite();
    } catch (error) {
      // It only saves time.
      if (!codeOf(error)) throw error;
    }
  }
}

/** Whether the name still stands for the same message. */
export function isStill({ path, stamp }: KeyedFile): boolean {
  return same(stamp, stampOf(path) ?? []);
}

function stampOf(path: string): number[] | undefined {
  const stats = statOrNothing(path);
  return stats && [stats.ino, stats.size, stats.ctimeMs];
}

/** One that cannot be read is listed all the same, so that the reason is shown when it is wanted. */
function keyOf(path: string, memory: Buffer): Key | undefined {
  try {
    return keyOfMessage(readArticleStart(path, memory).bytes);
  } catch (error) {
    if (!isKind(error, "storage", "not-found")) throw error;
    return undefined;
  }
}

function same(a: readonly number[], b: ArrayLike<number>): boolean {
  return a.length === b.length && a.every((value, i) => value === b[i]);
}
