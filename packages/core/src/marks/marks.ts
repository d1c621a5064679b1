import { Ranges } from "./ranges.ts";

export const MARK_KINDS = ["read", "ticked", "dormant", "expirable", "replied", "forwarded", "saved", "spam"] as const;

/** The marks that are stored. An article with none of read, ticked and dormant is unread. */
export type MarkKind = (typeof MARK_KINDS)[number];
export type Marks = Readonly<Record<MarkKind, Ranges>>;
export type Mark = MarkKind | "unread";

export interface MarkChange {
  readonly add: readonly MarkKind[];
  readonly remove: readonly MarkKind[];
}

/** Ticked and dormant leave `read` alone, as a flag does in a mail reader: it says nothing of having seen it. */
export const MARK_CHANGES: Readonly<Record<Mark, MarkChange>> = {
  unread: { add: [], remove: ["read", "ticked", "dormant", "expirable", "spam"] },
  read: { add: ["read"], remove: ["ticked", "dormant", "expirable"] },
  ticked: { add: ["ticked"], remove: ["dormant", "expirable"] },
  dormant: { add: ["dormant"], remove: ["ticked", "expirable"] },
  expirable: { add: ["read", "expirable"], remove: ["ticked", "dormant"] },
  replied: { add: ["replied"], remove: [] },
  forwarded: { add: ["forwarded"], remove: [] },
  saved: { add: ["saved"], remove: [] },
  spam: { add: ["read", "spam"], remove: ["ticked", "dormant"] },
};

/** What looking at an article does: a tick stays. */
export const SEEN: MarkChange = { add: ["read"], remove: [] };

export function marksFrom(ranges: (kind: MarkKind) => Ranges): Marks {
  return Object.fromEntries(MARK_KINDS.map((kind) => [kind, ranges(kind)])) as Marks;
}

export const NO_MARKS: Marks = marksFrom(() => Ranges.empty);

export function changeMarks(marks: Marks, { add, remove }: MarkChange, articles: Ranges): Marks {
  return marksFrom((kind) => {
    if (add.includes(kind)) return marks[kind].union(articles);
    return remove.includes(kind) ? marks[kind].subtract(articles) : marks[kind];
  });
}

export function unreadOf(articles: Ranges, marks: Marks): Ranges {
  return articles.subtract(marks.read).subtract(marks.ticked).subtract(marks.dormant);
}
