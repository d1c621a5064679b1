import { domainToASCII } from "node:url";
import { type Address, formatAddress, parseAddresses } from "../article/addresses.ts";
import type { Field } from "../article/head.ts";
import { TopiError } from "../support/errors.ts";

/** RFC 2047 §2; and RFC 5322 §2.1.1. */
const FOLD_AT = 76;
export const MAX_LINE = 998;
/** What makes an encoded word that fits on a field's first line. */
const WORD_OCTETS = 36;
const PARAMETER_PIECE = 54;

export const ADDRESS_FIELD = /^(?:resent-)?(?:from|sender|to|cc|bcc|(?:mail-)?reply-to|mail-followup-to)$/i;
const GROUP_FIELD = /^(?:newsgroups|followup-to)$/i;
/** Programs read these, and would not decode them. */
const LITERAL_FIELD =
  /^(?:(?:resent-)?(?:message-id|date)|references|in-reply-to|supersedes|control|cancel-\w+|(?:x-)?face)$/i;
const MAILBOX = /^("(?:\\.|[^"\\\p{Cc}])*"|[^\s\p{Cc}"(),:;<>@[\\\]]+)@(\[[\w.:]+\]|[^\s"(),:;<>@[\\\]/?#%]+)$/u;

/** A field as it is sent, with its CRLF. */
export function encodeField({ name, value }: Field): string {
  if (GROUP_FIELD.test(name)) return `${name}: ${value.match(/[^\s,]+/g)?.join(",") ?? ""}\r\n`;
  if (LITERAL_FIELD.test(name)) return fold(name, /^references$/i.test(name) ? trimReferences(value) : value);
  const addresses = ADDRESS_FIELD.test(name) ? parseAddresses(value) : [];
  return fold(name, addresses.length ? addresses.map(encodeAddress).join(", ") : encodeText(value));
}

/** An address as the envelope has it. */
export function mailbox(address: string): string {
  const [, local, domain = ""] = MAILBOX.exec(address) ?? [];
  const host = /^[!-~]+$/.test(domain) ? domain : domainToASCII(domain);
  if (local && host) return `${local}@${host}`;
  throw new TopiError("format", `"${address}" is no mail address`, {
    hint: "Put commas between addresses, and quotes round a name that has a comma.",
  });
}

export function messageIds(text: string): string[] {
  return text.match(/<[!-;=?-~]{1,248}>/g) ?? [];
}

/** The first and the last two always stay (RFC 5537 §3.4.4). */
export function trimReferences(value: string): string {
  const ids = messageIds(value);
  const [first, ...rest] = [...new Set(ids.toReversed())].reverse();
  let room = MAX_LINE - `References: ${first}`.length;
  const cut = rest.findLastIndex((id) => {
    room -= id.length + 1;
    return room < 0;
  });
  return [first, ...rest.slice(cut + 1)].join(" ");
}

/** `; name=value`, in pieces and escaped if it must be (RFC 2231). */
export function parameter(name: string, value: string): string {
  if (/^[ !#-[\]-~]{0,60}$/.test(value) && !value.includes("=?")) return `;\r\n ${name}="${value}"`;
  const pieces = ["utf-8''"];
  for (const char of value) {
    const escaped = /[\w.-]/.test(char) ? char : Buffer.from(char).toString("hex").toUpperCase().replace(/../g, "%$&");
    if (pieces[pieces.length - 1].length + escaped.length > PARAMETER_PIECE) pieces.push("");
    pieces[pieces.length - 1] += escaped;
  }
  return pieces.map((piece, i) => `;\r\n ${name}*${pieces.length > 1 ? `${i}*` : ""}=${piece}`).join("");
}

export function formatDate(date: Date): string {
  const [weekday, month, day, year, time, zone] = date.toString().split(" ");
  return `${weekday}, ${day} ${month} ${year} ${time} ${zone.slice("GMT".length)}`;
}

function encodeAddress({ name, address }: Address): string {
  if (isPlain(name)) return formatAddress({ name, address: mailbox(address) });
  return `${encodeWords(name, 45)} <${mailbox(address)}>`;
}

/** Text that only looks encoded is encoded too, so that it arrives as typed. */
function isPlain(text: string): boolean {
  return !/[^ -~]|=\?/.test(text) && unbreakable(text).every((word) => word.length < MAX_LINE - 100);
}

/** Words at either end stay legible, so that "Re:" and a list's tag are still matched. */
function encodeText(text: string): string {
  const words = unbreakable(text);
  const first = words.findIndex((word) => !isPlain(word));
  const last = words.findLastIndex((word) => !isPlain(word));
  if (first >= 0)
    words.splice(first, last + 1 - first, encodeWords(words.slice(first, last + 1).join(" "), WORD_OCTETS));
  return words.join(" ");
}

function encodeWords(text: string, octets: number): string {
  const pieces = [""];
  for (const char of text) {
    if (Buffer.byteLength(pieces[pieces.length - 1] + char) > octets) pieces.push("");
    pieces[pieces.length - 1] += char;
  }
  return pieces.map((piece) => `=?utf-8?B?${Buffer.from(piece).toString("base64")}?=`).join(" ");
}

/** Split at single spaces only, since readers unfold a run of them into one. */
function unbreakable(text: string): string[] {
  return text.split(/(?<=[^ ]) (?=[^ ])/);
}

function fold(name: string, value: string): string {
  const [first, ...rest] = unbreakable(value);
  const lines = [`${name}: ${first}`];
  for (const word of rest) {
    if (lines[lines.length - 1].length + 1 + word.length > FOLD_AT) lines.push("");
    lines[lines.length - 1] += ` ${word}`;
  }
  return `${lines.join("\r\n")}\r\n`;
}
