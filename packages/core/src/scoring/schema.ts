import * as v from "valibot";
import { ConfigError, options, validate } from "../support/schema.ts";
import { ADAPTED_FIELDS, ADAPTED_MARKS, CONTENT_FIELDS, HEADER_FIELDS, type Policy, type Rule } from "./rules.ts";

const KINDS = ["substring", "exact", "word", "fuzzy"];

function isPattern(value: unknown): boolean {
  if (isName(value)) return true;
  const { caseSensitive = false, ...rest } = Object(value);
  const [kind, ...others] = Object.keys(rest);
  return (
    KINDS.includes(kind) && typeof rest[kind] === "string" && others.length === 0 && typeof caseSensitive === "boolean"
  );
}

const isName = (value: unknown) => typeof value === "string" || value instanceof RegExp;
const oneOrMore = (test: (value: unknown) => boolean, what: string) =>
  v.optional(
    v.custom(
      (value) => [value].flat().every(test),
      (issue) => `must be ${what} or a list of them, not ${issue.received}`,
    ),
  );
const each = (names: readonly string[], schema: v.GenericSchema) =>
  Object.fromEntries(names.map((name) => [name, v.optional(schema)]));

const patterns = oneOrMore(isPattern, `a string, a regexp, { ${KINDS.join(" | ")}: "text" }`);
const scope = each(["groups", "topics"], oneOrMore(isName, "a string, a regexp"));
const points = v.pipe(v.number(), v.finite("must be a finite number"));
const bounds = options(each(["above", "below"], v.number()));
const moment = v.custom(
  (value) => (typeof value === "string" || value instanceof Date) && !Number.isNaN(new Date(value).getTime()),
  (issue) => `must be a date such as "2026-01-31", not ${issue.received}`,
);
const nested: v.GenericSchema = v.lazy(() => options(CONDITION));

const CONDITION = {
  ...each([...HEADER_FIELDS, ...CONTENT_FIELDS, "followup", "thread"], patterns),
  ...each(
    ["lines", "chars"],
    v.lazy((value) => (typeof value === "object" ? bounds : v.number())),
  ),
  date: v.optional(
    options({
      ...each(["before", "after", "at"], moment),
      age: v.optional(bounds),
      matches: v.optional(v.instance(RegExp)),
    }),
  ),
  headers: v.optional(v.record(v.string(), patterns)),
  ...each(["all", "any"], v.array(nested)),
  ...each(["not", "parent", "ancestor"], nested),
  ...each(["mine", "orphan"], v.boolean()),
  ...scope,
  when: v.optional(v.function()),
};

const RULE = options({
  score: v.lazy((value) => (typeof value === "function" ? v.function() : points)),
  name: v.optional(v.string()),
  expires: v.optional(moment),
  final: v.optional(v.boolean()),
  ...CONDITION,
});

const POLICY = {
  ...each(["markBelow", "expungeBelow", "threadBelow"], v.number()),
  adapt: v.optional(v.picklist(["off", "line", "word", "both"])),
  adaptBy: v.optional(options(each(ADAPTED_MARKS, options(each(ADAPTED_FIELDS, points))))),
  ...each(["homeFile", "adaptFile"], v.string()),
};

export function validateScoring(scoring: unknown): asserts scoring is readonly (Rule | Policy)[] {
  if (!Array.isArray(scoring)) throw new ConfigError(["scoring"], "must be a list of rules");
  for (const [i, entry] of scoring.entries()) {
    const isPolicy = entry?.score === undefined && Object.keys(POLICY).some((key) => key in Object(entry));
    validate(isPolicy ? options({ ...POLICY, ...scope }) : RULE, entry, ["scoring", i]);
  }
}
