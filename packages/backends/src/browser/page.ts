import {
  type Control,
  escapeHtml,
  type Form,
  formatSize,
  type GeminiBlocks,
  type HtmlDocument,
  type Line,
  LinkList,
  layoutHtml,
  lineText,
  linkHtml,
  parsePage,
  preformattedHtml,
  readableArticle,
  TopiError,
} from "@topi/core";
import { failureOf, type Resource } from "../web/client.ts";
import { charsetOf, htmlOf, isHtml, textOf } from "../web/markup.ts";
import type { Request } from "../web/protocol.ts";
import { cited, percentDecode, withoutFragment } from "../web/url.ts";
import { parentUrl } from "./addresses.ts";
import { fill, reset, submission } from "./forms.ts";

export type View = "source" | "information" | "reader";

/** What a URL has, ready to be laid out at any width. Its forms keep what is entered in them. */
export class Page {
  readonly resource: Resource;
  readonly request: Request;
  /** The bytes of those of its images that have been fetched, by URL. */
  readonly images = new Map<string, Uint8Array>();
  /** Which view this is of which page, if it is not the page itself. */
  readonly viewOf: { readonly view: View; readonly page: Page } | undefined;
  readonly #links: LinkList;
  #document: HtmlDocument;

  /** A frame numbers its links in those of its frameset. */
  static async read(resource: Resource, request: Request, blocks?: GeminiBlocks, frameset?: Page): Promise<Page> {
    const links = frameset ? frameset.#links : new LinkList();
    const isImage = /^image\/(?!svg)/.test(resource.type);
    const html = isImage ? `<img src="${escapeHtml(resource.url)}" alt="image">` : htmlOf(resource, blocks);
    const page = new Page(resource, request, await parsePage(html, links, withoutFragment(resource.url)), links);
    if (isImage) page.images.set(resource.url, resource.bytes);
    return page;
  }

  private constructor(
    resource: Resource,
    request: Request,
    document: HtmlDocument,
    links: LinkList,
    viewOf?: Page["viewOf"],
  ) {
    this.resource = resource;
    this.request = request;
    this.viewOf = viewOf;
    this.#document = document;
    this.#links = links;
  }

  get url(): string {
    return this.resource.url;
  }

  get title(): string {
    return this.#document.title;
  }

  /** What its server said, if it is a page about an error. */
  get failure(): TopiError | undefined {
    return this.resource.failure ? failureOf(this.resource) : undefined;
  }

  get document(): HtmlDocument {
    return this.#document;
  }

  /** Link number 1 is the first. */
  get numberedLinks(): string[] {
    return this.#links.numbered;
  }

  /** The numbered ones, and then those that the text spells out. */
  get links(): string[] {
    return this.#links.all;
  }

  get controls(): readonly Control[] {
    return this.#document.controls ?? [];
  }

  /** The URLs of the images that it has a label for. */
  get imageSources(): string[] {
    return [...new Set(this.lines(Infinity).flatMap((line) => line.flatMap(({ source }) => source ?? [])))];
  }

  get parentUrl(): string | undefined {
    return this.#document.related?.get("up") ?? parentUrl(this.url);
  }

  lines(width: number): Line[] {
    return layoutHtml(this.#document, width);
  }

  text(width = Infinity): string {
    return this.lines(width)
      .map((line) => `${lineText(line)}\n`)
      .join("");
  }

  /** The line that a URL's fragment leads to, or -1. */
  lineOf(url: string, lines: readonly Line[]): number {
    const fragment = new URL(url).hash.slice(1);
    const names = fragment ? [fragment, percentDecode(fragment)] : [];
    return lines.findIndex((line) => line.some(({ anchors }) => anchors?.some((name) => names.includes(name))));
  }

  /** Puts another page after this one's text, under a rule. */
  async append(part: Page | string): Promise<void> {
    const { blocks, controls = [] } =
      typeof part === "string" ? await parsePage(part, this.#links, this.url) : part.#document;
    const old = this.#document.blocks;
    const between = old.length ? ([{ kind: "gap" }, { kind: "rule" }, { kind: "gap" }] as const) : [];
    this.#document = {
      ...this.#document,
      blocks: [...old, ...between, ...blocks],
      controls: [...this.controls, ...controls],
    };
  }

  fill(control: Control, value: string | boolean | readonly string[]): void {
    fill(control, value);
  }

  reset(form: Form): void {
    reset(form);
  }

  submission(control: Control): Promise<Request> {
    return submission(control, this.url, charsetOf(this.resource));
  }

  async view(view: View): Promise<Page> {
    const html = view === "reader" ? await this.#readable() : view === "source" ? this.#source() : this.#information();
    const links = new LinkList();
    const document = await parsePage(html, links, withoutFragment(this.url));
    return new Page(this.resource, this.request, { ...document, title: this.title }, links, { view, page: this });
  }

  #source(): string {
    if (this.images.has(this.url)) throw new TopiError("usage", "An image has no source");
    return preformattedHtml(textOf(this.resource));
  }

  async #readable(): Promise<string> {
    const found = isHtml(this.resource) ? await readableArticle(textOf(this.resource), this.url) : undefined;
    if (!found) throw new TopiError("format", `No article can be made out in ${cited(this.url)}`);
    return `<h1>${escapeHtml(found.title)}</h1><p><i>${escapeHtml(found.author ?? "")}</i></p>${found.html}`;
  }

  #information(): string {
    const { type, bytes, details = [] } = this.resource;
    const facts = {
      Title: this.title,
      URL: this.url,
      Type: type,
      Charset: charsetOf(this.resource),
      Size: formatSize(bytes.length),
    };
    const rows = [...Object.entries(facts), ...details].map(([name, value]) =>
      value ? `<div><b>${escapeHtml(name)}:</b> ${escapeHtml(value)}</div>` : "",
    );
    const related = Array.from(
      this.#document.related ?? [],
      ([rel, url]) => `<div><b>${escapeHtml(rel)}:</b> ${linkHtml(url)}</div>`,
    );
    return `<h1>About this page</h1>${rows.join("")}<br>${related.join("")}`;
  }
}
