import { existsSync } from "node:fs";
import { pathToFileURL } from "node:url";
import { expandPath, parseElements, readTextFile, TopiError } from "@topi/core";
import type { Table, WebState } from "../web/state.ts";
import { withoutLogin } from "../web/url.ts";

export interface Bookmark {
  readonly url: string;
  readonly title: string;
  /** "" for none. */
  readonly section: string;
}

const OTHER_BROWSERS = [
  "~/lynx_bookmarks.html",
  "~/.w3m/bookmark.html",
  "~/.config/.bombadillo.ini",
  "~/.bombadillo.ini",
];

export class Bookmarks {
  readonly #state: WebState;
  readonly #table: Table<Omit<Bookmark, "url">>;

  constructor(state: WebState) {
    this.#state = state;
    this.#table = state.table("bookmark");
  }

  get all(): Bookmark[] {
    return this.#table.entries().map(([url, rest]) => ({ url, ...rest }));
  }

  /** The bookmark files of other browsers that are in their usual places. */
  get importable(): string[] {
    return OTHER_BROWSERS.filter((path) => existsSync(expandPath(path)));
  }

  add(url: string, title: string, section = ""): void {
    this.#table.set(withoutLogin(url), { title, section });
  }

  remove(url: string): void {
    if (!this.#table.get(url)) throw new TopiError("not-found", `${url} is no bookmark`);
    this.#table.delete(url);
  }

  /** Takes in a file of lynx's, w3m's or Bombadillo's, or a graphical browser's export. Resolves to how many were new. */
  async import(file: string, { dryRun = false } = {}): Promise<number> {
    const path = expandPath(file);
    const text = readTextFile(path);
    const found = /^[ \t]*\[BOOKMARKS\]/im.test(text) ? readIni(text) : await readHtml(text, pathToFileURL(path).href);
    if (found.length === 0)
      throw new TopiError("format", `${path} has no bookmarks`, {
        hint: "Topi reads those of lynx, w3m and Bombadillo.",
      });
    return this.#state.transaction(() => {
      const fresh = new Map<string, Bookmark>();
      for (const each of found) {
        const url = withoutLogin(each.url);
        if (!fresh.has(url) && !this.#table.get(url)) fresh.set(url, each);
      }
      for (const { url, title, section } of dryRun ? [] : fresh.values()) this.add(url, title, section);
      return fresh.size;
    });
  }
}

async function readHtml(source: string, location: string): Promise<Bookmark[]> {
  let section = "";
  return (await parseElements(source, location)).select("h2, h3, a[href]").flatMap((element) => {
    const { link, text } = element;
    if (element.attribute("href") === undefined) section = text;
    return link ? [{ url: link, title: text, section }] : [];
  });
}

/** `title=URL`, where either may hold a `=`. With no scheme, Bombadillo means gopher. */
function readIni(text: string): Bookmark[] {
  const lines =
    text
      .split(/^\s*\[BOOKMARKS\]\s*$/im)[1]
      ?.split(/^\s*\[[A-Z]+\]\s*$/m)[0]
      .split("\n") ?? [];
  return lines.flatMap((line) => {
    const [, title, address] = /^(.*?)=\s*([a-z]+:\/\/.*)/i.exec(line) ?? /^(.*?)=\s*(\S.*)/.exec(line) ?? [];
    const url =
      address && URL.parse(address.includes("://") ? address.replace(/^local:/, "file:") : `gopher://${address}`);
    return url ? [{ url: url.href, title: title.trim(), section: "" }] : [];
  });
}
