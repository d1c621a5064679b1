import { STATUS_CODES } from "node:http";
import { isKind, TopiError } from "@topi/core";
import type { HttpClient, HttpResponse } from "../web/http.ts";
import { cited, isWebUrl } from "../web/url.ts";
import type { Feed } from "./formats/feed.ts";
import { feedLinks, type Origin, parseFeed } from "./formats/parse.ts";
import { readDate } from "./formats/values.ts";

/** What is remembered between fetches of a feed. */
export interface Trail {
  /** Where it last was, after permanent redirects or a page's link. */
  readonly url?: string;
  /** Whether the configured URL has ever been a feed itself. */
  readonly isDirect?: boolean;
  readonly etag?: string;
  readonly lastModified?: string;
}

export interface Fetched {
  /** Undefined if it has not changed. */
  readonly feed?: Feed;
  readonly trail: Trail;
}

/** A server's request to be left alone for a while. */
export class RetryLater extends TopiError {
  readonly until: number;

  constructor(host: string, until: number) {
    super("protocol", `${host} is busy, and asks not to be tried before ${new Date(until).toUTCString()}`);
    this.until = until;
  }
}

const ACCEPT = "application/atom+xml, application/rss+xml, application/feed+json, application/xml;q=0.9, */*;q=0.8";
const MAX_LINKS_TRIED = 3;
/** In milliseconds: for a 429 that names no time, and the longest that is believed. */
const USUAL_WAIT = 5 * 60_000;
const LONGEST_WAIT = 24 * 3_600_000;

export async function fetchFeed(http: HttpClient, url: string, trail: Trail, signal: AbortSignal): Promise<Fetched> {
  const home = new URL(url);
  const get = async (address: string, { etag, lastModified }: Trail = {}) => {
    const target = new URL(address);
    if (target.origin === home.origin) Object.assign(target, { username: home.username, password: home.password });
    const headers = { accept: ACCEPT, "if-none-match": etag, "if-modified-since": lastModified };
    const response = await http.get(target.href, { headers, signal });
    if (response.status >= 300 && !(response.status === 304 && (etag || lastModified))) throw refusal(response);
    return response;
  };

  if (trail.url) {
    try {
      const response = await get(trail.url, trail);
      return response.status === 304 ? { trail } : read(response, trail.isDirect);
    } catch (error) {
      // The feed may have moved again, which the configured URL would know.
      const isElsewhere = trail.url !== home.origin + home.pathname + home.search;
      if (!isElsewhere || error instanceof RetryLater || !(error instanceof TopiError)) throw error;
    }
  }

  const response = await get(url);
  try {
    return read(response, true);
  } catch (error) {
    // A site's error page links to its main feed, whose items do not belong in this group.
    if (trail.isDirect || !isKind(error, "format")) throw error;
    let failure: unknown = new TopiError("format", `${error.message}, and it links to no feed`);
    for (const link of feedLinks(response.body, originOf(response)).filter(isWebUrl).slice(0, MAX_LINKS_TRIED)) {
      try {
        return read(await get(link), false);
      } catch (fault) {
        if (fault instanceof RetryLater || !(fault instanceof TopiError)) throw fault;
        failure = fault;
      }
    }
    throw failure;
  }
}

function read(response: HttpResponse, isDirect: boolean | undefined): Fetched {
  const [etag, lastModified] = [response.header("etag"), response.header("last-modified")];
  const feed = parseFeed(response.body, originOf(response));
  return { feed, trail: { url: response.permanentUrl, isDirect, etag, lastModified } };
}

function originOf({ url, header }: HttpResponse): Origin {
  const base = URL.parse(header("content-location") ?? "", url)?.href ?? url;
  return { name: cited(url), base, contentType: header("content-type") };
}

function refusal({ status, url, header }: HttpResponse): TopiError {
  const after = header("retry-after")?.trim() ?? "";
  const named = /^\d+$/.test(after) ? Date.now() + Number(after) * 1000 : readDate(after);
  const until = named ?? (status === 429 ? Date.now() + USUAL_WAIT : 0);
  if (until > Date.now()) return new RetryLater(new URL(url).host, Math.min(until, Date.now() + LONGEST_WAIT));
  const message = `${cited(url)} answers ${status} ${STATUS_CODES[status] ?? ""}`.trim();
  if (status !== 401) return new TopiError("protocol", message);
  return new TopiError("login", message, {
    hint: "In the config, write it like https://user:password@example.org/feed.",
  });
}
