import { randomBytes } from "node:crypto";
import { withCrlf } from "../article/protection.ts";
import { asBuffer } from "../support/files.ts";
import { MAX_LINE, parameter } from "./encode-head.ts";

/** A file or a message that goes with a draft. */
export interface Enclosure {
  readonly name: string;
  /** With its parameters. */
  readonly type: string;
  readonly content: Uint8Array;
}

export interface Channel {
  /** News is 8-bit clean, and its readers dislike quoted-printable. */
  readonly takes8bit: boolean;
  /** Nothing may be left that a relay would touch (RFC 3156 §3). */
  readonly isSigned: boolean;
}

const WIDTH = 76;
const FLOWED_WIDTH = 72;

/** A MIME entity: its fields, a blank line and its body. */
export function entity(fields: Readonly<Record<string, string | undefined>>, body: Uint8Array | string): Buffer {
  const head = Object.entries(fields).flatMap(([name, value]) => (value ? [`${name}: ${value}\r\n`] : []));
  return Buffer.concat([Buffer.from(`${head.join("")}\r\n`), typeof body === "string" ? Buffer.from(body) : body]);
}

export function multipart(type: string, parts: readonly Uint8Array[]): Buffer {
  const boundary = `=_${randomBytes(15).toString("base64url")}`;
  const pieces = parts.flatMap((part) => [Buffer.from(`--${boundary}\r\n`), part, Buffer.from("\r\n")]);
  const body = Buffer.concat([...pieces, Buffer.from(`--${boundary}--\r\n`)]);
  return entity({ "Content-Type": `multipart/${type}${parameter("boundary", boundary)}` }, body);
}

export function textEntity(text: string, channel: Channel, isFlowed = false): Buffer {
  const lines = text.replace(/\n$/, "").split("\n");
  const bytes = Buffer.from((isFlowed ? lines.flatMap(flow) : lines).map((line) => `${line}\r\n`).join(""));
  const encoding = identityEncoding(bytes, channel);
  const fields = {
    "Content-Type": `text/plain; charset=utf-8${isFlowed ? "; format=flowed" : ""}`,
    "Content-Transfer-Encoding": encoding ?? "quoted-printable",
  };
  return entity(fields, encoding ? bytes : quotedPrintable(bytes));
}

/** A file goes in base64, the only way that its line ends arrive as they are. */
export function enclosureEntity({ name, type, content }: Enclosure, { isSigned }: Channel): Buffer {
  const disposition = name ? `attachment${parameter("filename", name)}` : "inline";
  if (type !== "message/rfc822")
    return base64Entity({ "Content-Type": type, "Content-Disposition": disposition }, content);
  const message = withCrlf(asBuffer(content));
  const encoding = identityEncoding(message, { takes8bit: !isSigned, isSigned: false });
  // message/rfc822 may not be encoded, and message/global may (RFC 6532 §3.7).
  if (!encoding) return base64Entity({ "Content-Type": "message/global", "Content-Disposition": disposition }, message);
  return entity(
    { "Content-Type": type, "Content-Disposition": disposition, "Content-Transfer-Encoding": encoding },
    message,
  );
}

export function base64Entity(fields: Readonly<Record<string, string>>, content: Uint8Array): Buffer {
  const lines = asBuffer(content)
    .toString("base64")
    .replace(/.{1,76}/g, "$&\r\n");
  return entity({ ...fields, "Content-Transfer-Encoding": "base64" }, lines);
}

/** Undefined if the text cannot travel as it is. */
function identityEncoding(bytes: Buffer, { takes8bit, isSigned }: Channel): "7bit" | "8bit" | undefined {
  const text = bytes.toString("latin1");
  const isUnfit = (line: string) =>
    line.length > MAX_LINE || /[\0\r]/.test(line) || (isSigned && /^From |[ \t]$/.test(line));
  if (text.split("\r\n").some(isUnfit)) return undefined;
  if (!/[\x80-\xff]/.test(text)) return "7bit";
  return takes8bit && !isSigned ? "8bit" : undefined;
}

function quotedPrintable(bytes: Buffer): string {
  const hex = (char: string) => `=${char.charCodeAt(0).toString(16).toUpperCase().padStart(2, "0")}`;
  const encodeLine = (line: string) => {
    const rows = [""];
    for (const token of line.replace(/[^ -<>-~]| $/g, hex).match(/=..|./g) ?? []) {
      if (rows[rows.length - 1].length + token.length >= WIDTH - 2) rows.push("");
      rows[rows.length - 1] += token;
    }
    return rows.map((row) => row.replace(/^F(?=rom )/, hex)).join("=\r\n");
  };
  return bytes.toString("latin1").split("\r\n").map(encodeLine).join("\r\n");
}

/** One typed line as format=flowed (RFC 3676 §4.2). */
function flow(line: string): string[] {
  const quote = /^>+(?= .|$)/s.exec(line)?.[0] ?? "";
  const text = quote ? line.slice(quote.length + 1) : line;
  const rows = [""];
  for (const word of text.match(/[^ ]+ *| +/g) ?? []) {
    const row = rows[rows.length - 1];
    const isFull = row !== "" && quote.length + row.length + word.length > FLOWED_WIDTH;
    if (isFull && row !== "-- " && word !== "-- ") rows.push("");
    rows[rows.length - 1] += word;
  }
  // A space that was typed at the end would join the next line to this one.
  if (text.endsWith(" ") && text !== "-- ") rows.push("");
  return rows.map((row) => quote + (row && (quote || /^(?: |>|From )/.test(row)) ? " " : "") + row);
}
