import { MARK_CHANGES, type MarkChange, SEEN } from "../marks/marks.ts";

/** Gnus's mark characters. */
export const LETTERS = {
  unread: " ",
  ticked: "!",
  dormant: "?",
  expirable: "E",
  spam: "$",
  /** Read in this visit: by looking at it, by command, by killing, by catching up. */
  seen: "R",
  read: "r",
  killed: "K",
  caughtUp: "C",
  /** Read in an earlier visit. */
  old: "O",
  low: "Y",
} as const;

/** What can be done to articles in a summary. */
export type Marking = Exclude<keyof typeof LETTERS, "old" | "low">;

export const CHANGES: Readonly<Record<Marking, MarkChange>> = {
  ...MARK_CHANGES,
  seen: SEEN,
  killed: SEEN,
  caughtUp: SEEN,
};
