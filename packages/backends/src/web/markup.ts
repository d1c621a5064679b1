import {
  declaredCharset,
  decodeText,
  decodeTextFile,
  type GeminiBlocks,
  gemtextToHtml,
  gopherMenuToHtml,
  preformattedHtml,
} from "@topi/core";
import type { Resource } from "./client.ts";
import { checkLength } from "./limits.ts";
import { GOPHER_MENU, GOPHER_TEXT } from "./protocol.ts";

export function isHtml({ type }: Pick<Resource, "type">): boolean {
  return type === "text/html" || type === "application/xhtml+xml";
}

/** The charset that it is said to be in, by its server or by itself. */
export function charsetOf(resource: Resource): string | undefined {
  const own = isHtml(resource) ? declaredCharset(resource.bytes) : undefined;
  // A byte order mark outranks the server.
  return own?.startsWith("utf-16") ? own : (resource.charset ?? own);
}

export function textOf(resource: Resource): string {
  const charset = charsetOf(resource);
  const text = charset ? decodeText(resource.bytes, charset).replace(/\r\n?/g, "\n") : decodeTextFile(resource.bytes);
  // Only a server that ends its text with a dot has doubled the others.
  if (resource.type !== GOPHER_TEXT || !/(?:^|\n)\.\n?$/.test(text.slice(-3))) return text;
  return text.replace(/\.\n?$/, "").replace(/^\.\./gm, ".");
}

/** Any text as HTML, which is the one format that is laid out. */
export function htmlOf(resource: Resource, blocks?: GeminiBlocks): string {
  const text = textOf(resource);
  checkLength(text, resource.url);
  if (resource.type === "text/gemini") return gemtextToHtml(text, blocks);
  if (resource.type === GOPHER_MENU) return gopherMenuToHtml(text, resource.url);
  return isHtml(resource) ? text : preformattedHtml(text);
}
