import { expandTabs } from "../layout/plain-text.ts";
import { widthOf } from "../text/width.ts";

const QUOTE = /^(?: {0,3}>)*/;
const BULLET = /^(?:[-*+•]|\d{1,3}[.)]) +/;

/** A line's quote marks and indentation. */
export function prefixOf(line: string): string {
  return /^(?: {0,3}>)*[ \t]*/.exec(line)?.[0] ?? "";
}

/** What the lines after this one begin with: its prefix, and room for its bullet. */
function hangingOf(line: string): string {
  const prefix = prefixOf(line);
  return prefix + " ".repeat(BULLET.exec(line.slice(prefix.length))?.[0].length ?? 0);
}

/** Breaks one line at spaces. A word that is too long, such as a URL, stays whole. */
export function fillLine(line: string, width: number): string[] {
  const hanging = hangingOf(line);
  const rows = [line.slice(0, hanging.length)];
  let gap = "";
  for (const [, word, spaces] of line.slice(hanging.length).matchAll(/([^ ]+)( *)/g)) {
    const longer = rows[rows.length - 1] + gap + word;
    // At the start of a line, these would be taken for a quote or a signature.
    const mayLead = gap !== "" && !/^(?:>|--$)/.test(word);
    if (mayLead && widthOf(expandTabs(longer)) > width) rows.push(hanging + word);
    else rows[rows.length - 1] = longer;
    gap = spaces;
  }
  return rows;
}

/** Fills the paragraph that has the line `index`. It ends at a blank line, a bullet, or another depth of quoting. */
export function fillParagraph(
  lines: readonly string[],
  index: number,
  width: number,
): { start: number; end: number; lines: string[] } {
  const content = (at: number) => lines[at].slice(prefixOf(lines[at]).length);
  const depth = (at: number) => QUOTE.exec(lines[at])?.[0].replaceAll(" ", "").length;
  const isText = (at: number) => !/^(?:--)?\s*$/.test(content(at));
  const continues = (at: number) =>
    at > 0 &&
    at < lines.length &&
    isText(at - 1) &&
    isText(at) &&
    depth(at - 1) === depth(at) &&
    !BULLET.test(content(at));
  if (!isText(index)) return { start: index, end: index + 1, lines: [lines[index]] };
  let [start, end] = [index, index + 1];
  while (continues(start)) start--;
  while (continues(end)) end++;
  const texts = Array.from({ length: end - start }, (_, i) => content(start + i).trimEnd());
  return { start, end, lines: fillLine(prefixOf(lines[start]) + texts.join(" "), width) };
}
