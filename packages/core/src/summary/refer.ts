import type { Article } from "../article/article.ts";
import { Ranges } from "../marks/ranges.ts";
import { isKind, TopiError } from "../support/errors.ts";
import type { Summary } from "./summary.ts";

/** Fetches an article by number or Message-ID. If it is in the group, the summary gets a line for it. */
export async function refer(summary: Summary, which: number | string, signal?: AbortSignal): Promise<Article> {
  const known = typeof which === "string" ? summary.findId(which) : undefined;
  const article = await summary.group.article(known ?? which, { signal });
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
    try {
      return await refer(summary, messageId, signal);
    } catch (error) {
      if (!isKind(error, "not-found")) throw error;
    }
  }
  const why = references.length
    ? `The parent, ${references.at(-1)}, is not on this server`
    : "This article has no parent";
  throw new TopiError("not-found", why);
}
