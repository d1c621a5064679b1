import { formatAddress } from "../article/addresses.ts";
import type { Article } from "../article/article.ts";
import { addressesIn } from "../article/head.ts";
import { renderSection } from "../article/render.ts";
import type { Section } from "../article/sections.ts";
import { lineText } from "../layout/line.ts";
import { fillLine } from "./fill.ts";

const MAX_SIGNATURE_LINES = 20;

/** An attribution line, then the article's text less its signature. Only flowed text and HTML are filled again. */
export function quoteArticle(article: Article, width: number): string {
  const lines = quotable(article).flatMap((section, index) => {
    const own = linesOf(section, width - 2);
    const signature = own.lastIndexOf("-- ");
    if (signature >= 0 && own.length - signature <= MAX_SIGNATURE_LINES) own.length = signature;
    while (own.at(-1)?.trim() === "") own.pop();
    const quoted = own.map((line) => (line && !line.startsWith(">") ? `> ${line}` : `>${line}`));
    const isFlowed = "text" in section && section.flowed;
    return [
      ...(index && own.length ? [">"] : []),
      ...(isFlowed ? quoted.flatMap((line) => fillLine(line, width)) : quoted),
    ];
  });
  const [author] = addressesIn(article.bytes, "from");
  return `${author ? formatAddress(author) : "Someone"} writes:\n\n${lines.map((line) => `${line}\n`).join("")}`;
}

/** Its text without the lines that stand for attachments. */
export function plainText(article: Pick<Article, "sections">, width: number): string {
  return quotable(article)
    .map((section) => linesOf(section, width).join("\n").trimEnd())
    .join("\n\n");
}

/**
 * Decrypted text is quoted only if it is the whole body. Anyone can hide a message that was encrypted
 * to the user inside one of their own, and wait for the reply to bring it back in the clear.
 */
export function isSmuggled({ under = [] }: Section, all: readonly Section[]): boolean {
  return under.some((verdict) => verdict.encrypted && !all.every((other) => other.under?.includes(verdict)));
}

function quotable({ sections }: Pick<Article, "sections">): Section[] {
  return sections.filter((section) => !("attachment" in section) && !isSmuggled(section, sections));
}

function linesOf(section: Section, width: number): string[] {
  return "text" in section
    ? section.text.split("\n")
    : renderSection(section, { width, headers: "usual" }).map(lineText);
}
