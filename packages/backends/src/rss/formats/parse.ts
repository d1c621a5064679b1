import { messageOf, TopiError } from "@topi/core";
import { decodeDocument } from "./encoding.ts";
import { decodeEntities } from "./entities.ts";
import { type Feed, resolve } from "./feed.ts";
import { readJsonFeed } from "./json-feed.ts";
import { scanTags } from "./tags.ts";
import { parseXml } from "./xml.ts";
import { readXmlFeed } from "./xml-feed.ts";

export interface Origin {
  /** What to call the document in an error. */
  readonly name: string;
  readonly base?: string;
  readonly contentType?: string;
}

/** Reads a feed of any format, which it tells by the content. */
export function parseFeed(bytes: Uint8Array, { name, base, contentType }: Origin): Feed {
  const source = decodeDocument(bytes, contentType);
  const isJson = /^\s*[{[]/.test(source);
  const feed = isJson ? readJsonFeed(parseJson(source, name), base) : readXmlFeed(parseXml(source, base));
  if (feed) return feed;
  const why = !source.trim()
    ? "it is empty"
    : /<(?:!doctype\s+html|html|head|body)\b/i.test(source) && !/<opml\b/i.test(source)
      ? "it is a web page"
      : "it is not RSS, Atom or JSON Feed";
  throw new TopiError("format", `${name} is not a feed: ${why}`);
}

function parseJson(source: string, name: string): unknown {
  try {
    return JSON.parse(source);
  } catch (cause) {
    throw new TopiError("format", `${name} is not a feed: its JSON is damaged (${messageOf(cause)})`, { cause });
  }
}

/** The feeds that a web page names with `<link rel="alternate">`, those of its comments last. */
export function feedLinks(bytes: Uint8Array, { base: location, contentType }: Origin): string[] {
  let base = location;
  const found: { url: string; isComments: boolean }[] = [];
  for (const { name, attributes } of scanTags(decodeDocument(bytes, contentType))) {
    const [href, rel, type, title] = ["href", "rel", "type", "title"].map((key) => attributes.get(key)?.trim() ?? "");
    if (name === "base" && href) base = resolve(decodeEntities(href), location);
    if (name !== "link" || !href || !/\b(?:alternate|feed)\b/i.test(rel)) continue;
    if (
      /\/(?:(?:rss|atom|rdf)\+xml|feed\+json)/i.test(type) ||
      (/\/(?:json|xml)/i.test(type) && /feed|rss/i.test(title + href))
    )
      found.push({ url: resolve(decodeEntities(href), base), isComments: /comments/i.test(title + href) });
  }
  return [...new Set(found.sort((a, b) => Number(a.isComments) - Number(b.isComments)).map(({ url }) => url))];
}
