import { unescape as percentDecode } from "node:querystring";
import { resolveLink } from "@topi/core";
import { escapeXml } from "./formats/entities.ts";
import type { Feed, Item, Link, Text } from "./formats/feed.ts";
import { plainLine } from "./formats/text.ts";
import { encodeText, mailbox, textPart } from "./mime.ts";

export interface Envelope {
  readonly key: string;
  /** The key of the item that it answers. */
  readonly parent?: string;
  readonly date: number;
  /** Whom it is from, if the feed names nobody and has no title. */
  readonly site: string;
}

const SUBJECT_FROM_TEXT = 72;
const MAX_FIELD = 900;
const FOOTER_LABELS = new Map([
  ["related", "Related: "],
  ["replies", "Comments: "],
]);

/** An item as a MIME message. Its enclosures are parts that point at their content (RFC 2017). */
export function toMessage(item: Item, feed: Feed, { key, parent, date, site }: Envelope): string {
  const link = resolveLink(item.link);
  const text = item.content ?? item.summary ?? { type: "text", value: "" };
  const fields = {
    From: authorOf(item, feed, site),
    Subject: encodeText(plainLine(item.title).slice(0, MAX_FIELD) || abridge(plainLine(text)) || link || ""),
    Date: new Date(date).toUTCString().replace("GMT", "+0000"),
    "Message-ID": `<${key}@rss.invalid>`,
    References: parent && `<${parent}@rss.invalid>`,
    Keywords: encodeText(item.categories.join(", ").slice(0, MAX_FIELD)),
    "Archived-At": link && `<${link}>`,
    "Content-Base": text.type === "html" && baseOf(text, link),
    "MIME-Version": "1.0",
  };
  const head = Object.entries(fields).flatMap(([name, value]) => (value ? `${name}: ${value}\n` : []));
  const body = textPart(text.type === "html" ? "text/html" : "text/plain", text.value + footer(item, text, link));
  const enclosures = new Set(item.links.filter(({ rel }) => rel === "enclosure").flatMap(externalPart));
  if (enclosures.size === 0) return head.join("") + body;
  // Text that holds this is sent as quoted-printable, in which it cannot occur.
  const boundary = "=_item";
  const parts = [body, ...enclosures].map((part) => `--${boundary}\n${part}\n`);
  return `${head.join("")}Content-Type: multipart/mixed; boundary="${boundary}"\n\n${parts.join("")}--${boundary}--\n`;
}

function authorOf(item: Item, feed: Feed, site: string): string {
  const lists = [item.authors, item.source?.authors ?? [], feed.authors];
  const people = lists.find((list) => list.some(({ name, email }) => name || email)) ?? [];
  const names = people.flatMap(({ name }) => name || []).join(", ");
  const email = people.find((person) => person.email)?.email;
  const isOwn = people === item.authors && email;
  return mailbox((names || (isOwn ? "" : plainLine(feed.title) || site)).slice(0, MAX_FIELD), email);
}

/** Without xml:base, links that are relative were most likely written for the item's own page. */
function baseOf({ base, isBaseStated }: Text, link: string | undefined): string | undefined {
  return resolveLink(isBaseStated ? base : (link ?? base));
}

/** The item's own links follow its text, so that they are at hand wherever the message goes. */
function footer({ links }: Item, { type, value }: Text, link: string | undefined): string {
  const others = links.flatMap(({ rel, href, type = "html" }) => {
    const [label, url] = [FOOTER_LABELS.get(rel), resolveLink(href)];
    return label && url && url !== link && type.includes("html") ? [{ label, url }] : [];
  });
  const all = link ? [{ label: "", url: link }, ...others] : others;
  if (all.length === 0) return "\n";
  if (type === "text") return `${value && "\n\n"}${all.map(({ label, url }) => `${label}${url}\n`).join("")}`;
  const anchors = all.map(({ label, url }) => `${label}<a href="${escapeXml(url)}">${escapeXml(url)}</a>`);
  return `\n<p>${anchors.join("<br>\n")}</p>\n`;
}

function externalPart({ href, type = "", length }: Link): string[] {
  const url = resolveLink(href)?.replace(/["\\\s]/g, encodeURIComponent);
  if (!url) return [];
  const name = percentDecode(new URL(url).pathname.split("/").at(-1) ?? "");
  const encoded = Buffer.from(name)
    .toString("latin1")
    .replace(/[^\w.-]/g, (char) => `%${Buffer.from(char, "latin1").toString("hex")}`);
  const lines = [
    `Content-Type: message/external-body; access-type=URL;\n URL="${url}"`,
    `Content-Disposition: attachment${name && `; filename*=utf-8''${encoded}`}`,
    "",
    `Content-Type: ${/^[\w.+-]+\/[\w.+-]+/.exec(type)?.[0] ?? "application/octet-stream"}`,
    ...(length ? [`Content-Length: ${length}`] : []),
  ];
  return [`${lines.join("\n")}\n\n`];
}

function abridge(text: string): string {
  if (text.length <= SUBJECT_FROM_TEXT) return text;
  const start = [...text.slice(0, 2 * SUBJECT_FROM_TEXT)].slice(0, SUBJECT_FROM_TEXT).join("");
  return `${start.replace(/ \S*$/, "")}…`;
}
