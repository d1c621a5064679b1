import type { Field } from "../article/head.ts";
import { TopiError } from "../support/errors.ts";

/** With a blank line in its place, a stray RET would turn the rest of the head, Bcc and all, into text. */
export const SEPARATOR = "--text follows this line--";

const FIELD = /^([!-9;-~]+)[ \t]*:(.*)$/s;

/** A message as it is written: its fields are plain text, and some are orders to Topi. */
export interface Written {
  readonly fields: readonly Field[];
  readonly body: string;
}

/** Where the head ends and the body begins: at the separator, or without one at the first blank line. */
export function boundsOf(text: string): { headEnd: number; bodyStart: number } {
  const found = new RegExp(`(?<=^|\\n)${SEPARATOR}(?:\\n|$)`).exec(text) ?? /(?<=^|\n)\n/.exec(text);
  const headEnd = found?.index ?? text.length;
  return { headEnd, bodyStart: headEnd + (found?.[0].length ?? 0) };
}

/** A line of the head that is no field is an error if `strict`, and is otherwise passed over. */
export function splitDraft(text: string, strict = false): Written {
  const { headEnd, bodyStart } = boundsOf(text);
  const lines = text
    .slice(0, headEnd)
    .replace(/\n[ \t]+/g, " ")
    .split("\n");
  const fields = lines.flatMap((line) => {
    const [, name, value] = FIELD.exec(line) ?? [];
    if (name) return [{ name, value: oneLine(value) }];
    if (!strict || !line.trim()) return [];
    throw new TopiError("format", `"${line.slice(0, 40)}" is in the head, but is no field`, {
      hint: 'Write fields like "Subject: …", then a blank line, then the text.',
    });
  });
  return { fields, body: text.slice(bodyStart) };
}

export function joinDraft({ fields, body }: Written): string {
  const odd = fields.find(({ name }) => !/^[!-9;-~]+$/.test(name));
  if (odd) throw new TopiError("usage", `${JSON.stringify(odd.name)} cannot be the name of a field`);
  return `${fields.map(({ name, value }) => `${name}: ${oneLine(value)}\n`).join("")}${SEPARATOR}\n${body}`;
}

/** Foreign text must not begin a field of its own. */
export function oneLine(text: string): string {
  return text.replace(/[\p{Cc}\u2028\u2029]+/gu, " ").trim();
}

export function isNamed(field: Field, name: string): boolean {
  return field.name.toLowerCase() === name.toLowerCase();
}

/** Those that are not empty. */
export function valuesOf(fields: readonly Field[], name: string): string[] {
  return fields.flatMap((field) => (isNamed(field, name) && field.value ? [field.value] : []));
}

/** Each change takes the place of the fields of its name, or goes last. Null removes them, and undefined does nothing. */
export function withFields(
  fields: readonly Field[],
  changes: Readonly<Record<string, string | null | undefined>>,
): Field[] {
  let result = [...fields];
  for (const [name, value] of Object.entries(changes)) {
    if (value === undefined) continue;
    const index = result.findIndex((field) => isNamed(field, name));
    result = result.filter((field) => !isNamed(field, name));
    if (value !== null) result.splice(index < 0 ? result.length : index, 0, { name, value });
  }
  return result;
}

/** The newsgroups in the fields of this name, each once. */
export function groupsIn(fields: readonly Field[], name = "newsgroups"): string[] {
  return [...new Set(valuesOf(fields, name).flatMap((value) => value.match(/[^\s,]+/g) ?? []))];
}
