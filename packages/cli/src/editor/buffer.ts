import type { Line } from "@topi/core";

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
  /** The line that the cursor is on. */
  point = 0;
  /** The first line in the window. */
  top = 0;
  /** The size of its window, as last drawn. */
  width = 80;
  height = 24;

  abstract line(index: number): Line;
  abstract modeLine(): Line;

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
      const margin = Math.min(MARGIN, (height - 1) >> 1);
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
