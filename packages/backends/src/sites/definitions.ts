// The kinds of site that Topi knows. Each is made at every start, so the work is in files that load on first use.
import type { Site, SiteOptions } from "./site.ts";

const archives = () => import("./archives.ts");
const journals = () => import("./journals.ts");

/** For a site whose pages hang below its URL. */
const directory = (url: string) => url.replace(/\/?$/, "/");

/** A Mailman 2 archive, by the page that lists its months. */
export function pipermail(url: string, options: SiteOptions = {}): Site {
  return {
    url: /\.html?$/.test(url) ? url : directory(url),
    indexes: async (page) => (await archives()).pipermailMonths(page),
    items: async (page) => (await archives()).pipermailThreads(page),
    content: async (page) => (await archives()).pipermailMessage(page),
    prefetch: true,
    ...options,
  };
}

/** A MHonArc archive, by an index of messages or by the page that lists its months. */
export function mhonarc(url: string, options: SiteOptions = {}): Site {
  return {
    url,
    indexes: async (page) => (await archives()).mhonarcMonths(page),
    items: async (page) => (await archives()).mhonarcIndex(page),
    content: async (page) => (await archives()).mhonarcMessage(page),
    prefetch: true,
    ...options,
  };
}

/** An inbox of public-inbox, whose articles are the very messages that were sent. */
export function publicInbox(url: string, options: SiteOptions = {}): Site {
  return {
    url: `${directory(url)}new.html`,
    items: (page) =>
      page.select('a[href$="/raw"]').flatMap(({ link, text }) => (link && text === "raw" ? [{ url: link }] : [])),
    older: "a[rel=next]",
    content: async (page) => (await archives()).rawMessage(page),
    ...options,
  };
}

/** A Discourse forum: each topic is a thread. */
export function discourse(url: string, options: SiteOptions = {}): Site {
  return {
    url: `${directory(url)}posts.json`,
    items: async (page) => (await import("./discourse.ts")).posts(page),
    older: async (page) => (await import("./discourse.ts")).earlier(page),
    ...options,
  };
}

/** A Gemini page whose links to posts start with their dates, or an Atom feed in Gemini. */
export function gemlog(url: string, options: SiteOptions = {}): Site {
  return { url, items: async (page) => (await journals()).gemlogPosts(page), ...options };
}

/** A gopher menu of posts. */
export function phlog(url: string, options: SiteOptions = {}): Site {
  return { url, items: async (page) => (await journals()).phlogPosts(page), ...options };
}
