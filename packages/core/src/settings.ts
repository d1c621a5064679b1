import { LOOKUPS } from "./interop/score-directory.ts";
import { isSort, SORT_KEYS, type Sort } from "./overview/sorting.ts";
import { ConfigError, type Path } from "./support/schema.ts";
import type { Gathering } from "./threading/gather.ts";

/** A setting, declared once: validation, types and the reference page all come from this. */
export interface Setting<T> {
  readonly default: T;
  readonly doc: string;
  /** Without it, any value of the default's type will do. */
  readonly choices?: readonly T[];
  /** Further values that will do, and what to call them. */
  readonly also?: { readonly name: string; test(value: unknown): boolean };
}

export type ValuesOf<Table> = { readonly [Name in keyof Table]: Table[Name] extends Setting<infer T> ? T : never };

export function setting<T>(declaration: Setting<T>): Setting<T> {
  return declaration;
}

export const FUNCTION = { name: "a function", test: (value: unknown) => typeof value === "function" };

/** Where a group that is new on its server goes: a level, or null to leave it killed. */
export type NewGroups = "zombie" | "killed" | "last" | "alphabetically" | "hierarchically" | ((name: string) => number);

export const READER_SETTINGS = {
  markBelow: setting({ default: 0, doc: "Unread articles that score below this are shown and left as read (Y)." }),
  threads: setting({ default: true, doc: "Show replies under what they answer." }),
  gather: setting<Gathering>({
    default: "references",
    choices: ["none", "references", "subject", "fuzzy"],
    also: FUNCTION,
    doc: "What joins threads whose start is missing. A subject is as RFC 5256 simplifies it; a function gives a header's key.",
  }),
  falseRoot: setting<"adopt" | "dummy" | "none">({
    default: "adopt",
    choices: ["adopt", "dummy", "none"],
    doc: "Gathered threads stand under the first of them, under a line of their own, or one after another.",
  }),
  sparseThreads: setting({ default: false, doc: "Give a missing article a line (Q) in its thread." }),
  oldHeaders: setting({
    default: false,
    doc: "List the read ancestors of what is listed, among the last 10,000 articles.",
  }),
  sort: setting<Sort>({
    default: "number",
    choices: SORT_KEYS,
    also: { name: "one with - before it, a function, or a list of these", test: isSort },
    doc: "The order of threads, and of replies.",
  }),
  articleLimit: setting({
    default: 1_000_000,
    doc: "A larger group is entered with this many of its newest articles, and `/ o` adds as many again.",
  }),
  prefetch: setting({ default: 5, doc: "How many of the next articles are fetched from a server while one is read." }),
  suppressDuplicates: setting({
    default: true,
    doc: "News that was read in another group, on any server, counts as read (M).",
  }),
  newGroups: setting<NewGroups>({
    default: "zombie",
    choices: ["zombie", "killed", "last", "alphabetically", "hierarchically"],
    also: FUNCTION,
    doc: "What becomes of a new newsgroup. The last three subscribe, and say where; a function gives a name's level.",
  }),
  checkLevel: setting({ default: 5, doc: "Groups up to this level are checked at the start, and by `g`." }),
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

type Table = Readonly<Record<string, Setting<unknown>>>;
type Given = Readonly<Record<string, unknown>>;

/** The table's defaults, overridden by what is `given` for its names. */
export function resolveSettings<T extends Table>(table: T, given: Given = {}, path: Path = ["settings"]): ValuesOf<T> {
  const entries = Object.entries(table).map(([name, declared]) => {
    const value = given[name] ?? declared.default;
    if (accepts(declared, value)) return [name, value];
    const plain = declared.choices?.map((choice) => JSON.stringify(choice)) ?? [`a ${typeof declared.default}`];
    const expected = [...plain, declared.also?.name ?? []].flat().join(" or ");
    throw new ConfigError([...path, name], `must be ${expected}, not ${JSON.stringify(value)}`);
  });
  return Object.fromEntries(entries);
}

/** The settings of one group. A parameter that is no valid setting may mean something else, and is passed over. */
export function overrideSettings<T extends Table>(table: T, settings: ValuesOf<T>, parameters: Given): ValuesOf<T> {
  const own = Object.entries(parameters).filter(
    ([name, value]) => Object.hasOwn(table, name) && accepts(table[name], value),
  );
  return own.length ? { ...settings, ...Object.fromEntries(own) } : settings;
}

function accepts({ default: fallback, choices, also }: Setting<unknown>, value: unknown): boolean {
  const isPlain = typeof value === typeof fallback && Array.isArray(value) === Array.isArray(fallback);
  return (choices ? choices.includes(value) : isPlain) || also?.test(value) === true;
}
