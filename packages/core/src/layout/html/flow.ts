import { splitLines, UNICODE_BREAK } from "../../text/lines.ts";
import { printable } from "../../text/printable.ts";
import { type Line, type Look, type Span, spanOf } from "../line.ts";
import { expandTabs } from "../plain-text.ts";
import { type Block, GAP } from "./document.ts";

type Split = (text: string, look: Look) => Line;

/** Newsletters pad their previews with runs of spaces and invisible characters. */
const PADDING = /[\s\u00ad\u200b\u200c]{3,}/g;
/** Anything but line feeds and the commonest of printable text, which needs no cleaning. */
const UNUSUAL = /[^\n -~\u00ae-\u02ff\u0370-\u052f\u2010-\u2027\u3001-\ud7a3]/;
/** Chinese and Japanese have no spaces, so a line break in their source stands for none (CSS Text 3, 4.1.3). */
const WIDE_BREAK =
  /([\u3001-\u30ff\u3400-\u9fff\uff01-\uff60])[ \t]*\n[ \t]*(?=[\u3001-\u30ff\u3400-\u9fff\uff01-\uff60])/g;
const SPACE: Span = spanOf(" ", {});

/** Gathers running text into blocks, collapsing white space as a browser does. */
export class Flow {
  readonly #blocks: Block[] = [];
  #line: Span[] = [];
  #preformatted = false;
  /** A space that is owed, should more text follow on this line. */
  #space: Look | undefined;

  /** `split` may give parts of the text other looks. */
  write(source: string, look: Look, split?: Split): void {
    const raw = source.includes("\n") ? source.replace(WIDE_BREAK, "$1") : source;
    if (!UNUSUAL.test(raw)) this.#writeRow(raw.replace(/[ \n]{2,}|\n/g, " "), look, split);
    else
      raw.split(UNICODE_BREAK).forEach((row, index) => {
        if (index) this.breakLine();
        this.#writeRow(collapse(row), look, split, true);
      });
  }

  /** Adds a span as it is, after any space that is owed. */
  put(span: Span): void {
    if (this.#space && this.#line.length) this.#line.push(SPACE);
    this.#space = undefined;
    this.#line.push(span);
  }

  #writeRow(row: string, look: Look, split: Split | undefined, isUnusual = false): void {
    const [before, after] = [row[0] === " ", row[row.length - 1] === " "];
    const inner = row.slice(before ? 1 : 0, after ? -1 : undefined);
    const text = isUnusual ? printable(inner).replaceAll("\u00a0", " ") : inner;
    if (before) this.#space ??= look;
    if (!text) return;
    const space = this.#line.length ? this.#space : undefined;
    if (space) this.#line.push(space.face ? spanOf(" ", space) : SPACE);
    if (split) for (const span of split(text, look)) this.#line.push(span);
    else this.#line.push(spanOf(text, look));
    this.#space = after ? look : undefined;
  }

  writePreformatted(raw: string, look: Look, split?: Split): void {
    splitLines(raw).forEach((row, index) => {
      this.#preformatted = true;
      if (index) this.breakLine();
      const text = printable(expandTabs(row)).replaceAll("\u00a0", " ");
      if (!text) return;
      this.#preformatted = true;
      for (const span of split?.(text, look) ?? [spanOf(text, look)]) this.put(span);
    });
  }

  /** Sets what follows apart from what came before, as a space would. */
  separate(): void {
    this.#space ??= {};
  }

  /** Puts a span straight after the latest text, even if its block has ended. False if there is none. */
  append(span: Span): boolean {
    if (this.#line.some(({ text }) => text.trim())) return this.#line.push(span) > 0;
    return appendTo(this.#blocks, span);
  }

  /** As `<br>` does: an empty line counts. */
  breakLine(): void {
    const line = this.#line;
    while (line.at(-1)?.text.trim() === "") line.pop();
    const last = line.at(-1);
    if (last && last.text !== last.text.trimEnd()) line[line.length - 1] = spanOf(last.text.trimEnd(), last);
    this.#blocks.push(last || this.#preformatted ? { kind: "text", line, preformatted: this.#preformatted } : GAP);
    this.#line = [];
    this.#preformatted = false;
  }

  endLine(): void {
    if (this.#line.length) this.breakLine();
    this.#preformatted = false;
  }

  add(blocks: readonly Block[]): void {
    this.endLine();
    for (const block of blocks) if (block !== GAP || this.#blocks.at(-1) !== GAP) this.#blocks.push(block);
  }

  finish(): Block[] {
    this.endLine();
    return this.#blocks;
  }
}

function collapse(text: string): string {
  return text
    .replaceAll("\u034f", "\u200b")
    .replace(PADDING, (run) => (/\S/.test(run) && /\s/.test(run) ? " " : run))
    .replace(/[ \t\n\r\f]+/g, " ");
}

function appendTo(blocks: readonly Block[], span: Span): boolean {
  const block = blocks.findLast((each) => each.kind !== "gap" && each.kind !== "rule");
  if (!block) return false;
  if (block.kind === "table") return block.cells.findLast((cell) => appendTo(cell.blocks, span)) !== undefined;
  if ("blocks" in block) return appendTo(block.blocks, span);
  // The blocks are still being built, and nobody else has seen them.
  return "line" in block && (block.line as Span[]).push(span) > 0;
}

/** Less the gaps at either end. */
export function trimGaps(blocks: readonly Block[]): Block[] {
  const isContent = (block: Block) => block !== GAP;
  return blocks.slice(Math.max(0, blocks.findIndex(isContent)), blocks.findLastIndex(isContent) + 1);
}
