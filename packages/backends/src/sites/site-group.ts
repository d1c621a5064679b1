import { isKind, type Marks, TopiError } from "@topi/core";
import type { WebClient } from "../web/client.ts";
import { withoutLogin } from "../web/url.ts";
import { keyOf, toMessage } from "./message.ts";
import { fetchPage } from "./pages.ts";
import { embedImages, mismatch, readArticle, readIndexes } from "./scrape.ts";
import type { Shelf } from "./shelf.ts";
import type { Headline, Site } from "./site.ts";

const DAY = 86_400_000;
const AT_ONCE = 4;

/** The note `seen:KEY`. It outlasts its article, which therefore never comes back. */
interface Sighting {
  readonly found: number;
  /** Until its content has been fetched. */
  readonly headline?: Headline;
}

/** One site: finds its new articles, fetches their content, and expires the old. */
export class SiteGroup {
  readonly shelf: Shelf;
  readonly #site: Site;
  readonly #web: WebClient;

  constructor(site: Site, shelf: Shelf, web: WebClient) {
    this.shelf = shelf;
    this.#site = site;
    this.#web = web;
  }

  /** What was found before a fault is kept. */
  async refresh(signal: AbortSignal): Promise<void> {
    const { url, indexRange = 2 } = this.#site;
    const reach = `${indexRange} ${withoutLogin(url)}`;
    // Until the whole range has once been read, an index with nothing new may hide one that has.
    const isComplete = this.shelf.note("reach") === reach;
    const front = await fetchPage(this.#web, { url }, signal);
    const fresh = new Map<string, Headline>();
    let fault: unknown;
    try {
      for await (const headlines of readIndexes(this.#site, front)) {
        // A function may find a new site empty, but no site that has had articles.
        if (headlines.length === 0 && this.shelf.articles.size) throw mismatch(front, this.#site.items, "articles");
        const unseen = headlines.filter((each) => !fresh.has(each.url) && !this.#sighting(keyOf(each.url)));
        for (const headline of unseen) if (!fresh.has(headline.url)) fresh.set(headline.url, headline);
        if (isComplete && unseen.length === 0) break;
      }
    } catch (error) {
      if (!(error instanceof TopiError)) throw error;
      fault = error;
    }
    if (fault) this.shelf.setNote("reach", "");
    const oldestFirst = [...fresh.values()].reverse();
    for (let start = 0; start < oldestFirst.length; start += AT_ONCE) {
      const batch = oldestFirst.slice(start, start + AT_ONCE);
      const results = await Promise.allSettled(batch.map((headline) => this.#prefetch(headline, front.url, signal)));
      for (const [i, result] of results.entries()) {
        const error = result.status === "rejected" ? result.reason : undefined;
        // A page that is gone or has changed must not hold up the others. It is tried again when it is read.
        if (error && !isKind(error, "not-found", "format", "usage", "login")) throw error;
        if (isKind(error, "format")) fault ??= error;
        this.#add(batch[i], result.status === "fulfilled" ? result.value : undefined);
      }
    }
    if (fault) throw fault;
    if (!isComplete) this.shelf.setNote("reach", reach);
  }

  async article(number: number, signal: AbortSignal): Promise<Uint8Array> {
    const key = this.shelf.keyOf(number) ?? "";
    const { headline, found = 0 } = this.#sighting(key) ?? {};
    if (headline) this.#complete(key, found, await this.#fetch(headline, withoutLogin(this.#site.url), found, signal));
    const bytes = this.shelf.message(key);
    if (!bytes) throw new TopiError("not-found", `The site has no article ${number}`);
    return bytes;
  }

  expire({ read, ticked, dormant }: Marks): void {
    const { expiryDays } = this.#site;
    if (expiryDays === undefined) return;
    const spent = read.subtract(ticked).subtract(dormant);
    for (const [number, key] of this.shelf.list()) {
      const found = spent.has(number) ? this.#sighting(key)?.found : undefined;
      if (found !== undefined && found + expiryDays * DAY <= Date.now()) this.#complete(key, found, undefined);
    }
  }

  #sighting(key: string): Sighting | undefined {
    return this.shelf.note(`seen:${key}`);
  }

  #add(headline: Headline, message: Uint8Array | string | undefined): void {
    const [key, found] = [keyOf(headline.url), Date.now()];
    this.shelf.transaction(() => {
      // Another process may have been quicker.
      if (this.#sighting(key)) return;
      this.shelf.put(key, message ?? toMessage(headline, found));
      this.shelf.setNote(`seen:${key}`, { found, headline: message ? undefined : headline } satisfies Sighting);
    });
  }

  #complete(key: string, found: number, message: Uint8Array | string | undefined): void {
    this.shelf.transaction(() => {
      if (message) this.shelf.put(key, message);
      else this.shelf.drop(key);
      this.shelf.setNote(`seen:${key}`, { found } satisfies Sighting);
    });
  }

  /** A headline with no subject could not be listed without its page. */
  async #prefetch(headline: Headline, from: string, signal: AbortSignal) {
    const isDue = this.#site.prefetch || hasContent(headline) || !headline.subject;
    return isDue ? this.#fetch(headline, from, Date.now(), signal) : undefined;
  }

  async #fetch(headline: Headline, from: string, found: number, signal: AbortSignal) {
    const whole = hasContent(headline)
      ? headline
      : await readArticle(this.#site, headline, await fetchPage(this.#web, { url: headline.url, from }, signal));
    const { article, images } = this.#site.images
      ? await embedImages(whole, this.#web, signal)
      : { article: whole, images: [] };
    return toMessage(article, found, images);
  }
}

function hasContent({ html, text, message }: Headline): boolean {
  return (html ?? text ?? message) !== undefined;
}
