import type { Line } from "../layout/line.ts";
import { layoutText } from "../layout/plain-text.ts";
import { wrap } from "../layout/wrap.ts";
import { printable } from "../text/printable.ts";
import type { Field } from "./head.ts";
import type { Part, Section } from "./sections.ts";

const VISIBLE = ["from", "subject", "newsgroups", "followup-to", "to", "cc", "reply-to", "date", "organization"];

export interface RenderOptions {
  /** Infinity for no wrapping. */
  readonly width: number;
  readonly headers: "all" | "usual" | "none";
}

/** An article as styled lines that are safe to show. */
export function renderArticle(
  { fields, sections }: { fields: readonly Field[]; sections: readonly Section[] },
  { width, headers }: RenderOptions,
): Line[] {
  const blocks = [{ fields: headers === "none" ? [] : fields }, ...sections].map((section) => {
    if ("text" in section) return layoutText(section.text, width);
    if ("fields" in section)
      return renderFields(headers === "all" ? section.fields : visibleFields(section.fields), width);
    const text = printable(describeAttachment(section.attachment, section.number));
    return wrap([{ text, face: "attachment" }], width);
  });
  return blocks.filter((block) => block.length).flatMap((block, index) => (index ? [[], ...block] : block));
}

export function visibleFields(fields: readonly Field[]): Field[] {
  return VISIBLE.flatMap((name) => fields.filter((field) => field.value && field.name.toLowerCase() === name));
}

export function describeAttachment({ type, filename, size }: Part, number: number): string {
  const amount =
    size < 1e3 ? `${size} B` : size < 1e6 ? `${Math.round(size / 1e3)} kB` : `${(size / 1e6).toFixed(1)} MB`;
  return `[${number}. ${filename ? `${filename}, ` : ""}${type}, ${amount}]`;
}

function renderFields(fields: readonly Field[], width: number): Line[] {
  return fields.flatMap(({ name, value }) => {
    const face = /^(?:from|subject)$/i.test(name) ? `header-${name.toLowerCase()}` : "header-value";
    const line = [
      { text: `${printable(name)}: `, face: "header-name" },
      { text: printable(value), face },
    ];
    return wrap(line, width, { text: "    " });
  });
}
