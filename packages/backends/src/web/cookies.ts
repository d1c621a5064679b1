import { Cookie, CookieJar, domainMatch, getPublicSuffix, MemoryCookieStore } from "tough-cookie";
import type { CookiePolicy, WebOptions } from "./options.ts";
import type { Request } from "./protocol.ts";
import type { Table, WebState } from "./state.ts";
import { isWebUrl } from "./url.ts";

/** What RFC 6265 §6.1 has a browser hold. */
const MAX_COOKIES = 3000;
const MAX_SIZE = 4096;

const keyOf = ({ domain, path, key }: Cookie) => JSON.stringify([domain, path, key]);

/** The part of a host's name that one owner has. */
export function siteOf({ hostname }: URL): string {
  return getPublicSuffix(hostname, { allowSpecialUseDomain: true, ignoreError: true }) ?? hostname;
}

/** Cookies under the user's policy. Another site's frames and images neither get nor set any. */
export class Cookies {
  readonly #store = new MemoryCookieStore();
  readonly #jar = new CookieJar(this.#store, { looseMode: true });
  readonly #kept: Table<object>;
  readonly #state: WebState;
  /** The state as it was last read, and the cookies that it has held since. */
  #version: number | undefined;
  readonly #stored = new Map<string, Cookie>();

  constructor(state: WebState) {
    this.#state = state;
    this.#kept = state.table("cookie");
  }

  /** The Cookie header for one hop of a request. */
  header(url: URL, request: Request, { cookies }: WebOptions): string | undefined {
    this.#catchUp();
    const isForeign = isCrossSite(url, request);
    if (policyFor(url, cookies) === "refuse" || (isForeign && request.isEmbedded)) return undefined;
    const sameSiteContext = !isForeign ? "strict" : request.body ? "none" : "lax";
    const all = this.#jar.getCookiesSync(url.href, { sameSiteContext });
    // A cookie that says nothing is lax, so that another site's form cannot act as the user.
    const sent = sameSiteContext === "none" ? all.filter(({ sameSite }) => sameSite === "none") : all;
    return sent.map((cookie) => cookie.cookieString()).join("; ") || undefined;
  }

  accept(url: URL, request: Request, headers: readonly string[], { cookies }: WebOptions): void {
    const policy = policyFor(url, cookies);
    if (policy === "refuse" || (request.isEmbedded && isCrossSite(url, request))) return;
    for (const header of headers.filter(({ length }) => length <= MAX_SIZE)) {
      const cookie = this.#jar.setCookieSync(header, url.href, { ignoreError: true });
      if (!cookie) continue;
      // The library would count Max-Age from each use.
      if (typeof cookie.maxAge === "number") {
        cookie.expires = new Date(Date.now() + Math.min(cookie.maxAge, 1e10) * 1000);
        cookie.maxAge = null;
      }
      const key = keyOf(cookie);
      if (policy === "keep" && cookie.isPersistent() && cookie.TTL() > 0) {
        this.#kept.set(key, cookie.toJSON());
        this.#stored.set(key, cookie);
      } else if (this.#stored.delete(key)) this.#kept.delete(key);
    }
    if (headers.length) this.#kept.trim(MAX_COOKIES);
  }

  async list(): Promise<Cookie[]> {
    this.#catchUp();
    return (await this.#store.getAllCookies()).filter((cookie) => cookie.TTL() > 0);
  }

  /** Those of a domain and its subdomains, or with "*" all. Resolves to how many. */
  async forget(domain: string): Promise<number> {
    const doomed = (await this.list()).filter((cookie) => domain === "*" || domainMatch(cookie.domain, domain));
    for (const cookie of doomed) {
      this.#remove(cookie);
      this.#kept.delete(keyOf(cookie));
    }
    return doomed.length;
  }

  /** Takes in what was stored elsewhere: a site's group needs the login that was just made in the browser. */
  #catchUp(): void {
    const { version } = this.#state;
    if (version === this.#version) return;
    this.#version = version;
    for (const cookie of this.#stored.values()) this.#remove(cookie);
    this.#stored.clear();
    for (const [key, stored] of this.#kept.entries()) {
      const cookie = Cookie.fromJSON(stored);
      if (!cookie || cookie.TTL() <= 0) this.#kept.delete(key);
      else {
        // The memory store does its work at once.
        void this.#store.putCookie(cookie);
        this.#stored.set(key, cookie);
      }
    }
  }

  #remove({ domain, path, key }: Cookie): void {
    void this.#store.removeCookie(domain ?? "", path ?? "", key);
  }
}

function isCrossSite(url: URL, { from }: Request): boolean {
  return from !== undefined && (!isWebUrl(from) || siteOf(new URL(from)) !== siteOf(url));
}

function policyFor({ hostname }: URL, policies: WebOptions["cookies"] = "keep"): CookiePolicy {
  if (typeof policies === "string") return policies;
  const domains = Object.keys(policies).filter((domain) => domainMatch(hostname, domain));
  return policies[domains.sort((a, b) => b.length - a.length)[0] ?? "*"] ?? "keep";
}
