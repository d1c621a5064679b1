import { type Feed, type Item, type Link, type Metadata, resolve, type Text } from "./feed.ts";
import { readDate, readLength } from "./values.ts";

type Json = Readonly<Record<string, unknown>>;

const isObject = (value: unknown): value is Json => typeof value === "object" && value !== null;
const objects = (value: unknown) => [value].flat().filter(isObject);
const string = (value: unknown) => (/^(?:string|number)$/.test(typeof value) && String(value).trim()) || undefined;

/** JSON Feed 1 and 1.1. Undefined if it is other JSON. */
export function readJsonFeed(json: unknown, base?: string): Feed | undefined {
  if (!isObject(json) || !Array.isArray(json.items)) return undefined;
  if (!string(json.version)?.includes("jsonfeed") && !string(json.title)) return undefined;
  return { ...readMetadata(json, base), items: objects(json.items).map((item) => readItem(item, base)) };
}

function readItem(item: Json, base?: string): Item {
  const content = text("html", item.content_html, base) ?? text("text", item.content_text);
  return { ...readMetadata(item, base), content };
}

function readMetadata(json: Json, base?: string): Metadata {
  const link = (rel: string, url: unknown, rest = {}): Link[] => {
    const href = string(url);
    return href ? [{ rel, href: resolve(href, base), ...rest }] : [];
  };
  const page = link("alternate", json.url ?? json.home_page_url);
  const enclosures = objects(json.attachments).flatMap(({ url, mime_type, size_in_bytes }) =>
    link("enclosure", url, { type: string(mime_type), length: readLength(size_in_bytes) }),
  );
  return {
    id: string(json.id),
    title: text("text", json.title),
    summary: text("text", json.summary ?? json.description),
    link: page[0]?.href,
    links: [...page, ...link("related", json.external_url), ...enclosures],
    authors: objects(json.authors ?? json.author).map(({ name, url }) => ({ name: string(name), url: string(url) })),
    categories: [json.tags].flat().flatMap((tag) => string(tag) ?? []),
    published: readDate(string(json.date_published)),
    updated: readDate(string(json.date_modified)),
  };
}

function text(type: Text["type"], given: unknown, base?: string): Text | undefined {
  const value = string(given);
  return value ? { type, value, base } : undefined;
}
