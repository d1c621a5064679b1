import { createRequire } from "node:module";
import { unflow } from "../article/flowed.ts";
import { decodeField, decodeWords } from "../headers/decode.ts";
import { recode } from "../headers/recode.ts";
import { FieldSpans } from "../headers/spans.ts";
import { declaredCharset } from "../layout/html/parse.ts";
import type { Header } from "../overview/overview.ts";
import { asBuffer } from "../support/files.ts";
import { decodeText } from "../text/charset.ts";
import { ATTACHMENT, type Entry } from "./index-file.ts";
import { fold } from "./words.ts";

const NAMES = [
  "from",
  "to",
  "cc",
  "subject",
  "content-type",
  "content-transfer-encoding",
  "content-disposition",
] as const;
type Fields = Record<(typeof NAMES)[number], string>;

/** Of each article's text. It bounds how long one article keeps the keys waiting. */
const MAX_TEXT = 1 << 20;
const MAX_DEPTH = 20;
const MAX_PARTS = 1000;
/** These come with signed and encrypted mail, and are nobody's idea of an attachment. */
const SEALS = /^application\/(?:x-)?(?:pgp-(?:signature|encrypted)|pkcs7-(?:signature|mime))/;
const ARMOR = /^-----BEGIN PGP (?:MESSAGE|SIGNATURE|PUBLIC KEY BLOCK)-----[\s\S]*?(?:^-----END PGP .*|(?![\s\S]))/gm;
const MARKUP = /<!--[\s\S]*?(?:-->|$)|<(script|style|title)\b[\s\S]*?(?:<\/\1\s*>|$)|<[/!?]?([a-z][\w:]*)[^<>]*>/gi;
/** Those that may stand inside a word. */
const INLINE = /^(?:a|b|i|u|s|em|strong|span|font|small|big|mark|code|tt|wbr)$/i;

const require = createRequire(import.meta.url);
const spans = new FieldSpans(NAMES);

/**
 * What is indexed of an article. It has its own walk of the MIME tree, since the streams of the parser that
 * articles are shown with would take most of the time. Nothing is decrypted: GnuPG is never run from here.
 */
export function entryOf(number: number, bytes: Uint8Array): Entry {
  const walk = new Walk();
  const { from, to, cc, subject } = walk.entity(asBuffer(recode(bytes)), 0);
  const body = fold(walk.texts.join("\n")) + (walk.hasAttachment ? ` ${ATTACHMENT}` : "");
  return [number, fold(from), fold(`${to} ${cc}`), fold(subject), body];
}

/** For an article whose body is not here. */
export function entryOfHeader({ number, from, to, cc, subject }: Header): Entry {
  return [number, fold(from), fold(`${to} ${cc}`), fold(subject), ""];
}

class Walk {
  readonly texts: string[] = [];
  hasAttachment = false;
  #room = MAX_TEXT;
  #parts = 0;

