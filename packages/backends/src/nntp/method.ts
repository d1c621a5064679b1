import { expandPath, options, type SelectMethod, validate } from "@topi/core";
import * as v from "valibot";
import {
  ACCOUNT_ENTRIES,
  type AccountOptions,
  type AccountUrl,
  parseAccountUrl,
  resolveAccount,
} from "../net/account.ts";

export interface NntpOptions extends AccountOptions {
  /** A .newsrc to keep in step, for use beside slrn or tin. */
  readonly newsrc?: string;
}

const NNTP = { scheme: "nntp", port: 119, tlsPort: 563, example: "nntps://user@news.example.org/comp.lang.c" };

/** A news server. Unless `tls` says otherwise, it is implicit on port 563, and elsewhere STARTTLS if offered. */
export function nntp(given: NntpOptions): SelectMethod {
  validate(options({ ...ACCOUNT_ENTRIES, newsrc: v.optional(v.string()) }), given, ["nntp()"]);
  const { options: resolved, address, groupAt } = resolveAccount(NNTP, given);
  return {
    address,
    groupAt,
    remote: true,
    newsrc: given.newsrc && expandPath(given.newsrc),
    open: async (host) =>
      (await import("./backend.ts")).openNntp({ ...resolved, tls: resolved.tls ?? "offered" }, host),
  };
}

export function parseNntpUrl(text: string): AccountUrl | undefined {
  return parseAccountUrl(NNTP, text.replace(/^(s?)news:\/\//i, "nntp$1://"));
}
