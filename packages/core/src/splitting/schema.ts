import * as v from "valibot";
import { validateScoring } from "../scoring/schema.ts";
import { ConfigError, options, type Path, validate } from "../support/schema.ts";
import type { MailConfig, Split } from "./rules.ts";

const NAME = v.pipe(v.string(), v.nonEmpty("must not be empty"));
const SPLITTING = {
  to: v.optional(NAME),
  split: v.optional(v.unknown()),
  default: v.optional(NAME),
  duplicates: v.optional(
    v.lazy((value) => (value instanceof Object ? options({ into: NAME }) : v.picklist(["keep", "warn", "delete"]))),
  ),
};
const isSource = (value: unknown) => (typeof value === "string" && value !== "") || "open" in Object(value);
const SOURCE = options({
  from: v.custom(isSource, "must be a group's name, a path, a URL or pop3({ … })"),
  leave: v.optional(v.boolean()),
  ...SPLITTING,
});

export function validateMail(mail: MailConfig): void {
  validate(options({ sources: v.optional(v.array(SOURCE)), ...SPLITTING }), mail, ["mail"]);
  validateSplit(mail.split ?? [], ["mail", "split"]);
  for (const [i, { split = [] }] of (mail.sources ?? []).entries())
    validateSplit(split, ["mail", "sources", i, "split"]);
}

export function validateSplit(split: unknown, path: Path): asserts split is Split {
  if (typeof split === "function") return;
  if (!(split instanceof Object)) validate(NAME, split, path);
  else if (Array.isArray(split)) for (const [i, each] of split.entries()) validateSplit(each, [...path, i]);
  else if ("every" in split) {
    validate(options({ every: v.array(v.unknown()) }), split, path);
    validateSplit(split.every, [...path, "every"]);
  } else if ("into" in split) {
    const { into, ...condition } = split;
    validateRules([{ ...condition, score: 1 }], () => path);
    validateSplit(into, [...path, "into"]);
  } else {
    const flag = ["junk", "withParent", "byParameter"].find((name) => name in split);
    if (!flag) throw new ConfigError(path, "needs into, every, junk, withParent or byParameter");
    validate(options({ [flag]: v.literal(true) }), split, path);
  }
}

/** Checks scoring rules that stand elsewhere in the config. */
export function validateRules(rules: unknown, pathOf: (index: number) => Path): void {
  try {
    validateScoring(rules);
  } catch (error) {
    if (!(error instanceof ConfigError)) throw error;
    const [, index = 0, ...inner] = error.path;
    throw new ConfigError([...pathOf(Number(index)), ...inner], error.message.replace(/^\S+ /, ""));
  }
}
