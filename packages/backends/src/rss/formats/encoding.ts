import { decodeText } from "@topi/core";

/** How the first four bytes look, with or without a byte order mark: 0 is a zero byte and x any other. */
const WIDE: Record<string, string> = {
  "000x": "utf-32be",
  "00xx": "utf-32be",
  x000: "utf-32le",
  xx00: "utf-32le",
  "0x0x": "utf-16be",
  xx0x: "utf-16be",
  x0x0: "utf-16le",
  xxx0: "utf-16le",
};

/** The bytes themselves outrank the charset of `contentType`, and that the XML declaration (RFC 7303 §3). */
export function decodeDocument(bytes: Uint8Array, contentType = ""): string {
  const wide = WIDE[Array.from(bytes.subarray(0, 4), (byte) => (byte ? "x" : "0")).join("")];
  const start = Buffer.from(bytes.subarray(0, 1024)).toString("latin1");
  const declared = /<\?xml\s[^>]*?encoding\s*=\s*["']([^"']+)/i.exec(start)?.[1];
  const served = /charset\s*=\s*["']?([^\s"';]+)/i.exec(contentType)?.[1];
  // Text that is UTF-8 is read so whatever its label; and Latin-1 is what servers say when they do not know.
  const legacy = [served, declared].filter((label) => label && !/^(?:utf|ucs|(?:us-?)?ascii)/i.test(label));
  const label = legacy.find((each) => !/^(?:iso-?8859-1|latin-?1)$/i.test(each ?? "")) ?? legacy[0];
  return decodeText(bytes, wide ?? label).replace(/\r\n?/g, "\n");
}
