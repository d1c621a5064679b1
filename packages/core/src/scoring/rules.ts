import * as v from "valibot";
import { type Header, TEXT_FIELDS } from "../overview/overview.ts";
import { ConfigError, options, validate } from "../support/schema.ts";

/** A string is a case-blind substring. A list matches if any of its members does. */
export type TextMatch = string | RegExp | readonly (string | RegExp)[];

/** A number matches itself. Bounds are exclusive. */
export type NumberMatch = number | { readonly above?: number; readonly below?: number };

/** Adds `score` to each article that matches all of the rule's fields. */
export interface Rule {
  readonly score: number;
  /** What messages call the rule. */
  readonly name?: string;
  /** Where it applies: names with `*` and `?`, or regexps, tried with and without the server's prefix. */
  readonly groups?: string | RegExp | readonly (string | RegExp)[];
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
  /** Dates or ISO 8601 strings. An article with no date matches neither. */
  readonly date?: { readonly before?: Date | string; readonly after?: Date | string };
  /** Called only if the other fields match. */
  readonly when?: (article: Header, group: { readonly name: string }) => boolean;
}

export const MATCHED_FIELDS = [...TEXT_FIELDS, "references"] as const;
export type MatchedField = (typeof MATCHED_FIELDS)[number];

const isPattern = (value: unknown) => typeof value === "string" || value instanceof RegExp;
const patterns = v.optional(
  v.custom(
    (value) => [value].flat().every(isPattern),
    (issue) => `must be a string, a regexp or a list of them, not ${issue.received}`,
  ),
);
const bounds = options({ above: v.optional(v.number()), below: v.optional(v.number()) });
const amount = v.optional(v.lazy((value) => (typeof value === "object" ? bounds : v.number())));
const moment = v.optional(
  v.custom(
    (value) => (typeof value === "string" || value instanceof Date) && !Number.isNaN(new Date(value).getTime()),
    (issue) => `must be a date such as "2026-01-31", not ${issue.received}`,
  ),
);

const RULE = options({
  score: v.pipe(v.number(), v.finite("must be a finite number")),
  name: v.optional(v.string()),
  groups: patterns,
  ...Object.fromEntries(MATCHED_FIELDS.map((field) => [field, patterns])),
  lines: amount,
  chars: amount,
  date: v.optional(options({ before: moment, after: moment })),
  when: v.optional(v.function()),
});

export function validateRules(rules: unknown): asserts rules is readonly Rule[] {
  if (!Array.isArray(rules)) throw new ConfigError(["scoring"], "must be a list of rules");
  for (const [i, rule] of rules.entries()) validate(RULE, rule, ["scoring", i]);
}
