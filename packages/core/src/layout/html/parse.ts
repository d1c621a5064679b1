import type { LinkList } from "../links.ts";
import type { HtmlDocument } from "./document.ts";
import type { PageElement } from "./page-element.ts";

/** Reads HTML, numbering its links in `links`. Relative ones are resolved against `<base>`, then `location`. */
export async function parseHtml(source: string, links: LinkList, location?: string): Promise<HtmlDocument> {
  return (await import("./read.ts")).readHtml(source, links, location);
}

/** Reads a page for browsing: its forms can be filled in, and its fragments and images found. */
export async function parsePage(source: string, links: LinkList, location: string): Promise<HtmlDocument> {
  return (await import("./read.ts")).readHtml(source, links, location, true);
}

/** Reads a page for picking things out of it with CSS selectors. */
export async function parseElements(source: string, location: string): Promise<PageElement> {
  return (await import("./select.ts")).readElements(source, location);
}

/** The page's article without what surrounds it, as Readability finds it. */
export async function readableArticle(
  source: string,
  location: string,
): Promise<{ title: string; author?: string; html: string } | undefined> {
  return (await import("./readable.ts")).extractArticle(source, location);
}

/** The charset that a page names for itself. One that can be read as ASCII is not UTF-16, whatever it says. */
export function declaredCharset(bytes: Uint8Array): string | undefined {
  if (bytes[0] === 0xff && bytes[1] === 0xfe) return "utf-16le";
  if (bytes[0] === 0xfe && bytes[1] === 0xff) return "utf-16be";
  const start = Buffer.from(bytes.subarray(0, 4096)).toString("latin1");
  return /<meta\s[^<>]*?charset\s*=\s*["']?(?!utf-?16)([\w:.-]+)/i.exec(start)?.[1];
}
