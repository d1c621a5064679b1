import type { Article } from "./article.ts";

/** A parameter of a message/partial (RFC 2046 §5.2.2). Any other article has none. */
export function fragmentParameter(article: Article, name: "id" | "number" | "total"): string | undefined {
  const type = article.header("content-type") ?? "";
  if (!/^message\/partial/i.test(type)) return undefined;
  return new RegExp(`;\\s*${name}\\s*=\\s*"?([^";]+)`, "i").exec(type)?.[1].trim();
}

export const isFragment = (article: Article): boolean => fragmentParameter(article, "id") !== undefined;
