import type { SourcedRule } from "./rules.ts";

const MAX_LENGTH = 200;

/** A rule's name, or else the rule much as it was written. */
export function describeRule({ rule, text }: SourcedRule): string {
  const { score: _, name, ...condition } = rule;
  const described = name ?? text?.replace(/\s*\n\s*/g, " ") ?? (show(condition).slice(2, -2) || "every article");
  return described.length > MAX_LENGTH ? `${described.slice(0, MAX_LENGTH)}…` : described;
}

function show(value: unknown): string {
  if (value instanceof RegExp || typeof value === "function") return String(value).replace(/\s+/g, " ");
  if (Array.isArray(value)) return `[${value.map(show).join(", ")}]`;
  if (!(value instanceof Object) || value instanceof Date) return JSON.stringify(value);
  const fields = Object.entries(value).flatMap(([key, each]) => (each === undefined ? [] : [`${key}: ${show(each)}`]));
  return `{ ${fields.join(", ")} }`;
}
