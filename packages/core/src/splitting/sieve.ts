import type { Group } from "../groups/group.ts";
import { TopiError } from "../support/errors.ts";

const REQUIRE = 'require "fileinto"; # for Topi\'s rules\r\n';
const [BEGIN, END] = ["## Begin Topi's rules, made from group parameters", "## End Topi's rules"];
const ADDRESS_FIELDS = ["to", "cc", "sender"];

/** A rule (RFC 5228) for each group with a `sieve` parameter, in the order of the group list. */
export function sieveRules(groups: readonly Group[]): string {
  const rules = groups.flatMap((group) => {
    const { sieve, "to-list": list, "to-address": address } = group.parameters;
    if (!sieve) return [];
    const test = sieve === true ? ["address", ":is", ADDRESS_FIELDS, [list, address].filter(Boolean)] : sieve;
    return `if ${testOf(test, group)} {\r\n  fileinto ${quote(group.record.name)};\r\n  stop;\r\n}\r\n`;
  });
  return rules.join("");
}

/** Replaces Topi's part of a script, or adds it at the end. */
export function mergeScript(script: string, rules: string): string {
  const text = script.replace(/\r?\n/g, "\r\n").replace(REQUIRE, "");
  const [begin, end] = [text.indexOf(BEGIN), text.indexOf(END)];
  if (begin < 0 !== end < 0 || end < begin) {
    throw new TopiError("format", "The Sieve script has lost one of the two lines around Topi's rules", {
      hint: "It was left as it is. Put the line back, or remove the other.",
    });
  }
  const before = begin < 0 ? text.replace(/(?<=[^\n])$/, "\r\n") : text.slice(0, begin);
  return `${REQUIRE}${before}${BEGIN}\r\n${rules}${END}${begin < 0 ? "\r\n" : text.slice(end + END.length)}`;
}

/** `["header", ":contains", "list-id", "x"]`, with `anyof`, `allof` and `not` around such tests. */
function testOf(test: unknown, group: Group): string {
  const wrong = () =>
    new TopiError("config", `The sieve parameter of ${group.name} is no test: ${JSON.stringify(test)}`, {
      hint: 'Write it like ["address", "sender", "list@example.org"], or true beside a to-list.',
    });
  const [name, ...rest] = Array.isArray(test) ? test : [];
  if (typeof name !== "string" || !/^[a-z]+$/.test(name)) throw wrong();
  if (name === "not") return `not ${testOf(rest[0], group)}`;
  if (name === "anyof" || name === "allof") return `${name} (${rest.map((each) => testOf(each, group)).join(", ")})`;
  const argument = (value: unknown): string => {
    if (typeof value === "string") return /^:[a-z]+$/.test(value) ? value : quote(value);
    if (Number.isSafeInteger(value)) return String(value);
    if (!Array.isArray(value) || value.length === 0 || value.some((each) => typeof each !== "string")) throw wrong();
    return `[${value.map(quote).join(", ")}]`;
  };
  return [name, ...rest.map(argument)].join(" ");
}

function quote(text: string): string {
  return `"${text.replace(/["\\]/g, "\\$&").replace(/\p{Cc}/gu, " ")}"`;
}
