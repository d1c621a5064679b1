import { options, type SelectMethod, TopiError, validate } from "@topi/core";
import * as v from "valibot";
import { isPassword, type Password } from "../net/credentials.ts";
import { label } from "../net/socket.ts";

export interface NntpOptions {
  readonly host: string;
  /** 563 for implicit TLS, otherwise 119. */
  readonly port?: number;
  /**
   * Unset, it is "implicit" on port 563, and elsewhere STARTTLS if the server offers it.
   * Only "none" lets a password travel in the clear.
   */
  readonly tls?: "implicit" | "starttls" | "none";
  /** A file with the certificate authority to trust. */
  readonly ca?: string;
  readonly user?: string;
  readonly password?: Password;
  /** On if the server offers it and is not this machine. */
  readonly compress?: boolean;
  /** Seconds of silence after which the server counts as dead; 30. */
  readonly timeout?: number;
}

const SCHEMA = options({
  host: v.pipe(v.string(), v.regex(/^(?:[^\s/@:]+|[\da-f:.]*:[\da-f:.]*:[\da-f:.]*)$/i, "must be a host name alone")),
  port: v.optional(v.pipe(v.number(), v.integer(), v.minValue(1), v.maxValue(65535))),
  tls: v.optional(v.picklist(["implicit", "starttls", "none"])),
  ca: v.optional(v.string()),
  user: v.optional(v.string()),
  password: v.optional(v.custom(isPassword, 'must be a string, a function or { command: ["program", "argument"] }')),
  compress: v.optional(v.boolean()),
  timeout: v.optional(v.pipe(v.number(), v.gtValue(0), v.maxValue(86_400))),
});

/** A news server. */
export function nntp(given: NntpOptions): SelectMethod {
  validate(SCHEMA, given, ["nntp()"]);
  const { user, timeout = 30 } = given;
  const host = given.host.toLowerCase();
  const port = given.port ?? (given.tls === "implicit" ? 563 : 119);
  const tls = given.tls ?? (port === 563 ? "implicit" : "offered");
  const compress = given.compress ?? !/^(?:localhost|127\.[\d.]+|::1)$/.test(host);
  const account = user === undefined ? "" : `${encodeURIComponent(user)}@`;
  return {
    address: `${tls === "implicit" ? "nntps" : "nntp"}://${account}${label({ host, port })}`,
    remote: true,
    async open(topi) {
      const { openNntp } = await import("./backend.ts");
      return openNntp({ ...given, host, port, tls, compress, timeout: timeout * 1000 }, topi);
    },
    groupAt(address) {
      const url = parseNntpUrl(address);
      const isHere = url?.host === host && url.port === port && (url.user ?? user) === user;
      return isHere && (url.tls === "implicit") === (tls === "implicit") ? url.group : undefined;
    },
  };
}

/** Reads `nntp[s]://[user@]host[:port][/group]`. Undefined if it has another scheme. */
export function parseNntpUrl(text: string): (NntpOptions & { port: number; group?: string }) | undefined {
  const secure = /^(?:nntps|snews):\/\//i.test(text);
  if (!secure && !/^(?:nntp|news):\/\//i.test(text)) return undefined;
  const hint = "Write it like nntps://user@news.example.org/comp.lang.c.";
  if (!URL.canParse(text) || !new URL(text).hostname) throw new TopiError("usage", "That is no NNTP URL", { hint });
  const url = new URL(text);
  if (url.password) {
    throw new TopiError("usage", "A password in a URL is visible to other users", { hint: "Put it in ~/.authinfo." });
  }
  const port = Number(url.port) || (secure ? 563 : 119);
  const decode = (part: string) =>
    part.replace(/(?:%[\da-f]{2})+/gi, (hex) => Buffer.from(hex.replaceAll("%", ""), "hex").toString());
  return {
    host: url.hostname.toLowerCase().replace(/^\[|\]$/g, ""),
    port,
    tls: secure || port === 563 ? "implicit" : undefined,
    user: decode(url.username) || undefined,
    group: decode(url.pathname.replace(/^\/|\/$/g, "")) || undefined,
  };
}
