import { TopiError } from "@topi/core";
import { canFetch } from "../web/client.ts";
import { percentDecode, schemeOf } from "../web/url.ts";
import type { BrowserOptions, UrlHandler } from "./options.ts";

export interface Launch {
  readonly kind: "program";
  /** The program and its arguments. No shell reads the URL. */
  readonly argv: readonly string[];
  /** The program's name, for asking and for errors. */
  readonly name: string;
  readonly background: boolean;
  /** The user did not choose it for such URLs, and is to be asked first. */
  readonly needsConsent: boolean;
}

/** What is to open a URL. Of "reader" are groups, articles and messages to be written. */
export type Route = { readonly kind: "browser" | "reader" } | { readonly kind: "function"; run(): unknown } | Launch;

const READER = new Set("news snews nntp nntps mailto group".split(" "));

/** A pattern goes before a scheme, and the config before what is built in. "http" serves for https too. */
export function routeOf(address: string, { handlers = {} }: BrowserOptions): Route {
  // So it starts with a letter, and no program can take it for an option.
  const url = URL.parse(address)?.href;
  if (!url) throw new TopiError("usage", `${address} is no URL`);
  const scheme = schemeOf(url);
  const keys = Object.keys(handlers);
  const key =
    keys.find((each) => /[:*]/.test(each) && matches(each, url)) ??
    [scheme, scheme === "https" && "http"].find((each) => each && keys.includes(each));
  if (key) return configured(handlers[key], url);
  if (canFetch(url) || scheme === "about") return { kind: "browser" };
  if (READER.has(scheme)) return { kind: "reader" };
  const launch = login(new URL(url)) ?? externalBrowser(url);
  if (launch) return launch;
  throw new TopiError("config", `Nothing is set to open ${scheme}: URLs`, {
    hint: `Set BROWSER, or put browser: { handlers: { "${scheme}": { command: ["PROGRAM"] } } } in the config.`,
  });
}

/** The first of the commands in `$BROWSER`, which is the user's own shell text. */
export function externalBrowser(url: string): Launch | undefined {
  const [command] = process.env.BROWSER?.split(/:(?!\/\/)/).filter((each) => each.trim()) ?? [];
  if (!command) return undefined;
  const script = command.includes("%s") ? command.replace(/(["']?)%s\1/g, () => '"$1"') : `${command} "$1"`;
  const argv = ["/bin/sh", "-c", script, "sh", new URL(url).href];
  return { kind: "program", argv, name: command, background: false, needsConsent: true };
}

function configured(handler: UrlHandler, url: string): Route {
  if (handler === "browser") return { kind: "browser" };
  if (typeof handler === "function") return { kind: "function", run: () => handler(url) };
  const { command, background = false } = handler;
  return { kind: "program", argv: [...command, url], name: command[0], background, needsConsent: false };
}

function login(url: URL): Launch | undefined {
  const name = url.protocol.slice(0, -1);
  if (name !== "telnet" && name !== "ssh") return undefined;
  const [host, user, { port }] = [url.hostname.replace(/^\[|\]$/g, ""), percentDecode(url.username), url];
  // An ssh config may hand either to a shell.
  if (!/^[\w:][\w.:-]*$/.test(host) || !/^(?:\w[\w.-]*)?$/.test(user))
    throw new TopiError("usage", `${url} names no host and user that ${name} could be given`);
  const as = user ? ["-l", user] : [];
  const rest = name === "ssh" ? [...(port ? ["-p", port] : []), "--", host] : ["--", host, ...(port ? [port] : [])];
  return { kind: "program", argv: [name, ...as, ...rest], name, background: false, needsConsent: true };
}

/** A star in the host stays in the host, so that a path cannot pass for one. */
function matches(pattern: string, url: string): boolean {
  const [, start = "", rest] = /^([^/]*\/\/[^/]*(?=\/))?(.*)/s.exec(pattern) ?? [];
  const source = (text: string, star: string) => text.replace(/[\\^$.+?()[\]{}|]/g, "\\$&").replaceAll("*", star);
  return new RegExp(`^${source(start, "[^/]*")}${source(rest, ".*")}$`, "i").test(url);
}
