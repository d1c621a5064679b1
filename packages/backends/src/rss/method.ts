import { ConfigError, expandPath, options, type SelectMethod, TopiError, validate } from "@topi/core";
import * as v from "valibot";
import { isWebUrl } from "../web/url.ts";
import { listSubscriptions, locationOf, type Subscriptions } from "./subscriptions.ts";

export interface RssOptions {
  /** For each group's name: the URL of a feed or of a page that links to one, or the path of a feed file. */
  readonly feeds?: Readonly<Record<string, string>>;
  /** A file that lists more feeds. Their titles name their groups, and its folders become topics. */
  readonly opml?: string;
  /** Seconds of silence after which a server counts as dead; 30. */
  readonly timeout?: number;
}

type Lister = (warn?: (message: string) => void) => Subscriptions;

const isLocation = (text: string) => isWebUrl(text) || /^(?:~|\.{0,2})\//.test(text);
const SCHEMA = options({
  feeds: v.optional(
    v.pipe(
      v.custom((feeds) => !Array.isArray(feeds), 'must give each a name, as in { lwn: "https://…" }'),
      v.record(
        v.pipe(v.string(), v.nonEmpty("must have a name")),
        v.pipe(v.string(), v.check(isLocation, "must start with https://, http://, / or ~/")),
      ),
    ),
  ),
  opml: v.optional(v.string()),
  timeout: v.optional(v.pipe(v.number(), v.gtValue(0), v.maxValue(86_400))),
});
const TIMEOUT = 30;

const listers = new WeakMap<SelectMethod, Lister>();

/** Feeds, each of them a group. */
export function rss(given: RssOptions): SelectMethod {
  validate(SCHEMA, given, ["rss()"]);
  const { feeds, opml, timeout } = given;
  if (!feeds && !opml) throw new ConfigError(["rss()"], "needs feeds or opml");
  return methodOf("rss:", (warn) => listSubscriptions(feeds ?? {}, opml && expandPath(opml), warn), timeout);
}

/** A server whose only group is this feed. @internal */
export function singleFeed(location: string): SelectMethod {
  return methodOf(`rss:${location}`, () => new Map([["", { location }]]));
}

/** The web address that a group is read from, if it is a feed. `group` is its name on its server. @internal */
export function feedUrl(method: SelectMethod, group: string): string | undefined {
  const location = listers.get(method)?.().get(group)?.location;
  return location && isWebUrl(location) ? location : undefined;
}

function methodOf(address: string, list: Lister, timeout = TIMEOUT): SelectMethod {
  const method: SelectMethod = {
    address,
    mail: true,
    remote: true,
    keepsArticles: true,
    open: async (host) => (await import("./backend.ts")).openFeeds(list, timeout * 1000, host),
    groupAt(other) {
      const text = other.replace(/^rss:/, "");
      if (!isLocation(text)) return undefined;
      const wanted = locationOf(text);
      try {
        return [...list()].find(([, { location }]) => location === wanted)?.[0];
      } catch (error) {
        // An OPML file that cannot be read is reported when its server is checked.
        if (error instanceof TopiError) return undefined;
        throw error;
      }
    },
  };
  listers.set(method, list);
  return method;
}
