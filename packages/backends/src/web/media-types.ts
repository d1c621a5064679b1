import { isUtf8 } from "node:buffer";
import { GOPHER_MENU } from "./protocol.ts";

const BY_EXTENSION = new Map(
  Object.entries({
    "text/html": "html htm xhtml shtml",
    "text/gemini": "gmi gemini",
    "text/plain": "txt text md",
    [GOPHER_MENU]: "gophermap",
    "image/png": "png",
    "image/jpeg": "jpg jpeg",
    "image/gif": "gif",
    "application/pdf": "pdf",
  }).flatMap(([type, extensions]) => extensions.split(" ").map((extension) => [extension, type])),
);

/** "" if the name does not tell. */
export function typeOfName(name: string): string {
  return BY_EXTENSION.get(name.replace(/.*[./]/s, "").toLowerCase()) ?? "";
}

/** For what came with no type, by how it starts. */
export function sniffType(bytes: Buffer): string {
  const start = bytes.toString("latin1", 0, 1024);
  const isWide = /^(?:\xff\xfe|\xfe\xff)/.test(start);
  const text = start.replace(/^(?:\xff\xfe|\xfe\xff|\xef\xbb\xbf)/, "").replaceAll(isWide ? "\0" : "\ufeff", "");
  if (text.startsWith("%PDF-")) return "application/pdf";
  if (text.includes("\0") || (/[^\s -\xff]{2}/.test(text) && !isUtf8(bytes))) return "application/octet-stream";
  const tags = "!doctype html|!--|html|head|body|meta|title|style|script|div|span|p|h[1-6]|table|ul|ol|pre|font|a|b|br";
  return new RegExp(`^\\s*(?:<\\?xml[^>]*>\\s*)?<(?:${tags})(?![\\w@.])`, "i").test(text) ? "text/html" : "text/plain";
}

export function isTextType(type: string): boolean {
  return type === GOPHER_MENU || /^(?:text|message)\/|[/+](?:xml|json|javascript)$|\/x-(?:sh|patch)$/.test(type);
}
