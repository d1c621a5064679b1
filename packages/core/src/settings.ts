import { LOOKUPS } from "./interop/score-directory.ts";
import { ConfigError } from "./support/schema.ts";

/** A setting, declared once: validation, types and the reference page all come from this. */
export interface Setting<T> {
  readonly default: T;
  readonly doc: string;
  /** Without it, any value of the default's type will do. */
  readonly choices?: readonly T[];
}

export type ValuesOf<Table> = { readonly [Name in keyof Table]: Table[Name] extends Setting<infer T> ? T : never };

export function setting<T>(declaration: Setting<T>): Setting<T> {
  return declaration;
}

const SORTS = ["number", "date", "subject", "author", "score"] as const;

export const READER_SETTINGS = {
  markBelow: setting({ default: 0, doc: "Unread articles that score below this are shown and left as read (Y)." }),
  gatherBySubject: setting({ default: false, doc: "Join threads that share a subject, as RFC 5256 simplifies it." }),
  sort: setting<(typeof SORTS)[number]>({
    default: "number",
    choices: SORTS,
    doc: "The order of threads, and of replies.",
  }),
  scoreFileLookup: setting<(typeof LOOKUPS)[number]>({
    default: "any",
    choices: LOOKUPS,
    doc: "Which names make a score file apply: those with `all` in them, those of parent groups, or just the group's own.",
  }),
  scoreExpiryDays: setting({
    default: 7,
    doc: "A temporary score entry is removed after this many days without a match.",
  }),
  decayScores: setting({ default: false, doc: "Shrink the scores of temporary entries each day, by 5% or by 3." }),
  learnedScoring: setting({ default: false, doc: "Learn from what you read, tick and kill, and add a score for it." }),
  learnedScoreLimit: setting({ default: 100, doc: "The most that learned scoring adds or takes away." }),
  showReadMail: setting({ default: true, doc: "Entering a mail group shows read mail too." }),
};

export type ReaderSettings = ValuesOf<typeof READER_SETTINGS>;

/** The table's defaults, overridden by what is `given` for its names. */
export function resolveSettings<Table extends Record<string, Setting<unknown>>>(
  table: Table,
  given: Readonly<Record<string, unknown>> = {},
): ValuesOf<Table> {
  const entries = Object.entries(table).map(([name, { default: fallback, choices }]) => {
    const value = given[name] ?? fallback;
    if (choices ? choices.includes(value) : typeof value === typeof fallback) return [name, value];
    const expected = choices?.map((choice) => JSON.stringify(choice)).join(" or ") ?? `a ${typeof fallback}`;
    throw new ConfigError(["settings", name], `must be ${expected}, not ${JSON.stringify(value)}`);
  });
  return Object.fromEntries(entries);
}
