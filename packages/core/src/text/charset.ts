import { isAscii, isUtf8 } from "node:buffer";
import { createRequire } from "node:module";
import { asBuffer } from "../support/files.ts";

// Loaded on first use, since most text is ASCII or UTF-8.
const require = createRequire(import.meta.url);
const iconv = (): typeof import("iconv-lite") => require("iconv-lite");
const chardet = (): typeof import("chardet") => require("chardet");

/** Labels that senders use for a larger charset, or that iconv-lite knows by another name. */
const ALIASES: Record<string, string> = {
  iso88591: "windows1252",
  latin1: "windows1252",
  iso88599: "windows1254",
  iso88596i: "iso88596",
  iso88598i: "iso88598",
  gb2312: "gb18030",
  gbk: "gb18030",
  ksc56011987: "cp949",
  euckr: "cp949",
  unicode11utf7: "utf7",
  macroman: "macintosh",
};

/** These say nothing about 8-bit text. The last three are iconv-lite's own, and no charsets. */
const EMPTY_LABELS = new Set(["", "ascii", "usascii", "utf8", "binary", "base64", "hex"]);

/** Decodes text whose charset label may be missing or wrong. Never throws. */
export function decodeText(bytes: Uint8Array, label = ""): string {
  const buffer = asBuffer(bytes);
  const key = label
    .toLowerCase()
    .replace(/^x-/, "")
    .replace(/[^a-z0-9]/g, "")
    .replace(/^(?:win|cp|ansi|ms)(?=125\d$)/, "windows");
  const charset = Object.hasOwn(ALIASES, key) ? ALIASES[key] : key;
  if (/^(?:utf(?:7|16|32)|ucs)/.test(charset) && isHonestlyWide(buffer, charset))
    return iconv().decode(buffer, charset);
  if (buffer.includes(0x1b) && isAscii(buffer) && hasJapaneseShift(buffer)) return decodeIso2022jp(buffer);
  if (charset === "iso2022kr" && isAscii(buffer)) return decodeIso2022kr(buffer);
  // Legacy text is almost never valid UTF-8 by chance, so this outranks the label.
  if (isUtf8(buffer)) return buffer.toString("utf8").replace(/^\ufeff/, "");
  if (charset === "windows1252") return decodeWestern(buffer);
  if (!EMPTY_LABELS.has(charset) && !/^(?:utf|ucs)/.test(charset) && iconv().encodingExists(charset)) {
    return iconv().decode(buffer, charset);
  }
  return guess(buffer);
}

/** How Emacs notes a file's charset on its first line. */
export const CODING = /(?<=^.*-\*-.*coding: *)([\w-]+?)(?=(?:-unix|-dos|-mac)?[ ;])/;

/** A byte-order mark, or the zeros of a first character that is Latin. */
const WIDE_STARTS: [RegExp, string][] = [
  [/^(?:\xff\xfe|[^\0]\0)\0\0/, "utf-32le"],
  [/^\0\0(?:\xfe\xff|\0[^\0])/, "utf-32be"],
  [/^(?:\xff\xfe|[^\0]\0)/, "utf-16le"],
  [/^(?:\xfe\xff|\0[^\0])/, "utf-16be"],
];

/** Decodes a file that a user wrote, however it was saved, and gives it LF line ends. */
export function decodeTextFile(bytes: Uint8Array): string {
  const start = asBuffer(bytes).toString("latin1", 0, 200);
  const label = WIDE_STARTS.find(([pattern]) => pattern.test(start))?.[1] ?? CODING.exec(start)?.[1];
  const text = decodeText(bytes, label).replace(/\r\n?/g, "\n");
  // DOS ends a file with ^Z.
  return text.endsWith("\x1a") ? text.slice(0, -1) : text;
}

function isHonestlyWide(buffer: Buffer, charset: string): boolean {
  if (!iconv().encodingExists(charset)) return false;
  return charset.startsWith("utf7") ? isAscii(buffer) : buffer.includes(0) || !isUtf8(buffer);
}

function hasJapaneseShift(buffer: Buffer): boolean {
  return ["\x1b$B", "\x1b$@", "\x1b(I", "\x1b(J"].some((shift) => buffer.includes(shift));
}

function decodeIso2022jp(buffer: Buffer): string {
  // Joined encoded words put one shift straight after another, which the decoder takes for an error.
  const joined = buffer.toString("latin1").replaceAll("\x1b(B\x1b", "\x1b");
  return new TextDecoder("iso-2022-jp").decode(Buffer.from(joined, "latin1"));
}

/** RFC 1557: EUC-KR, less the high bit, between SO and SI. */
function decodeIso2022kr(buffer: Buffer): string {
  const [first, ...shifted] = buffer.toString("latin1").replaceAll("\x1b$)C", "").split("\x0e");
  const pieces = shifted.map((piece) => {
    const [korean, ...rest] = piece.split("\x0f");
    return korean.replace(/[!-~]/g, (char) => String.fromCharCode(char.charCodeAt(0) | 0x80)) + rest.join("");
  });
  return iconv().decode(Buffer.from(first + pieces.join(""), "latin1"), "cp949");
}

function decodeWestern(buffer: Buffer): string {
  const text = buffer.toString("latin1");
  return /[\x80-\x9f]/.test(text) ? iconv().decode(buffer, "windows1252") : text;
}

/** UTF-8 with a few Western letters in it, as when a list adds its footer. */
function decodeMixed(buffer: Buffer): string {
  const pieces = buffer.toString("latin1").split(/(?<![\x80-\xff])([\x80-\xff])(?=[^\x80-\xff])/);
  return pieces.map((piece, i) => (i % 2 ? decodeWestern : String)(Buffer.from(piece, "latin1"))).join("");
}

function guess(buffer: Buffer): string {
  const damaged = buffer.toString("utf8");
  const lost = damaged.match(/\ufffd/g)?.length ?? 0;
  if ((damaged.match(/[\x80-\ufffc]/g)?.length ?? 0) > lost) return decodeMixed(buffer);

  // Western text has lone 8-bit letters; other scripts have runs of them.
  const sample = buffer.subarray(0, 1 << 16);
  const runs = sample.toString("latin1").match(/[\x80-\xff]+/g) ?? [];
  if (runs.join("").length < runs.length * 1.8) return decodeWestern(buffer);
  const best = chardet()
    .analyse(sample)
    .find(({ name }) => !/^(?:UTF|ASCII|ISO-2022)/.test(name) && iconv().encodingExists(name));
  return best && best.confidence >= 15 ? iconv().decode(buffer, best.name) : decodeWestern(buffer);
}

export function isCharset(label: string): boolean {
  return /^iso-2022-jp$/i.test(label) || (!/^(?:binary|base64|hex)$/i.test(label) && iconv().encodingExists(label));
}
