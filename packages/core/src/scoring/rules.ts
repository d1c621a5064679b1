import type { Header } from "../overview/overview.ts";

/** A string is a case-blind substring. The other kinds are case-blind too, unless they say otherwise. */
export type TextPattern =
  | string
  | RegExp
  | (({ substring: string } | { exact: string } | { word: string } | { fuzzy: string }) & { caseSensitive?: boolean });

/** A list matches if any of its members does. */
export type TextMatch = TextPattern | readonly TextPattern[];

/** A number matches itself. Bounds are exclusive. */
export type NumberMatch = number | { readonly above?: number; readonly below?: number };

/** Moments are dates or ISO 8601 strings. An article with no date matches none of these. */
export interface DateMatch {
  readonly before?: Date | string;
  readonly after?: Date | string;
  readonly at?: Date | string;
  /** In days. */
  readonly age?: { readonly above?: number; readonly below?: number };
  /** Tried on the local time, written as 20260131T235900. */
  readonly matches?: RegExp;
}

export type Names = string | RegExp | readonly (string | RegExp)[];
type Judge<T> = (article: Header, group: { readonly name: string }) => T | Promise<T>;

/** Holds for an article if all of its fields do. */
export interface Condition {
  readonly from?: TextMatch;
  readonly subject?: TextMatch;
  readonly messageId?: TextMatch;
  /** Tried on each ancestor's Message-ID. */
  readonly references?: TextMatch;
  readonly xref?: TextMatch;
  readonly to?: TextMatch;
  readonly cc?: TextMatch;
  readonly lines?: NumberMatch;
  readonly chars?: NumberMatch;
  readonly date?: DateMatch;

  /** Any headers, by name. Like the next four, it has an article fetched if the rest of the rule matches. */
  readonly headers?: Readonly<Record<string, TextMatch>>;
  /** The text as it is shown. */
  readonly body?: TextMatch;
  /** Undecoded: the head, the body, or both. */
  readonly head?: TextMatch;
  readonly rawBody?: TextMatch;
  readonly raw?: TextMatch;

  readonly all?: readonly Condition[];
  readonly any?: readonly Condition[];
  readonly not?: Condition;
  readonly parent?: Condition;
  readonly ancestor?: Condition;
  /** The article's From, or that of one in its References. */
  readonly followup?: TextMatch;
  /** The Message-ID of an article that this one descends from. */
  readonly thread?: TextMatch;
  /** Whether it is from the identity's address. */
  readonly mine?: boolean;
  /** Whether the start of its thread is missing from the summary. */
  readonly orphan?: boolean;
  /** The group: names with `*` and `?`, or regexps, tried with and without the server's prefix. */
  readonly groups?: Names;
  /** Any of the topics that the group is in. */
  readonly topics?: Names;
  /** Called last. */
  readonly when?: Judge<boolean>;
}

/** Adds `score` to each article that it holds for. */
export interface Rule extends Condition {
  readonly score: number | Judge<number>;
  /** What messages and explanations call the rule. */
  readonly name?: string;
  /** It applies no longer after this. */
  readonly expires?: Date | string;
  /** The first such rule to match gives the whole score. */
  readonly final?: boolean;
}

export const ADAPTED_MARKS = ["seen", "read", "ticked", "dormant", "expirable", "killed", "caughtUp", "spam"] as const;
export const ADAPTED_FIELDS = [
  "from",
  "subject",
  "words",
  "messageId",
  "references",
  "xref",
  "followup",
  "thread",
] as const;

/** For each way of marking an article, the points that its author, its subject, each word of that and so on get. */
export type AdaptiveTable = {
  readonly [Mark in (typeof ADAPTED_MARKS)[number]]?: { readonly [Field in (typeof ADAPTED_FIELDS)[number]]?: number };
};

/** What is done with scores, in all groups or some. Later ones override earlier ones. */
export interface Policy extends Pick<Condition, "groups" | "topics"> {
  /** Unread articles below this are shown as read (Y), and become so on leaving. */
  readonly markBelow?: number;
  /** Articles below this are not listed. */
  readonly expungeBelow?: number;
  /** Threads whose scores add up to less than this are marked as read, and not listed. */
  readonly threadBelow?: number;
  /** Learn rules from marks: on whole headers, on the words of subjects, or both. */
  readonly adapt?: "off" | "line" | "word" | "both";
  readonly adaptBy?: AdaptiveTable;
  /** The score files that rules from the keyboard, and adaptive ones, are written to. */
  readonly homeFile?: string;
  readonly adaptFile?: string;
  readonly score?: undefined;
}

/** A rule, and where it was written. */
export interface SourcedRule {
  readonly rule: Rule;
  /** Such as `all.SCORE:12`. */
  readonly source: () => string;
  /** As its author wrote it. */
  readonly text?: string;
}

export const HEADER_FIELDS = ["messageId", "subject", "from", "to", "cc", "xref", "references"] as const;
export const CONTENT_FIELDS = ["body", "head", "rawBody", "raw"] as const;
export type HeaderField = (typeof HEADER_FIELDS)[number];
