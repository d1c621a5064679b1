import type { Line, Span } from "./line.ts";

const URL_LIKE = /\b(?:(?:https?|ftp|gopher|gemini|nntps?):\/\/|(?:mailto|news):(?=\w))[^\s<>"\p{C}]+/giu;

/** These run code, or hold data: they lead nowhere. */
const NO_LINK = /^(?:javascript|vbscript|data|blob|about|cid):/;

/** The links of an article or a page. A URL has one number, however often it is linked to. */
export class LinkList {
  readonly #numbers = new Map<string, number>();
  readonly #spelledOut = new Set<string>();

  /** Link number 1 is the first. */
  get numbered(): string[] {
    return [...this.#numbers.keys()];
  }

  /** The numbered ones, and then those that the text spells out. */
  get all(): string[] {
    return [...new Set([...this.#numbers.keys(), ...this.#spelledOut])];
  }

  number(url: string): number {
    const number = this.#numbers.get(url) ?? this.#numbers.size + 1;
    this.#numbers.set(url, number);
    return number;
  }

  /** Takes in the links of a line that need no number, and returns it. */
  note(line: Line): Line {
    for (const { link } of line) if (link) this.#spelledOut.add(link);
    return line;
  }
}

/** An absolute URL, if `href` leads anywhere. */
export function resolveLink(href: string | undefined, base?: string): string | undefined {
  if (!href?.trim()) return undefined;
  const url = URL.parse(href, base) ?? URL.parse(href.trim().replace(/^\/\//, "https://"));
  return url && !NO_LINK.test(url.protocol) ? url.href : undefined;
}

export function findLinks(text: string): { url: string; index: number }[] {
  if (!text.includes(":")) return [];
  return Array.from(text.matchAll(URL_LIKE), ({ 0: match, index }) => ({ url: trimPunctuation(match), index }));
}

/** Splits text into spans, so that its URLs can look like links. */
export function linkify(text: string, face?: string): Span[] {
  const spans: Span[] = [];
  let position = 0;
  for (const { url, index } of findLinks(text)) {
    spans.push({ text: text.slice(position, index), face }, { text: url, face: "link", link: url });
    position = index + url.length;
  }
  return [...spans, { text: text.slice(position), face }].filter((span) => span.text);
}

/** A closing bracket belongs to the URL only if the URL opened one. */
function trimPunctuation(url: string): string {
  const excess = (open: string, close: string) => url.split(close).length - url.split(open).length;
  const unopened: Record<string, number> = { ")": excess("(", ")"), "]": excess("[", "]") };
  let end = url.length;
  while (".,;:!?'*".includes(url[end - 1]) || unopened[url[end - 1]]-- > 0) end--;
  return url.slice(0, end);
}
