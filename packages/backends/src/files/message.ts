import { recode } from "@topi/core";

const KNOWN_FIELD = /^(?:from|date|subject|message-id|received|path|newsgroups|to|mime-version|content-type)[ \t]*:/gim;

/** Where the blank line after the head starts, or the length if there is none. */
export function headEnd(message: Buffer): number {
  for (let at = 0; ; ) {
    if (message[at] === 0x0a || (message[at] === 0x0d && message[at + 1] === 0x0a)) return at;
    at = message.indexOf(0x0a, at) + 1;
    if (at === 0) return message.length;
  }
}

/** As Latin-1, which keeps the bytes. */
export function headOf(message: Buffer): string {
  return message.toString("latin1", 0, headEnd(message));
}

/** Matches whole fields, with their continuation lines. `names` is a pattern. */
export function fieldsNamed(names: string): RegExp {
  return new RegExp(`(?<![^\\n])(?:${names})[ \\t]*:[^\\n]*(?:\\n[ \\t][^\\n]*)*\\n?`, "gi");
}

/** The first such field's value, on one line and not decoded. */
export function rawField(head: string, name: string): string | undefined {
  const field = fieldsNamed(name).exec(head)?.[0];
  return field
    ?.slice(field.indexOf(":") + 1)
    .replace(/[\t\r\n][ \t\r\n]*/g, " ")
    .replace(/^ +| +$/g, "");
}

/** Whether a file starts with the head of a message. One usual field is not enough: notes and YAML have those. */
export function looksLikeMessage(start: Uint8Array): boolean {
  const text = Buffer.from(recode(start.subarray(0, 1 << 16))).toString("latin1");
  const head = text.replace(/^(?:\xef\xbb\xbf)?\s*(?:From .*\r?\n)?/, "").split(/\n\r?\n/, 1)[0];
  const isKnown =
    (head.match(KNOWN_FIELD)?.length ?? 0) >= 2 || /^content-type:\s*(?:multipart|message)\//im.test(head);
  return isKnown && /^[!-9;-~]+[ \t]*:/.test(head);
}

/** With the line ends that local mail programs expect. Mixed line ends and binary content are left as they are. */
export function forStoring(given: Uint8Array): Buffer {
  const bytes = Buffer.from(recode(given));
  if (!bytes.includes("\r\n") || bytes.includes(0)) return bytes;
  const text = bytes.toString("latin1");
  return /(?<!\r)\n/.test(text) ? bytes : Buffer.from(text.replaceAll("\r\n", "\n"), "latin1");
}

/** Any text as the value of a field (RFC 2047). */
export function encodeField(text: string): string {
  if (/^[ -~]*$/.test(text) && !text.includes("=?")) return text;
  const words = text.match(/.{1,11}/gsu) ?? [];
  return words.map((word) => `=?utf-8?b?${Buffer.from(word).toString("base64")}?=`).join("\n ");
}

/** The end of a head, and a body, for content that is not text. */
export function asAttachment(type: string, filename: string | null, content: Buffer): string {
  const name = filename && `; filename*=utf-8''${Buffer.from(filename).toString("hex").replace(/../g, "%$&")}`;
  const body = content.toString("base64").replace(/.{1,76}/g, "$&\n");
  return `Content-Type: ${type}\nContent-Disposition: attachment${name ?? ""}\nContent-Transfer-Encoding: base64\n\n${body}`;
}
