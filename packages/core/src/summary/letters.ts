import { MARK_CHANGES, type MarkChange, SEEN } from "../marks/marks.ts";

/** Gnus's mark characters. */
export const LETTERS = {
  unread: " ",
  ticked: "!",
  dormant: "?",
  expirable: "E",
  spam: "$",
  /** Read in this visit: by looking at it, by command, by killing, by catching up, by finding it gone. */
  seen: "R",
  read: "r",
  killed: "K",
  caughtUp: "C",
  canceled: "G",
  /** Read in an earlier visit. */
  old: "O",
  low: "Y",
  duplicate: "M",
  /** A line that stands for a missing article. */
  sparse: "Q",
} as const;

/** Those of the second column. The first that applies is shown. */
export const SECOND_LETTERS = {
  process: "#",
  download: "%",
  persistent: "*",
  replied: "A",
  forwarded: "F",
  saved: "S",
  unseen: ".",
} as const;

/** What can be done to articles in a summary. */
export type Marking = Exclude<keyof typeof LETTERS, "old" | "low" | "duplicate" | "sparse">;

export const CHANGES: Readonly<Record<Marking, MarkChange>> = {
  ...MARK_CHANGES,
  seen: SEEN,
  killed: SEEN,
  caughtUp: SEEN,
  canceled: SEEN,
};
