import { existsSync } from "node:fs";
import { pathToFileURL } from "node:url";
import { expandPath, TopiError } from "@topi/core";
import type { BrowserOptions } from "./options.ts";

const ENGINES: Readonly<Record<string, string>> = {
  default: "https://lite.duckduckgo.com/lite/?q=%s",
  ddg: "https://lite.duckduckgo.com/lite/?q=%s",
  wp: "https://en.wikipedia.org/w/index.php?search=%s",
  gopher: "gopher://gopher.floodgap.com/7/v2/vs%09%s",
  gemini: "gemini://kennedy.gemi.dev/search?%s",
};

const HOST =
  /^(?:(localhost|[\d.]{7,15}|\[[\da-f:]+\])|[\p{L}\d-]+(?:\.[\p{L}\d-]+)*\.\p{L}{2,})(?::\d+)?(?:[/?#]\S*)?$/iu;
/** Much more likely a file's extension than a country's or a company's domain. */
const FILE_NAME = /^[^/]*\.(?:x?html?|gmi|txt|md)$/i;

/** The URL that a URL, a path or a host's name stands for. Undefined for anything else. */
export function parseAddress(typed: string): string | undefined {
  const text = typed.trim();
  const [host, isLocal] = HOST.exec(text) ?? [];
  if (/^(?:~|\.{0,2})\//.test(text) || FILE_NAME.test(text) || (text && existsSync(typed)))
    return pathToFileURL(expandPath(existsSync(typed) ? typed : text)).href;
  if (host) return URL.parse(`${isLocal ? "http" : "https"}://${text}`)?.href;
  if (!/^[a-z][a-z\d+.-]*:\S/i.test(text)) return undefined;
  if (!URL.canParse(text)) throw new TopiError("usage", `${text} is no URL`);
  return new URL(text).href;
}

/** The URL that searches for words, of which the first may be an engine's prefix. */
export function searchUrl(typed: string, { searchEngines }: BrowserOptions): string {
  const engines = { ...ENGINES, ...searchEngines };
  const [, prefix = "", rest] = /^(\S+?):?\s+(.+)/s.exec(typed.trim()) ?? [];
  const [engine, words] = Object.hasOwn(engines, prefix) ? [engines[prefix], rest] : [engines.default, typed.trim()];
  if (!words) throw new TopiError("usage", "There is nothing to search for");
  return engine.replaceAll("%s", encodeURIComponent(words));
}

/** The directory or menu above. Undefined at the top. */
export function parentUrl(address: string): string | undefined {
  const url = new URL(address);
  const isGopher = url.protocol === "gopher:";
  const path = isGopher ? url.pathname.slice(2) : url.pathname;
  if (!url.pathname.startsWith("/") || (path.length <= 1 && !url.search)) return undefined;
  const above = path.replace(/[^/]*\/?$/, "") || "/";
  return new URL(isGopher ? `/1${above}` : above, url).href;
}
