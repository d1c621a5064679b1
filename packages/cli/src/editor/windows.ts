import type { Buffer } from "./buffer.ts";

/** A buffer in a window, or windows side by side. `share` is its part of the room, beside its neighbours'. */
export type Layout = { share: number } & ({ readonly buffer: Buffer } | Split);

interface Split {
  /** "auto" is columns in a wide terminal, and rows in any other. */
  readonly direction: "rows" | "columns" | "auto";
  readonly parts: readonly Layout[];
}

export interface Placement {
  readonly buffer: Buffer;
  readonly row: number;
  readonly column: number;
  /** Without its mode line. */
  readonly height: number;
  readonly width: number;
}

/** A line of text and a mode line. */
const MIN_ROWS = 2;
const MIN_COLUMNS = 12;
/** Two pages of 80. */
const WIDE = 161;
/** Side by side, a list needs more of the width than it does of the height. */
const MIN_AUTO_SHARE = 0.5;

/** The windows on the screen, and the buffers that can be switched to. */
export class Windows {
  selected: Buffer;
  #layout: Layout;
  /** Each live buffer with the arrangement that it was last seen in, the latest last. */
  readonly #seen = new Map<Buffer, Layout>();
  #placed: Placement[] = [];

  constructor(buffer: Buffer) {
    this.selected = buffer;
    this.#layout = { buffer, share: 1 };
    this.set(this.#layout);
  }

  /** The latest first. */
  get buffers(): Buffer[] {
    return [...this.#seen.keys()].reverse();
  }

  get visible(): Buffer[] {
    return buffersOf(this.#layout);
  }

  /** The selected buffer stays so if it is among them. */
  set(layout: Layout): void {
    this.#layout = layout;
    for (const buffer of this.visible.reverse()) {
      this.#seen.delete(buffer);
      this.#seen.set(buffer, layout);
    }
    if (!this.shows(this.selected)) [this.selected] = this.visible;
  }

  only(buffer: Buffer): void {
    this.set({ buffer, share: 1 });
  }

  /** Selects a buffer, among the windows that it was last seen with. */
  visit(buffer: Buffer): void {
    if (!this.shows(buffer)) {
      this.set(without(this.#seen.get(buffer), (each) => !this.#seen.has(each)) ?? { buffer, share: 1 });
    }
    this.selected = buffer;
  }

  /** Takes a buffer off the screen and off the list. */
  kill(buffer: Buffer): void {
    if (this.#seen.size === 1 || !this.#seen.delete(buffer)) return;
    if (this.shows(buffer) && !this.hide(buffer)) this.visit(this.buffers[0]);
    buffer.close?.();
  }

  /** Closes a buffer's window, unless that is the only one. */
  hide(buffer: Buffer): boolean {
    const rest = without(this.#layout, (each) => each === buffer);
    if (rest) this.set(rest);
    return rest !== undefined;
  }

  /** Shows another buffer in a buffer's window. */
  replace(old: Buffer, buffer: Buffer): void {
    this.#change(old, ({ share }) => ({ buffer, share }));
  }

  /** Halves the selected window, to show `other` too. */
  split(direction: Split["direction"], other: Buffer): void {
    const parts = [this.selected, other].map((buffer) => ({ buffer, share: 1 }));
    this.#change(this.selected, ({ share }) => ({ direction, parts, share }));
  }

  /** Gives the selected window this much more of the room that it shares. Undefined evens it out. */
  resize(by?: number): boolean {
    const find = (layout: Layout): readonly Layout[] | undefined =>
      "parts" in layout
        ? layout.parts.some((part) => "buffer" in part && part.buffer === this.selected)
          ? layout.parts
          : layout.parts.map(find).find(Boolean)
        : undefined;
    const parts = find(this.#layout) ?? [];
    const total = parts.reduce((sum, { share }) => sum + share, 0);
    for (const part of parts) {
      const gain = "buffer" in part && part.buffer === this.selected ? 1 : -1 / (parts.length - 1);
      part.share = by === undefined ? 1 : Math.max(0.05, part.share / total + gain * by);
    }
    return parts.length > 0;
  }

  shows(buffer: Buffer): boolean {
    return this.visible.includes(buffer);
  }

  selectNext(): void {
    const { visible } = this;
    this.selected = visible[(visible.indexOf(this.selected) + 1) % visible.length];
  }

  place(width: number, rows: number): Placement[] {
    this.#placed = place(this.#layout, { row: 0, column: 0, width, rows });
    return this.#placed;
  }

  at(row: number, column: number): Placement | undefined {
    const isIn = (at: number, start: number, size: number) => at >= start && at <= start + size;
    return this.#placed.find((each) => isIn(row, each.row, each.height) && isIn(column, each.column, each.width));
  }

  #change(buffer: Buffer, change: (window: Layout) => Layout): void {
    const visit = (layout: Layout): Layout =>
      "parts" in layout
        ? { ...layout, parts: layout.parts.map(visit) }
        : layout.buffer === buffer
          ? change(layout)
          : layout;
    this.set(visit(this.#layout));
  }
}

function buffersOf(layout: Layout): Buffer[] {
  return "buffer" in layout ? [layout.buffer] : layout.parts.flatMap(buffersOf);
}

function without(layout: Layout | undefined, isGone: (buffer: Buffer) => boolean): Layout | undefined {
  if (!layout || "buffer" in layout) return layout && !isGone(layout.buffer) ? layout : undefined;
  const parts = layout.parts.flatMap((part) => without(part, isGone) ?? []);
  return parts.length > 1 ? { ...layout, parts } : parts[0] && { ...parts[0], share: layout.share };
}

/** Shares out a box. If it is too small, the last window gets it all. */
function place(layout: Layout, box: Record<"row" | "column" | "width" | "rows", number>): Placement[] {
  const { row, column, width, rows } = box;
  if ("buffer" in layout) return [{ buffer: layout.buffer, row, column, width, height: Math.max(0, rows - 1) }];
  const isAuto = layout.direction === "auto";
  const isAcross = isAuto ? width >= WIDE : layout.direction === "columns";
  // Each column counts the rule on its right, which the last one lacks.
  const [room, least] = isAcross ? [width + 1, MIN_COLUMNS] : [rows, MIN_ROWS];
  const parts = room < layout.parts.length * least ? layout.parts.slice(-1) : layout.parts;
  const total = parts.reduce((sum, { share }) => sum + share, 0);
  let used = 0;
  return parts.flatMap((part, i) => {
    const most = room - used - (parts.length - 1 - i) * least;
    const share = Math.max(part.share / total, isAuto && isAcross ? MIN_AUTO_SHARE : 0);
    const size = i === parts.length - 1 ? most : Math.min(most, Math.max(least, Math.round(room * share)));
    const start = used;
    used += size;
    return place(part, {
      ...box,
      ...(isAcross ? { column: column + start, width: size - 1 } : { row: row + start, rows: size }),
    });
  });
}
