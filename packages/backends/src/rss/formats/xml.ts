import { decodeEntities } from "./entities.ts";
import { resolve } from "./feed.ts";
import { scanTags, type Tag } from "./tags.ts";

/** The prefixes that elements are known by, whatever a document calls them. RSS and Atom have none. */
const NAMESPACES: [RegExp, string][] = [
  [
    /^$|w3\.org\/2005\/atom|purl\.org\/(?:atom\/|rss\/1\.0\/?$)|userland\.com\/rss|netscape\.com\/rdf|harvard\.edu/i,
    "",
  ],
  [/purl\.org\/dc\/elements/i, "dc"],
  [/purl\.org\/dc\/terms/i, "dcterms"],
  [/purl\.org\/rss\/1\.0\/modules\/content/i, "content"],
  [/purl\.org\/syndication\/thread/i, "thr"],
  [/search\.yahoo\.com\/mrss/i, "media"],
  [/itunes\.com\/dtds/i, "itunes"],
  [/w3\.org\/1999\/xhtml/i, "xhtml"],
  [/22-rdf-syntax-ns/i, "rdf"],
];
const MAX_DEPTH = 200;
/** Entities do not nest, and are this short, so that a small document cannot become a huge one. */
const DECLARATION = /<!ENTITY\s+([\w.-]+)\s+(?:"([^"]{0,200})"|'([^']{0,200})')/g;

/** An element of a document that need not be well-formed. Nothing outside the document is ever read. */
export class XmlElement {
  /** In lower case, such as `pubdate` or `dc:creator`. */
  readonly name: string;
  readonly children: XmlElement[] = [];
  readonly base: string | undefined;
  readonly isBaseStated: boolean;
  /** The source between its tags. */
  inner = "";
  /** Whether the document ends inside it. */
  isCutShort = false;
  readonly tag: Tag;
  readonly #parent: XmlElement | undefined;
  readonly #entities: ReadonlyMap<string, string>;

  constructor(tag: Tag, parent: XmlElement | undefined, entities: ReadonlyMap<string, string>, base?: string) {
    this.tag = tag;
    this.#parent = parent;
    this.#entities = entities;
    const own = this.attribute("xml:base");
    this.base = own ? (URL.parse(own, base)?.href ?? base) : base;
    this.isBaseStated = own !== undefined || parent?.isBaseStated === true;
    const colon = tag.name.indexOf(":");
    const prefix = this.#knownPrefix(tag.name.slice(0, Math.max(0, colon)));
    this.name = (prefix && `${prefix}:`) + tag.name.slice(colon + 1);
  }

  attribute(name: string): string | undefined {
    return this.decode(this.tag.attributes.get(name) ?? "").trim() || undefined;
  }

  /** An attribute that holds a URL. */
  url(name: string): string | undefined {
    const reference = this.attribute(name);
    return reference && resolve(reference, this.base);
  }

  all(...names: string[]): XmlElement[] {
    return names.flatMap((name) => this.children.filter((child) => child.name === name));
  }

  /** The first child that is not empty, trying the names in turn. */
  first(...names: string[]): XmlElement | undefined {
    return this.all(...names).find((child) => child.text);
  }

  /** Its character data. Any tags inside it stay, since they are HTML that was left unescaped. */
  get text(): string {
    const pieces = this.inner.split(/<!\[CDATA\[(.*?)(?:\]\]>|$)|<!--.*?(?:-->|$)/s);
    return pieces
      .map((piece = "", index) => (index % 2 ? piece : this.decode(piece)))
      .join("")
      .trim();
  }

  decode(text: string): string {
    return decodeEntities(text, this.#entities);
  }

  #knownPrefix(prefix: string): string {
    const declaration = prefix ? `xmlns:${prefix}` : "xmlns";
    for (let scope: XmlElement | undefined = this; scope; scope = scope.#parent) {
      const uri = scope.tag.attributes.get(declaration)?.slice(0, 200);
      if (uri === undefined) continue;
      const known = NAMESPACES.find(([pattern]) => pattern.test(uri))?.[1];
      // Feeds put themselves in namespaces of their own invention.
      const isOwn = !scope.#parent?.tag.name && (!prefix || scope.tag.name.startsWith(`${prefix}:`));
      return known ?? (isOwn ? "" : prefix || "?");
    }
    return prefix === "atom" ? "" : prefix;
  }
}

/** A nameless element that holds the document. An end tag closes all that is open inside it; a stray one is passed over. */
export function parseXml(source: string, base?: string): XmlElement {
  const entities = new Map<string, string>();
  for (const [, name, double, single] of source.slice(0, 1 << 16).matchAll(DECLARATION))
    entities.set(name, decodeEntities(double ?? single));
  const top: Tag = { name: "", kind: "start", attributes: new Map(), start: 0, end: 0 };
  const open = [new XmlElement(top, undefined, entities, base)];
  const close = (depth: number, at: number) => {
    for (const element of open.splice(depth)) {
      element.inner = source.slice(element.tag.end, at);
      element.isCutShort = at === source.length;
    }
  };
  for (const tag of scanTags(source)) {
    // Items do not nest, so one that starts ends the one before.
    if (tag.kind === "end" || tag.name === "item" || tag.name === "entry") {
      const depth = open.findLastIndex((element) => element.tag.name === tag.name);
      if (depth > 0) close(depth, tag.start);
      if (tag.kind === "end") continue;
    }
    const parent = open[open.length - 1];
    const element = new XmlElement(tag, parent, entities, parent.base);
    parent.children.push(element);
    if (tag.kind === "start" && open.length < MAX_DEPTH) open.push(element);
  }
  close(1, source.length);
  return open[0];
}
