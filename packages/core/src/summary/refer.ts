import type { Article } from "../article/article.ts";
import { Ranges } from "../marks/ranges.ts";
import { isKind, TopiError } from "../support/errors.ts";
import { thread } from "../threading/threads.ts";
import { Lines } from "./lines.ts";
import type { Summary } from "./summary.ts";

/** How many of a group's newest articles are looked through for the rest of a thread. */
const THREAD_WINDOW = 20_000;

/**
 * Fetches an article by number, or by Message-ID from any server. If it is in the group, the summary gets
 * a line for it.
 */
export async function refer(summary: Summary, which: number | string, signal?: AbortSignal): Promise<Article> {
  const { group } = summary;
  const known = typeof which === "string" ? summary.findId(which) : undefined;
  const article = await group.article(known ?? which, { signal }).catch(async (error) => {
    const found = typeof which === "string" && isKind(error, "not-found") && (await group.copies.find(which, signal));
    return found || Promise.reject(error);
  });
  if (article.number !== undefined && summary.indexOf(article.number) < 0) {
    await summary.load({ also: Ranges.of([article.number]), signal });
  }
  return article;
}

/** Fetches the nearest of an article's ancestors that can be had. */
export async function referParent(
  summary: Summary,
  references: readonly string[],
  signal?: AbortSignal,
): Promise<Article> {
  for (const messageId of references.toReversed()) {
    const article = await refer(summary, messageId, signal).catch(ifFound);
    if (article) return article;
  }
  const why = references.length ? `The parent, ${references.at(-1)}, is on no server` : "This article has no parent";
  throw new TopiError("not-found", why);
}

/** Lists those of an article's ancestors that are in the group. */
export async function referAncestors(
  summary: Summary,
  references: readonly string[],
  signal?: AbortSignal,
): Promise<void> {
  const find = async (id: string) =>
    summary.findId(id) ?? (await summary.group.article(id, { signal }).catch(ifFound))?.number ?? [];
  await summary.load({ also: Ranges.of((await Promise.all(references.map(find))).flat()), signal });
}

/** Lists all of an article's thread, read or not, as far as it lies among the group's newest `count` articles. */
export async function referThread(
  summary: Summary,
  number: number,
  signal?: AbortSignal,
  count = THREAD_WINDOW,
): Promise<Ranges> {
  const { articles } = summary.group;
  const overview = await summary.fetchHeaders(articles.last(count), signal);
  const lines = new Lines(overview, thread(overview, overview.rows(articles)), Ranges.empty);
  const also = Ranges.of(lines.thread(lines.indexOf(number)));
  await summary.load({ also, signal });
  return also;
}

function ifFound(error: unknown): undefined {
  if (!isKind(error, "not-found")) throw error;
  return undefined;
}
