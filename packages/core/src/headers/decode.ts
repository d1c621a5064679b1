import { asBuffer } from "../support/files.ts";
import { decodeText } from "../text/charset.ts";

// RFC 2047, but also inside words and with spaces in it, as mailers really write it.
const ENCODED_WORD = /=\?([^?\s*]+)(?:\*[^?\s]*)?\?([bq])\?([^?]*)\?=/gi;

/** Whether a field's bytes are already its text, so that they can be matched without decoding. */
export function isPlain(bytes: Uint8Array, start: number, end: number): boolean {
  for (let at = start; at < end; at++) {
    const byte = bytes[at];
    if (byte < 0x20 || byte > 0x7e || (byte === 0x3f && at > start && bytes[at - 1] === 0x3d)) return false;
  }
  return true;
}

/** A field's value as one line of text. `charset` is the best guess for raw 8-bit bytes. */
export function decodeField(bytes: Uint8Array, charset?: string): string {
  if (isPlain(bytes, 0, bytes.length)) return asBuffer(bytes).toString("latin1");
  const unfolded = decodeText(bytes, charset).replace(/\r?\n[ \t]*|\t/g, " ");
  return decodeWords(unfolded).replace(/[\r\n\t]+/g, " ");
}

export function decodeWords(text: string): string {
  let result = "";
  let position = 0;
  // Neighbouring words are decoded together, because senders split characters between them.
  let run: Buffer[] = [];
  let runCharset = "";
  const flush = () => {
    if (run.length) result += decodeText(Buffer.concat(run), runCharset);
    run = [];
  };
  for (const { 0: word, 1: label, 2: encoding, 3: data, index } of text.matchAll(ENCODED_WORD)) {
    const between = text.slice(position, index);
    const adjacent = run.length > 0 && !between.trim();
    const charset = label.toLowerCase();
    if (!adjacent || charset !== runCharset) flush();
    if (!adjacent) result += between;
    run.push(encoding.toLowerCase() === "b" ? Buffer.from(data, "base64") : decodeQ(data));
    runCharset = charset;
    position = index + word.length;
  }
  flush();
  return result + text.slice(position);
}

function decodeQ(data: string): Buffer {
  const binary = Buffer.from(data.replaceAll("_", " ")).toString("latin1");
  return Buffer.from(
    binary.replace(/=([0-9a-f]{2})/gi, (_, hex: string) => String.fromCharCode(Number.parseInt(hex, 16))),
    "latin1",
  );
}
