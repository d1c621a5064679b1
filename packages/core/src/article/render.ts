import { layoutHtml } from "../layout/html/layout.ts";
import type { Line, Span } from "../layout/line.ts";
import { layoutText } from "../layout/plain-text.ts";
import { wrap } from "../layout/wrap.ts";
import { printable } from "../text/printable.ts";
import type { Field } from "./head.ts";
import type { Part, Section } from "./sections.ts";
import { margin, renderVerdicts, type Verdict } from "./verdicts.ts";

export const VISIBLE_HEADERS = [
  "from",
  "subject",
  "newsgroups",
  "followup-to",
  "to",
  "cc",
  "reply-to",
  "date",
  "organization",
];

export interface RenderOptions {
  /** Infinity for no wrapping. */
  readonly width: number;
  readonly headers: "all" | "usual" | "none";
}

/** An article as styled lines that are safe to show. */
export function renderArticle(
  {
    fields,
    sections,
    verdicts = [],
  }: { fields: readonly Field[]; sections: readonly Section[]; verdicts?: readonly Verdict[] },
  { width, headers }: RenderOptions,
  render = (section: Section, room: number) => renderSection(section, { width: room, headers }),
): Line[] {
  const all: Section[] = [{ fields: headers === "none" ? [] : fields }, ...sections];
  const blocks = all.map((section) => {
    const left = margin(verdicts, section.under);
    const lines = render(section, Math.max(1, width - left.length));
    return left.length ? lines.map((line) => [...left, ...line]) : lines;
  });
  const text = blocks.filter((block) => block.length).flatMap((block, index) => (index ? [[], ...block] : block));
  return [...renderVerdicts(verdicts, sections, width), ...text];
}

export function renderSection(section: Section, { width, headers }: RenderOptions): Line[] {
  if ("text" in section) return layoutText(section.text, width);
  if ("html" in section) return layoutHtml(section.html, width);
  if ("references" in section) return renderReferences(section.references, width);
  if ("fields" in section)
    return renderFields(headers === "all" ? section.fields : visibleFields(section.fields), width);
  const { attachment, number } = section;
  const lines = wrap([{ text: printable(describeAttachment(attachment, number)), face: "attachment" }], width);
  return attachment.url ? [...lines, ...wrap([linkTo(attachment.url)], width)] : lines;
}

export function visibleFields(fields: readonly Field[], names: readonly string[] = VISIBLE_HEADERS): Field[] {
  return names.flatMap((name) =>
    fields.filter((field) => field.value && field.name.toLowerCase() === String(name).toLowerCase()),
  );
}

function describeAttachment({ type, filename, size, url }: Part, number: number): string {
  const amount =
    size < 1e3 ? `${size} B` : size < 1e6 ? `${Math.round(size / 1e3)} kB` : `${(size / 1e6).toFixed(1)} MB`;
  return `[${number}. ${filename ? `${filename}, ` : ""}${type}${url && !size ? "" : `, ${amount}`}]`;
}

function renderReferences(urls: readonly string[], width: number): Line[] {
  const indent = `[${urls.length}] `.length;
  return urls.flatMap((url, index) => {
    const label = { text: `[${index + 1}] `.padStart(indent), face: "link-number" };
    return wrap([label, linkTo(url)], width, { text: " ".repeat(indent) });
  });
}

function linkTo(url: string): Span {
  return { text: printable(url), face: "link", link: url };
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
