import { realpathSync, type Stats, statSync } from "node:fs";
import { basename } from "node:path";
import { expandPath, fileError, type SelectMethod, type Source, TopiError } from "@topi/core";
import { readStart, statOrNothing } from "./files/tree.ts";
import { maildir } from "./maildir/method.ts";
import { findMaildirs } from "./maildir/tree.ts";
import { mbox } from "./mbox/method.ts";
import { findMboxes } from "./mbox/tree.ts";
import { looksLikeMbox } from "./mbox/unpack.ts";
import { nntp, parseNntpUrl } from "./nntp/method.ts";

/** How far down a directory is searched to tell what it is. */
const SNIFF_DEPTH = 3;

/** What a URL, a path or a select method's address stands for. Undefined if it can only be a group's name. */
export function resolveSource(source: string): Source | undefined {
  const url = parseNntpUrl(source);
  if (url) {
    const { group, ...options } = url;
    const method = nntp(options);
    return {
      method,
      name: serverName(url.host),
      address: method.address + (group ? `/${encodeURIComponent(group)}` : ""),
    };
  }
  const [, scheme, rest] = /^([a-z][a-z\d+.-]*):(\/.*)/is.exec(source) ?? [];
  if (scheme === "mbox" || scheme === "maildir")
    return local((scheme === "mbox" ? mbox : maildir)({ path: rest }), rest);
  if (rest?.startsWith("//")) {
    throw new TopiError("usage", `Topi cannot read ${scheme}: URLs`, { hint: "It knows nntp:// and nntps://." });
  }

  const path = expandPath(source);
  if (!source || (!statOrNothing(path) && !/^(?:~|\.{0,2})\//.test(source))) return undefined;
  try {
    const real = realpathSync(path);
    const [method] = detect(real, statSync(real));
    if (method) return local(method, path);
    const why = statSync(real).isDirectory() ? "it holds no maildir and no mbox" : 'an mbox starts with a "From " line';
    throw new TopiError("format", `${path} is not a mailbox: ${why}`);
  } catch (error) {
    throw fileError(error, "read", path);
  }
}

/** The servers for someone with no config: `$MAIL`, `~/Maildir`, `~/Mail` and `$NNTPSERVER`. */
export function discoverServers(warn: (problem: unknown) => void): Record<string, SelectMethod> {
  const { MAIL, NNTPSERVER } = process.env;
  const servers: Record<string, SelectMethod> = {};
  const add = (name: string, find: () => Iterable<SelectMethod>) => {
    try {
      for (const method of find()) {
        const isKnown = Object.values(servers).some(
          (other) => other.address === method.address || other.groupAt?.(method.address) !== undefined,
        );
        if (!isKnown) servers[name in servers ? `${name}-mbox` : name] = method;
      }
    } catch (error) {
      warn(error);
    }
  };
  const at = (path: string) => () => {
    const stats = statOrNothing(path);
    return stats ? detect(realpathSync(path), stats) : [];
  };

  if (NNTPSERVER)
    add("news", () =>
      [resolveSource(NNTPSERVER.includes("://") ? NNTPSERVER : `nntp://${NNTPSERVER}`)?.method ?? []].flat(),
    );
  add("maildir", at(expandPath("~/Maildir")));
  add("mail", at(expandPath("~/Mail")));
  if (MAIL) add("inbox", at(expandPath(MAIL)));
  return servers;
}

/** The methods that can read what is at `path`, best first. */
function* detect(path: string, stats: Stats): Generator<SelectMethod> {
  if (stats.isFile() && looksLikeMbox(readStart(path))) yield mbox({ path });
  if (stats.isDirectory() && !findMaildirs(path, SNIFF_DEPTH).next().done) yield maildir({ path });
  if (stats.isDirectory() && !findMboxes(path, SNIFF_DEPTH).next().done) yield mbox({ path });
}

function local(method: SelectMethod, path: string): Source {
  return { method, name: serverName(basename(path)), address: method.address };
}

/** A colon would end the server's part of a group's name. */
function serverName(text: string): string {
  return text.replaceAll(":", "-").replace(/^\.+/, "") || "mail";
}
