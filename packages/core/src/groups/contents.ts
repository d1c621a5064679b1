import { Article } from "../article/article.ts";
import type { HeaderBatch } from "../backend.ts";
import type { Ranges } from "../marks/ranges.ts";
import type { GroupRecord } from "../store/group-record.ts";
import { abortable, type Emitter } from "../support/async.ts";
import { isKind, TopiError } from "../support/errors.ts";
import { keyName } from "../support/key-hash.ts";
import { NEVER } from "./context.ts";
import { HeaderLoader } from "./header-loader.ts";
import type { Link } from "./link.ts";

interface Owner {
  readonly name: string;
  readonly record: GroupRecord;
  readonly articles: Ranges;
  readonly held: Ranges;
}

/** Such an article is over in less time than asking for its structure would take. */
export const isSmall = (bytes: number) => bytes < 1 << 17;

/** A group's headers and articles, from the cache if it has them and else from the backend. */
export class Contents {
  readonly #group: Owner;
  readonly #link: Link;
  readonly #gone: (articles: Ranges) => void;
  /** Shared while anything uses it, and read from the cache again after that. */
  #loader: { key: string; ref: WeakRef<HeaderLoader> } | undefined;

  /** The articles that are on their way to the cache. */
  readonly #coming = new Map<number, Promise<unknown>>();

  constructor(group: Owner, link: Link, gone: (articles: Ranges) => void) {
    this.#group = group;
    this.#link = link;
    this.#gone = gone;
  }

  /** Names the group's cache. It changes when what was cached may be wrong. */
  get key(): string {
    const { epoch, state } = this.#group.record;
    return state.edition ? `${epoch}-${keyName(state.edition)}` : epoch;
  }

  headers(): HeaderLoader {
    const { key } = this;
    const { record } = this.#group;
    const target = {
      link: this.#link,
      group: record.name,
      key,
      present: this.#group.held,
      gone: this.#gone,
      kept: (wanted: Ranges) =>
        Array.from(record.state.kept.intersect(wanted), (number) => ({
          number,
          bytes: record.keptArticle(number) ?? new Uint8Array(),
        })),
    };
    const loader = (this.#loader?.key === key && this.#loader.ref.deref()) || new HeaderLoader(target);
    this.#loader = { key, ref: new WeakRef(loader) };
    return loader;
  }

  /** Runs a check, keeping any headers that it comes across. */
  async collect<T>(check: (take: (batch: HeaderBatch) => void) => Promise<T>, progress: Emitter<number>): Promise<T> {
    let loader: HeaderLoader | undefined;
    try {
      return await check((batch) => {
        loader ??= this.headers();
        loader.take(batch);
        progress.emit(loader.overview.size);
      });
    } finally {
      loader?.save();
    }
  }

  forget(): void {
    this.#link.cache.forgetGroup(this.key);
    this.#loader = undefined;
  }

  /** A failure is left for whoever asks for the article to meet. */
  prefetch(number: number): void {
    const link = this.#link;
    const { key } = this;
    if (
      !link.cachesArticles ||
      link.offline ||
      link.isDown ||
      this.#coming.has(number) ||
      link.cache.hasArticle(key, number)
    )
      return;
    const fetch = async () =>
      link.cache.writeArticle(
        key,
        number,
        await (await link.backend()).article(this.#group.record.name, number, NEVER),
      );
    this.#coming.set(
      number,
      fetch()
        .catch(() => {})
        .finally(() => this.#coming.delete(number)),
    );
  }

  async byNumber(number: number, signal: AbortSignal, preview = false): Promise<Article> {
    const coming = this.#coming.get(number);
    if (coming) await abortable(coming, signal);
    const { cache, cachesArticles } = this.#link;
    const { key } = this;
    const cached =
      this.#group.record.keptArticle(number) ?? (cachesArticles ? cache.readArticle(key, number) : undefined);
    if (cached) return Article.parse(cached, number);
    try {
      const backend = await this.#link.backend();
      const partial = preview ? await backend.preview?.(this.#group.record.name, number, signal) : undefined;
      if (partial) return await Article.parse(partial, number, true);
      const bytes = await this.#link.reach(() => backend.article(this.#group.record.name, number, signal));
      if (cachesArticles) cache.writeArticle(key, number, bytes);
      return await Article.parse(bytes, number);
    } catch (cause) {
      if (cachesArticles && isKind(cause, "network")) {
        const hint = "This article has not been downloaded: in a summary, @ marks it for the next fetch.";
        throw new TopiError("network", cause.message, { hint, cause });
      }
      throw isKind(cause, "not-found") ? this.#missing(number, cause) : cause;
    }
  }

  async byId(messageId: string, signal: AbortSignal): Promise<Article> {
    const headers = this.headers();
    const { articles, record } = this.#group;
    const backend = this.#link.offline ? undefined : await this.#link.backend();
    if (!backend?.find) await headers.load(articles, signal);
    const number = headers.overview.findId(messageId, articles);
    if (number !== undefined) return this.byNumber(number, signal);
    const found = await backend?.find?.(record.name, messageId, signal);
    if (!found) throw this.#missing(messageId);
    return Article.parse(found.bytes, found.number);
  }

  #missing(which: number | string, cause?: unknown): TopiError {
    return new TopiError("not-found", `${this.#group.name} has no article ${which}`, { cause });
  }
}
