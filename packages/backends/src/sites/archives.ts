// The pages that mailing list archivers make.

import { asBuffer, decodeField, TopiError } from "@topi/core";
import { decodeEntities } from "../rss/formats/entities.ts";
import { cited } from "../web/url.ts";
import type { ArticleFacts, Headline, SitePage } from "./site.ts";

/** Of one month's index. */
const MAX_PAGES = 200;

const links = (page: SitePage, pattern: RegExp) =>
  page
    .select("a[href]")
    .flatMap(({ link, text }) => (link && pattern.test(link) ? [{ url: link, subject: text }] : []));

/** Both archivers number their pages in order of arrival. */
function newestFirst(headlines: readonly Headline[]): Headline[] {
  const numberOf = ({ url }: Headline) => Number(/(\d+)\.html$/.exec(url)?.[1]);
  return headlines.toSorted((a, b) => numberOf(b) - numberOf(a));
}

function notMessage({ url }: SitePage, archiver: string): TopiError {
  return new TopiError("format", `${cited(url)} is no message of a ${archiver} archive`, {
    hint: "The site may have changed.",
  });
}

export function pipermailMonths(page: SitePage): string[] {
  // A month's own index links to itself, or to its threads.
  const months = links(page, /\/thread\.html(?:#.*)?$/).map(({ url }) => url.replace(/#.*/, ""));
  return page.url.endsWith("/thread.html") ? [page.url] : months;
}

/** Pipermail nests its lists only three deep, but notes each item's depth in a comment. */
export function pipermailThreads({ source, url }: SitePage): Headline[] {
  const path: string[] = [];
  const items = source.matchAll(/<!--(\d+) [^>]*-->\s*<LI><A HREF="(\d+\.html)">([^<]*)/gi);
  const headlines = Array.from(items, ([, depth, href, subject]) => {
    const references = path.slice(0, Number(depth));
    path.splice(0, Infinity, ...references, new URL(href, url).href);
    return { url: path[path.length - 1], subject: decodeEntities(subject).trim(), references };
  });
  return newestFirst(headlines);
}

export function pipermailMessage(page: SitePage): ArticleFacts {
  const body = page.first("pre");
  if (!body) throw notMessage(page, "Pipermail");
  const address = page.first("body > a[href^=mailto]")?.text.replace(" at ", "@");
  const name = page.first("body > b")?.text;
  return {
    subject: page.first("h1")?.text,
    from: address?.includes("@") ? `${name ?? ""} <${address}>` : name,
    date: page.first("body > i")?.text,
    text: body.rawText,
  };
}

const MHONARC_MESSAGE = /\/msg\d+\.html$/;

export function mhonarcMonths(page: SitePage): string[] {
  if (links(page, MHONARC_MESSAGE).length) return [page.url];
  const months = new Map<string, string>();
  for (const { url } of links(page, /\b\d{4}[-/]\d\d\/(?:\w+\.html)?$/)) {
    const month = url.replace(/[^/]*$/, "");
    if (!months.has(month)) months.set(month, url);
  }
  return [...months.values()].sort().reverse();
}

/** An index may be split into pages, of which either end may be the latest. */
export async function mhonarcIndex(first: SitePage): Promise<Headline[]> {
  const headlines: Headline[] = [];
  const seen = new Set<string>();
  for (let page = first; !seen.has(page.url) && seen.size < MAX_PAGES; ) {
    seen.add(page.url);
    headlines.push(...links(page, MHONARC_MESSAGE));
    const next = links(page, /(?<!msg\d+)\.html$/).find(({ subject }) => /^next page$/i.test(subject));
    if (next) page = await page.fetch(next.url);
  }
  return newestFirst(headlines);
}

/** MHonArc keeps a message's head in comments, whatever its pages are made to look like. */
export function mhonarcMessage(page: SitePage): ArticleFacts {
  const { source } = page;
  const [, html] = /<!--X-Body-of-Message-->(.*)<!--X-Body-of-Message-End-->/s.exec(source) ?? [];
  if (html === undefined) throw notMessage(page, "MHonArc");
  const fields = (name: string) =>
    Array.from(source.matchAll(new RegExp(`^<!--X-${name}: (.*?) -->`, "gm")), ([, value]) => decodeEntities(value));
  const words = (text: string | undefined) => text && decodeField(Buffer.from(text));
  const [rotated] = fields("From-R13");
  const [, plain] = /^\s*<pre[^>]*>\n?((?:(?!<\/pre>).)*)<\/pre>\s*$/is.exec(html) ?? [];
  return {
    subject: words(fields("Subject")[0]),
    from: words(rotated ? unrotate(rotated) : fields("From")[0]),
    date: fields("Date")[0],
    messageId: fields("Message-Id")[0],
    references: fields("Reference"),
    ...(plain === undefined ? { html } : { text: decodeEntities(plain.replace(/<[^>]*>/g, "")) }),
  };
}

/** ROT13, except that capitals turn in a ring of 28 that takes in `@` and `[`. */
function unrotate(text: string): string {
  return text.replace(/[@-[a-z]/g, (char) => {
    const [first, size] = char < "a" ? [0x40, 28] : [0x61, 26];
    return String.fromCharCode(first + ((char.charCodeAt(0) - first + size / 2) % size));
  });
}

/** public-inbox serves a message as an mboxrd, in which it stands twice if its Message-ID was used twice. */
export function rawMessage(page: SitePage): ArticleFacts {
  const mbox = asBuffer(page.bytes).toString("latin1");
  if (!mbox.startsWith("From ")) throw notMessage(page, "public-inbox");
  const [first] = mbox.slice(mbox.indexOf("\n") + 1).split(/\nFrom mboxrd@z .*\n/);
  return { message: Buffer.from(first.replace(/^>(>*From )/gm, "$1"), "latin1") };
}
