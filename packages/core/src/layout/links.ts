import type { Span } from "./line.ts";

const URL_LIKE = /\b(?:(?:https?|ftp|gopher|gemini|nntps?):\/\/|(?:mailto|news):(?=\w))[^\s<>"\p{C}]+/giu;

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
