import { MAX_MESSAGE } from "../article/limits.ts";
import { TopiError } from "../support/errors.ts";
import { formatSize } from "../text/size.ts";
import { type DecodedFile, damaged } from "./file.ts";

const DIGITS = "!\"#$%&'()*+,-012345689@ABCDEFGHIJKLMNPQRSTUVXYZ[`abcdefhijklmpqr";
const RUN = 0x90;
const WHAT = "The BinHex file";

/** BinHex 4.0 (RFC 1741). The resource fork is left out. */
export function unbinhex(lines: readonly string[]): DecodedFile[] {
  const intro = lines.findIndex((line) => line.startsWith("(This file must be converted"));
  const start = intro < 0 ? -1 : lines.findIndex((line, at) => at > intro && line.startsWith(":"));
  if (start < 0) return [];
  const isData = (line: string) =>
    (line.length >= 63 || line.endsWith(":")) && [...line].every((char) => char === ":" || DIGITS.includes(char));
  const text = /^:([^:]*):/.exec(
    lines
      .slice(start)
      .map((line) => line.trimEnd())
      .filter(isData)
      .join(""),
  )?.[1];
  if (text === undefined) throw damaged(WHAT, "has no end");

  const bytes = expandRuns(unpack(text));
  const header = 1 + (bytes[0] ?? 0) + 19;
  const length = bytes.length >= header + 2 ? bytes.readUInt32BE(header - 8) : Infinity;
  const checked = (from: number, to: number) => {
    if (to + 2 > bytes.length || crc16(bytes.subarray(from, to)) !== bytes.readUInt16BE(to))
      throw damaged(WHAT, "fails its CRC");
    return bytes.subarray(from, to);
  };
  return [
    { name: checked(0, header).toString("latin1", 1, 1 + bytes[0]), bytes: checked(header + 2, header + 2 + length) },
  ];
}

function unpack(text: string): Uint8Array {
  const sextet = (at: number) => DIGITS.indexOf(text[at]);
  return Uint8Array.from({ length: Math.floor((text.length * 3) / 4) }, (_, i) => {
    const [at, shift] = [Math.floor(i / 3) * 4 + (i % 3), (i % 3) * 2];
    return (sextet(at) << (shift + 2)) | (sextet(at + 1) >> (4 - shift));
  });
}

/** Three bytes may stand for 255, so the size is known before any memory is taken. */
function expandRuns(packed: Uint8Array): Buffer {
  const eachRun = (visit: (byte: number, count: number) => void) => {
    for (let at = 0, last = 0; at < packed.length; at++) {
      const count = packed[at] === RUN ? (packed[++at] ?? 1) : undefined;
      if (!count) last = count === 0 ? RUN : packed[at];
      visit(last, count ? count - 1 : 1);
    }
  };
  let size = 0;
  eachRun((_, count) => (size += count));
  if (size > MAX_MESSAGE) throw new TopiError("format", `${WHAT} unpacks to more than ${formatSize(MAX_MESSAGE)}`);
  const bytes = Buffer.alloc(size);
  let end = 0;
  eachRun((byte, count) => {
    for (const stop = end + count; end < stop; end++) bytes[end] = byte;
  });
  return bytes;
}

function crc16(bytes: Uint8Array): number {
  let crc = 0;
  for (const byte of bytes) {
    crc ^= byte << 8;
    for (let bit = 0; bit < 8; bit++) crc = (crc & 0x8000 ? (crc << 1) ^ 0x1021 : crc << 1) & 0xffff;
  }
  return crc;
}
