import { Cookie, CookieJar, domainMatch, getPublicSuffix, MemoryCookieStore } from "tough-cookie";
import type { CookiePolicy, WebOptions } from "./options.ts";
import type { Request } from "./protocol.ts";
import type { Table } from "./state.ts";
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

  constructor(kept: Table<object>) {
    this.#kept = kept;
    for (const [key, stored] of kept.entries()) {
      const cookie = Cookie.fromJSON(stored);
      if (cookie && cookie.TTL() > 0) void this.#store.putCookie(cookie);
      else kept.delete(key);
    }
  }

  /** The Cookie header for one hop of a request. */
  header(url: URL, request: Request, { cookies }: WebOptions): string | undefined {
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
      if (policy === "keep" && cookie.isPersistent() && cookie.TTL() > 0)
        this.#kept.set(keyOf(cookie), cookie.toJSON());
      else this.#kept.delete(keyOf(cookie));
    }
    if (headers.length) this.#kept.trim(MAX_COOKIES);
  }

  async list(): Promise<Cookie[]> {
    return (await this.#store.getAllCookies()).filter((cookie) => cookie.TTL() > 0);
  }

  /** Those of a domain and its subdomains, or with "*" all. Resolves to how many. */
  async forget(domain: string): Promise<number> {
    const doomed = (await this.list()).filter((cookie) => domain === "*" || domainMatch(cookie.domain, domain));
    for (const cookie of doomed) {
      await this.#store.removeCookie(cookie.domain ?? "", cookie.path ?? "", cookie.key);
      this.#kept.delete(keyOf(cookie));
    }
    return doomed.length;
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
