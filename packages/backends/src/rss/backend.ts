import { type Backend, type Head, type Host, Ranges, TopiError } from "@topi/core";
import type { HttpClient } from "../web/http.ts";
import { cited, isWebUrl, withoutLogin } from "../web/url.ts";
import { Archive } from "./archive.ts";
import { fetchFeed, RetryLater } from "./fetch.ts";
import { parseFeed } from "./formats/parse.ts";
import { readFile, type Subscriptions } from "./subscriptions.ts";

const BATCH = 200;

export function openFeeds(
  list: (warn: (message: string) => void) => Subscriptions,
  timeout: number,
  host: Host,
): Backend {
  const archives = new Map<string, Archive>();
  const warned = new Set<string>();
  let subscriptions: Subscriptions = new Map();
  let http: Promise<HttpClient> | undefined;

  const reread = () => {
    subscriptions = list((message) => {
      if (!warned.has(message)) host.warn(message);
      warned.add(message);
    });
    return subscriptions;
  };

  const archiveOf = (group: string) => {
    const archive = archives.get(group) ?? new Archive(host, group);
    archives.set(group, archive);
    return archive;
  };

  const refresh = async (group: string, signal: AbortSignal) => {
    const archive = archiveOf(group);
    const given = (subscriptions.get(group) ?? reread().get(group))?.location;
    if (!given) throw new TopiError("not-found", `No feed is named ${group} in the config`);
    if (!isWebUrl(given)) return archive.absorb(parseFeed(readFile(given), { name: given }), given);

    const location = withoutLogin(given);
    const { state } = archive;
    const { trail = {}, retryAt = 0 } = state.location === location ? state : {};
    if (host.offline) {
      if (state.title !== undefined) return;
      throw new TopiError("offline", `${cited(location)} has never been fetched`, {
        hint: "Try again without --offline.",
      });
    }
    if (retryAt > Date.now()) throw new RetryLater(new URL(location).host, retryAt);
    http ??= import("../web/http.ts").then(({ HttpClient }) => new HttpClient({ timeout }));
    try {
      const fetched = await fetchFeed(await http, given, trail, signal);
      if (fetched.feed) archive.absorb(fetched.feed, location, fetched.trail);
    } catch (error) {
      if (error instanceof RetryLater) archive.update({ location, trail, retryAt: error.until });
      throw error;
    }
  };

  return {
    groups: async () => Array.from(reread(), ([name, { topics }]) => ({ name, topics })),

    async check(group, { signal }) {
      const error = await refresh(group, signal).catch((fault: unknown) => {
        if (fault instanceof TopiError) return fault;
        throw fault;
      });
      const archive = archiveOf(group);
      const articles = Ranges.of(archive.numbers());
      if (error && articles.size === 0) throw error;
      const { title, edits } = archive.state;
      return { articles, description: title, edition: edits ? String(edits) : "", error: error ?? undefined };
    },

    async *headers(group, wanted, signal) {
      const archive = archiveOf(group);
      const numbers = archive.numbers().filter((number) => wanted.has(number));
      for (let end = numbers.length; end > 0; end -= BATCH) {
        signal.throwIfAborted();
        yield Array.from(numbers.subarray(Math.max(0, end - BATCH), end)).flatMap((number): Head[] => {
          const bytes = archive.message(number);
          return bytes ? [{ number, bytes }] : [];
        });
      }
    },

    async article(group, number) {
      const bytes = archiveOf(group).message(number);
      if (!bytes) throw new TopiError("not-found", `The feed has no item ${number}`);
      return bytes;
    },

    close: async () => (await http)?.close(),
  };
}
