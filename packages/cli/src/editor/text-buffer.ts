import type { Line } from "@topi/core";
import { Buffer } from "./buffer.ts";

/** Text to be read, laid out again whenever its window's width changes. */
export abstract class TextBuffer extends Buffer {
  override readonly hasCursor = false;
  #laidOut: { width: number; lines: readonly Line[] } | undefined;

  protected abstract layOut(width: number): readonly Line[];

  get length(): number {
    return this.#lines.length;
  }

  line(index: number): Line {
    return this.#lines[index];
  }

  /** Call it when the text has changed. */
  protected invalidate(): void {
    this.#laidOut = undefined;
  }

  get #lines(): readonly Line[] {
    const old = this.#laidOut;
    if (old?.width === this.width) return old.lines;
    const lines = this.layOut(this.width);
    if (old?.lines.length) this.top = Math.round((this.top * lines.length) / old.lines.length);
    this.#laidOut = { width: this.width, lines };
    return lines;
  }
}
