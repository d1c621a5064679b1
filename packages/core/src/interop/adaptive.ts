import type { Header } from "../overview/overview.ts";
import { simplifyFuzzily } from "../scoring/patterns.ts";
import type { ADAPTED_FIELDS, AdaptiveTable, Policy } from "../scoring/rules.ts";
import { subjectWords } from "../scoring/words.ts";
import type { NewEntry } from "./score-edits.ts";

type Field = (typeof ADAPTED_FIELDS)[number];

/** The figures of Gnus's manual. */
const DEFAULT_TABLE: AdaptiveTable = {
  seen: { from: 4, subject: 2, words: 30 },
  ticked: { from: 4 },
  dormant: { from: 5 },
  read: { from: -4, subject: -1, words: -15 },
  expirable: { from: -1, subject: -1 },
  killed: { from: -1, subject: -3, words: -20 },
  caughtUp: { from: -1, subject: -1, words: -10 },
  spam: { from: -20, subject: -5, words: -20 },
};

/** Anything shorter would match too much as a substring. */
const EXACT_BELOW = 10;

const text = (key: string, match: string) =>
  match ? [{ key, match, type: match.length < EXACT_BELOW ? "e" : "s" }] : [];

const ENTRIES: Record<Field, (header: Header) => Pick<NewEntry, "key" | "match" | "type">[]> = {
  from: ({ from }) => text("from", from),
  subject: ({ subject }) => text("subject", simplifyFuzzily(subject)).map((entry) => ({ ...entry, type: "f" })),
  words: ({ subject }) => subjectWords(subject).map((match) => ({ key: "subject", match, type: "w" })),
  messageId: ({ messageId }) => text("message-id", messageId),
  references: ({ references }) => text("references", references.at(-1) ?? ""),
  xref: ({ xref }) => text("xref", xref),
  followup: ({ messageId }) => (messageId ? [{ key: "references", match: messageId, type: "s" }] : []),
  thread: ({ messageId }) => (messageId ? [{ key: "thread", match: messageId, type: "s" }] : []),
};

/** The temporary entries that marking an article in some way leads to. */
export function adaptiveEntries(
  header: Header,
  mark: keyof AdaptiveTable,
  { adapt, adaptBy }: Policy,
  day: number,
): NewEntry[] {
  const points = { words: DEFAULT_TABLE[mark]?.words, ...(adaptBy ?? DEFAULT_TABLE)[mark] };
  return Object.entries(points).flatMap(([field, score]) => {
    const isWanted = adapt === "both" || adapt === (field === "words" ? "word" : "line");
    return isWanted && score
      ? ENTRIES[field as Field](header).map((entry) => ({ ...entry, score: Math.round(score), day }))
      : [];
  });
}
