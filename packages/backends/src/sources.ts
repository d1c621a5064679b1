import { realpathSync, statSync } from "node:fs";
import { basename } from "node:path";
import { expandPath, fileError, type SelectMethod, type Source, TopiError } from "@topi/core";
import { detect } from "./detect/detect.ts";
import { statOrNothing } from "./files/tree.ts";
import { imap, parseImapUrl } from "./imap/method.ts";
import {
  babyl,
  directory,
  document,
  files,
  maildir,
  mbox,
  mh,
  nnfolder,
  nnml,
  type PathOptions,
  spool,
} from "./local.ts";
import type { AccountOptions, AccountUrl } from "./net/account.ts";
import { nntp, parseNntpUrl } from "./nntp/method.ts";
import { feedSource } from "./rss/source.ts";
import { siteSource } from "./sites/method.ts";

/** The methods whose addresses are `SCHEME:/absolute/path`. */
const LOCAL = new Map<string, (options: PathOptions) => SelectMethod>(
  Object.entries({ babyl, directory, document, files, maildir, mbox, mh, nnfolder, nnml, spool }),
);

/** What a URL, a path or a select method's address stands for. Undefined if it can only be a group's name. */
export function resolveSource(source: string): Source | undefined {
  const remote =
    account(nntp, parseNntpUrl(source)) ??
    account(imap, parseImapUrl(source)) ??
    siteSource(source) ??
    feedSource(source);
  if (remote) return remote;
  const [, scheme, rest] = /^([a-z][a-z\d+.-]*):(\/.*)/is.exec(source) ?? [];
  const named = LOCAL.get(scheme);
  if (named) return local(named({ path: rest }), rest);
  if (rest?.startsWith("//")) {
    throw new TopiError("usage", `Topi cannot read ${scheme}: URLs`, {
      hint: "It knows nntp, imap and http, each also with an s, and gemini and gopher.",
    });
  }

  const path = expandPath(source);
  if (!source || (!statOrNothing(path) && !/^(?:~|\.{0,2})\//.test(source))) return undefined;
  try {
    const real = realpathSync(path);
    const [method] = detect(real, statSync(real));
    // A group of a Gnus tree is read through its tree, whose files say what its numbers are.
    if (method && real.startsWith(`${pathOf(method)}/`)) {
      return { ...local(method, pathOf(method)), address: `${schemeOf(method)}:${real}` };
    }
    if (method) return local(method, path);
    const why = statSync(real).isDirectory()
      ? "it holds no maildir and no mbox, and no messages in numbered files"
      : "it is no message, mbox, Babyl, MMDF, rnews or feed file";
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
        const names = [name, `${name}-${schemeOf(method)}`, `${name}-${basename(pathOf(method))}`];
        if (!isKnown) servers[names.find((each) => !(each in servers)) ?? name] = method;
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

function account(make: (options: AccountOptions) => SelectMethod, url: AccountUrl | undefined): Source | undefined {
  if (!url) return undefined;
  const { group, ...options } = url;
  const method = make(options);
  return {
    method,
    name: serverName(url.host),
    address: method.address + (group ? `/${encodeURIComponent(group)}` : ""),
  };
}

function local(method: SelectMethod, path: string): Source {
  return { method, name: serverName(basename(path)), address: method.address };
}

function schemeOf({ address }: SelectMethod): string {
  return address.slice(0, address.indexOf(":"));
}

function pathOf({ address }: SelectMethod): string {
  return address.slice(address.indexOf(":") + 1);
}

/** A colon would end the server's part of a group's name. */
function serverName(text: string): string {
  return text.replaceAll(":", "-").replace(/^\.+/, "") || "mail";
}
