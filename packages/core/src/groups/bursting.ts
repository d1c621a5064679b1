import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import type { Article } from "../article/article.ts";
import { asBuffer, replaceFile } from "../support/files.ts";
import { keyName } from "../support/key-hash.ts";
import type { Context } from "./context.ts";
import type { Group } from "./group.ts";

/** Opens bytes as a document, from a file in the cache. */
export async function burst(
  context: Context,
  { bytes, subject }: Pick<Article, "bytes" | "subject">,
  signal?: AbortSignal,
): Promise<Group> {
  const name =
    subject
      .replace(/[^\p{L}\p{N}]+/gu, " ")
      .trim()
      .slice(0, 40) || "digest";
  const path = join(context.cacheDirectory, "documents", keyName(asBuffer(bytes).toString("latin1")), name);
  if (!existsSync(path) || !readFileSync(path).equals(bytes)) replaceFile(path, [bytes]);
  return context.neighbours.group(`document:${path}`, signal);
}

/** What is inside several articles, as one batch of news. */
export async function burstAll(context: Context, articles: readonly Article[], signal?: AbortSignal): Promise<Group> {
  const batch: Uint8Array[] = [];
  for (const article of articles) {
    const inside = await burst(context, article, signal);
    await inside.check({ signal });
    for (const number of inside.articles) {
      const { bytes } = await inside.article(number, { signal });
      batch.push(Buffer.from(`#! rnews ${bytes.length}\n`), bytes);
    }
  }
  return burst(context, { bytes: Buffer.concat(batch), subject: "documents" }, signal);
}
