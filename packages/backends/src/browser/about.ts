// The browser's own pages.
import { escapeHtml, linkHtml, TopiError } from "@topi/core";
import type { Browser } from "./browser.ts";

const list = (items: readonly string[], none: string) =>
  items.length ? `<ul><li>${items.join("<li>")}</ul>` : `<p>${none}`;

/** Items under headings, in the order that those first occur. */
function sections(items: readonly { heading: string; html: string }[], none: string): string {
  const headings = [...new Set(items.map(({ heading }) => heading))];
  const under = (heading: string) => items.flatMap((item) => (item.heading === heading ? item.html : []));
  return (
    headings.map((heading) => `<h2>${escapeHtml(heading)}</h2>${list(under(heading), "")}`).join("") || `<p>${none}`
  );
}

const PAGES: Record<string, (browser: Browser) => string | Promise<string>> = {
  bookmarks: ({ bookmarks }) =>
    sections(
      bookmarks.all
        .map(({ url, title, section }) => ({ heading: section, html: linkHtml(url, title || url) }))
        .sort((a, b) => Number(a.heading !== "") - Number(b.heading !== "")),
      "There are none yet. M-x web-bookmark-import takes in those of lynx, w3m and Bombadillo.",
    ),
  history: ({ history }) =>
    sections(
      history.map(({ url, title, time }) => ({
        heading: new Date(time).toLocaleDateString("sv"),
        html: linkHtml(url, title || url),
      })),
      "It is empty.",
    ),
  cookies: async (browser) =>
    sections(
      (await (await browser.web.cookies()).list()).map(({ domain, key, expires }) => ({
        heading: domain ?? "",
        html: `${escapeHtml(key)}, until ${expires instanceof Date ? expires.toLocaleDateString("sv") : "Topi ends"}`,
      })),
      "There are none.",
    ),
  certificates: ({ web }) =>
    list(
      web.state.pins
        .entries()
        .map(
          ([server, fingerprint]) => `<b>${escapeHtml(server)}</b><br>${fingerprint.replaceAll(":", "").toLowerCase()}`,
        ),
      "No Gemini server has been visited.",
    ),
};

export async function aboutPage(url: string, browser: Browser): Promise<string> {
  const name = new URL(url).pathname;
  if (!Object.hasOwn(PAGES, name))
    throw new TopiError("not-found", `There is no ${url}`, { hint: `There are ${Object.keys(PAGES).join(", ")}.` });
  const title = name[0].toUpperCase() + name.slice(1);
  return `<title>${title}</title><h1>${title}</h1>${await PAGES[name](browser)}`;
}
