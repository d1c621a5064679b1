import { readFileSync, statSync } from "node:fs";
import { expandPath, fileError, TopiError } from "@topi/core";
import { isWebUrl } from "../web/url.ts";
import { readOpml } from "./opml.ts";

/** As for a feed on the web. */
const MAX_SIZE = 50e6;

export interface Subscription {
  /** A web address, or the absolute path of a file. */
  readonly location: string;
  readonly topics?: readonly string[];
}

/** A server's feeds, by the names of their groups. */
export type Subscriptions = ReadonlyMap<string, Subscription>;

/** One spelling for each URL and path. */
export function locationOf(text: string): string {
  return isWebUrl(text) ? Object.assign(new URL(text), { hash: "" }).href : expandPath(text);
}

/** Those of an OPML file are named by their titles. */
export function listSubscriptions(
  feeds: Readonly<Record<string, string>>,
  opml: string | undefined,
  warn?: (message: string) => void,
): Subscriptions {
  const all = new Map<string, Subscription>();
  for (const [name, url] of Object.entries(feeds)) all.set(name, { location: locationOf(url) });
  const known = new Set(Array.from(all.values(), ({ location }) => location));
  for (const { title, url, folders } of opml ? readOpml(readFile(opml), opml, warn) : []) {
    const location = locationOf(url);
    if (known.has(location)) continue;
    known.add(location);
    const { host, pathname, search } = new URL(location);
    all.set(all.has(title) ? `${title} (${host}${pathname}${search})` : title, { location, topics: folders });
  }
  return all;
}

export function readFile(path: string): Buffer {
  try {
    if (statSync(path).size <= MAX_SIZE) return readFileSync(path);
  } catch (error) {
    throw fileError(error, "read", path);
  }
  throw new TopiError("format", `${path} is larger than ${MAX_SIZE / 1e6} MB`);
}
