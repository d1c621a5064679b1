import type { Ranges } from "../marks/ranges.ts";
import type { Overview } from "../overview/overview.ts";
import { type Sort, sortRows } from "../overview/sorting.ts";
import { type Threading, type Threads, thread } from "../threading/threads.ts";

/** Sorts and threads a summary's articles. It keeps the last result, since new scores seldom change what is listed. */
export class Threader {
  readonly #hasGhosts: boolean;
  #last: { articles: Ranges; key: unknown[]; threads: Threads } | undefined;

  /** Without `hasGhosts` every line is an article, as a script expects. */
  constructor(hasGhosts: boolean) {
    this.#hasGhosts = hasGhosts;
  }

  threadsOf(
    overview: Overview,
    articles: Ranges,
    settings: Threading & { readonly sort: Sort },
    scoreOf: (row: number) => number,
  ): Threads {
    const { sort, gather } = settings;
    const falseRoot = settings.falseRoot === "dummy" && !this.#hasGhosts ? undefined : settings.falseRoot;
    const threading = {
      threads: settings.threads,
      gather,
      falseRoot,
      sparseThreads: settings.sparseThreads && this.#hasGhosts,
    };
    const key = [overview, overview.size, ...Object.values(threading), ...[sort].flat()];
    const last = this.#last;
    const isSame =
      last?.articles.equals(articles) && key.length === last.key.length && key.every((each, i) => each === last.key[i]);
    if (last && isSame && !String(sort).includes("score")) return last.threads;

    const rows = overview.rows(articles);
    const sorted = sortRows(overview, rows, sort, { scoreOf, tree: () => thread(overview, rows, { gather }) });
    this.#last = { articles, key, threads: thread(overview, sorted, threading) };
    return this.#last.threads;
  }
}
