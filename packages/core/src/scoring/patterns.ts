import { requiredLiterals } from "./literals.ts";
import type { TextPattern } from "./rules.ts";

/** A pattern as a matcher needs it. */
export interface Compiled {
  /** Folded strings, of which a matching text holds at least one. None if that cannot be told. */
  readonly literals: readonly string[];
  /** Has the last word, if there is one. */
  readonly test?: (text: string) => boolean;
}

export function compilePattern(pattern: TextPattern): Compiled {
  if (typeof pattern === "string") return { literals: pattern ? [fold(pattern)] : [] };
  if (pattern instanceof RegExp) {
    const regexp = stateless(pattern);
    return { literals: requiredLiterals(pattern) ?? [], test: (text) => regexp.test(text) };
  }
  const same = pattern.caseSensitive ? (text: string) => text.normalize() : fold;
  const holding = (literal: string, test: Compiled["test"]) => ({ ...compilePattern(literal), test });
  if ("substring" in pattern) return holding(pattern.substring, (text) => same(text).includes(same(pattern.substring)));
  if ("exact" in pattern) return holding(pattern.exact, (text) => same(text) === same(pattern.exact));
  if ("word" in pattern) return holding(pattern.word, (text) => countWord(same(text), same(pattern.word)) > 0);
  const wanted = simplifyFuzzily(pattern.fuzzy);
  const longest = wanted.split(" ").reduce((best, word) => (word.length > best.length ? word : best));
  return holding(longest, (text) => same(simplifyFuzzily(text)) === same(wanted));
}

/** How often `word` stands in `text` with no letter on either side. */
export function countWord(text: string, word: string): number {
  let count = 0;
  for (let at = text.indexOf(word); word && at >= 0; at = text.indexOf(word, at + 1)) {
    if (!/\p{L}/u.test((text[at - 1] ?? "") + (text[at + word.length] ?? ""))) count++;
  }
  return count;
}

/** Without reply prefixes, list tags, a remark in brackets at the end, or extra space. */
export function simplifyFuzzily(text: string): string {
  const spaced = text.slice(0, 1000).replace(/\s+/g, " ").trim();
  const bare = spaced.replace(/^(?:(?:re|fwd?)(?:[[({^]\d+[\])}]?)? ?[:;] ?|\[[^\]]*\] ?(?=.))+/i, "");
  return bare.replace(/(?<=.) ?(?:\([^()]*\)|\[[^[\]]*\])$/, "").trim();
}

/** With g or y, a regexp would carry its position from one article to the next. */
export function stateless(regexp: RegExp): RegExp {
  return regexp.global || regexp.sticky ? new RegExp(regexp, regexp.flags.replace(/[gy]/g, "")) : regexp;
}

export function fold(text: string): string {
  return text.normalize().toLowerCase().replaceAll("ς", "σ").replaceAll("ſ", "s");
}
