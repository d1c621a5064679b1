import { existsSync } from "node:fs";
import { join } from "node:path";
import type { Context } from "../groups/context.ts";
import type { Group } from "../groups/group.ts";
import type { Ranges } from "../marks/ranges.ts";
import { Emitter, Queue, slices } from "../support/async.ts";
import { messageOf, TopiError } from "../support/errors.ts";
import { Holdings } from "./holdings.ts";
import { type Coverage, type Entry, INDEX_NAME, IndexFile } from "./index-file.ts";
import { type Writer, writerFor } from "./writer.ts";

export interface Progress {
  readonly done: number;
  readonly total: number;
}

/** What is to be done for a group. */
interface Job extends Coverage {
  readonly holdings: Holdings;
  readonly gone: Ranges;
  readonly look: Look;
}

/** How a group stood when it was last indexed. */
interface Look {
  readonly articles: Ranges;
  readonly version: string;
}

/** The text of one transaction. Larger ones leave FTS5 less to merge; smaller ones are sooner saved. */
const BATCH_CHARS = 3 << 20;
const HEAD_CHARS = 200;

/** Keeps the index in step with what is held of groups. */
export class Indexer {
  /** After each transaction, and with `done` at `total` when the work ends, for whatever reason. */
  readonly progress = new Emitter<Progress>();
  readonly #context: Context;
  readonly #path: string;
  readonly #queue = new Queue();
  readonly #underWay = new Set<Set<Group>>();
  #looks = new WeakMap<Group, Look>();
  #file: IndexFile | undefined;

  constructor(context: Context) {
    this.#context = context;
    this.#path = join(context.cacheDirectory, INDEX_NAME);
  }

  get exists(): boolean {
    return existsSync(this.#path);
  }

  get file(): IndexFile {
    this.#file ??= new IndexFile(this.#path);
    return this.#file;
  }

  /** Resolves to the number of articles that were added. */
  update(groups: readonly Group[], signal: AbortSignal): Promise<number> {
    const wanted = new Set(groups);
    this.#underWay.add(wanted);
    return this.#queue.run(() => this.#update(groups, signal)).finally(() => this.#underWay.delete(wanted));
  }

  get isBusy(): boolean {
    return this.#underWay.size > 0;
  }

  isBusyWith(groups: readonly Group[]): boolean {
    return [...this.#underWay].some((wanted) => groups.every((group) => wanted.has(group)));
  }

  /** Runs `work` once more, on a new index, if it finds this one damaged. */
  async mending<T>(work: () => Promise<T>): Promise<T> {
    try {
      return await work().catch(async (error) => {
        if (!IndexFile.isDamage(error)) throw error;
        await this.close();
        IndexFile.remove(this.#path);
        this.#looks = new WeakMap();
        this.#context.warn(new Error("The search index was damaged, and is being built anew"));
        return work();
      });
    } catch (cause) {
      if (!messageOf(cause).includes(this.#path)) throw cause;
      throw new TopiError("storage", messageOf(cause).replace("state file", "search index"), { cause });
    }
  }

  close(): Promise<void> {
    return this.#queue.run(async () => {
      this.#file?.close();
      this.#file = undefined;
    });
  }

  async #update(groups: readonly Group[], signal: AbortSignal): Promise<number> {
    const pause = slices(signal);
    const jobs: Job[] = [];
    for (const group of groups) {
      await pause();
      jobs.push(...this.#plan(group));
    }
    if (jobs.length === 0) return 0;
    const total = jobs.reduce((sum, { whole, heads }) => sum + whole.size + heads.size, 0);
    const size = jobs.reduce((sum, { gone }) => sum + gone.size, total);
    const writer = await writerFor(this.file, this.#path, size);
    let done = 0;
    const advance = (count: number) => {
      done += count;
      if (done < total) this.progress.emit({ done, total });
    };
    try {
      for (const job of jobs) await this.#do(job, writer, signal, advance);
    } finally {
      await writer.end().finally(() => this.progress.emit({ done: total, total }));
    }
    for (const { holdings, look } of jobs) this.#looks.set(holdings.group, look);
    return done;
  }

  #plan(group: Group): Job[] {
    const { articles, link, error } = group;
    if (error && !link.cachesArticles && !link.method.keepsArticles) return [];
    const holdings = new Holdings(group);
    const look = { articles, version: holdings.version };
    const last = this.#looks.get(group);
    if (last?.version === look.version && last.articles.equals(articles)) return [];

    const covered = this.file.coverage(holdings);
    const indexed = covered.whole.union(covered.heads);
    const whole = holdings.whole().subtract(covered.whole);
    const rest = articles.subtract(indexed).subtract(whole);
    const heads = rest.size ? rest.intersect(group.openHeaders().overview.numbers) : rest;
    const gone = indexed.subtract(articles);
    if (whole.size + heads.size + gone.size > 0) return [{ holdings, whole, heads, gone, look }];
    this.#looks.set(group, look);
    return [];
  }

  async #do(job: Job, writer: Writer, signal: AbortSignal, advance: (count: number) => void): Promise<void> {
    const { entryOf, entryOfHeader } = await import("./entry.ts");
    const { holdings, gone } = job;
    const { epoch, stamp, group } = holdings;
    const pause = slices(signal);
    const add = async <T>(
      depth: keyof Coverage,
      articles: Iterable<T> | AsyncIterable<T>,
      make: (article: T) => Entry,
    ) => {
      let [entries, chars]: [Entry[], number] = [[], 0];
      const flush = async () => {
        await writer.write({ epoch, stamp, depth, entries });
        advance(entries.length);
        [entries, chars] = [[], 0];
      };
      for await (const article of articles) {
        const entry = make(article);
        entries.push(entry);
        chars += entry[4].length + HEAD_CHARS;
        if (chars > BATCH_CHARS) await flush();
        await pause();
      }
      if (entries.length) await flush();
    };

    if (gone.size) await writer.write({ epoch, stamp, depth: "whole", entries: [], gone: String(gone) });
    if (job.heads.size) {
      const { overview } = group.openHeaders();
      await add("heads", overview.rows(job.heads), (row) => entryOfHeader(overview.header(row)));
    }
    const faults: unknown[] = [];
    const articles = holdings.read(job.whole, signal, (error) => faults.push(error));
    await add("whole", articles, ({ number, bytes }) => entryOf(number, bytes));
    if (faults.length) this.#context.warn(new Error(`${group.name} is not indexed in full: ${messageOf(faults[0])}`));
  }
}