  entity(bytes: Buffer, depth: number, usualType = "text/plain"): Fields {
    const { fields, body } = split(bytes);
    const declared = fields["content-type"];
    const type = /^[\w.+-]+\/[\w.+-]+/.exec(declared)?.[0].toLowerCase() ?? usualType;
    if (depth > MAX_DEPTH || this.#parts++ > MAX_PARTS || SEALS.test(type) || type === "multipart/encrypted")
      return fields;

    const disposition = fields["content-disposition"];
    const filename = parameter(disposition, "filename") ?? parameter(declared, "name");
    const isMessage = /^message\/(?:rfc822|news|global)$/.test(type);
    const isShown = isMessage || /^(?:text|multipart|message)\//.test(type);
    const isFile = filename && (isShown || !/^inline/i.test(disposition) || !type.startsWith("image/"));
    if (isFile || /^attachment/i.test(disposition) || type.startsWith("application/")) this.hasAttachment = true;
    if (filename) this.#add(filename);
    if (!isShown) return fields;

    const parts = type.startsWith("multipart/") ? partsOf(body, parameter(declared, "boundary")) : [];
    for (const part of parts) this.entity(part, depth + 1, type === "multipart/digest" ? "message/rfc822" : undefined);
    if (parts.length) return fields;
    const content = undoEncoding(body.subarray(0, isMessage ? undefined : this.#room * 2), fields);
    if (isMessage) {
      const { from, to, subject } = this.entity(content, depth + 1);
      this.#add(`${from}\n${to}\n${subject}`);
    } else this.#add(textOf(content, type, declared));
    return fields;
  }

  #add(text: string): void {
    this.texts.push(text.slice(0, this.#room));
    this.#room = Math.max(0, this.#room - text.length);
  }
}

function split(bytes: Buffer): { fields: Fields; body: Buffer } {
  spans.read(bytes);
  const { starts, ends } = spans;
  const typeSlot = NAMES.indexOf("content-type");
  const charset = ends[typeSlot]
    ? parameter(bytes.toString("latin1", starts[typeSlot], ends[typeSlot]), "charset")
    : "";
  const fields = {} as Fields;
  for (let slot = 0; slot < NAMES.length; slot++)
    fields[NAMES[slot]] = ends[slot] ? decodeField(bytes.subarray(starts[slot], ends[slot]), charset) : "";
  // Where the blank line is missing, the body begins somewhere in what passed for the head.
  return {
    fields,
    body: spans.irregular && spans.cursor.position >= bytes.length ? bytes : bytes.subarray(spans.cursor.position),
  };
}

const PARAMETER = /;\s*([\w-]+)(\*\d*\*?)?\s*=\s*(?:"([^"]*)"|([^\s;]*))/g;

/** With the continuations and charsets of RFC 2231. */
function parameter(field: string, name: string): string | undefined {
  let value: string | undefined;
  let isEncoded = false;
  if (!field.includes("=")) return undefined;
  for (const [, key, star, quoted, bare] of field.matchAll(PARAMETER)) {
    if (key.toLowerCase() !== name) continue;
    if (!star) return quoted ?? bare;
    value = (value ?? "") + (quoted ?? bare);
    isEncoded ||= star.endsWith("*");
  }
  const [, charset, text] = (isEncoded && /^([^']*)'[^']*'(.*)/.exec(value ?? "")) || [];
  return text === undefined ? value && decodeWords(value) : decodeText(unescapeBytes(text, /%([\da-f]{2})/gi), charset);
}

function partsOf(body: Buffer, boundary: string | undefined): Buffer[] {
  const parts: Buffer[] = [];
  const delimiter = Buffer.from(`--${boundary}`);
  let start: number | undefined;
  for (let at = boundary ? body.indexOf(delimiter) : -1; at >= 0; at = body.indexOf(delimiter, at + 1)) {
    const after = at + delimiter.length;
    const isLast = body[after] === 0x2d && body[after + 1] === 0x2d;
    if ((at > 0 && body[at - 1] !== 0x0a) || (body[after] > 0x20 && !isLast)) continue;
    if (start !== undefined) parts.push(body.subarray(start, at));
    if (isLast || parts.length > MAX_PARTS) return parts;
    start = body.indexOf(0x0a, after) + 1 || body.length;
  }
  return start === undefined ? parts : [...parts, body.subarray(start)];
}

function undoEncoding(body: Buffer, { "content-transfer-encoding": encoding }: Fields): Buffer {
  if (/^base64/i.test(encoding)) return Buffer.from(body.toString("latin1"), "base64");
  if (!/^quoted/i.test(encoding)) return body;
  return unescapeBytes(body.toString("latin1").replace(/=[ \t]*\r?\n/g, ""), /=([\da-f]{2})/gi);
}

function unescapeBytes(text: string, pattern: RegExp): Buffer {
  return Buffer.from(
    text.replace(pattern, (_, hex: string) => String.fromCharCode(Number.parseInt(hex, 16))),
    "latin1",
  );
}

function textOf(content: Buffer, type: string, declared: string): string {
  const isHtml = type === "text/html";
  const text = decodeText(content, parameter(declared, "charset") ?? (isHtml ? declaredCharset(content) : undefined));
  if (isHtml) return withoutMarkup(text);
  const joined = /delsp\s*=\s*"?yes/i.test(declared) ? unflow(text.replaceAll("\r", ""), true) : text;
  return joined.includes("-----BEGIN PGP ") ? joined.replace(ARMOR, "") : joined;
}

function withoutMarkup(html: string): string {
  const text = html.replace(MARKUP, (_, __, name = "") => (INLINE.test(name) ? "" : " "));
  return text.includes("&") ? (require("entities/decode") as typeof import("entities/decode")).decodeHTML(text) : text;
}
