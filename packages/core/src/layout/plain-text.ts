import { splitLines } from "../text/lines.ts";
import { printable } from "../text/printable.ts";
import { widthOf } from "../text/width.ts";
import type { Line } from "./line.ts";
import { linkify } from "./links.ts";
import { wrap } from "./wrap.ts";

const QUOTE_FACES = 4;
const TAB_WIDTH = 8;
/** Anything longer after "-- " is more likely a patch or a quoted digest. */
const MAX_SIGNATURE_LINES = 20;

/** Lays out the text of a message: quotes by depth, the signature, links, and wrapping that keeps quote marks. */
export function layoutText(text: string, width: number): Line[] {
  const lines = splitLines(text);
  while (lines.at(-1)?.trim() === "") lines.pop();
  const separator = lines.findLastIndex((line) => line === "-- " || line === "--");
  const signature = separator >= 0 && lines.length - separator <= MAX_SIGNATURE_LINES ? separator : Infinity;
  return lines.flatMap((raw, index) => {
    const line = printable(expandTabs(raw));
    const quote = /^(?: {0,3}(?:[A-Z]{1,3}|\|)?>)+ ?/.exec(line.slice(0, 400))?.[0] ?? "";
    const depth = quote.split(">").length - 1;
    const face = index >= signature ? "signature" : depth ? quoteFace(depth) : undefined;
    const hanging = quote || (/^ */.exec(line)?.[0] ?? "");
    return wrap(linkify(line, face), width, { text: hanging, face });
  });
}

export function quoteFace(depth: number): string {
  return `quote-${((depth - 1) % QUOTE_FACES) + 1}`;
}

export function expandTabs(line: string): string {
  if (!line.includes("\t")) return line;
  let column = 0;
  return line.replace(/([^\t]*)(\t|$)/g, (_, before: string, tab: string) => {
    column += widthOf(before);
    const padding = tab ? TAB_WIDTH - (column % TAB_WIDTH) : 0;
    column += padding;
    return before + " ".repeat(padding);
  });
}
