// What is past one of these is listed as an attachment, so that it can still be saved. See docs/limits.md.
import { formatSize } from "../text/size.ts";

/** In bytes, of a message and of the messages inside it together. */
export const MAX_MESSAGE = 256e6;
export const MAX_HEAD = 1e6;
export const MAX_PARTS = 10_000;
/** Of multiparts in one message, and of messages in messages. */
export const MAX_DEPTH = 50;
/** In bytes, of all the text that an article shows. */
const MAX_TEXT = 10e6;
/** Of its lines, and the tags of its HTML. Each takes far more memory than its bytes. */
const MAX_PIECES = 300_000;

/** What one article may still use. */
export class Allowance {
  #bytes = 0;
  #pieces = 0;
  #parsed = 0;

  /** Takes room for a text, or says what it lacks. */
  takeText(content: Uint8Array, isHtml: boolean): string | undefined {
    if (this.#bytes + content.length > MAX_TEXT) return `more than ${formatSize(MAX_TEXT)} of text`;
    let pieces = this.#pieces;
    for (let at = 0; at < content.length; at++) {
      const byte = content[at];
      const endsLine = byte === 0x0a || byte === 0x0c || (byte === 0x0d && content[at + 1] !== 0x0a);
      if (endsLine || (isHtml && byte === 0x3c && content[at + 1] !== 0x2f)) pieces++;
    }
    if (pieces > MAX_PIECES) return `more than ${MAX_PIECES.toLocaleString("en")} lines${isHtml ? " and tags" : ""}`;
    this.#bytes += content.length;
    this.#pieces = pieces;
    return undefined;
  }

  /** The same for a message inside it, each of which is a copy. */
  takeMessage(content: Uint8Array, depth: number, parts: number): string | undefined {
    if (depth >= MAX_DEPTH) return `messages nested more than ${MAX_DEPTH} deep`;
    if (parts > MAX_PARTS) return TOO_MANY_PARTS;
    this.#parsed += content.length;
    return this.#parsed > MAX_MESSAGE ? `more than ${formatSize(MAX_MESSAGE)} of messages` : undefined;
  }
}

export const TOO_MANY_PARTS = "more than 10,000 parts";
