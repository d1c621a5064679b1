import { crc32 } from "node:zlib";
import { decodeText } from "../text/charset.ts";
import { type DecodedFile, damaged } from "./file.ts";

const numberIn = (line: string, key: string, radix = 10) =>
  Number.parseInt(new RegExp(` ${key}=(\\w+)`).exec(line)?.[1] ?? "", radix);

/** Parts may come in any order. Each size and CRC that is stated is checked. */
export function ydecode(lines: readonly string[]): DecodedFile[] {
  const files = new Map<string, { size: number; crc: number; parts: Map<number, Uint8Array> }>();
  for (let at = 0; at < lines.length; at++) {
    const raw = /^=ybegin .*?name=(.*)/s.exec(lines[at])?.[1];
    if (raw === undefined) continue;
    const name = decodeText(Buffer.from(raw.trim(), "latin1"));
    const file = files.get(name) ?? { size: numberIn(lines[at], "size"), crc: Number.NaN, parts: new Map() };
    const begin = lines[at + 1]?.startsWith("=ypart ") ? numberIn(lines[++at], "begin") : 1;
    const first = at + 1;
    do at++;
    while (at < lines.length && !lines[at].startsWith("=y"));
    if (!lines[at]?.startsWith("=yend")) throw damaged(name, "has no end");
    const bytes = decode(lines.slice(first, at).join(""));
    const [size, partCrc, crc] = [
      numberIn(lines[at], "size"),
      numberIn(lines[at], "pcrc32", 16),
      numberIn(lines[at], "crc32", 16),
    ];
    if (bytes.length !== size || fails(bytes, partCrc)) throw damaged(name, `is damaged from byte ${begin}`);
    if (!Number.isNaN(crc)) file.crc = crc;
    files.set(name, file);
    file.parts.set(begin, bytes);
  }
  return Array.from(files, ([name, { size, crc, parts }]) => {
    const pieces: Uint8Array[] = [];
    let next = 1;
    for (let piece = parts.get(next); piece?.length; piece = parts.get(next)) {
      pieces.push(piece);
      next += piece.length;
    }
    if (next - 1 !== size) throw damaged(name, `lacks the part from byte ${next}`);
    const bytes = Buffer.concat(pieces);
    if (fails(bytes, crc)) throw damaged(name, "fails its CRC");
    return { name, bytes };
  });
}

function fails(bytes: Uint8Array, crc: number): boolean {
  return !Number.isNaN(crc) && crc32(bytes) !== crc;
}

function decode(text: string): Uint8Array {
  const bytes = new Uint8Array(text.length);
  let length = 0;
  for (let at = 0; at < text.length; at++) {
    bytes[length++] = text[at] === "=" ? text.charCodeAt(++at) - 106 : text.charCodeAt(at) - 42;
  }
  return bytes.subarray(0, length);
}
