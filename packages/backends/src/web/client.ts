import { join } from "node:path";
import { type Host, messageOf, TopiError } from "@topi/core";
import { bounded, collect, explained } from "./body.ts";
import type { Cookies } from "./cookies.ts";
import type { HttpSession } from "./http-session.ts";
import { MAX_PAGE, TIMEOUT, withDeadline } from "./limits.ts";
import type { WebOptions } from "./options.ts";
import type { Protocol, Reply, Request } from "./protocol.ts";
import { WebState } from "./state.ts";
import { cited, isWebUrl, schemeOf } from "./url.ts";

export interface WebHost {
  readonly dataDirectory: string;
  readonly cacheDirectory: string;
  readonly offline?: boolean;
  readonly ask?: Host["ask"];
}

/** A whole reply. */
export interface Resource extends Omit<Reply, "body" | "discard"> {
  readonly bytes: Buffer;
}

/** Each is loaded when first used. */
const PROTOCOLS = new Map<string, () => Promise<Protocol>>([
  ["gopher", async () => (await import("./gopher.ts")).gopher],
  ["finger", async () => (await import("./gopher.ts")).finger],
  ["gemini", async () => (await import("./gemini.ts")).gemini],
  ["ftp", async () => (await import("./ftp.ts")).ftp],
  ["file", async () => (await import("./file.ts")).file],
]);

export function canFetch(url: string): boolean {
  return isWebUrl(url) || PROTOCOLS.has(schemeOf(url));
}

/** Only the user, or a page of the user's own, may lead to what is local. */
export function checkOrigin({ url, from }: Request): void {
  const isLocal = (each: string) => ["file:", "about:"].includes(URL.parse(each)?.protocol ?? "");
  if (!URL.canParse(url)) throw new TopiError("usage", `${url} is no URL`);
  if (isLocal(url) && from !== undefined && !isLocal(from))
    throw new TopiError("usage", `Only a local page may lead to ${cited(url)}`);
}

/** Fetches a URL of any protocol. */
export class WebClient {
  readonly state: WebState;
  readonly #host: WebHost;
  readonly #options: () => WebOptions;
  readonly #logins = new Map<string, string>();
  #http: Promise<HttpSession> | undefined;

  /** `options` is asked each time, since the config may have been saved meanwhile. */
  constructor(host: WebHost, options: () => WebOptions) {
    this.state = new WebState(host.dataDirectory);
    this.#host = host;
    this.#options = options;
  }

  async open(request: Request, signal: AbortSignal): Promise<Reply> {
    const { url, from, isEmbedded } = request;
    const scheme = schemeOf(url);
    checkOrigin(request);
    if (isEmbedded && !isWebUrl(url) && scheme !== schemeOf(from ?? ""))
      throw new TopiError("usage", `${cited(url)} cannot be a part of ${cited(from ?? "")}`);
    const { offline, ask } = this.#host;
    const errand = {
      options: this.#options(),
      state: this.state,
      logins: this.#logins,
      ask: ask && !isEmbedded ? ask : async () => undefined,
      timeout: this.#timeout,
      signal,
    };
    if (isWebUrl(url)) return (await this.#session()).open(request, errand);
    const protocol = await PROTOCOLS.get(scheme)?.();
    if (!protocol) throw new TopiError("usage", `Topi cannot fetch ${scheme}: URLs`);
    if (request.body) throw new TopiError("usage", `A form cannot be posted to ${cited(url)}`);
    if (offline && scheme !== "file")
      throw new TopiError("offline", `${cited(url)} needs the network`, { hint: "Try again without --offline." });
    return protocol(request, errand);
  }

  /** Reads the rest of a reply into memory, within the limits of size and time. */
  read({ body, discard, ...head }: Reply, signal: AbortSignal, limit = MAX_PAGE): Promise<Resource> {
    const explain = (cause: unknown) =>
      cause instanceof TopiError || signal.aborted
        ? cause
        : new TopiError("protocol", `Cannot show ${cited(head.url)}: ${messageOf(cause)}`, {
            hint: "It can be downloaded.",
          });
    return withDeadline(head.url, this.#timeout, signal, async (deadline) => {
      deadline.addEventListener("abort", discard);
      const bytes = await collect(explained(bounded(body, limit), explain)).finally(() => deadline.throwIfAborted());
      return { ...head, bytes };
    });
  }

  /** The whole of what a URL has, or an error if its server says that it failed. */
  async get(request: Request, signal: AbortSignal, limit?: number): Promise<Resource> {
    return this.read(successful(await this.open(request, signal)), signal, limit);
  }

  async cookies(): Promise<Cookies> {
    return (await this.#session()).cookies;
  }

  async close(): Promise<void> {
    await this.#http?.then(
      (session) => session.close(),
      () => {},
    );
    this.state.close();
  }

  get #timeout(): number {
    return (this.#options().timeout ?? TIMEOUT) * 1000;
  }

  #session(): Promise<HttpSession> {
    const { cacheDirectory, offline = false } = this.#host;
    this.#http ??= import("./http-session.ts").then(
      ({ HttpSession }) => new HttpSession(this.state, join(cacheDirectory, "web"), offline),
    );
    return this.#http;
  }
}

export function successful(reply: Reply): Reply {
  if (!reply.failure) return reply;
  reply.discard();
  throw failureOf(reply);
}

export function failureOf({ url, failure = "" }: Pick<Reply, "url" | "failure">): TopiError {
  const kind = /^(?:404|410)/.test(failure) ? "not-found" : /^401/.test(failure) ? "login" : "protocol";
  return new TopiError(kind, `${cited(url)} answers ${failure}`);
}
