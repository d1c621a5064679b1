import type { MarkKind } from "@topi/core";

/** T is only read: writing it would have other programs delete the message. */
export const FLAGS = { read: "S", ticked: "F", replied: "R", expirable: "T" } satisfies Partial<
  Record<MarkKind, string>
>;

/** Where `:2,` starts, or the length. Some programs use `;` or `!` where the file system forbids a colon. */
function infoStart(name: string): number {
  for (let at = name.length - 1; at >= 0; at--) {
    const char = name[at];
    if (char === ":" || char === ";" || char === "!") return name.startsWith("2,", at + 1) ? at : name.length;
  }
  return name.length;
}

/** The part of a file's name that stays while programs change its flags, or note a UID or size in it. */
export function keyOf(name: string): string {
  const unique = name.slice(0, infoStart(name));
  return unique.includes(",") ? unique.replace(/,(?:U|FMD5|S|W)=[^,]*/g, "") : unique;
}

export function flagsOf(name: string): string {
  return name.slice(infoStart(name) + ":2,".length);
}

/** Letters that Topi does not know stay, and all are kept in ASCII order as the format demands. */
export function withFlags(name: string, add: string, remove: string): string {
  const info = infoStart(name);
  const flags = [...new Set(flagsOf(name) + add)].filter((flag) => !remove.includes(flag)).sort();
  return `${name.slice(0, info)}${name[info] ?? ":"}2,${flags.join("")}`;
}

/** Orders keys by the numbers in them, the first of which is the time of delivery. */
export function compareKeys(a: string, b: string): number {
  let at = 0;
  while (at < a.length && a.charCodeAt(at) === b.charCodeAt(at)) at++;
  let [endA, endB] = [at, at];
  while (isDigit(a.charCodeAt(endA))) endA++;
  while (isDigit(b.charCodeAt(endB))) endB++;
  const inNumber = isDigit(a.charCodeAt(at - 1)) || (endA > at && endB > at);
  return (inNumber && endA - endB) || (a < b ? -1 : a > b ? 1 : 0);
}

function isDigit(code: number): boolean {
  return code >= 0x30 && code <= 0x39;
}

/** A folder's group: INBOX for the top, `a.b` for Maildir++'s `.a.b`, `a/b` for a nested one. */
export function groupName(relativePath: string): string {
  const steps = relativePath.split("/").map((step) => decodeMailboxName(step.replace(/^\./, "")));
  return steps.join("/") || "INBOX";
}

export function encodeMailboxName(name: string): string {
  return name.replace(/&|[^ -~]+/g, (run) => {
    const encoded = run === "&" ? "" : Buffer.from(run, "utf16le").swap16().toString("base64");
    return `&${encoded.replaceAll("/", ",").replaceAll("=", "")}-`;
  });
}

/** Modified UTF-7 (RFC 3501 §5.1.3), as IMAP servers name folders on disk. */
function decodeMailboxName(name: string): string {
  return name.replace(/&([A-Za-z\d+,]{3,}|)-/g, (whole, encoded: string) => {
    const bytes = Buffer.from(encoded.replaceAll(",", "/"), "base64");
    return encoded ? (bytes.length % 2 ? whole : bytes.swap16().toString("utf16le")) : "&";
  });
}
