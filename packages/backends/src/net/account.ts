import { TopiError } from "@topi/core";
import * as v from "valibot";
import { isPassword, type Password } from "./credentials.ts";
import { label } from "./socket.ts";

/** The options that every server with an account takes. */
export interface AccountOptions {
  readonly host: string;
  readonly port?: number;
  /** Only "none" lets a password travel in the clear. */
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

/** @internal */
export const PASSWORD = v.custom(isPassword, 'must be a string, a function or { command: ["program", "argument"] }');

/** @internal */
export const ACCOUNT_ENTRIES = {
  host: v.pipe(v.string(), v.regex(/^(?:[^\s/@:]+|[\da-f:.]*:[\da-f:.]*:[\da-f:.]*)$/i, "must be a host name alone")),
  port: v.optional(v.pipe(v.number(), v.integer(), v.minValue(1), v.maxValue(65535))),
  tls: v.optional(v.picklist(["implicit", "starttls", "none"])),
  ca: v.optional(v.string()),
  user: v.optional(v.string()),
  password: v.optional(PASSWORD),
  compress: v.optional(v.boolean()),
  timeout: v.optional(v.pipe(v.number(), v.gtValue(0), v.maxValue(86_400))),
};

/** A protocol's URL scheme, and its ports without and with implicit TLS. */
export interface Protocol {
  readonly scheme: string;
  readonly port: number;
  readonly tlsPort: number;
  readonly example: string;
}

export type AccountUrl = AccountOptions & { readonly port: number; readonly group?: string };

export function isLoopback(host: string): boolean {
  return /^(?:localhost|127\.[\d.]+|\[?::1\]?)$/.test(host);
}

/** The options with the defaults that need no connection, and the server's address and `groupAt`. */
export function resolveAccount(protocol: Protocol, given: AccountOptions) {
  const { user, timeout = 30 } = given;
  const host = given.host.toLowerCase();
  const port = given.port ?? (given.tls === "implicit" ? protocol.tlsPort : protocol.port);
  const tls = given.tls ?? (port === protocol.tlsPort ? "implicit" : undefined);
  const isImplicit = tls === "implicit";
  const account = user === undefined ? "" : `${encodeURIComponent(user)}@`;
  return {
    options: { ...given, host, port, tls, compress: given.compress ?? !isLoopback(host), timeout: timeout * 1000 },
    address: `${protocol.scheme}${isImplicit ? "s" : ""}://${account}${label({ host, port })}`,
    groupAt(address: string): string | undefined {
      const url = parseAccountUrl(protocol, address);
      const isHere = url?.host === host && url.port === port && (url.user ?? user) === user;
      return isHere && (url.tls === "implicit") === isImplicit ? url.group : undefined;
    },
  };
}

/** Reads `scheme[s]://[user@]host[:port][/group]`. Undefined if it has another scheme. */
export function parseAccountUrl({ scheme, example, ...ports }: Protocol, text: string): AccountUrl | undefined {
  const [, secure] = new RegExp(`^${scheme}(s?)://`, "i").exec(text) ?? [];
  if (secure === undefined) return undefined;
  if (!URL.canParse(text) || !new URL(text).hostname) {
    throw new TopiError("usage", `That is no ${scheme.toUpperCase()} URL`, { hint: `Write it like ${example}.` });
  }
  const url = new URL(text);
  if (url.password) {
    throw new TopiError("usage", "A password in a URL is visible to other users", { hint: "Put it in ~/.authinfo." });
  }
  const port = Number(url.port) || (secure ? ports.tlsPort : ports.port);
  return {
    host: url.hostname.toLowerCase().replace(/^\[|\]$/g, ""),
    port,
    tls: secure || port === ports.tlsPort ? "implicit" : undefined,
    user: decode(url.username) || undefined,
    group: decode(url.pathname.replace(/^\/|\/$/g, "")) || undefined,
  };
}

/** A stray percent sign stands for itself. */
function decode(part: string): string {
  return part.replace(/(?:%[\da-f]{2})+/gi, (hex) => Buffer.from(hex.replaceAll("%", ""), "hex").toString());
}
