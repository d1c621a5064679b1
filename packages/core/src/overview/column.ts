export type Cells = Uint8Array | Uint32Array | Float64Array;

/** A typed array that grows. Only `data[0..length)` counts, and `data` is replaced on growing. */
export class Column<T extends Cells = Cells> {
  data: T;
  length = 0;
  readonly #make: new (
    length: number,
  ) => T;

  constructor(make: new (length: number) => T) {
    this.#make = make;
    this.data = new make(16);
  }

  push(value: number): void {
    if (this.length === this.data.length) this.reserve(1);
    this.data[this.length++] = value;
  }

  append(cells: ArrayLike<number>): void {
    this.reserve(cells.length);
    this.data.set(cells, this.length);
    this.length += cells.length;
  }

  /** Makes room for `extra` more cells. */
  reserve(extra: number): void {
    if (this.length + extra <= this.data.length) return;
    const grown = new this.#make(Math.max(this.length + extra, this.data.length * 2));
    grown.set(this.view());
    this.data = grown;
  }

  view(start = 0, end = this.length): T {
    return this.data.subarray(start, end) as T;
  }
}
