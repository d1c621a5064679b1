import { FieldCursor, fieldCode, KeyHash, type MarkKind, readNumber } from "@topi/core";

/** The bits of an index entry's flags. */
export const MARK_BITS = { read: 1, replied: 2, ticked: 4, expirable: 8 } satisfies Partial<Record<MarkKind, number>>;
/** Thunderbird changes its flags in place, which leaves the size of the file alone. */
export const MOZILLA = 16;
/** Delimited by Content-Length, so nothing in the body was quoted. */
export const COUNTED = 32;

/** No program that rewrites a mailbox changes these. Received tells two deliveries of one message apart. */
const KEY_FIELDS = ["message-id", "date", "from", "subject", "received"];
const [STATUS, X_STATUS, MOZILLA_STATUS, CONTENT_LENGTH] = [5, 6, 7, 8];
const SLOTS = new Map(
  [...KEY_FIELDS, "status", "x-status", "x-mozilla-status", "content-length"].map((name, i) => [fieldCode(name), i]),
);

/** Reads what the index needs from one head after another, making no garbage. */
export class HeadReader {
  readonly key = new KeyHash();
  flags = 0;
  contentLength = Number.NaN;
  bodyStart = 0;
  /** Whether the head has a line that is no field, which may be the next message's separator. */
  irregular = false;
  readonly #cursor = new FieldCursor();
  readonly #starts = new Int32Array(SLOTS.size);
  readonly #ends = new Int32Array(SLOTS.size);

  read(bytes: Buffer, start: number, limit: number): void {
    const cursor = this.#cursor.reset(bytes, start, limit);
    const starts = this.#starts;
    const ends = this.#ends.fill(0);
    this.irregular = false;
    while (cursor.next()) {
      if (cursor.code === 0) this.irregular = true;
      const slot = SLOTS.get(cursor.code);
      if (slot === undefined || ends[slot] > 0) continue;
      starts[slot] = cursor.start;
      ends[slot] = cursor.end;
    }
    this.bodyStart = cursor.position;
    this.contentLength = readNumber(bytes, starts[CONTENT_LENGTH], ends[CONTENT_LENGTH]);
    this.key.reset();
    for (let slot = 0; slot < KEY_FIELDS.length; slot++) this.key.addVisible(bytes, starts[slot], ends[slot]);
    this.flags = ends[STATUS] || ends[X_STATUS] || ends[MOZILLA_STATUS] ? this.#readFlags(bytes) : 0;
  }

  get hasMessageId(): boolean {
    return this.#ends[0] > this.#starts[0];
  }

  #readFlags(bytes: Buffer): number {
    const value = (slot: number) => bytes.toString("latin1", this.#starts[slot], this.#ends[slot]);
    const letters = value(STATUS) + value(X_STATUS);
    // Thunderbird's four low bits mean what ours do.
    let flags = this.#ends[MOZILLA_STATUS] ? MOZILLA | (Number.parseInt(value(MOZILLA_STATUS), 16) & 15) : 0;
    if (/^[ROAFDTN ]*$/.test(letters)) {
      if (letters.includes("R")) flags |= MARK_BITS.read;
      if (letters.includes("A")) flags |= MARK_BITS.replied;
      if (letters.includes("F")) flags |= MARK_BITS.ticked;
      if (letters.includes("D")) flags |= MARK_BITS.expirable;
    }
    return flags & MARK_BITS.expirable ? flags | MARK_BITS.read : flags;
  }
}
