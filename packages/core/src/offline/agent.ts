import { type Cancellable, type Context, NEVER } from "../groups/context.ts";
import type { Group } from "../groups/group.ts";
import { numbersOf } from "../groups/landing.ts";
import type { Server } from "../groups/server.ts";
import { Ranges } from "../marks/ranges.ts";
import { copyHeader } from "../overview/overview.ts";
import { Scores } from "../summary/scores.ts";
import { isKind } from "../support/errors.ts";
import { type AgentConfig, Categories } from "./categories.ts";
import { compilePredicate, DAY_MS, EXPIRE_DAYS } from "./predicate.ts";

/** Requests in flight, which a news server answers without a round trip each. */
const FETCHES = 16;

/** Keeps copies of remote articles for reading offline. */
export class Agent {
  /** @internal */
  readonly categories: Categories;
  readonly #context: Context;
  readonly #config: AgentConfig;

  /** @internal */
  constructor(context: Context, config: AgentConfig) {
    this.#context = context;
    this.#config = config;
    this.categories = new Categories(context, config);
  }

  /** Whether a fetch of everything takes this group in. @internal */
  covers({ link }: Group | Server): boolean {
    return link.cachesArticles && !this.#context.store.note(`agent skips ${link.id}`);
  }

  /** @internal */
  setCovered({ link }: Server, isCovered: boolean): void {
    this.#context.store.setNote(`agent skips ${link.id}`, isCovered ? "" : "yes");
  }

  /** Those that can be read offline. */
  downloaded(group: Group): Ranges {
    const { link, articles, persistent } = group;
    if (!link.cachesArticles) return articles;
    return Ranges.of(link.cache.listArticles(group.cacheKey)).union(persistent).intersect(articles);
  }

  /** Fetches a group's headers, the articles with the download mark, and what its category picks. Returns the new ones. */
  async download(group: Group, { signal = NEVER }: Cancellable = {}): Promise<Ranges> {
    if (!group.link.cachesArticles) return Ranges.empty;
    await group.link.backend();
    await group.check({ signal });
    const marked = group.downloadMarks;
    const wanted = (await this.#picked(group, signal)).union(marked).intersect(group.articles);
    const had = this.downloaded(group);
    const left = wanted.subtract(had)[Symbol.iterator]();
    const work = async () => {
      for (const number of left) {
        await group.article(number, { signal }).catch((error) => isKind(error, "not-found") || Promise.reject(error));
      }
    };
    const results = await Promise.allSettled(Array.from({ length: FETCHES }, work));
    const has = this.downloaded(group);
    group.markForDownload(marked.intersect(has).union(marked.subtract(group.articles)), false);
    for (const result of results) if (result.status === "rejected") throw result.reason;
    return has.subtract(had);
  }

  /** Drops the copies of articles that are gone, and of read ones that were fetched long enough ago. Counts them. */
  expire(group: Group): number {
    const { link, cacheKey, marks } = group;
    if (!link.cachesArticles || group.error) return 0;
    const keep = group.unread.union(marks.ticked).union(marks.dormant).intersect(group.held);
    const limit = Date.now() - (this.#config.expireDays ?? EXPIRE_DAYS) * DAY_MS;
    const old = link.cache
      .listArticles(cacheKey)
      .filter(
        (number) => !keep.has(number) && (!group.held.has(number) || link.cache.cachedAt(cacheKey, number) < limit),
      );
    for (const number of old) link.cache.forgetArticle(cacheKey, number);
    return old.length;
  }

  async #picked(group: Group, signal: AbortSignal): Promise<Ranges> {
    const { unread, marks, articles, settings } = group;
    const kept = marks.ticked.union(marks.dormant).intersect(articles);
    const headers = group.openHeaders();
    const listed = (group.showsRead ? articles : unread.union(kept)).last(settings.articleLimit);
    await headers.load(listed.union(group.downloadMarks.intersect(articles)), signal);
    const all = this.categories.all();
    const name = this.categories.nameOf(group, all);
    if (name === undefined) return Ranges.empty;

    const { predicate = "short", score = [] } = all.get(name) ?? {};
    const test = compilePredicate(predicate, this.#config);
    const { overview } = headers;
    const candidates = unread.intersect(listed).intersect(overview.numbers);
    const rules = score.map((rule) => ({ rule, source: () => `the category ${name}` }));
    const scores = new Scores(group.rulebook([], rules), overview);
    // A rule on bodies would fetch the very articles that the predicate is there to leave out.
    const needsScores = typeof predicate === "function" || /low|high/.test(predicate);
    if (needsScores) await scores.update(candidates, signal, () => {});
    const scored = Array.from(overview.rows(candidates), (row) => ({
      ...copyHeader(overview.header(row)),
      score: needsScores ? scores.of(row) : 0,
    }));
    return numbersOf(scored.filter((article) => test(article))).union(predicate === "false" ? Ranges.empty : kept);
  }
}
