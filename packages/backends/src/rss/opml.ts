import { type Reader, TopiError } from "@topi/core";
import { isWebUrl, withoutLogin } from "../web/url.ts";
import { decodeDocument } from "./formats/encoding.ts";
import { escapeXml } from "./formats/entities.ts";
import { parseXml, type XmlElement } from "./formats/xml.ts";
import { feedUrl } from "./method.ts";

export interface OpmlFeed {
  /** Its host, if the file gives none. */
  readonly title: string;
  readonly url: string;
  /** Outermost first. */
  readonly folders: readonly string[];
}

/** The feeds of an OPML file, in order. Those that are no web address, such as commands, are left out with a warning. */
export function readOpml(bytes: Uint8Array, name = "The file", warn: (message: string) => void = () => {}): OpmlFeed[] {
  const feeds: OpmlFeed[] = [];
  let isOpml = false;
  const visit = (element: XmlElement, folders: readonly string[]) => {
    isOpml ||= element.name === "opml" || element.name === "outline";
    const isOutline = element.name === "outline";
    const label = (element.attribute("text") ?? element.attribute("title"))?.replace(/\s+/g, " ");
    const given =
      element.attribute("xmlurl") ?? (/rss|atom/i.test(element.attribute("type") ?? "") && element.attribute("url"));
    if (isOutline && given) {
      const url = given.replace(/^feed:(?=https?:)/i, "").replace(/^feed:/i, "http:");
      if (isWebUrl(url)) feeds.push({ title: label ?? new URL(url).host, url, folders });
      else warn(`${name} lists ${given}, which is no web address and is left out`);
    }
    for (const child of element.children) visit(child, isOutline && label && !given ? [...folders, label] : folders);
  };
  visit(parseXml(decodeDocument(bytes)), []);
  if (!isOpml) throw new TopiError("format", `${name} is not OPML: it has no opml or outline element`);
  return feeds;
}

/** The subscribed feeds, in the folders of their topics, without any logins. */
export function exportOpml(reader: Reader): string {
  const feeds = reader.groups().flatMap((group) => {
    const url = feedUrl(group.link.method, group.record.name);
    const folders = reader.topics.ancestry(group.topic).filter((topic) => topic !== group.server);
    return url ? [{ title: group.shortName, url: withoutLogin(url), folders }] : [];
  });
  return writeOpml(feeds);
}

/** OPML 2.0. */
export function writeOpml(feeds: readonly OpmlFeed[]): string {
  const head = [
    '<?xml version="1.0" encoding="UTF-8"?>',
    '<opml version="2.0">',
    "  <head><title>Feeds</title></head>",
  ];
  return [...head, "  <body>", ...outlines(feeds, 0), "  </body>", "</opml>", ""].join("\n");
}

function outlines(feeds: readonly OpmlFeed[], depth: number): string[] {
  const indent = "  ".repeat(depth + 2);
  // XML has no way to write a control character.
  const quote = (text: string) => `"${escapeXml(text.replace(/\p{Cc}/gu, " "))}"`;
  const written = new Set<string>();
  return feeds.flatMap(({ title, url, folders }) => {
    const folder = folders.at(depth);
    if (folder === undefined)
      return `${indent}<outline type="rss" text=${quote(title)} title=${quote(title)} xmlUrl=${quote(url)}/>`;
    if (written.has(folder)) return [];
    written.add(folder);
    const inside = feeds.filter((feed) => feed.folders[depth] === folder);
    return [`${indent}<outline text=${quote(folder)}>`, ...outlines(inside, depth + 1), `${indent}</outline>`];
  });
}
