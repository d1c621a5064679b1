import { type NovWriter, readAll } from "@topi/core";
import { BODY_FOR_KEY, COUNTED, HEAD_LIMIT, HeadReader } from "./head.ts";
import { firstSeparator, isGitSeparator, isSeparator, SEPARATOR_LOOKAHEAD } from "./separator.ts";

const LF = 0x0a;
const CR = 0x0d;
/** Without the line end before it: searching for a rare first byte is several times faster. */
const FROM = Buffer.from("From ");

/** Finds the messages of an mbox, through a window of fixed size. Positions are offsets in the file. */
export class Scanner {
  /** Of the message last read. */
  readonly head = new HeadReader();
  begin = 0;
  end = 0;
  /** The first separator, the size if there is no message, or -1 if the file is no mbox. */
  readonly first: number;
  readonly #fd: number;
  #size: number;
  readonly #memory: Buffer;
  #window: Buffer;
  #offset = 0;
  readonly #isPatchSeries: boolean;

  constructor(fd: number, size: number, windowSize = 1 << 22) {
    this.#fd = fd;
    this.#size = size;
    this.#memory = Buffer.allocUnsafe(Math.min(size, Math.max(windowSize, HEAD_LIMIT + SEPARATOR_LOOKAHEAD)));
    this.#window = this.#memory.subarray(0, 0);
    this.#cover(0, HEAD_LIMIT);
    this.first = firstSeparator(this.#window);
    this.#isPatchSeries = this.first >= 0 && isGitSeparator(this.#window, this.first);
  }

  /** Reads the message whose separator is at `position`, and returns where the next one's is. */
  read(position: number, nov?: NovWriter): number {
    const { head } = this;
    const at = this.#cover(position, HEAD_LIMIT + SEPARATOR_LOOKAHEAD);
    const start = this.#window.indexOf(LF, at) + 1 || this.#window.length;
    const limit = Math.min(this.#window.length, start + HEAD_LIMIT);
    const offset = this.#offset;
    head.read(this.#window, start, limit);
    this.begin = this.#offset + start;
    const body = this.#offset + head.spans.cursor.position;

    let next = head.contentLength >= 0 && !head.spans.irregular ? this.#separatorAfter(body + head.contentLength) : -1;
    const counted = next >= 0;
    if (!counted) next = this.search(head.spans.irregular ? this.begin : body);
    this.end = next >= this.#size ? this.#size : Math.max(this.begin, next - this.#lineEndBefore(next));
    if (counted) this.end = Math.max(this.end, body + head.contentLength);

    const length = Math.min(this.end - this.begin, HEAD_LIMIT);
    const here = this.#cover(this.begin, length);
    if (this.end < body || this.#offset !== offset) head.read(this.#window, here, here + length);
    nov?.add(head.spans, this.#window, here, here + length, this.end - this.begin);
    if (!head.hasMessageId && body < this.end) this.#addBodyToKey(body);
    if (counted) head.flags |= COUNTED;
    return next >= this.#size ? Infinity : next;
  }

  #addBodyToKey(body: number): void {
    const length = Math.min(this.end - body, BODY_FOR_KEY);
    const at = this.#cover(body, length);
    this.head.addBodyToKey(this.#window, at, at + length);
  }

  /** A Content-Length is believed only if a separator, or the end of the file, is where it says. */
  #separatorAfter(position: number): number {
    if (position > this.#size) return -1;
    const inWindow = position >= this.#offset && position + SEPARATOR_LOOKAHEAD <= this.#offset + this.#window.length;
    let bytes = this.#window.subarray(position - this.#offset, position - this.#offset + SEPARATOR_LOOKAHEAD);
    if (!inWindow) {
      bytes = Buffer.allocUnsafe(Math.min(SEPARATOR_LOOKAHEAD, this.#size - position));
      bytes = bytes.subarray(0, readAll(this.#fd, bytes, position));
    }
    let at = 0;
    while (at < 4 && (bytes[at] === LF || bytes[at] === CR)) at++;
    return position + at >= this.#size || isSeparator(bytes, at, true, true) ? position + at : -1;
  }

  /** The first separator from a position on, or the size. */
  search(from: number): number {
    for (let position = from; position < this.#size; ) {
      // Three bytes back show whether a blank line comes before.
      const back = Math.min(3, position);
      const start = this.#cover(position - back, SEPARATOR_LOOKAHEAD * 2) + back;
      const window = this.#window;
      const isLast = this.#offset + window.length >= this.#size;
      const limit = isLast ? window.length : window.length - SEPARATOR_LOOKAHEAD;
      for (let at = window.indexOf(FROM, start); at >= 0 && at < limit; at = window.indexOf(FROM, at + 1)) {
        if (window[at - 1] !== LF) continue;
        const afterBlank = window[at - 2] === LF || (window[at - 2] === CR && window[at - 3] === LF);
        if (isSeparator(window, at, afterBlank, this.#isPatchSeries)) return this.#offset + at;
      }
      position = this.#offset + limit;
    }
    return this.#size;
  }

  #lineEndBefore(position: number): number {
    const at = this.#cover(position - 2, 2);
    return this.#window[at + 1] !== LF ? 0 : this.#window[at] === CR ? 2 : 1;
  }

  /** Brings `length` bytes from `position` into the window, if the file has them, and returns their index. */
  #cover(position: number, length: number): number {
    const end = Math.min(position + length, this.#size);
    if (position < this.#offset || end > this.#offset + this.#window.length) {
      const wanted = this.#memory.subarray(0, Math.max(0, Math.min(this.#memory.length, this.#size - position)));
      this.#window = wanted.subarray(0, readAll(this.#fd, wanted, position));
      this.#offset = position;
      // Another program has cut the file short.
      if (this.#window.length < wanted.length) this.#size = position + this.#window.length;
    }
    return position - this.#offset;
  }
}
