import type { Article } from "../article/article.ts";
import { readHead } from "../article/head.ts";
import { decodeText } from "../text/charset.ts";

/** The texts of an article that one of a compiler's content matchers is tried on. */
export function textsOf(article: Article, field: string): string[] {
  if (field === "body") return [article.text];
  if (field.endsWith(":")) {
    return article.fields.filter(({ name }) => `${name.toLowerCase()}:` === field).map(({ value }) => value);
  }
  const { bytes } = article;
  const { bodyStart } = readHead(bytes);
  const part =
    field === "head" ? bytes.subarray(0, bodyStart) : field === "rawBody" ? bytes.subarray(bodyStart) : bytes;
  return [decodeText(part).replaceAll("\r\n", "\n")];
}
