import { constants, gunzipSync } from "node:zlib";
import { codeOf, recode } from "@topi/core";
import { looksLikeMessage } from "../files/message.ts";
import { firstSeparator } from "../mbox/separator.ts";

export type Format = "babyl" | "mmdf" | "rnews" | "mbox" | "message";

/** In bytes, unpacked. A document is held in memory, as an mbox is not. */
export const MAX_DOCUMENT = 500e6;

/** Undoes gzip, UTF-16, CR line ends, and a byte-order mark or blank lines at the start. The bytes may be cut short. */
export function plainText(file: Buffer): Buffer {
  const packed = file.subarray(file.toString("latin1", 0, 12) === "#! gunbatch\n" ? 12 : 0);
  const isGzip = packed[0] === 0x1f && packed[1] === 0x8b;
  const plain = recode(
    isGzip ? gunzipSync(packed, { finishFlush: constants.Z_SYNC_FLUSH, maxOutputLength: MAX_DOCUMENT }) : file,
  );
  const bytes = Buffer.from(plain.buffer, plain.byteOffset, plain.length);
  return bytes.subarray(/^(?:\xef\xbb\xbf)?(?:[ \t]*\r?\n)*/.exec(bytes.toString("latin1", 0, 1000))?.[0].length);
}

export function formatOf(text: Buffer): Format | undefined {
  const start = text.toString("latin1", 0, 100);
  if (/^BABYL OPTIONS:/i.test(start)) return "babyl";
  if (start.startsWith("\x01\x01\x01\x01")) return "mmdf";
  if (/^#! *rnews +\d/.test(start)) return "rnews";
  if (firstSeparator(text) >= 0) return "mbox";
  return looksLikeMessage(text) ? "message" : undefined;
}

/** Tells a file's format by its first bytes. */
export function sniffDocument(start: Buffer): Format | undefined {
  try {
    return formatOf(plainText(start));
  } catch (error) {
    if (!codeOf(error)?.startsWith("Z_")) throw error;
    return undefined;
  }
}
