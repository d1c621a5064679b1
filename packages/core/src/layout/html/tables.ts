import { type Line, lineText } from "../line.ts";
import { type Block, GAP, type Place, type Table } from "./document.ts";
import { trimGaps } from "./flow.ts";
import { styleOf } from "./styles.ts";
import { attribute, contains, type Element } from "./tree.ts";

export interface ReadCell {
  readonly element: Element;
  readonly blocks: readonly Block[];
}

export interface ReadRow {
  /** Its `thead`, `tbody` or `tfoot`, past which no cell spans. */
  readonly section: Element;
  readonly cells: readonly ReadCell[];
}

const MAX_COLUMNS = 100;
/** In characters: a label, such as those of a menu; and what is surely a paragraph. */
const SHORT = 48;
const LONG = 100;

/** Columns for a table of data, and running text for one that only arranges a page. */
export function arrangeTable(table: Element, rows: readonly ReadRow[]): Block[] {
  const filled = rows.filter(({ cells }) => cells.length);
  const grid = holdsData(table, filled) ? toGrid(filled) : undefined;
  return grid ? [GAP, grid, GAP] : filled.flatMap(({ cells }) => flowRow(cells));
}

function holdsData(table: Element, rows: readonly ReadRow[]): boolean {
  if (/^(?:presentation|none)$/i.test(attribute(table, "role") ?? "") || contains(table, ["table"])) return false;
  const wide = rows.filter(({ cells }) => cells.filter(({ blocks }) => trimGaps(blocks).length).length > 1);
  if (wide.length === 0 || rows.length < 2) return false;
  if (contains(table, ["th", "caption", "thead"]) || Number(attribute(table, "border")) > 0) return true;
  const isProse = ({ blocks }: ReadCell) => lengthOf(blocks) > 3 * LONG;
  return wide.length > 1 && !contains(table, ["h1", "h2", "h3"]) && !wide.some(({ cells }) => cells.some(isProse));
}

function toGrid(rows: readonly ReadRow[]): Table | undefined {
  const sectionEnds = new Map(rows.map(({ section }, row) => [section, row + 1]));
  const takenUntil: number[] = [];
  const placed: (ReadCell & Place)[] = [];
  for (const [row, { section, cells }] of rows.entries()) {
    const rowsLeft = (sectionEnds.get(section) ?? 0) - row;
    let column = 0;
    for (const cell of cells) {
      while (takenUntil[column] > row) column++;
      if (column > 4 * MAX_COLUMNS) return undefined;
      const span = (name: string) => Number.parseInt(attribute(cell.element, name) ?? "", 10);
      const rowSpan = span("rowspan") >= 0 ? Math.min(span("rowspan") || rowsLeft, rowsLeft) : 1;
      const wanted = Math.min(span("colspan") > 0 ? span("colspan") : 1, MAX_COLUMNS);
      let columnSpan = 0;
      for (; columnSpan < wanted && !(takenUntil[column + columnSpan] > row); columnSpan++)
        takenUntil[column + columnSpan] = row + rowSpan;
      placed.push({ element: cell.element, blocks: trimGaps(cell.blocks), row, column, rowSpan, columnSpan });
      column += columnSpan;
    }
  }

  // Only a column in which some text starts takes room.
  const shown = placed.filter(({ blocks }) => blocks.length);
  const starts = new Set(shown.map(({ column }) => column));
  if (starts.size > MAX_COLUMNS) return undefined;
  const before = [0];
  for (let column = 0; column < takenUntil.length; column++) before.push(before[column] + Number(starts.has(column)));
  const cells = shown.map(({ element, column, columnSpan, blocks, row, rowSpan }) => ({
    blocks,
    row,
    rowSpan,
    column: before[column],
    columnSpan: before[column + columnSpan] - before[column],
    alignRight: (styleOf(element).get("text-align") ?? attribute(element, "align")?.toLowerCase()) === "right",
  }));
  const isHead = ({ section, cells }: ReadRow) =>
    section.tagName === "thead" || cells.every(({ element, blocks }) => element.tagName === "th" || !lengthOf(blocks));
  const headRows = Math.max(
    0,
    rows.findIndex((row) => !isHead(row)),
  );
  return { kind: "table", columns: starts.size, rows: rows.length, headRows, cells };
}

/** Labels that stood side by side share a line, as does a bullet with its text. The rest are stacked. */
function flowRow(cells: readonly ReadCell[]): Block[] {
  const filled = cells.map(({ blocks }) => trimGaps(blocks)).filter((blocks) => blocks.length);
  if (filled.length === 0) return [GAP];
  const labels = filled.map(asLabel);
  if (filled.length > 1 && labels.every((label) => label !== undefined)) {
    const whole = labels.map((label) => label.map((span) => ({ ...span, text: span.text.replaceAll(" ", "\u00a0") })));
    return [{ kind: "text", line: whole.flatMap((label, index) => (index ? [{ text: "  " }, ...label] : label)) }];
  }
  const bullet = lineText(labels[0] ?? []);
  if (filled.length === 2 && /^(?:[^\p{L}\d]|\d+[.)])$/u.test(bullet))
    return [{ kind: "item", marker: `${bullet} `, blocks: filled[1] }];
  return cells.flatMap(({ blocks }) => {
    if (trimGaps(blocks).length === 0) return [];
    return lengthOf(blocks) > LONG ? [GAP, ...blocks, GAP] : blocks;
  });
}

function asLabel([block, ...others]: readonly Block[]): Line | undefined {
  return block.kind === "text" && others.length === 0 && lengthOf([block]) <= SHORT ? block.line : undefined;
}

function lengthOf(blocks: readonly Block[]): number {
  let length = 0;
  for (const block of blocks) {
    if ("blocks" in block) length += lengthOf(block.blocks);
    else if ("line" in block) for (const { text } of block.line) length += text.length;
  }
  return length;
}
