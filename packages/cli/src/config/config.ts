import { isPassword, type Password } from "@topi/backends";
import {
  options,
  type Policy,
  type Rule,
  resolveSettings,
  type SelectMethod,
  validate,
  validateScoring,
} from "@topi/core";
import * as v from "valibot";
import { SETTINGS, type Settings } from "./settings.ts";

type ModeName = "global" | "group" | "browse" | "summary" | "article" | "minibuffer" | "help";

export interface Config {
  readonly identity?: { readonly name?: string; readonly address?: string };
  /** By the names that prefix their groups. Without this, Topi looks in the usual places. */
  readonly servers?: Readonly<Record<string, SelectMethod>>;
  readonly smtp?: {
    readonly host: string;
    readonly port?: number;
    readonly tls?: "implicit" | "starttls" | "none";
    readonly user?: string;
    readonly password?: Password;
  };
  readonly scoring?: readonly (Rule | Policy)[];
  /** For each mode, keys in Emacs's spelling and the commands that they run. Null unbinds. */
  readonly keys?: { readonly [Mode in ModeName]?: Readonly<Record<string, string | null>> };
  readonly settings?: Partial<Settings>;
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

const SCHEMA = options({
  identity: v.optional(options({ name: v.optional(v.string()), address: v.optional(v.string()) })),
  servers: v.optional(
    v.record(
      v.pipe(v.string(), v.regex(/^[^:/]+$/, 'cannot be a server\'s name: it has a ":" or a "/"')),
      v.custom(isMethod, "must be a select method, such as nntp({ … }) or maildir({ … })"),
    ),
  ),
  smtp: v.optional(
    options({
      host: v.string(),
      port: v.optional(v.number()),
      tls: v.optional(v.picklist(["implicit", "starttls", "none"])),
      user: v.optional(v.string()),
      password: v.optional(v.custom(isPassword, "must be a string, a function or { command: [ … ] }")),
    }),
  ),
  scoring: v.optional(v.unknown()),
  keys: v.optional(v.record(v.string(), v.optional(v.record(v.string(), v.nullable(v.string()))))),
  settings: v.optional(
    options(Object.fromEntries(Object.keys(SETTINGS).map((name) => [name, v.optional(v.unknown())]))),
  ),
});

/** @internal */
export function validateConfig(value: unknown): asserts value is Config {
  validate(SCHEMA, value);
  const { scoring = [], settings } = value as Config;
  validateScoring(scoring);
  resolveSettings(SETTINGS, settings);
}
