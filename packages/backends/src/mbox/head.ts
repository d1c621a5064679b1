import { FieldSpans, KeyHash, type MarkKind, OVERVIEW_FIELDS } from "@topi/core";

/** The bits of an index entry's flags. */
export const MARK_BITS = { read: 1, replied: 2, ticked: 4, expirable: 8 } satisfies Partial<Record<MarkKind, number>>;
/** Thunderbird changes its flags in place, which leaves the size of the file alone. */
export const MOZILLA = 16;
/** Delimited by Content-Length, so nothing in the body was quoted. */
export const COUNTED = 32;

const FIELDS = [...OVERVIEW_FIELDS, "received", "status", "x-status", "x-mozilla-status", "content-length"];
const slots = (...names: string[]) => names.map((name) => FIELDS.indexOf(name));
/** No program that rewrites a mailbox changes these. Received tells two deliveries of one message apart. */
const KEY_SLOTS = slots("message-id", "date", "from", "subject", "received");
const [STATUS, X_STATUS, MOZILLA_STATUS, CONTENT_LENGTH] = slots(
  "status",
  "x-status",
  "x-mozilla-status",
  "content-length",
);

/** Of a longer message only this much counts for its key and its overview, and its lines are estimated. */
export const HEAD_LIMIT = 1 << 18;
const BODY_IN_KEY = 256;
/** How much of a body is searched for those characters. */
export const BODY_FOR_KEY = BODY_IN_KEY * 8;

/** Reads what the index needs from one head after another, making no garbage. */
export class HeadReader {
  readonly spans = new FieldSpans(FIELDS);
  readonly key = new KeyHash();
  flags = 0;
  contentLength = Number.NaN;

  read(bytes: Buffer, start: number, limit: number): void {
    const { starts, ends } = this.spans;
    this.spans.read(bytes, start, limit);
    this.contentLength = this.spans.number(bytes, CONTENT_LENGTH);
    this.key.reset();
    for (const slot of KEY_SLOTS) this.key.addVisible(bytes, starts[slot], ends[slot]);
    this.flags = ends[STATUS] || ends[X_STATUS] || ends[MOZILLA_STATUS] ? this.#readFlags(bytes) : 0;
  }

  get hasMessageId(): boolean {
    return this.spans.ends[KEY_SLOTS[0]] > this.spans.starts[KEY_SLOTS[0]];
  }

  /** Only letters and digits count, since quoting and line ends may change in a rewrite. */
  addBodyToKey(bytes: Buffer, start: number, end: number): void {
    this.key.addText(bytes.toString("latin1", start, end).replace(/\W+/g, "").slice(0, BODY_IN_KEY));
  }

  #readFlags(bytes: Buffer): number {
    const { starts, ends } = this.spans;
    const value = (slot: number) => bytes.toString("latin1", starts[slot], ends[slot]);
    const letters = value(STATUS) + value(X_STATUS);
    // Thunderbird's four low bits mean what ours do.
    let flags = ends[MOZILLA_STATUS] ? MOZILLA | (Number.parseInt(value(MOZILLA_STATUS), 16) & 15) : 0;
    if (/^[ROAFDTN ]*$/.test(letters)) {
      if (letters.includes("R")) flags |= MARK_BITS.read;
      if (letters.includes("A")) flags |= MARK_BITS.replied;
      if (letters.includes("F")) flags |= MARK_BITS.ticked;
      if (letters.includes("D")) flags |= MARK_BITS.expirable;
    }
    return flags & MARK_BITS.expirable ? flags | MARK_BITS.read : flags;
  }
}
