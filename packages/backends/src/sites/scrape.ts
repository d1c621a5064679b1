// Applies a site's definition to its pages.

import { messageOf, type PageElement, parseElements, readableArticle, resolveLink, TopiError } from "@topi/core";
import type { WebClient } from "../web/client.ts";
import { isHtml } from "../web/markup.ts";
import { cited } from "../web/url.ts";
import { type Image, keyOf } from "./message.ts";
import type { ArticleFacts, Headline, Site, SitePage } from "./site.ts";

/** Even with an index range of "all", since an index may lead on for ever. */
const MAX_INDEXES = 1000;
const MAX_IMAGES = 20;
const MAX_IMAGE_BYTES = 2e6;

/** The headlines of each index in range, the latest index first. */
export async function* readIndexes(site: Site, front: SitePage): AsyncGenerator<Headline[]> {
  const { indexRange: range = 2 } = site;
  let left = range === "last" ? 1 : range === "all" ? MAX_INDEXES : range;
  for await (const page of indexPages(site, front)) {
    yield await headlinesOf(site, page);
    if (--left === 0) return;
  }
}

async function* indexPages({ indexes, older }: Site, front: SitePage): AsyncGenerator<SitePage> {
  if (indexes) {
    const urls = typeof indexes === "string" ? linksOf(front, indexes) : await run("indexes", indexes, front);
    if (urls.length === 0) throw mismatch(front, indexes, "indexes");
    for (const url of new Set(urls)) yield url === front.url ? front : await front.fetch(url);
    return;
  }
  const seen = new Set<string>();
  for (let page = front; !seen.has(page.url); ) {
    seen.add(page.url);
    yield page;
    const url = typeof older === "string" ? linksOf(page, older)[0] : older && (await run("older", older, page));
    if (url) page = await page.fetch(url);
  }
}

async function headlinesOf(site: Site, page: SitePage): Promise<Headline[]> {
  const { items } = site;
  const listed =
    typeof items === "string"
      ? page.select(items).map((item) => headlineOf(item, site))
      : await run("items", items, page);
  const headlines = listed.flatMap((headline) => {
    const url = resolveLink(headline.url, page.url);
    return url ? [{ ...headline, url }] : [];
  });
  if (headlines.length === 0 && typeof items === "string") throw mismatch(page, items, "articles");
  return headlines;
}

function headlineOf(item: PageElement, site: Site): Headline {
  const link = site.link ? item.first(site.link) : item.attribute("href") ? item : item.first("a[href]");
  const subject = (site.subject ? item.first(site.subject) : link)?.text;
  return { url: link?.link ?? "", subject, ...byline(item, site) };
}

function byline(within: Pick<PageElement, "first">, site: Site): ArticleFacts {
  const [from, date] = [site.from, site.date].map((selector) => {
    const element = selector ? within.first(selector) : undefined;
    return element?.attribute("datetime") ?? element?.attribute("content") ?? element?.text;
  });
  return { from, date };
}

/** A headline, with all that its page adds. */
export async function readArticle(site: Site, headline: Headline, page: SitePage): Promise<Headline> {
  const facts = byline(page, site);
  const title = page.first("title")?.text;
  if (site.remove) for (const element of page.select(site.remove)) element.remove();
  const content = await contentOf(site, page);
  const known = (each: ArticleFacts) => Object.fromEntries(Object.entries(each).filter(([, value]) => value));
  return { subject: title, ...known(facts), ...known(headline), ...known(content), url: headline.url };
}

async function contentOf({ content }: Site, page: SitePage): Promise<ArticleFacts> {
  if (typeof content === "function") return run("content", content, page);
  if (content) {
    const found = page.select(content);
    if (found.length === 0) throw mismatch(page, content, "content");
    return { html: found.map(({ html }) => html).join("\n") };
  }
  if (/^text\/(?:plain|x-gopher)$/.test(page.type)) return { text: page.source };
  const article = isHtml(page)
    ? await readableArticle(page.first("head")?.html.concat(body(page)) ?? "", page.url)
    : undefined;
  return { html: article?.html ?? body(page) };
}

const body = (page: SitePage) => page.first("body")?.html ?? "";

/** Fetches an article's images, and points it at them. One that cannot be had stays a link. */
export async function embedImages(article: Headline, web: WebClient, signal: AbortSignal) {
  const images = new Map<string, Image>();
  if (!article.html) return { article, images: [] };
  const root = await parseElements(article.html, article.url);
  for (const element of root.select("img[src]").slice(0, MAX_IMAGES)) {
    const url = element.link;
    if (!url) continue;
    try {
      const request = { url, from: article.url, isEmbedded: true };
      const { type, bytes } = images.get(url) ?? (await web.get(request, signal, MAX_IMAGE_BYTES));
      if (!/^image\/[\w.+-]+$/.test(type)) continue;
      const id = `${keyOf(url)}@site.invalid`;
      images.set(url, { id, type, bytes });
      element.set("src", `cid:${id}`);
    } catch (error) {
      if (!(error instanceof TopiError)) throw error;
    }
  }
  return { article: { ...article, html: root.html }, images: [...images.values()] };
}

function linksOf(page: SitePage, selector: string): string[] {
  return page.select(selector).flatMap(({ link }) => link ?? []);
}

/** A function of a definition fails when the site changes, which must not stop the group from being read. */
async function run<T>(name: string, find: (page: SitePage) => T | Promise<T>, page: SitePage): Promise<T> {
  try {
    return await find(page);
  } catch (cause) {
    if (cause instanceof TopiError || cause instanceof DOMException) throw cause;
    throw new TopiError("format", `The site's ${name} function fails on ${cited(page.url)}: ${messageOf(cause)}`, {
      cause,
    });
  }
}

export function mismatch({ url }: SitePage, finder: unknown, what: string): TopiError {
  const cause = typeof finder === "string" ? `The selector "${finder}" finds` : "The site's definition finds";
  return new TopiError("format", `${cause} no ${what} in ${cited(url)}`, { hint: "The site may have changed." });
}
