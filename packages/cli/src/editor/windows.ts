import type { Buffer } from "./buffer.ts";

export interface Window {
  readonly buffer: Buffer;
  /** Its part of the height, beside the others'. */
  readonly share: number;
}

export interface Placement {
  readonly buffer: Buffer;
  readonly row: number;
  /** Without its mode line. */
  readonly height: number;
}

/** A line of text and a mode line. */
const MIN_ROWS = 2;

/** The windows on the screen, stacked from top to bottom. */
export class Windows {
  selected: Buffer;
  #windows: readonly Window[];
  #placed: Placement[] = [];

  constructor(buffer: Buffer) {
    this.selected = buffer;
    this.#windows = [{ buffer, share: 1 }];
  }

  /** The selected buffer stays so if it is among them. */
  set(windows: readonly Window[]): void {
    this.#windows = windows;
    if (!this.shows(this.selected)) this.selected = windows[0].buffer;
  }

  only(buffer: Buffer): void {
    this.set([{ buffer, share: 1 }]);
  }

  shows(buffer: Buffer): boolean {
    return this.#windows.some((window) => window.buffer === buffer);
  }

  /** Returns the function that brings the present arrangement back. */
  save(): () => void {
    const [windows, selected] = [this.#windows, this.selected];
    return () => {
      this.#windows = windows;
      this.selected = selected;
    };
  }

  selectNext(): void {
    const index = this.#windows.findIndex(({ buffer }) => buffer === this.selected);
    this.selected = this.#windows[(index + 1) % this.#windows.length].buffer;
  }

  /** Shares out `rows`. If they are too few, the last window gets them all. */
  place(rows: number): Placement[] {
    const windows = rows < this.#windows.length * MIN_ROWS ? this.#windows.slice(-1) : this.#windows;
    const total = windows.reduce((sum, { share }) => sum + share, 0);
    let row = 0;
    this.#placed = windows.map(({ buffer, share }, i) => {
      const most = rows - row - (windows.length - 1 - i) * MIN_ROWS;
      const size =
        i === windows.length - 1 ? most : Math.min(most, Math.max(MIN_ROWS, Math.round((rows * share) / total)));
      row += size;
      return { buffer, row: row - size, height: Math.max(0, size - 1) };
    });
    return this.#placed;
  }

  at(row: number): Placement | undefined {
    return this.#placed.find((each) => row >= each.row && row <= each.row + each.height);
  }
}
