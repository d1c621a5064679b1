import { authorName } from "../headers/names.ts";
import type { Overview, TextColumn } from "../overview/overview.ts";
import type { ReaderSettings } from "../settings.ts";
import { simplifySubject } from "../threading/gather.ts";

/** Orders rows that come in order of number, which then breaks ties. */
export function sortRows(
  overview: Overview,
  rows: Uint32Array,
  by: ReaderSettings["sort"],
  scoreOf: (row: number) => number,
): Uint32Array {
  if (by === "number") return rows;
  const keys = {
    date: () => overview.date.view().map((time) => time || 0),
    score: () => overview.number.view().map((_, row) => -scoreOf(row)),
    subject: () => rank(overview.subject, (text) => simplifySubject(text).base.toUpperCase()),
    author: () => rank(overview.from, (text) => authorName(text).toUpperCase()),
  }[by]();
  return Uint32Array.from(Array.from(rows).sort((a, b) => keys[a] - keys[b]));
}

/** For each row, the place of its text among the distinct ones. */
function rank(column: TextColumn, keyOf: (text: string) => string): Uint32Array {
  const keys = Array.from({ length: column.pool.size }, (_, entry) => keyOf(column.pool.text(entry)));
  const places = new Map([...new Set(keys)].sort().map((key, place) => [key, place]));
  return column.view().map((entry) => places.get(keys[entry]) ?? 0);
}
