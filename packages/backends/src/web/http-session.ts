import { STATUS_CODES } from "node:http";
import { isKind, TopiError } from "@topi/core";
import { type Credentials, findCredentials } from "../net/credentials.ts";
import { type Cached, digestOf, HttpCache, isFresh } from "./cache.ts";
import { Cookies, siteOf } from "./cookies.ts";
import { HttpClient, type Incoming, isRedirect, redirectOf } from "./http.ts";
import { MAX_REDIRECTS, tooManyRedirects } from "./limits.ts";
import { type Errand, parseMediaType, type Reply, type Request, replyOf } from "./protocol.ts";
import type { WebState } from "./state.ts";
import { isWebUrl, percentDecode, withoutFragment, withoutLogin } from "./url.ts";

const ACCEPT = "text/html, application/xhtml+xml, text/*;q=0.9, */*;q=0.8";

const basic = (user: string, password: string) => `Basic ${Buffer.from(`${user}:${password}`).toString("base64")}`;

/** HTTP as a browser speaks it: redirects, cookies, logins and a cache. */
export class HttpSession {
  readonly cookies: Cookies;
  readonly #cache: HttpCache;
  readonly #offline: boolean;
  #client: HttpClient | undefined;

  constructor(state: WebState, cacheDirectory: string, offline: boolean) {
    this.cookies = new Cookies(state);
    this.#cache = new HttpCache(cacheDirectory);
    this.#offline = offline;
  }

  async open(first: Request, errand: Errand): Promise<Reply> {
    const { origin, username, password } = new URL(first.url);
    if (username) errand.logins.set(origin, basic(percentDecode(username), percentDecode(password)));
    let request = { ...first, url: withoutLogin(first.url) };
    for (let hops = 0; hops <= MAX_REDIRECTS; hops++) {
      const url = new URL(request.url);
      const response = await this.#loggingIn(url, request, errand);
      if (isRedirect(response)) response.discard();
      const next = redirectOf(response, url);
      if (!next) return { ...toReply(url, response), isPosted: request.body !== undefined };
      const body = response.status >= 307 ? request.body : undefined;
      if (body && (siteOf(next) !== siteOf(url) || (url.protocol === "https:" && next.protocol === "http:")))
        throw new TopiError("protocol", `${url.origin} would pass the form on to ${next.origin}, so it was not sent`);
      next.hash ||= url.hash;
      request = { ...request, url: next.href, body };
    }
    throw tooManyRedirects(first.url);
  }

  async close(): Promise<void> {
    await this.#client?.close();
  }

  async #loggingIn(url: URL, request: Request, errand: Errand): Promise<Incoming> {
    let response = await this.#exchange(url, request, errand);
    const isChallenge = () => response.status === 401 && /\bbasic\b/i.test(`${response.headers["www-authenticate"]}`);
    if (!isChallenge() || request.isEmbedded) return response;
    for await (const { user, password } of loginsFor(url, errand)) {
      response.discard();
      errand.logins.set(url.origin, basic(user, password));
      response = await this.#exchange(url, request, errand);
      if (!isChallenge()) return response;
    }
    errand.logins.delete(url.origin);
    return response;
  }

  async #exchange(url: URL, request: Request, { options, logins, timeout, signal }: Errand): Promise<Incoming> {
    const { body, from, reload } = request;
    const key = withoutFragment(url.href);
    const [cookie, authorization] = [this.cookies.header(url, request, options), logins.get(url.origin)];
    const identity = digestOf(cookie ?? "");
    const isCacheable = !body && !authorization && !request.isSecret;
    const stored = isCacheable ? this.#cache.get(key) : undefined;
    if (this.#offline) {
      if (stored) return fromCache(stored);
      throw new TopiError("offline", `${key} is not in the cache`, { hint: "Try again without --offline." });
    }
    const cached = stored?.identity === identity ? stored : undefined;
    if (cached && !reload && isFresh(cached)) return fromCache(cached);

    const source = from && isWebUrl(from) ? new URL(withoutLogin(withoutFragment(from))) : undefined;
    const headers = {
      accept: ACCEPT,
      "user-agent": options.userAgent ?? "Topi",
      cookie,
      authorization,
      // Sites check these against forged forms. No other site learns what was being read.
      referer: source?.origin === url.origin ? source.href : undefined,
      origin: body && (source?.origin ?? "null"),
      "content-type": body?.type,
      "if-none-match": cached?.headers.etag?.toString(),
      "if-modified-since": cached?.headers["last-modified"]?.toString(),
    };
    this.#client ??= new HttpClient({ timeout });
    const outgoing = { method: body ? "POST" : "GET", headers, body: body?.bytes, signal, limit: Infinity } as const;
    const response = await this.#client.exchange(new URL(key), outgoing);
    this.cookies.accept(url, request, [response.headers["set-cookie"] ?? []].flat(), options);

    const head = { headers: response.headers, time: Date.now(), identity };
    if (response.status === 304 && cached) {
      response.discard();
      const renewed = { ...head, headers: { ...cached.headers, ...head.headers }, body: cached.body };
      this.#cache.set(key, renewed);
      return fromCache(renewed);
    }
    if (body) this.#cache.delete(key);
    if (!isCacheable || response.status !== 200) return response;
    return { ...response, body: this.#cache.keeping(key, head, response.body) };
  }
}

/** The login in the user's files, which never goes unencrypted, and then one that is typed. */
async function* loginsFor({ protocol, hostname, host, port }: URL, { ask }: Errand): AsyncGenerator<Credentials> {
  const isSecure = protocol === "https:";
  const account = { host: hostname, ports: [port || "443", "https"] };
  try {
    if (isSecure) yield await findCredentials(account, async () => undefined);
  } catch (error) {
    if (!isKind(error, "login")) throw error;
  }
  const user = await ask(`User name for ${host}: `, { secret: false });
  const prompt = `Password for ${user} on ${host}${isSecure ? "" : " (sent unencrypted)"}: `;
  const password = user ? await ask(prompt, { secret: true }) : undefined;
  if (user && password !== undefined) yield { user, password };
}

function fromCache({ headers, body }: Cached): Incoming {
  const header = (name: string) => [headers[name] ?? []].flat()[0];
  return { ...replyOf({ url: "", type: "" }, body), status: 200, headers, header };
}

function toReply(url: URL, { status, headers, header, body, discard }: Incoming): Reply {
  const said = `${status} ${STATUS_CODES[status] ?? ""}`.trim();
  const fields = Object.entries(headers).filter(([name]) => name !== "set-cookie");
  return {
    url: url.href,
    ...parseMediaType(header("content-type")),
    size: header("content-encoding") ? undefined : Number(header("content-length")) || undefined,
    filename: filenameOf(header("content-disposition") ?? ""),
    failure: status >= 300 ? said : undefined,
    details: [["Status", said], ...fields.map(([name, value]) => [name, String(value)] as const)],
    body,
    discard,
  };
}

/** RFC 6266. */
function filenameOf(disposition: string): string | undefined {
  const encoded = /filename\*\s*=\s*utf-8'[^']*'([^;\s]+)/i.exec(disposition)?.[1];
  const [, quoted, bare] = /filename\s*=\s*(?:"([^"]*)"|([^;\s]+))/i.exec(disposition) ?? [];
  return encoded ? percentDecode(encoded) : Buffer.from(quoted ?? bare ?? "", "latin1").toString() || undefined;
}
