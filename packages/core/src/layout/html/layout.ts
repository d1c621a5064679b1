import { widthOf } from "../../text/width.ts";
import { type Line, lineText, type Span, spanOf } from "../line.ts";
import { quoteFace } from "../plain-text.ts";
import { wrap } from "../wrap.ts";
import { asRecords, layoutColumns } from "./columns.ts";
import type { Block, HtmlDocument } from "./document.ts";
import { controlText, isButton } from "./forms.ts";

/** Indentation stops here, or sooner if it would leave too little room. */
const MAX_INDENT = 60;
const MIN_ROOM = 10;
const ENDLESS_RULE = 72;

/** Lines no wider than `width`, which may be Infinity. */
export function layoutHtml({ blocks }: HtmlDocument, width: number): Line[] {
  return layOut(blocks, width);
}

function layOut(blocks: readonly Block[], width: number): Line[] {
  const page = new Page(width);
  page.add(blocks);
  return page.lines;
}

interface Margin {
  /** Until it has been used. */
  first?: Span;
  readonly rest: Span;
}

class Page {
  readonly lines: Line[] = [];
  readonly #width: number;
  readonly #margins: Margin[] = [];
  #indent = 0;
  #quoteDepth = 0;
  /** A blank line is owed, inside this many margins. */
  #gap: number | undefined;

  constructor(width: number) {
    this.#width = width;
  }

  add(blocks: readonly Block[]): void {
    const room = this.#width - this.#indent;
    for (const block of blocks) {
      if (block.kind === "gap") this.#gap = Math.min(this.#gap ?? Infinity, this.#margins.length);
      else if (block.kind === "rule")
        this.#put([{ text: "─".repeat(room === Infinity ? ENDLESS_RULE : room), face: "quiet" }]);
      else if (block.kind === "text") {
        const hanging = block.preformatted ? { text: /^ */.exec(lineText(block.line))?.[0] ?? "" } : undefined;
        for (const line of wrap(withEntries(block.line), room, hanging)) this.#put(line);
      } else if (block.kind === "quote") {
        this.#indented({ rest: { text: "> ", face: quoteFace(++this.#quoteDepth) } }, block.blocks);
        this.#quoteDepth--;
      } else if (block.kind === "item") {
        const { marker } = block;
        this.#indented({ first: { text: marker }, rest: { text: " ".repeat(widthOf(marker)) } }, block.blocks);
      } else {
        const lines = layoutColumns(block, room, layOut);
        if (!lines) this.add(asRecords(block));
        for (const line of lines ?? []) this.#put(line);
      }
    }
  }

  #indented(margin: Margin, blocks: readonly Block[]): void {
    const { length } = margin.rest.text;
    const fits = length > 0 && this.#indent + length <= Math.min(MAX_INDENT, this.#width - MIN_ROOM);
    if (!fits) {
      this.add(withMarker(margin.first, blocks));
      return;
    }
    this.#margins.push(margin);
    this.#indent += length;
    this.add(blocks);
    this.#indent -= length;
    this.#margins.pop();
    if (this.#gap !== undefined) this.#gap = Math.min(this.#gap, this.#margins.length);
  }

  #put(line: Line): void {
    if (this.#gap !== undefined && this.lines.length) this.lines.push(this.#blank(this.#gap));
    this.#gap = undefined;
    if (line.length === 0) return void this.lines.push(this.#blank(this.#margins.length));
    const spans = this.#margins.map(({ first, rest }) => first ?? rest);
    for (const margin of this.#margins) margin.first = undefined;
    const quote = this.#quoteDepth ? quoteFace(this.#quoteDepth) : undefined;
    for (const span of line) {
      const shown = span.text.includes("\u00a0") ? spanOf(span.text.replaceAll("\u00a0", " "), span) : span;
      spans.push(quote ? { ...shown, face: span.face ? `${quote} ${span.face}` : quote } : shown);
    }
    this.lines.push(spans);
  }

  /** A blank line keeps its quote marks. */
  #blank(depth: number): Line {
    const spans = this.#margins.slice(0, depth).map(({ rest }) => rest);
    const last = spans.findLastIndex(({ text }) => text.trim());
    return last < 0 ? [] : [...spans.slice(0, last), { ...spans[last], text: spans[last].text.trimEnd() }];
  }
}

/** A form shows what has been entered since the page was read. */
function withEntries(line: Line): Line {
  if (!line.some(({ control }) => control)) return line;
  return line.map((span) =>
    span.control && !isButton(span.control) ? { ...span, text: controlText(span.control) } : span,
  );
}

/** With no room to indent, an item's number runs in with its text. */
function withMarker(marker: Span | undefined, blocks: readonly Block[]): readonly Block[] {
  const [first] = blocks;
  if (!marker?.text.trim() || first?.kind !== "text") return blocks;
  return blocks.with(0, { ...first, line: [{ text: marker.text.trimStart() }, ...first.line] });
}
