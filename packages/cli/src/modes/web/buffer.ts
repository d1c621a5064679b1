import type { Browser, Page, Tab } from "@topi/backends";
import { formatSize, type Line, lineText, TopiError, widthOf } from "@topi/core";
import { Buffer } from "../../editor/buffer.ts";
import { imageLines } from "../../terminal/pictures.ts";
import { findStops, marked, type Stop, stopAt } from "./stops.ts";
import type { Tabs } from "./tabs.ts";

/** Longer lines are hard to read. */
const WIDEST = 120;

interface Layout {
  readonly page: Page | undefined;
  readonly width: number;
  readonly lines: readonly Line[];
  readonly stops: readonly Stop[];
}

/** One tab of the browser. */
export class WebBuffer extends Buffer {
  readonly tabs: Tabs;
  readonly tab: Tab;
  override column = 0;
  #layout: Layout | undefined;
  /** The stop at the cursor, as last drawn. */
  #selected: Stop | undefined;

  constructor(tabs: Tabs, tab: Tab) {
    super();
    this.tabs = tabs;
    this.tab = tab;
  }

  get browser(): Browser {
    return this.tabs.browser;
  }

  get mode(): string {
    const { keymap = "w3m" } = this.browser.options;
    return keymap === "w3m" ? "web" : `web-${keymap}`;
  }

  /** The page that is shown. */
  get shown(): Page {
    const page = this.tab.current?.page;
    if (!page) throw new TopiError("not-found", "This tab's page has not been fetched", { hint: "Reload it." });
    return page;
  }

  get length(): number {
    return this.#laidOut.lines.length;
  }

  override get placeholder(): string {
    return this.tab.current?.page ? "This page has no text." : "Not fetched.";
  }

  /** The link or control at the cursor. */
  get stop(): Stop | undefined {
    return stopAt(this.#laidOut.stops, this.point, this.column);
  }

  /** A new layout moves the cursor, so it is made before anything reads that. */
  override update(): void {
    this.#layout = this.#laidOut;
  }

  override fit(width: number, height: number): void {
    [this.width, this.height] = [width, height];
    super.fit(width, height);
    this.#selected = this.stop;
  }

  line(index: number): Line {
    return marked(this.#laidOut.lines[index], index, this.#selected);
  }

  override searchText(index: number): string {
    return lineText(this.#laidOut.lines[index]);
  }

  modeLine(): Line {
    const { title = "", url = "", page } = this.tab.current ?? {};
    const { all } = this.tabs;
    const notes = [
      page?.resource.failure,
      page?.viewOf?.view,
      title && URL.parse(url)?.host,
      all.length > 1 && `tab ${all.indexOf(this) + 1}/${all.length}`,
      ...this.tabs.transfers,
    ];
    return [
      { text: title || url, face: "mode-line-name" },
      ...notes.flatMap((note) => (note ? { text: `  ${note}` } : [])),
    ];
  }

  /** On a new line, the cursor goes to what can be followed there. */
  override moveTo(index: number): void {
    const before = this.point;
    super.moveTo(index);
    if (this.point !== before) this.#settle();
  }

  /** Puts the cursor on what a search has found. */
  override reveal(index: number): void {
    super.reveal(index);
    const found = this.length ? this.highlight?.exec(this.searchText(index)) : undefined;
    if (found) this.column = widthOf(found.input.slice(0, found.index));
  }

  override click(line: number, column: number): string | undefined {
    [this.point, this.column] = [line, column];
    return this.stop && "web-follow";
  }

  override close(): void {
    this.tabs.closed(this);
  }

  /** Moves over `count` stops of a kind, round the ends of the page. */
  moveToStop(count: number, isWanted: (stop: Stop) => unknown): Stop {
    const stops = this.#laidOut.stops.filter(isWanted);
    if (stops.length === 0) throw new TopiError("not-found", "This page has none");
    const { line, start } = this.stop?.pieces[0] ?? { line: this.point, start: this.column };
    const order = ({ pieces: [first] }: Stop) => first.line - line || first.start - start;
    const from =
      count > 0 ? stops.findLastIndex((each) => order(each) <= 0) : stops.filter((each) => order(each) < 0).length;
    const stop = stops[(((from + count) % stops.length) + stops.length) % stops.length];
    [this.point, this.column] = [stop.pieces[0].line, stop.pieces[0].start];
    return stop;
  }

  /** Call it when the page's forms or images have changed. The cursor stays on its link or control. */
  refresh(): void {
    if (this.#layout) this.#layout = { ...this.#layout, width: Number.NaN };
  }

  /** Does what may change the page, and then puts the cursor where the reader was in the new one. */
  async navigate<T>(work: (tab: Tab) => T | Promise<T>): Promise<T> {
    this.notePlace();
    const result = await work(this.tab);
    this.resume();
    return result;
  }

  notePlace(): void {
    const { current } = this.tab;
    if (current?.page) current.place = { top: this.top, line: this.point, column: this.column };
  }

  resume(): void {
    const { place, page, url = "" } = this.tab.current ?? {};
    const { lines } = this.#laidOut;
    const line = place?.line ?? Math.max(0, page?.lineOf(url, lines) ?? 0);
    [this.top, this.point, this.column] = [place?.top ?? line, line, place?.column ?? 0];
    if (!place) this.#settle();
  }

  #settle(): void {
    const pieces = this.#laidOut.stops.flatMap((stop) => stop.pieces.filter(({ line }) => line === this.point));
    this.column = pieces.length ? Math.min(...pieces.map(({ start }) => start)) : 0;
  }

  get #laidOut(): Layout {
    const [old, page, width] = [this.#layout, this.tab.current?.page, Math.min(this.width, WIDEST)];
    if (old && old.page === page && old.width === width) return old;
    const lines = page ? this.#withImages(page, page.lines(width), width) : [];
    this.#layout = { page, width, lines, stops: findStops(lines) };
    if (old && old.page === page) this.#keepPlace(old, this.#layout);
    return this.#layout;
  }

  #keepPlace(old: Layout, { lines, stops }: Layout): void {
    const stop = stopAt(old.stops, this.point, this.column);
    const same = stop && stops.length === old.stops.length ? stops[old.stops.indexOf(stop)].pieces[0] : undefined;
    const line = same?.line ?? Math.round((this.point * lines.length) / Math.max(1, old.lines.length));
    [this.top, this.point, this.column] = [this.top + line - this.point, line, same?.start ?? 0];
  }

  /** A picture goes under the line that has its label. */
  #withImages({ images }: Page, lines: Line[], columns: number): Line[] {
    if (images.size === 0) return lines;
    const sourcesOf = (line: Line = []) => new Set(line.flatMap(({ source }) => source ?? []));
    const room = { columns, rows: Math.max(1, this.height - 4) };
    return lines.flatMap((line, index) => {
      const ended = [...sourcesOf(line)].filter((source) => !sourcesOf(lines[index + 1]).has(source));
      const pictures = ended.flatMap((source) => {
        const bytes = images.get(source);
        return bytes ? imageLines(bytes, `${formatSize(bytes.length)} image`, room) : [];
      });
      return [line, ...pictures];
    });
  }
}
