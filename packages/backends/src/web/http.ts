import { unescape as percentDecode } from "node:querystring";
import { codeOf, messageOf, TopiError } from "@topi/core";
import { type Dispatcher, EnvHttpProxyAgent, request } from "undici";
import { describeFault } from "../net/socket.ts";
import { Trace } from "../net/trace.ts";
import { ACCEPT_ENCODING, collect, decoded, explained } from "./body.ts";
import { MAX_REDIRECTS, tooManyRedirects, withDeadline } from "./limits.ts";
import { Slots } from "./slots.ts";
import { cited, isWebUrl, withoutLogin } from "./url.ts";

export interface HttpOptions {
  /** Milliseconds of silence after which a server counts as dead. */
  readonly timeout: number;
  readonly maxBytes?: number;
}

export interface HttpRequest {
  readonly headers?: Readonly<Record<string, string | undefined>>;
  readonly signal: AbortSignal;
}

export interface HttpResponse {
  readonly status: number;
  /** Where the redirects ended. */
  readonly url: string;
  /** Where to ask next time: as far as the redirects were permanent. */
  readonly permanentUrl: string;
  readonly body: Buffer;
  header(name: string): string | undefined;
}

export interface Outgoing extends HttpRequest {
  readonly method?: "GET" | "POST";
  readonly body?: Uint8Array;
  /** The most bytes that the response may have. */
  readonly limit: number;
}

export interface Incoming {
  readonly status: number;
  readonly headers: Readonly<Record<string, string | string[] | undefined>>;
  readonly body: AsyncIterable<Buffer>;
  header(name: string): string | undefined;
  /** In place of reading the body. */
  discard(): void;
}

const PER_HOST = 4;
const IN_ALL = 24;
const MAX_BYTES = 50e6;
const REDIRECTS = [301, 302, 303, 307, 308];
const PERMANENT = [301, 308];

/** Shared, since each feed that was added by its URL is a server with a client of its own. */
const all = new Slots(IN_ALL);
const hosts = new Map<string, Slots>();

/** HTTP and HTTPS, through the proxies that the environment names. Any status is a response, not an error. */
export class HttpClient {
  readonly #options: HttpOptions;
  #agent: Dispatcher | undefined;
  #closed = false;

  constructor(options: HttpOptions) {
    this.#options = options;
  }

  /** A login in the URL is sent to that origin alone. */
  async get(address: string, { headers, signal }: HttpRequest): Promise<HttpResponse> {
    const { origin, username, password } = new URL(address);
    const login = Buffer.from(percentDecode(`${username}:${password}`)).toString("base64");
    let url = new URL(withoutLogin(address));
    let permanentUrl = url.href;
    for (let hops = 0; hops <= MAX_REDIRECTS; hops++) {
      const authorization = username && url.origin === origin ? `Basic ${login}` : undefined;
      const response = await this.#inTurn(url, { ...headers, authorization }, signal);
      const next = redirectOf(response, url);
      if (!next) return { ...response, url: url.href, permanentUrl };
      if (PERMANENT.includes(response.status) && permanentUrl === url.href) permanentUrl = next.href;
      url = next;
    }
    throw tooManyRedirects(address);
  }

  /** One request, whose redirect is not followed and whose body is still to come. */
  async exchange(url: URL, { method = "GET", headers, body, signal, limit }: Outgoing): Promise<Incoming> {
    const { timeout } = this.#options;
    // The path of a private feed is its password.
    const trace = new Trace(url.origin);
    trace.sent(method);
    const explain = (cause: unknown) => {
      trace.note(codeOf(cause) ?? "failed");
      if (signal.aborted) return signal.reason;
      return this.#closed ? new DOMException("The reader is closed", "AbortError") : fault(url, cause, timeout);
    };
    if (!this.#closed) this.#agent ??= makeAgent(timeout);
    try {
      if (this.#closed) throw new Error("closed");
      const response = await request(url, {
        dispatcher: this.#agent,
        method,
        body,
        headers: { "user-agent": "Topi", "accept-encoding": ACCEPT_ENCODING, ...headers },
        signal,
      });
      const header = (name: string) => [response.headers[name] ?? []].flat()[0] as string | undefined;
      trace.received(`${response.statusCode} ${header("content-type") ?? ""}`, Number(header("content-length")));
      // Its faults are met in reading it, and one that is never read has none.
      response.body.on("error", () => {});
      return {
        status: response.statusCode,
        headers: response.headers,
        header,
        body: explained(decoded(response.body, header("content-encoding") ?? "", limit), explain),
        discard: () => void response.body.destroy(),
      };
    } catch (cause) {
      throw explain(cause);
    }
  }

  async close(): Promise<void> {
    this.#closed = true;
    await this.#agent?.destroy();
  }

  #inTurn(url: URL, headers: HttpRequest["headers"], outer: AbortSignal) {
    const { timeout, maxBytes: limit = MAX_BYTES } = this.#options;
    const host = hosts.get(url.host) ?? new Slots(PER_HOST);
    hosts.set(url.host, host);
    const fetch = () =>
      withDeadline(url.href, timeout, outer, async (signal) => {
        const { status, header, body } = await this.exchange(url, { headers, signal, limit });
        return { status, header, body: await collect(body) };
      });
    return host.run(() => all.run(fetch, outer), outer);
  }
}

export function isRedirect({ status, header }: Pick<Incoming, "status" | "header">): boolean {
  return REDIRECTS.includes(status) && Boolean(header("location"));
}

/** Where a response redirects to, if it does. */
export function redirectOf(response: Pick<Incoming, "status" | "header">, url: URL): URL | undefined {
  if (!isRedirect(response)) return undefined;
  const location = response.header("location") ?? "";
  // Header values come as Latin-1, but a raw Location is UTF-8.
  const next = URL.parse(Buffer.from(location, "latin1").toString(), url.href)?.href ?? "";
  if (!isWebUrl(next))
    throw new TopiError("protocol", `${cited(url)} redirects to what is no web address: ${cited(location)}`);
  return new URL(withoutLogin(next));
}

function makeAgent(timeout: number): Dispatcher {
  const proxy = (name: string) => {
    const value = process.env[name] || process.env[name.toUpperCase()] || "";
    const url = !value || value.includes("://") ? value : `http://${value}`;
    if (url && !isWebUrl(url)) throw new TopiError("config", `${name} must be an http:// or https:// URL`);
    return url;
  };
  return new EnvHttpProxyAgent({
    httpProxy: proxy("http_proxy"),
    httpsProxy: proxy("https_proxy"),
    // Most proxies refuse a tunnel to port 80.
    proxyTunnel: false,
    connect: { timeout },
    headersTimeout: timeout,
    bodyTimeout: timeout,
  });
}

function fault(url: URL, cause: unknown, timeout: number): TopiError {
  const code = codeOf(cause) ?? "";
  if (/CERT|SIGNATURE/.test(code)) {
    const hint = "If you trust it, name its authority's certificate in NODE_EXTRA_CA_CERTS.";
    return new TopiError("tls", `The certificate of ${url.host} is not trusted: ${messageOf(cause)}`, { hint, cause });
  }
  if (code.startsWith("ERR_SSL"))
    return new TopiError("tls", `Cannot start TLS with ${url.host}: it does not speak TLS there`, { cause });
  const why = code.endsWith("_TIMEOUT")
    ? `no answer in ${timeout / 1000} s`
    : code === "UND_ERR_SOCKET"
      ? "the server hung up"
      : describeFault(cause);
  return new TopiError("network", `Cannot fetch ${cited(url)}: ${why}`, { cause });
}
