import { readGopherMenu, TopiError } from "@topi/core";
import { parseFeed } from "../rss/formats/parse.ts";
import { plainLine } from "../rss/formats/text.ts";
import { readDate } from "../rss/formats/values.ts";
import { cited } from "../web/url.ts";
import type { Headline, SitePage } from "./site.ts";

const MAX_LABEL = 300;
const DAY = /(?<!\d)((?:19|20)\d\d)[-/.]?(0[1-9]|1[0-2])[-/.]?([0-2]\d|3[01])(?!\d)/;
/** Gophernicus ends each line of a directory with its date and size. */
const LISTED = /\s+(\d{4})-([A-Z][a-z]{2})-(\d\d) (\d\d:\d\d)\s+(?:[\d.]+ \w*B|-+)\s*$/;

/** As the Gemini subscription convention has it: a post's label starts with its date, which means noon UTC. */
export function gemlogPosts(page: SitePage): Headline[] {
  if (/xml$/.test(page.type)) return feedPosts(page);
  const from = page.first("h1")?.text;
  const posts = page.select("a[href]").flatMap(({ link, text }) => {
    const [, day, title] = /^(\d{4}-\d\d-\d\d)[\s:–—-]*(.*)/.exec(text) ?? [];
    return link && day ? [{ url: link, subject: title || day, from, date: noon(day) }] : [];
  });
  return newestFirst(posts, page);
}

/** A menu's texts, and those of its menus that have a date in their names. */
export function phlogPosts(page: SitePage): Headline[] {
  if (page.source.trimStart().startsWith("<")) return feedPosts(page);
  const { host } = new URL(page.url);
  const posts = readGopherMenu(page.source, page.url).flatMap(({ type, label: whole, url }) => {
    const label = whole.slice(0, MAX_LABEL);
    if (!url || URL.parse(url)?.host !== host) return [];
    const subject = label.replace(LISTED, "").trim();
    const day = (DAY.exec(subject) ?? DAY.exec(new URL(url).pathname.slice(2).replace(/.*\/(?=.)/, "")))
      ?.slice(1)
      .join("-");
    const [, year, month, date, time] = LISTED.exec(label) ?? [];
    const changed = year ? readDate(`${date} ${month} ${year} ${time} +0000`) : undefined;
    const isPost = type === "0" || (day && (type === "1" || type === "h"));
    return isPost ? [{ url, subject, date: day ? noon(day) : changed ? new Date(changed) : undefined }] : [];
  });
  return newestFirst(posts, page);
}

function feedPosts(page: SitePage): Headline[] {
  const { bytes, url } = page;
  const feed = parseFeed(bytes, { name: url, base: url });
  const posts = feed.items.map(({ link = "", title, authors, published, updated = 0 }) => ({
    url: link,
    subject: plainLine(title),
    from: (authors[0] ?? feed.authors[0])?.name ?? plainLine(feed.title),
    date: (published ?? updated) ? new Date(published ?? updated) : undefined,
  }));
  return newestFirst(posts, page);
}

const noon = (day: string) => new Date(`${day}T12:00:00Z`);

function newestFirst(posts: (Headline & { date?: Date })[], { url }: SitePage): Headline[] {
  if (posts.length === 0) {
    const hint = 'A gemlog has links that start with dates, and a phlog is a menu. "topi browse" shows any page.';
    throw new TopiError("format", `${cited(url)} lists no posts`, { hint });
  }
  return posts.every(({ date }) => date) ? posts.sort((a, b) => Number(b.date) - Number(a.date)) : posts;
}
