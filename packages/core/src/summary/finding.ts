import { baseSubject } from "../headers/names.ts";
import { Ranges } from "../marks/ranges.ts";
import { columnTest } from "../overview/derived.ts";
import type { TextField } from "../overview/overview.ts";
import { textsOf } from "../scoring/content.ts";
import { slices } from "../support/async.ts";
import { isKind } from "../support/errors.ts";
import type { Summary } from "./summary.ts";

/** The headers that are at hand without fetching, by their names in lower case. */
const COLUMNS: Record<string, readonly TextField[]> = {
  ...{ subject: ["subject"], from: ["from"], to: ["to"], cc: ["cc"], xref: ["xref"], "message-id": ["messageId"] },
  ...{ recipient: ["to", "cc"], address: ["from", "to", "cc"] },
};
/** So many requests are on their way at once. */
const AHEAD = 16;

/**
 * The listed articles in which `pattern` matches a field: a header's name, "recipient", "address", "head" or "body".
 * Articles are fetched if they have to be.
 */
export async function findMatching(
  summary: Summary,
  field: string,
  pattern: RegExp,
  signal?: AbortSignal,
): Promise<Ranges> {
  const name = field.toLowerCase();
  if (!Object.hasOwn(COLUMNS, name)) {
    const found: number[] = [];
    for await (const number of searchArticles(summary, [...summary.lines.articles], name, pattern, signal))
      found.push(number);
    return Ranges.of(found);
  }
  const tests = COLUMNS[name].map((column) => columnTest(summary.overview[column], (text) => pattern.test(text)));
  return summary.where((row) => tests.some((test) => test(row)));
}

/** Fetches articles, and gives in order those that match. The field "" is the whole article as it is read. */
export async function* searchArticles(
  summary: Summary,
  numbers: readonly number[],
  field: string,
  pattern: RegExp,
  signal?: AbortSignal,
): AsyncIterable<number> {
  const pause = slices(signal);
  const parts = field ? [field === "body" || field === "head" ? field : `${field}:`] : ["subject:", "from:", "body"];
  const lines = new RegExp(pattern, `${pattern.flags.replace("m", "")}m`);
  const matches = async (number: number) => {
    try {
      const article = await summary.group.article(number, { signal });
      return parts.some((part) => textsOf(article, part).some((text) => lines.test(text)));
    } catch (error) {
      if (isKind(error, "not-found", "offline")) return false;
      throw error;
    }
  };
  for (let at = 0; at < numbers.length; at += AHEAD) {
    const batch = numbers.slice(at, at + AHEAD);
    const verdicts = await Promise.all(batch.map(matches));
    yield* batch.filter((_, i) => verdicts[i]);
    await pause();
  }
}

export function sameSubject(summary: Summary, index: number): Ranges {
  const subject = baseSubject(summary.header(index).subject);
  if (!subject) return Ranges.of([summary.number(index)]);
  return summary.where(columnTest(summary.overview.subject, (text) => baseSubject(text) === subject));
}

/** The listed articles that show one of these characters, in either column. */
export function withLetters(summary: Summary, letters: string): Ranges {
  const { visit, overview } = summary;
  return summary.where((row) => {
    const number = overview.number.data[row];
    return letters.includes(visit.letter(number)) || letters.replaceAll(" ", "").includes(visit.secondLetter(number));
  });
}

export function scoring(summary: Summary, test: (score: number) => boolean): Ranges {
  return summary.where((row) => test(summary.scoreOfRow(row)));
}

/** With negative `days`, those that are younger. */
export function olderThan(summary: Summary, days: number): Ranges {
  const border = Date.now() - Math.abs(days) * 86_400_000;
  const { data } = summary.overview.date;
  return summary.where((row) => (days < 0 ? data[row] > border : data[row] <= border));
}
