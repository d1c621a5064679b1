import { widthOf } from "../../text/width.ts";
import { type Line, lineText, type Span, spanOf } from "../line.ts";
import { type Block, type Cell, GAP, type Table } from "./document.ts";

type LayOut = (blocks: readonly Block[], width: number) => Line[];

const GUTTER = 2;
/** A word that is longer may be broken to make a table fit. */
const LONGEST_WORD = 20;
/** Also with no window to fit, since every row is padded to it. */
const WIDEST_CELL = 120;
const LONGEST_LABEL = 40;

/** Undefined if the columns cannot be made to fit. */
export function layoutColumns(table: Table, width: number, layOut: LayOut): Line[] | undefined {
  const widths = chooseWidths(table, width, layOut);
  if (!widths) return undefined;
  const lefts = offsets(widths.map((each) => each + GUTTER));
  const roomOf = ({ column, columnSpan }: Cell) => lefts[column + columnSpan] - lefts[column] - GUTTER;
  const contents = table.cells.map((cell) => layOut(cell.blocks, roomOf(cell)));

  // Rows of several lines would run together, so a blank line follows each; a rule follows the head.
  const isSpaced = table.cells.some((cell, i) => cell.row >= table.headRows && contents[i].length > cell.rowSpan);
  const below = (row: number) => Number(row === table.headRows - 1 || (isSpaced && row >= table.headRows));
  const endingAt: number[][] = Array.from({ length: table.rows }, () => []);
  for (const [i, { row, rowSpan }] of table.cells.entries()) endingAt[row + rowSpan - 1].push(i);
  const tops = [0];
  const started = new Set(table.cells.map(({ row }) => row));
  for (const [row, ending] of endingAt.entries()) {
    const bottoms = ending.map((i) => tops[table.cells[i].row] + contents[i].length);
    const bottom = Math.max(tops[row] + Number(started.has(row)), ...bottoms);
    tops.push(bottom + (bottom > tops[row] ? below(row) : 0));
  }

  const pieces: { left: number; line: Line }[][] = Array.from({ length: tops[table.rows] }, () => []);
  for (const [i, cell] of table.cells.entries()) {
    for (const [down, line] of contents[i].entries()) {
      const slack = cell.alignRight ? roomOf(cell) - widthOf(lineText(line)) : 0;
      if (line.length) pieces[tops[cell.row] + down].push({ left: lefts[cell.column] + slack, line });
    }
  }
  const rule = pieces[tops[table.headRows] - 1];
  if (rule?.length === 0) {
    rule.push({ left: 0, line: [{ text: widths.map((each) => "─".repeat(each)).join("  "), face: "quiet" }] });
  }
  while (pieces.at(-1)?.length === 0) pieces.pop();
  return pieces.map(join);
}

/** A table that is too wide for columns: each row as a paragraph, with a line for each cell under its heading. */
export function asRecords({ cells, headRows }: Table): Block[] {
  const headings: (Line | undefined)[] = [];
  const blocks: Block[] = [];
  for (const [i, cell] of cells.entries()) {
    const [first, ...rest] = cell.blocks;
    if (cell.row !== cells[i - 1]?.row) blocks.push(GAP);
    const line = first.kind === "text" ? first.line : undefined;
    const heading = cell.row >= headRows && cell.columnSpan === 1 ? headings[cell.column] : undefined;
    if (cell.row < headRows && line && lineText(line).length <= LONGEST_LABEL) headings[cell.column] = line;
    blocks.push(heading && line ? { kind: "text", line: [...heading, { text: ": " }, ...line] } : first);
    for (const block of rest) blocks.push(block);
  }
  return blocks;
}

function chooseWidths({ columns, cells }: Table, width: number, layOut: LayOut): number[] | undefined {
  const least: number[] = Array(columns).fill(1);
  const most: number[] = Array(columns).fill(1);
  for (const cell of cells.toSorted((a, b) => a.columnSpan - b.columnSpan)) {
    const texts = layOut(cell.blocks, Infinity).map(lineText);
    widen(least, cell, Math.min(widest(texts.join(" ").split(" ")), LONGEST_WORD));
    widen(most, cell, Math.min(widest(texts), WIDEST_CELL));
  }
  let spare = width - GUTTER * (columns - 1) - sum(least);
  if (spare < 0) return undefined;

  // The narrow columns are served first, so that it is the long texts that wrap.
  const wants = most.map((each, column) => ({ column, more: Math.max(0, each - least[column]) }));
  for (const [served, { column, more }] of wants.sort((a, b) => a.more - b.more).entries()) {
    const given = Math.min(more, Math.floor(spare / (columns - served)));
    least[column] += given;
    spare -= given;
  }
  return least;
}

/** Shares what a cell lacks among the columns that it spans. */
function widen(widths: number[], { column, columnSpan }: Cell, needed: number): void {
  const lacking = needed - GUTTER * (columnSpan - 1) - sum(widths.slice(column, column + columnSpan));
  for (let i = 0; i < columnSpan && lacking > 0; i++) widths[column + i] += Math.floor((lacking + i) / columnSpan);
}

function join(pieces: { left: number; line: Line }[]): Line {
  let column = 0;
  const spans: Span[] = [];
  for (const { left, line } of pieces.sort((a, b) => a.left - b.left)) {
    if (left > column) spans.push(spanOf(" ".repeat(left - column), {}));
    for (const span of line) spans.push(span);
    column = left + widthOf(lineText(line));
  }
  return spans;
}

const sum = (numbers: readonly number[]) => numbers.reduce((total, each) => total + each, 0);
const widest = (texts: readonly string[]) => texts.reduce((most, text) => Math.max(most, widthOf(text)), 0);

function offsets(sizes: readonly number[]): number[] {
  const starts = [0];
  for (const size of sizes) starts.push(starts[starts.length - 1] + size);
  return starts;
}
