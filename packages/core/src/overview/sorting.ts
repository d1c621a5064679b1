import { authorName, subjectKey } from "../headers/names.ts";
import { keysOf } from "./derived.ts";
import type { Header, Overview, TextColumn } from "./overview.ts";

const ARTICLE_KEYS = ["number", "date", "subject", "author", "recipient", "lines", "chars", "score"] as const;
/** These look at an article and all that is under it. Like "score", they put the highest first. */
const THREAD_KEYS = ["total-score", "latest-date", "latest-number"] as const;
export const SORT_KEYS = [...ARTICLE_KEYS, ...THREAD_KEYS];

type SortKey = (typeof SORT_KEYS)[number];
type SortStep = SortKey | `-${SortKey}` | ((a: Header, b: Header) => number);
/** In a list, each breaks the ties of those before it. */
export type Sort = SortStep | readonly SortStep[];

export function isSort(value: unknown): value is Sort {
  const isKey = (step: unknown) => SORT_KEYS.some((key) => step === key || step === `-${key}`);
  return [value].flat().every((step) => typeof step === "function" || isKey(step));
}

/** What sorting needs beside the headers. */
export interface SortFacts {
  scoreOf(row: number): number;
  /** The rows in thread order, each with the index of its parent or -1. */
  tree(): { readonly rows: Uint32Array; readonly parent: Int32Array };
}

const authorKey = (text: string) => authorName(text).toUpperCase();
const upperSubjectKey = (text: string) => subjectKey(text).toUpperCase();

/** Orders rows that come in order of number, which then breaks ties. */
export function sortRows(overview: Overview, rows: Uint32Array, sort: Sort, facts: SortFacts): Uint32Array {
  return [sort].flat().reduceRight((sorted: Uint32Array, step, i, steps) => {
    if (step === "number" && i === steps.length - 1) return sorted;
    if (typeof step === "function") {
      const headers = Array.from(sorted, (row) => ({ row, header: overview.header(row) }));
      return Uint32Array.from(
        headers.sort((a, b) => step(a.header, b.header)),
        ({ row }) => row,
      );
    }
    const keyOf = keyFunction(overview, step.replace(/^-/, "") as SortKey, facts);
    const sign = step.startsWith("-") ? -1 : 1;
    const keys = new Float64Array(sorted.length);
    for (let at = 0; at < keys.length; at++) keys[at] = sign * keyOf(sorted[at]) || 0;
    return sortByKeys(sorted, keys);
  }, rows);
}

function keyFunction(overview: Overview, key: SortKey, { scoreOf, tree }: SortFacts): (row: number) => number {
  const of =
    ({ data }: { data: ArrayLike<number> }) =>
    (row: number) =>
      data[row] || 0;
  const overThread = (own: (row: number) => number, join: (a: number, b: number) => number) => {
    const { rows, parent } = tree();
    const totals = new Float64Array(overview.size);
    for (const row of rows) totals[row] = own(row);
    for (let i = rows.length - 1; i >= 0; i--) {
      if (parent[i] >= 0) totals[rows[parent[i]]] = join(totals[rows[parent[i]]], totals[rows[i]]);
    }
    return (row: number) => -totals[row];
  };
  return {
    number: () => of(overview.number),
    date: () => of(overview.date),
    lines: () => of(overview.lines),
    chars: () => of(overview.chars),
    score: () => (row: number) => -scoreOf(row),
    subject: () => rank(overview.subject, upperSubjectKey),
    author: () => rank(overview.from, authorKey),
    recipient: () => rank(overview.to, authorKey),
    "total-score": () => overThread(scoreOf, (a, b) => a + b),
    "latest-date": () => overThread(of(overview.date), Math.max),
    "latest-number": () => overThread(of(overview.number), Math.max),
  }[key]();
}

/** A row's place among the distinct keys. */
function rank(column: TextColumn, keyOf: (text: string) => string): (row: number) => number {
  const keys = keysOf(column, keyOf);
  const places = new Map<string, number>();
  for (const key of [...new Set(keys)].sort()) places.set(key, places.size);
  const ranks = new Uint32Array(keys.length);
  for (let entry = 0; entry < keys.length; entry++) ranks[entry] = places.get(keys[entry]) ?? 0;
  return (row) => ranks[column.data[row]];
}

/** Stable: a counting sort, on each key's place among the keys. */
function sortByKeys(rows: Uint32Array, keys: Float64Array): Uint32Array {
  const { places, count } = placesOf(keys);
  const next = new Uint32Array(count + 1);
  for (let i = 0; i < rows.length; i++) next[places[i] + 1]++;
  for (let place = 1; place < count; place++) next[place] += next[place - 1];
  const sorted = new Uint32Array(rows.length);
  for (let i = 0; i < rows.length; i++) sorted[next[places[i]]++] = rows[i];
  return sorted;
}

/** Whole numbers that lie close together are their own places. Others are sorted, natively, and looked up. */
function placesOf(keys: Float64Array): { places: Uint32Array; count: number } {
  const places = new Uint32Array(keys.length);
  let [least, most, areWhole] = [Infinity, -Infinity, true];
  for (let i = 0; i < keys.length; i++) {
    least = Math.min(least, keys[i]);
    most = Math.max(most, keys[i]);
    areWhole &&= Number.isInteger(keys[i]);
  }
  if (areWhole && most - least <= keys.length * 4) {
    for (let i = 0; i < keys.length; i++) places[i] = keys[i] - least;
    return { places, count: Math.max(0, most - least + 1) };
  }
  const ordered = keys.toSorted();
  for (let i = 0; i < keys.length; i++) {
    let low = 0;
    for (let high = keys.length; low < high; ) {
      const middle = (low + high) >>> 1;
      if (ordered[middle] < keys[i]) low = middle + 1;
      else high = middle;
    }
    places[i] = low;
  }
  return { places, count: keys.length };
}
