import { BROWSER_SCHEMA, type BrowserOptions } from "@topi/backends";
import {
  type GroupParameters,
  options,
  type Policy,
  type Rule,
  resolveSettings,
  type SelectMethod,
  validate,
  validateScoring,
} from "@topi/core";
import * as v from "valibot";
import type { Additions, Extension } from "./extension.ts";
import { MAIL_ENTRIES, type MailOptions, validateMailOptions } from "./mail.ts";
import { SETTINGS, type Settings } from "./settings.ts";
import { SHARING_ENTRIES, type SharingOptions } from "./sharing.ts";
import { WRITING_ENTRIES, type WritingOptions } from "./writing.ts";

export interface Config extends Additions, MailOptions, SharingOptions, WritingOptions {
  /** By the names that prefix their groups. Without this, Topi looks in the usual places. */
  readonly servers?: Readonly<Record<string, SelectMethod>>;
  readonly browser?: BrowserOptions;
  readonly scoring?: readonly (Rule | Policy)[];
  readonly settings?: Partial<Settings>;
  /** Parameters and settings for some groups. Later entries win, and those set in the reader win over all. */
  readonly parameters?: readonly (GroupParameters & Partial<Settings>)[];
  readonly extensions?: readonly Extension[];
}

/** Gives a config its type. */
export function defineConfig(config: Config): Config {
  return config;
}

/** Gives a select method of your own its type. */
export function defineBackend(method: SelectMethod): SelectMethod {
  return method;
}

const isMethod = (value: unknown) =>
  typeof value === "object" &&
  value !== null &&
  "address" in value &&
  "open" in value &&
  typeof value.open === "function";

const byName = (value: v.GenericSchema) => v.optional(v.record(v.string(), value));
const optionals = (names: readonly string[], value: v.GenericSchema) =>
  options(Object.fromEntries(names.map((name) => [name, v.optional(value)])));
const SECONDS = v.optional(v.pipe(v.number(), v.gtValue(0), v.maxValue(2_000_000)));
const COLOR = v.optional(v.pipe(v.number(), v.integer(), v.minValue(0), v.maxValue(255)));
const PATTERNS = v.custom(
  (value) => [value].flat().every((each) => typeof each === "string" || each instanceof RegExp),
  "must be a name, a regexp or a list of them",
);

const ADDITIONS = {
  commands: byName(
    options({
      doc: v.string(),
      mode: v.optional(v.string()),
      keys: v.optional(v.array(v.string())),
      run: v.function(),
    }),
  ),
  keys: byName(byName(v.nullable(v.string()))),
  advice: byName(v.function()),
  hooks: v.optional(
    optionals(["start", "exit", "groupEntered", "groupLeft", "articleShown", "newArticles"], v.function()),
  ),
  treatments: byName(v.function()),
  sorts: byName(v.function()),
  formats: v.optional(optionals(["group", "topic", "summary"], byName(v.function()))),
  faces: byName(
    options({
      color: COLOR,
      background: COLOR,
      ...optionals(["bold", "dim", "italic", "strike", "underline", "inverse"], v.boolean()).entries,
    }),
  ),
  timers: v.optional(
    v.array(
      v.pipe(
        options({ every: SECONDS, idle: SECONDS, run: v.function() }),
        v.check(({ every, idle }) => Boolean(every ?? idle), "needs every or idle"),
      ),
    ),
  ),
  setup: v.optional(v.function()),
};

const SCHEMA = options({
  ...WRITING_ENTRIES,
  ...MAIL_ENTRIES,
  ...SHARING_ENTRIES,
  servers: v.optional(
    v.record(
      v.pipe(v.string(), v.regex(/^[^:/]+$/, 'cannot be a server\'s name: it has a ":" or a "/"')),
      v.custom(isMethod, "must be a select method, such as nntp({ … }) or maildir({ … })"),
    ),
  ),
  browser: v.optional(BROWSER_SCHEMA),
  scoring: v.optional(v.unknown()),
  settings: v.optional(optionals(Object.keys(SETTINGS), v.unknown())),
  parameters: v.optional(v.array(v.looseObject({ groups: v.optional(PATTERNS), topics: v.optional(PATTERNS) }))),
  extensions: v.optional(v.array(options({ name: v.string(), ...ADDITIONS }))),
  ...ADDITIONS,
});

/** @internal */
export function validateConfig(value: unknown): asserts value is Config {
  validate(SCHEMA, value);
  const { scoring = [], settings, parameters = [] } = value as Config;
  validateScoring(scoring);
  validateMailOptions(value as Config);
  resolveSettings(SETTINGS, settings);
  for (const [i, given] of parameters.entries()) resolveSettings(SETTINGS, given, ["parameters", i]);
}
