import { type Line, lineText } from "@topi/core";

/** Rows kept in sight above and below the cursor. */
const MARGIN = 2;

/** Something shown in a window. Lines are asked for one by one, so a buffer may have millions. */
export abstract class Buffer {
  /** Names the keymap and the commands that apply. */
  abstract readonly mode: string;
  abstract readonly length: number;
  /** Text is scrolled instead, having no cursor. */
  readonly hasCursor: boolean = true;
  /** Keys that this buffer's mode lacks are tried on this one. */
  fallback: Buffer | undefined;
  /** Modes whose keys go before those of `mode`. */
  readonly minorModes = new Set<string>();
  /** Where the cursor is in its line, in a buffer that has it anywhere but at the start. */
  column: number | undefined;
  /** The other end of the region, while there is one. */
  regionStart: number | undefined;
  /** What a search has found, to be shown wherever it is in sight. */
  highlight: RegExp | undefined;
  /** The line that the cursor is on. */
  point = 0;
  /** The line that was clicked last. It keeps no margin, lest it slide from under a second click. */
  clicked: number | undefined;
  /** The first line in the window. */
  top = 0;
  /** The size of its window, as last drawn. */
  width = 80;
  height = 24;

  abstract line(index: number): Line;
  abstract modeLine(): Line;

  /** Takes the printable keys that are not bound, and pastes. */
  insert?(text: string): void;
  /** Takes a click, and may name a command to run for it. */
  click?(line: number, column: number): unknown;
  /** Called before each command. What it returns is called if that fails, or the user declines to go on. */
  checkpoint?(): () => void;
  /** Called when it is killed. */
  close?(): void;

  get name(): string {
    return this.modeLine()[0].text;
  }

  /** A line as a search sees it. */
  searchText(index: number): string {
    return lineText(this.line(index));
  }

  /** The lines of the region, from `start` to before `end`. It ends the region. */
  takeRegion(): [start: number, end: number] | undefined {
    const { regionStart, point, length } = this;
    this.regionStart = undefined;
    if (regionStart === undefined) return undefined;
    return [Math.min(regionStart, point), Math.min(length, Math.max(regionStart, point) + 1)];
  }

  /** Brings a line into sight, with the cursor on it if there is one. */
  reveal(index: number): void {
    if (this.hasCursor) this.moveTo(index);
    else if (index < this.top || index >= this.top + this.height) this.moveTo(index - (this.height >> 2));
  }

  /** Shown in place of no lines. */
  get placeholder(): string {
    return "";
  }

  get atEnd(): boolean {
    return this.top + this.height >= this.length;
  }

  /** Called before each command and drawing, for a buffer that puts off work until it is needed. */
  update(): void {}

  /** Called before each drawing. */
  fit(width: number, height: number): void {
    this.update();
    this.width = width;
    this.height = height;
    if (this.hasCursor) {
      this.moveTo(this.point);
      const margin = this.point === this.clicked ? 0 : Math.min(MARGIN, (height - 1) >> 1);
      const isFar = this.point < this.top - height || this.point >= this.top + 2 * height;
      if (isFar) this.top = this.point - (height >> 1);
      this.top = clamp(this.top, this.point + margin + 1 - height, this.point - margin);
    }
    this.top = clamp(this.top, 0, this.length - height);
  }

  moveTo(index: number): void {
    if (this.hasCursor) this.point = clamp(index, 0, this.length - 1);
    else this.top = clamp(index, 0, this.length - this.height);
  }

  move(lines: number): void {
    this.moveTo((this.hasCursor ? this.point : this.top) + lines);
  }

  scroll(lines: number): void {
    this.top = clamp(this.top + lines, 0, this.length - this.height);
    if (this.hasCursor) this.move(lines);
  }

  /** Two lines stay in sight. */
  page(pages: number): void {
    this.scroll(pages * Math.max(1, this.height - 2));
  }
}

/** `low` wins if the bounds cross. */
function clamp(value: number, low: number, high: number): number {
  return Math.max(low, Math.min(value, high));
}
