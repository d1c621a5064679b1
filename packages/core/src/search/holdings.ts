import { statSync } from "node:fs";
import { dirname, join } from "node:path";
import type { Head } from "../backend.ts";
import type { Group } from "../groups/group.ts";
import type { HeaderLoader } from "../groups/header-loader.ts";
import { Ranges } from "../marks/ranges.ts";
import { readChecked, writeChecked } from "../support/checked-file.ts";
import { isAbort, isKind } from "../support/errors.ts";
import type { Shelf } from "./index-file.ts";

/** Asked for many more at once, a backend may have another thread read them, and hand over overview lines alone. */
const WINDOW = 5000;

/** What this machine has of a group, and so can index without the network. */
export class Holdings implements Shelf {
  readonly group: Group;
  readonly epoch: string;
  /** It lies in the group's cache, so that whatever drops that (an edit, a renumbering) voids the index too. */
  readonly stamp: string;
  readonly #directory: string;

  constructor(group: Group) {
    const { cache } = group.link;
    this.group = group;
    this.epoch = group.record.epoch;
    this.#directory = dirname(cache.overviewPath(group.cacheKey));
    const path = join(this.#directory, "indexed");
    const old = readChecked(path)?.toString();
    this.stamp = old ?? `${Date.now()} ${Math.random()}`;
    if (!old) cache.attempt(() => writeChecked(path, Buffer.from(this.stamp)));
  }

  /** Changes when more may be held. */
  get version(): string {
    const { link, cacheKey } = this.group;
    const paths = link.cachesArticles ? [this.#directory, link.cache.overviewPath(cacheKey)] : [];
    return [this.stamp, ...paths.map((path) => statSync(path, { throwIfNoEntry: false })?.mtimeMs)].join();
  }

  whole(): Ranges {
    const { link, articles, persistent, cacheKey } = this.group;
    if (!link.cachesArticles) return articles;
    return Ranges.of(link.cache.listArticles(cacheKey)).union(persistent).intersect(articles);
  }

  /** Each is good until the next is asked for. One that cannot be read holds up no other. */
  async *read(wanted: Ranges, signal: AbortSignal, failed: (error: unknown) => void): AsyncIterable<Head> {
    const seen: number[] = [];
    const skip = (error: unknown) => {
      if (isAbort(error)) throw error;
      if (!isKind(error, "not-found")) failed(error);
    };
    try {
      for await (const head of this.#inBulk(wanted, signal)) {
        seen.push(head.number);
        yield head;
      }
    } catch (error) {
      skip(error);
    }
    for (const number of wanted.subtract(Ranges.of(seen))) {
      const bytes = await this.#one(number, signal).catch(skip);
      if (bytes) yield { number, bytes };
    }
  }

  /**
   * Local backends hand over most articles whole when asked for their heads, and many times faster than one by
   * one. The overview, which results will need, comes with that.
   */
  async *#inBulk(wanted: Ranges, signal: AbortSignal): AsyncIterable<Head> {
    const { link, record } = this.group;
    if (link.cachesArticles || wanted.size === 0) return;
    const headers = this.group.openHeaders() as HeaderLoader;
    try {
      for (let left = wanted; left.size; left = left.subtract(left.last(WINDOW))) {
        const window = left.last(WINDOW);
        for await (const batch of (await link.backend()).headers(record.name, window, signal)) {
          headers.take(batch, window);
          if ("nov" in batch) continue;
          yield* batch.filter(({ number, bytes, size = bytes.length }) => size === bytes.length && window.has(number));
        }
      }
    } finally {
      headers.save();
    }
  }

  async #one(number: number, signal: AbortSignal): Promise<Uint8Array | undefined> {
    const { link, record, cacheKey } = this.group;
    const kept = record.keptArticle(number);
    if (kept || link.cachesArticles) return kept ?? link.cache.readArticle(cacheKey, number);
    return (await link.backend()).article(record.name, number, signal);
  }
}
