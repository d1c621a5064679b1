import { parseArgs } from "node:util";
import { TopiError } from "@topi/core";
import type { Flag, Invocation, Verb } from "./verb.ts";

export const COMMON_FLAGS: Readonly<Record<string, Flag>> = {
  config: { value: "FILE", doc: "Use this config file." },
  offline: { doc: "Leave the network alone, and use the cache." },
  "read-only": { doc: "Change nothing in mail files or on servers." },
  trace: { value: "FILE", doc: "Log what is said to servers, without logins or messages." },
  help: { doc: "Show this help." },
  version: { doc: "Show the version." },
};

export interface Arguments extends Pick<Invocation, "operands" | "flags"> {
  /** Undefined for the terminal UI. */
  readonly name: string | undefined;
}

export function parseArguments(args: string[], verbs: Readonly<Record<string, Verb>>): Arguments {
  const everyFlag: Record<string, Flag> = Object.assign(
    {},
    COMMON_FLAGS,
    ...Object.values(verbs).map(({ flags }) => flags),
  );
  const types = Object.entries(everyFlag).map(([name, { value }]) => [name, { type: value ? "string" : "boolean" }]);
  const options = {
    ...Object.fromEntries(types),
    help: { type: "boolean", short: "h" },
    version: { type: "boolean", short: "V" },
  };
  const { values, positionals, tokens } = parseArgs({ args, options, strict: false, tokens: true });

  const name = Object.hasOwn(verbs, positionals[0] ?? "") ? positionals[0] : undefined;
  const operands = positionals.slice(name ? 1 : 0);
  const wanted = name ? verbs[name].operands : ["[SOURCE]"];
  const allowed = { ...COMMON_FLAGS, ...(name && verbs[name].flags) };
  const refuse = (problem: string) =>
    new TopiError("usage", problem, { hint: `See "topi ${name ? `${name} ` : ""}--help".` });

  if (!name && operands.length > 1) throw refuse(`${operands[0]} is no verb`);
  for (const token of tokens) {
    if (token.kind !== "option") continue;
    if (!Object.hasOwn(allowed, token.name)) throw refuse(`${token.rawName} is no option of ${name ?? "topi"}`);
    const { value } = allowed[token.name];
    if (value && token.value === undefined) throw refuse(`${token.rawName} needs a value: ${value}`);
    if (!value && token.value !== undefined) throw refuse(`${token.rawName} takes no value`);
  }
  const missing = wanted.slice(operands.length).filter((operand) => !operand.startsWith("["));
  if (missing.length && !values.help && !values.version) throw refuse(`${name} needs ${missing.join(" ")}`);
  if (operands.length > wanted.length && !wanted.at(-1)?.endsWith("...]"))
    throw refuse(`${name} does not expect "${operands[wanted.length]}"`);
  return { name, operands, flags: values as Invocation["flags"] };
}

/** The value of a flag that takes a whole number. */
export function numberFlag({ flags }: Pick<Invocation, "flags">, name: string, least: number): number | undefined {
  const text = flags[name];
  if (text === undefined) return undefined;
  if (/^\d+$/.test(String(text)) && Number(text) >= least) return Number(text);
  throw new TopiError("usage", `--${name} needs a whole number, ${least} or more, not "${text}"`);
}
