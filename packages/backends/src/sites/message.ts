import { linkHtml } from "@topi/core";
import { readDate, readPerson } from "../rss/formats/values.ts";
import { digest } from "../rss/identity.ts";
import { encodeText, mailbox, textPart } from "../rss/mime.ts";
import type { Headline } from "./site.ts";

export interface Image {
  readonly id: string;
  readonly type: string;
  readonly bytes: Buffer;
}

const MAX_FIELD = 900;
const MAX_REFERENCES = 20;

export const keyOf = (url: string) => digest(url, 24);

/** An article as a MIME message, with its images as related parts (RFC 2387). `found` is its date if it has none. */
export function toMessage(article: Headline, found: number, images: readonly Image[] = []): Uint8Array | string {
  if (article.message) return article.message;
  const { url, subject, from, date, messageId, references = [], html, text } = article;
  const { name = "", email } = readPerson(from || new URL(url).hostname);
  const time = (date instanceof Date ? date.getTime() : readDate(date)) || found;
  const fields = {
    From: mailbox(name, email),
    Subject: encodeText((subject || url).slice(0, MAX_FIELD)),
    Date: new Date(time).toUTCString().replace("GMT", "+0000"),
    "Message-ID": idOf(messageId ?? url),
    References: references.slice(-MAX_REFERENCES).map(idOf).join("\n "),
    "Archived-At": `<${url}>`,
    "Content-Base": html !== undefined && url,
    "MIME-Version": "1.0",
  };
  const head = Object.entries(fields)
    .flatMap(([field, value]) => (value ? `${field}: ${value}\n` : []))
    .join("");
  const body =
    html === undefined
      ? textPart("text/plain", `${text?.trimEnd() ?? url}\n`)
      : textPart("text/html", `${html}\n<p>${linkHtml(url)}</p>\n`);
  if (images.length === 0) return head + body;
  const parts = [body, ...images.map(imagePart)].map((part) => `--=_site\n${part}\n`);
  return `${head}Content-Type: multipart/related; type="text/html"; boundary="=_site"\n\n${parts.join("")}--=_site--\n`;
}

function idOf(name: string): string {
  const id = name.replace(/^<|>$/g, "");
  return /^[!-;=?-~]{1,250}$/.test(id) && id.includes("@") && !id.includes("://")
    ? `<${id}>`
    : `<${keyOf(id)}@site.invalid>`;
}

function imagePart({ id, type, bytes }: Image): string {
  const encoded = bytes.toString("base64").replace(/.{76}/g, "$&\n");
  return `Content-Type: ${type}\nContent-ID: <${id}>\nContent-Transfer-Encoding: base64\n\n${encoded}`;
}
