import { clusters, printable, widthOf } from "@topi/core";

/** A line on the screen: a whole line of the text, or a piece of a long one. */
export interface Row {
  readonly start: number;
  readonly end: number;
  /** Where its line of the text starts. */
  readonly lineStart: number;
}

/** One character as it is drawn. */
export interface Cell {
  readonly offset: number;
  readonly column: number;
  readonly shown: string;
}

const TAB_WIDTH = 8;

/** The cells of a row, and one more for the place after them. */
export function cellsOf(value: string, { start, end }: Row): Cell[] {
  let [offset, column] = [start, 0];
  return [...clusters(value.slice(start, end)), ""].map((cluster) => {
    const cell = { offset, column, shown: shownAs(cluster, column) };
    offset += cluster.length;
    column += widthOf(cell.shown);
    return cell;
  });
}

/** Lays text out in rows. It remembers where each line broke, so that a keystroke costs only the line that it changed. */
export class RowLayout {
  #rows: Row[] = [];
  #breaks = new Map<string, number[]>();
  #value: string | undefined;
  #width = 0;

  of(value: string, width: number): readonly Row[] {
    if (value === this.#value && width === this.#width) return this.#rows;
    const known = width === this.#width ? this.#breaks : undefined;
    [this.#value, this.#width, this.#rows, this.#breaks] = [value, width, [], new Map()];
    let lineStart = 0;
    for (const line of value.split("\n")) {
      let ends = [line.length];
      if (line.length >= width || /[^ -~]/.test(line)) {
        // The last column is for the cursor.
        ends = known?.get(line) ?? breakLine(line, width - 1);
        this.#breaks.set(line, ends);
      }
      for (const [i, end] of ends.entries()) {
        this.#rows.push({ start: lineStart + (ends[i - 1] ?? 0), end: lineStart + end, lineStart });
      }
      lineStart += line.length + 1;
    }
    return this.#rows;
  }
}

/** The row that has a position. Where two meet, it is the later. */
export function rowAt(rows: readonly Row[], offset: number): number {
  let [low, high] = [0, rows.length - 1];
  while (low < high) {
    const middle = (low + high + 1) >> 1;
    if (rows[middle].start <= offset) low = middle;
    else high = middle - 1;
  }
  return low;
}

function shownAs(cluster: string, column: number): string {
  return cluster === "\t" ? " ".repeat(TAB_WIDTH - (column % TAB_WIDTH)) : printable(cluster);
}

/** Where each row ends: after a space, if it has one. */
function breakLine(line: string, width: number): number[] {
  const ends: number[] = [];
  const chars = clusters(line);
  for (let i = 0, offset = 0, column = 0, space: [number, number] | undefined; i < chars.length; ) {
    const next = column + widthOf(shownAs(chars[i], column));
    if (next > width && column > 0) {
      [i, offset] = space ?? [i, offset];
      ends.push(offset);
      [column, space] = [0, undefined];
    } else {
      offset += chars[i].length;
      column = next;
      if (chars[i++] === " ") space = [i, offset];
    }
  }
  return [...ends, line.length];
}
