import { FieldCursor, fieldCode, readNumber } from "./fields.ts";

/** Where the first of each of some fields lies in one head after another. A field's slot is its place in `names`. */
export class FieldSpans {
  readonly cursor = new FieldCursor();
  readonly starts: Int32Array;
  /** 0 for a field that is missing. */
  readonly ends: Int32Array;
  /** Whether the head has a line that is no field. */
  irregular = false;
  /** Open addressing, from a field's code to its slot: several times faster than a Map. */
  readonly #codes = new Int32Array(256);
  readonly #slots = new Uint8Array(256);

  constructor(names: readonly string[]) {
    this.starts = new Int32Array(names.length);
    this.ends = new Int32Array(names.length);
    for (const [slot, code] of names.map(fieldCode).entries()) {
      const place = this.#place(code);
      this.#codes[place] = code;
      this.#slots[place] = slot;
    }
  }

  /** Afterwards the body starts at `cursor.position`. */
  read(bytes: Uint8Array, start = 0, limit = bytes.length): void {
    const cursor = this.cursor.reset(bytes, start, limit);
    this.clear();
    while (cursor.next()) this.note();
  }

  clear(): void {
    this.irregular = false;
    for (let slot = 0; slot < this.ends.length; slot++) this.ends[slot] = 0;
  }

  /** Takes the field that the cursor is on, if it is wanted. */
  note(): void {
    const { code, start, end } = this.cursor;
    const place = this.#place(code);
    const slot = this.#slots[place];
    if (code === 0) this.irregular = true;
    else if (this.#codes[place] === code && this.ends[slot] === 0) {
      this.starts[slot] = start;
      this.ends[slot] = end;
    }
  }

  number(bytes: Uint8Array, slot: number): number {
    return readNumber(bytes, this.starts[slot], this.ends[slot]);
  }

  #place(code: number): number {
    let place = code >>> 24;
    while (this.#codes[place] !== 0 && this.#codes[place] !== code) place = (place + 1) & 255;
    return place;
  }
}
