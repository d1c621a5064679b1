import { existsSync } from "node:fs";
import { pathToFileURL } from "node:url";
import { expandPath, TopiError } from "@topi/core";
import { canFetch, checkOrigin, successful, WebClient, type WebHost } from "../web/client.ts";
import { MAX_PAGE } from "../web/limits.ts";
import { isTextType, sniffType } from "../web/media-types.ts";
import { parseMediaType, type Request, replyOf } from "../web/protocol.ts";
import { Slots } from "../web/slots.ts";
import type { Table } from "../web/state.ts";
import { schemeOf, withoutFragment } from "../web/url.ts";
import { aboutPage } from "./about.ts";
import { parseAddress, searchUrl } from "./addresses.ts";
import { Bookmarks } from "./bookmarks.ts";
import { Download } from "./download.ts";
import { externalBrowser, type Launch, type Route, routeOf } from "./handlers.ts";
import { loadPage } from "./loading.ts";
import type { BrowserOptions } from "./options.ts";
import { Page } from "./page.ts";
import { type SavedTab, Tab } from "./tab.ts";

const MAX_HISTORY = 1000;
const MAX_IMAGES = 100;
const MAX_IMAGE_BYTES = 5e6;
const IMAGES_AT_ONCE = 4;

/** Browsing, with no terminal: pages, tabs, bookmarks, history and sessions. */
export class Browser {
  readonly web: WebClient;
  readonly bookmarks: Bookmarks;
  readonly #options: () => BrowserOptions;
  readonly #visited: Table<{ title: string; time: number }>;
  readonly #sessions: Table<SavedTab[]>;

  constructor(host: WebHost, options: () => BrowserOptions) {
    this.web = new WebClient(host, options);
    this.bookmarks = new Bookmarks(this.web.state);
    this.#options = options;
    this.#visited = this.web.state.table("visit");
    this.#sessions = this.web.state.table("session");
  }

  get options(): BrowserOptions {
    return this.#options();
  }

  /** The pages that tabs have shown, the latest first. */
  get history(): { url: string; title: string; time: number }[] {
    return this.#visited
      .entries()
      .map(([url, rest]) => ({ url, ...rest }))
      .reverse();
  }

  /** Their names, the latest first. */
  get sessions(): string[] {
    return this.#sessions
      .entries()
      .map(([name]) => name)
      .reverse();
  }

  get downloadDirectory(): string {
    const usual = expandPath("~/Downloads");
    return expandPath(this.options.downloads ?? (existsSync(usual) ? usual : "."));
  }

  /** The URL that a URL, a path or a host's name stands for. Anything else is searched for, or is a file. */
  address(typed: string, otherwise: "search" | "file"): string {
    return parseAddress(typed) ?? (otherwise === "file" ? pathToFileURL(typed).href : this.searchUrl(typed));
  }

  searchUrl(typed: string): string {
    return searchUrl(typed, this.options);
  }

  /** Throws if the request may not be made, by any handler. */
  check(request: Request): void {
    checkOrigin(request);
  }

  route(request: Request): Route {
    checkOrigin(request);
    // No other program could be handed a form.
    return request.body ? { kind: "browser" } : routeOf(request.url, this.options);
  }

  externalBrowser(url: string): Launch {
    const launch = externalBrowser(url);
    if (!launch) throw new TopiError("config", "No other browser is known", { hint: "Set BROWSER." });
    return launch;
  }

  /** Leaves no trace in the history, as a tab's visit does. */
  async load(request: Request, signal: AbortSignal): Promise<Page | Download> {
    const { url } = request;
    checkOrigin(request);
    if (schemeOf(url) !== "about")
      return loadPage(request, { web: this.web, blocks: this.options.geminiBlocks, signal });
    return Page.read({ url, type: "text/html", bytes: Buffer.from(await aboutPage(url, this)) }, request);
  }

  /** A page from bytes at hand, for which nothing is fetched. */
  async read(bytes: Buffer, mediaType = sniffType(bytes), url = pathToFileURL("./").href): Promise<Page> {
    const resource = { url, bytes, ...parseMediaType(mediaType) };
    if (!isTextType(resource.type)) throw new TopiError("format", `That is no text, but ${resource.type}`);
    if (bytes.length > MAX_PAGE) throw new TopiError("format", `That is larger than ${MAX_PAGE / 1e6} MB`);
    return Page.read(resource, { url }, this.options.geminiBlocks);
  }

  /** Whatever a URL has, or the bytes that a page came as. */
  async download(what: Request | Page, signal: AbortSignal): Promise<Download> {
    if (what instanceof Page) return new Download(replyOf(what.resource, what.resource.bytes));
    return new Download(successful(await this.web.open(what, signal)));
  }

  /** Fetches images into `page.images`. Resolves to the faults of those that could not be had. */
  async fetchImages(page: Page, sources: readonly string[], signal: AbortSignal): Promise<TopiError[]> {
    const slots = new Slots(IMAGES_AT_ONCE);
    const faults: TopiError[] = [];
    const fetch = async (url: string) => {
      try {
        page.images.set(
          url,
          (await this.web.get({ url, from: page.url, isEmbedded: true }, signal, MAX_IMAGE_BYTES)).bytes,
        );
      } catch (error) {
        if (!(error instanceof TopiError)) throw error;
        faults.push(error);
      }
    };
    const wanted = sources.filter((url) => !page.images.has(url)).slice(0, MAX_IMAGES);
    await Promise.all(wanted.map((url) => slots.run(() => fetch(url), signal)));
    return faults;
  }

  newTab(saved?: SavedTab): Tab {
    return new Tab(async (request, signal) => {
      const page = await this.load(request, signal);
      if (page instanceof Page && !page.resource.failure && !request.isSecret && schemeOf(page.url) !== "about") {
        this.#visited.set(withoutFragment(page.url), { title: page.title, time: Date.now() });
        this.#visited.trim(MAX_HISTORY);
      }
      return page;
    }, saved);
  }

  clearHistory(): void {
    this.#visited.trim(0);
  }

  saveSession(name: string, tabs: readonly Tab[]): void {
    this.#sessions.set(
      name,
      tabs.map((tab) => tab.save()),
    );
  }

  /** Nothing is fetched until a tab is told to `go`. */
  restoreSession(name: string): Tab[] {
    const saved = this.#sessions.get(name);
    if (!saved) throw new TopiError("not-found", `There is no session named ${name}`);
    return saved.map((tab) => this.newTab(tab));
  }

  /** Starts or stops the antenna's watch on a page. Returns whether it is now watched. */
  toggleWatched(address: string, title: string, isWanted?: boolean): boolean {
    const [{ watched }, url] = [this.web.state, withoutFragment(address)];
    if (!canFetch(url)) throw new TopiError("usage", `${url} cannot be watched`);
    const isWatched = isWanted ?? watched.get(url) === undefined;
    if (isWatched) watched.set(url, title);
    else watched.delete(url);
    return isWatched;
  }

  /** Forgets the certificate of a Gemini server, given as HOST or HOST:PORT, or with "*" of all. Returns how many. */
  purge(server: string): number {
    const { pins } = this.web.state;
    const doomed = pins
      .entries()
      .filter(([key]) => ["*", key, key.replace(/:\d+$/, "")].includes(server.toLowerCase()));
    if (doomed.length === 0) throw new TopiError("not-found", `No certificate is known for ${server}`);
    for (const [key] of doomed) pins.delete(key);
    return doomed.length;
  }

  close(): Promise<void> {
    return this.web.close();
  }
}
