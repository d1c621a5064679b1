import * as v from "valibot";
import { TopiError } from "./errors.ts";

export type Path = readonly (string | number)[];

/** A wrong value in the config. `path` lets the loader find its line. */
export class ConfigError extends TopiError {
  readonly path: Path;

  constructor(path: Path, problem: string) {
    const where = path.map((key) => (typeof key === "number" ? `[${key}]` : `.${key}`)).join("");
    super("config", `${where.slice(1) || "the config"} ${problem}`);
    this.path = path;
  }
}

/** An object that refuses keys it does not know, since those are nearly always typing errors. @internal */
export function options<const Entries extends v.ObjectEntries>(entries: Entries) {
  return v.strictObject(entries, (issue) => {
    if (issue.expected === "never") return `is unknown; the choices are ${Object.keys(entries).join(", ")}`;
    return issue.expected === "Object" ? `must be an object, not ${issue.received}` : "is missing";
  });
}

/** Throws a ConfigError for the first thing wrong with `value`. @internal */
export function validate(schema: v.GenericSchema, value: unknown, base: Path = []): void {
  const message = (issue: v.BaseIssue<unknown>) => `must be ${expectedBy(issue)}, not ${issue.received}`;
  const { issues } = v.safeParse(schema, value, { abortEarly: true, message });
  if (!issues) return;
  const keys = (issues[0].path ?? []).map(({ key }) => (typeof key === "number" ? key : String(key)));
  const isSecret = keys.some((key) => /password|secret|token|^oauth$/i.test(String(key)));
  throw new ConfigError([...base, ...keys], isSecret ? issues[0].message.replace(/, not .*/s, "") : issues[0].message);
}

function expectedBy({ expected }: v.BaseIssue<unknown>): string | undefined {
  return expected?.replace(/^\((.*)\)$/, "$1").replaceAll(" | ", " or ");
}
