import type { Header } from "../overview/overview.ts";
import { TopiError } from "../support/errors.ts";

export type Scored = Header & { readonly score: number };
/** Words such as "short and not low", or a function. */
export type Predicate = string | ((article: Scored) => boolean);
type Test = (article: Scored) => boolean;

export interface Limits {
  /** In lines: fewer is short (100), more is long (200). */
  readonly short?: number;
  readonly long?: number;
  /** Scores: less is low, more is high; both 0. */
  readonly low?: number;
  readonly high?: number;
  /** Days after which an article is old, and its copy goes if it is read; 7. */
  readonly expireDays?: number;
}

export const DAY_MS = 86_400_000;
export const EXPIRE_DAYS = 7;
const MAX_CROSSPOSTS = 5;

export function compilePredicate(predicate: Predicate, limits: Limits = {}): Test {
  if (typeof predicate === "function") return predicate;
  const { short = 100, long = 200, low = 0, high = 0, expireDays = EXPIRE_DAYS } = limits;
  const known: Record<string, Test> = {
    true: () => true,
    false: () => false,
    short: ({ lines }) => lines < short,
    long: ({ lines }) => lines > long,
    low: ({ score }) => score < low,
    high: ({ score }) => score > high,
    old: ({ date }) => date !== null && Date.now() - date.getTime() > expireDays * DAY_MS,
    spam: ({ xref }) => xref.split(":").length - 1 > MAX_CROSSPOSTS,
  };
  const words: string[] = predicate.match(/[()]|[^\s()]+/g) ?? [];
  const wrong = (word?: string) =>
    new TopiError("usage", `The predicate "${predicate}" ${word ? `cannot have "${word}" there` : "ends too soon"}`, {
      hint: `Join ${Object.keys(known).join(", ")} with and, or, not and brackets.`,
    });
  const take = (word: string) => words[0] === word && words.shift();
  const series = (joint: string, part: () => Test, quantifier: "some" | "every"): Test => {
    const parts = [part()];
    while (take(joint)) parts.push(part());
    return (article) => parts[quantifier]((test) => test(article));
  };
  const either = (): Test => series("or", () => series("and", single, "every"), "some");
  const single = (): Test => {
    if (take("not")) {
      const test = single();
      return (article) => !test(article);
    }
    if (take("(")) {
      const test = either();
      if (!take(")")) throw wrong(words[0]);
      return test;
    }
    const word = words.shift();
    if (!word || !Object.hasOwn(known, word)) throw wrong(word);
    return known[word];
  };
  const test = either();
  if (words.length) throw wrong(words[0]);
  return test;
}
