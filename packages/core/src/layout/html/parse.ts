import type { LinkList } from "../links.ts";
import type { HtmlDocument } from "./document.ts";

/** Reads HTML, numbering its links in `links`. Relative ones are resolved against `<base>`, then `location`. */
export async function parseHtml(source: string, links: LinkList, location?: string): Promise<HtmlDocument> {
  return (await import("./read.ts")).readHtml(source, links, location);
}

/** The charset that a page names for itself. One that can be read as ASCII is not UTF-16, whatever it says. */
export function declaredCharset(bytes: Uint8Array): string | undefined {
  if (bytes[0] === 0xff && bytes[1] === 0xfe) return "utf-16le";
  if (bytes[0] === 0xfe && bytes[1] === 0xff) return "utf-16be";
  const start = Buffer.from(bytes.subarray(0, 4096)).toString("latin1");
  return /<meta\s[^<>]*?charset\s*=\s*["']?(?!utf-?16)([\w:.-]+)/i.exec(start)?.[1];
}
