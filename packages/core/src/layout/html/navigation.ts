import { resolveLink } from "../links.ts";
import type { HtmlDocument } from "./document.ts";
import { attribute, type Element } from "./tree.ts";

export const NAVIGATION_TAGS = ["a", "link", "meta", "frame"];

/** In seconds. A page that waits longer is meant to be read. */
const PROMPT_REFRESH = 1;

/** Where a page says to go, besides its links. */
export function readNavigation(
  elements: readonly Element[],
  base: string | undefined,
): Pick<HtmlDocument, "frames" | "redirect" | "related"> {
  const frames: string[] = [];
  const related = new Map<string, string>();
  let redirect: string | undefined;
  for (const element of elements) {
    const get = (name: string) => attribute(element, name) ?? "";
    if (element.tagName === "frame") frames.push(...[resolveLink(get("src"), base) ?? []].flat());
    else if (get("http-equiv").toLowerCase() === "refresh") {
      const [, delay, target] = /^\s*([\d.]+)\s*[;,]\s*(?:url\s*=\s*)?["']?([^"']+)/i.exec(get("content")) ?? [];
      const url = resolveLink(target, base);
      // Inside noscript it leads to a page that asks for scripts.
      if (url && Number(delay) <= PROMPT_REFRESH && element.parentNode?.nodeName !== "noscript") redirect ??= url;
      else if (url) related.set("refresh", url);
    } else if (get("rel")) {
      const url = resolveLink(get("href"), base);
      for (const rel of get("rel").toLowerCase().split(/\s+/)) if (url && !related.has(rel)) related.set(rel, url);
    }
  }
  return { frames, redirect, related };
}
