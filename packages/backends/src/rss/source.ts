import { closeSync, openSync, realpathSync } from "node:fs";
import { basename } from "node:path";
import { expandPath, fileError, readAll, type Source, TopiError } from "@topi/core";
import { statOrNothing } from "../files/tree.ts";
import { isWebUrl } from "../web/url.ts";
import { decodeDocument } from "./formats/encoding.ts";
import { scanTags } from "./formats/tags.ts";
import { singleFeed } from "./method.ts";
import { locationOf } from "./subscriptions.ts";

const SNIFF_BYTES = 1 << 16;

/** What a web address, an `rss:` address or the path of a feed file stands for. Undefined for anything else. */
export function feedSource(text: string): Source | undefined {
  const rest = text.replace(/^rss:(?=https?:|\/)/i, "");
  if (/^https?:\/\//i.test(rest)) return webSource(rest);
  // A stored address stands even if its file has gone, since the items are kept.
  if (rest !== text) return sourceOf(rest, basename(rest));
  const path = expandPath(text);
  try {
    const isFeed = statOrNothing(path)?.isFile() && looksLikeFeed(readStart(path));
    return isFeed ? sourceOf(realpathSync(path), basename(path)) : undefined;
  } catch (error) {
    throw fileError(error, "read", path);
  }
}

function webSource(url: string): Source {
  if (!isWebUrl(url))
    throw new TopiError("usage", "That is no web address", { hint: "Write it like https://example.org/feed." });
  const { password, hostname } = new URL(url);
  if (password) {
    throw new TopiError("usage", "A password in a URL is visible to other users", {
      hint: "Put the feed in the config.",
    });
  }
  return sourceOf(locationOf(url), hostname.replace(/^www\./, ""));
}

function sourceOf(location: string, name: string): Source {
  const method = singleFeed(location);
  // A colon would end the server's part of a group's name.
  return { method, name: name.replaceAll(":", "-"), address: method.address };
}

function readStart(path: string): Buffer {
  const fd = openSync(path, "r");
  try {
    const start = Buffer.allocUnsafe(SNIFF_BYTES);
    return start.subarray(0, readAll(fd, start, 0));
  } finally {
    closeSync(fd);
  }
}

function looksLikeFeed(start: Buffer): boolean {
  // Zero bytes are dropped so that UTF-16 passes too. Mailboxes stop here, undecoded.
  if (!/^[\s\xef\xbb\xbf\xff\xfe]*[<{]/.test(start.toString("latin1", 0, 1024).replaceAll("\0", ""))) return false;
  const text = decodeDocument(start).trimStart();
  if (text.startsWith("{")) return /jsonfeed\.org/.test(text);
  const [first] = scanTags(text);
  return /^(?:[\w.-]+:)?(?:rss|feed|rdf|channel)$/.test(first?.name ?? "");
}
