// RSS 0.9 to 2.0, RDF, and Atom 0.3 and 1.0. They are read alike, because real feeds mix them.
import { type Feed, type Item, type Link, type Metadata, type Person, resolve } from "./feed.ts";
import { plainLine, readText } from "./text.ts";
import { readDate, readLength, readPerson } from "./values.ts";
import type { XmlElement } from "./xml.ts";

const ROOTS = ["rss", "feed", "rdf:rdf", "channel"];
const AUTHORS = ["author", "dc:creator", "dc:author", "managingeditor", "itunes:author"];
const SUMMARIES = ["summary", "description", "subtitle", "tagline", "dc:description", "itunes:summary"];
/** The elements that are links: of what kind, and in which attribute. */
const LINKS = new Map([
  ["link", { rel: "alternate", address: "href" }],
  ["comments", { rel: "replies", address: "href" }],
  ["content", { rel: "related", address: "src" }],
  ["enclosure", { rel: "enclosure", address: "url" }],
  ["media:content", { rel: "enclosure", address: "url" }],
]);

/** Undefined if the document is no feed. */
export function readXmlFeed(document: XmlElement): Feed | undefined {
  // A PHP warning may come before it, and leave tags open.
  let [root]: (XmlElement | undefined)[] = document.all(...ROOTS);
  for (let last = document.children.at(-1); last && !root && !/html|body/.test(last.name); last = last.children.at(-1))
    [root] = last.all(...ROOTS);
  if (!root) return undefined;
  const [channel = root] = root.all("channel");
  const isAtom = root.name === "feed";
  const items = [...new Set([channel, root])].flatMap((parent) => parent.all("item", "entry"));
  // Half an item would be taken for an edit, or for another item.
  const whole = items.filter(({ isCutShort }) => !isCutShort);
  return { ...readMetadata(channel, isAtom), items: whole.map((item) => readItem(item, isAtom)) };
}

function readItem(item: XmlElement, isAtom: boolean): Item {
  const [source] = item.all("source");
  const [reply] = item.all("thr:in-reply-to");
  const content = item.first("content:encoded", "content", "xhtml:body", "body", "fullitem");
  return {
    ...readMetadata(item, isAtom),
    content: readText(content, isAtom),
    source: source && readMetadata(source, isAtom),
    inReplyTo: reply?.attribute("ref"),
  };
}

function readMetadata(element: XmlElement, isAtom: boolean): Metadata {
  const media = [element, ...element.all("media:group")];
  const fromMedia = (name: string) => media.flatMap((each) => each.first(name) ?? [])[0];
  const date = (...names: string[]) => element.all(...names).flatMap(({ text }) => readDate(text) ?? [])[0];
  const id = element.first("guid", "id");
  const links = readLinks(element);
  const pages = links.filter(({ rel }) => rel === "alternate");
  const page = pages.find(({ type = "html" }) => type.includes("html")) ?? pages[0];
  const isPermalink = id?.attribute("ispermalink") !== "false" && /^https?:/i.test(id?.text ?? "");
  const authors = AUTHORS.map((name) => element.all(name).flatMap(readAuthor)).filter(({ length }) => length);
  return {
    // Never resolved: an id must not change when its feed moves.
    id: id?.text ?? element.attribute("rdf:about"),
    title: readText(element.first("title", "dc:title") ?? fromMedia("media:title"), isAtom),
    summary: readText(element.first(...SUMMARIES) ?? fromMedia("media:description"), isAtom),
    link: page?.href ?? (isPermalink ? id?.text : undefined),
    links,
    authors: authors.find(([first]) => first.name) ?? authors[0] ?? [],
    categories: element
      .all("category", "dc:subject")
      .flatMap((each) => each.attribute("label") ?? each.attribute("term") ?? (each.text || [])),
    published: date("pubdate", "published", "issued", "dcterms:issued", "created", "dcterms:created"),
    updated: date("updated", "modified", "dc:date", "dcterms:modified", "lastbuilddate"),
  };
}

function readLinks(parent: XmlElement): Link[] {
  const own = parent.children.filter(({ name }) => name !== "media:content").flatMap(readLink);
  if (own.some(({ rel }) => rel === "enclosure")) return own;
  // Media RSS also lists each picture of the text, and avatars.
  const played = [parent, ...parent.all("media:group")]
    .flatMap((each) => each.all("media:content"))
    .filter((each) => /^(?:audio|video)/.test(each.attribute("type") ?? each.attribute("medium") ?? ""));
  return [...own, ...played.flatMap(readLink)];
}

function readLink(element: XmlElement): Link[] {
  const kind = LINKS.get(element.name);
  if (!kind) return [];
  const text = kind.address === "href" ? element.text : "";
  const href = element.url(kind.address) ?? (text && resolve(text, element.base));
  const [rel = kind.rel, type, title] = ["rel", "type", "title"].map((name) => element.attribute(name));
  const length = readLength(element.attribute("length") ?? element.attribute("filesize"));
  return href ? [{ rel, href, type, title, length }] : [];
}

function readAuthor(element: XmlElement): Person[] {
  const [name, email, uri] = [element.first("name"), element.first("email"), element.first("uri", "url", "homepage")];
  const url = uri && resolve(uri.text, uri.base);
  if (name || email || url) return [{ name: name && plainLine(readText(name, false)), email: email?.text, url }];
  const text = plainLine(readText(element, false));
  return text ? [readPerson(text)] : [];
}
