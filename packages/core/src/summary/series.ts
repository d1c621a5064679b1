import type { Article } from "../article/article.ts";
import { fragmentParameter } from "../article/fragment.ts";
import { baseSubject } from "../headers/names.ts";
import { keysOf } from "../overview/derived.ts";
import { sameSubject } from "./finding.ts";
import type { Summary } from "./summary.ts";

/** Such as (3/12), [03 of 12] or "part 3/12". A yEnc subject counts files first and parts last. */
const COUNTER = /(\d+)\s*(?:\/|of|\|)\s*(\d+)(?!.*\d\s*(?:\/|of|\|)\s*\d)/i;
const PATCH = /\[([^\]]*\b(?:PATCH|RFC)\b[^\]]*)\]/i;

function partOf(subject: string): { key: string; part: number; total: number } | undefined {
  const text = subject.slice(0, 500);
  if (baseSubject(text) !== text.replace(/\s+/g, " ").trim()) return undefined;
  // Each patch has a subject of its own, after the tag that the series shares.
  const name = PATCH.exec(text)?.[1] ?? text;
  const [counter, part, total] = COUNTER.exec(name) ?? [];
  if (!counter || Number(part) > Number(total)) return undefined;
  const key = name
    .replace(counter, `/${Number(total)}`)
    .replace(/\d+ (?:bytes|kb)\b|\bv\d+i\d+/gi, "")
    .toLowerCase();
  return { key: name === text ? key : `patch ${key}`, part: Number(part), total: Number(total) };
}

const seriesKey = (subject: string) => partOf(subject)?.key ?? "";

/** The listed articles that make a series with this one, in order, less a part 0. `missing` are the parts not found. */
export function seriesOf(summary: Summary, number: number): { articles: number[]; missing: number[] } {
  const { overview, lines } = summary;
  const own = overview.header(overview.rowOf(number) ?? 0);
  const series = partOf(own.subject);
  if (!series) return { articles: [number], missing: [] };
  const keys = keysOf(overview.subject, seriesKey);
  const headers = Array.from(
    overview.rows(summary.where((row) => keys[overview.subject.data[row]] === series.key)),
    (row) => overview.header(row),
  );
  const thread = new Set(lines.thread(lines.indexOf(number)));
  const isPatch = series.key.startsWith("patch ");
  // Of two copies of a part, the one in the same thread wins, and then the one that was posted nearest.
  const distance = (other: number) => (thread.has(other) ? 0 : 2 ** 40) + Math.abs(other - number);
  const kin = headers.filter(
    ({ from, number }) => !isPatch || thread.has(number) || (thread.size === 1 && from === own.from),
  );
  const parts = new Map(
    kin
      .sort((a, b) => distance(b.number) - distance(a.number))
      .map((each) => [partOf(each.subject)?.part, each.number]),
  );
  const wanted = Array.from({ length: Math.min(series.total, 100_000) }, (_, i) => i + 1);
  return {
    articles: wanted.flatMap((part) => parts.get(part) ?? []),
    missing: wanted.filter((part) => !parts.has(part)),
  };
}

/** Adds the other fragments of a split message, whose subjects need have no count. */
export async function withFragments(summary: Summary, articles: Article[], signal?: AbortSignal): Promise<Article[]> {
  const [first] = articles;
  const id = fragmentParameter(first, "id");
  if (!id || first.number === undefined) return articles;
  const all = [...articles];
  for (const number of sameSubject(summary, summary.indexOf(first.number))) {
    if (articles.some((each) => each.number === number)) continue;
    const other = await summary.group.article(number, { signal });
    if (fragmentParameter(other, "id") === id) all.push(other);
  }
  return all;
}

/** Each listed series once, by its first article. With `singles`, every other article too. */
export function allSeries(summary: Summary, singles: boolean): number[][] {
  const { overview, lines } = summary;
  const keys = keysOf(overview.subject, seriesKey);
  const done = new Set<number>();
  return lines.numbers(0, summary.length).flatMap((number) => {
    const isPart = keys[overview.subject.data[overview.rowOf(number) ?? 0]] !== "";
    if (done.has(number) || !(isPart || singles)) return [];
    const articles = (isPart ? seriesOf(summary, number).articles : [number]).filter((each) => !done.has(each));
    for (const each of articles) done.add(each);
    return articles.length ? [articles] : [];
  });
}
