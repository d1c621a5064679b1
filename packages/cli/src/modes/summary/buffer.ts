import { setTimeout as sleep } from "node:timers/promises";
import {
  type Article,
  type Choice,
  count,
  type Direction,
  describeConnection,
  type Group,
  isDraftsGroup,
  isKind,
  type Line,
  Ranges,
  type Rescored,
  Summary,
  seekUnread,
  TopiError,
  upcoming,
  watchFolder,
} from "@topi/core";
import type { Settings } from "../../config/settings.ts";
import { Buffer } from "../../editor/buffer.ts";
import type { Editor } from "../../editor/editor.ts";
import type { Arguments } from "../../editor/mode.ts";
import type { Layout } from "../../editor/windows.ts";
import { ArticleBuffer } from "../article/buffer.ts";
import { type ArticleAt, correspondent, FORMATTERS, type Formatter } from "../formats.ts";
import { type Session, settingsOf } from "../session.ts";
import { faceOf, summaryLine } from "./line.ts";
import { offer } from "./offers.ts";
import { TreeBuffer } from "./tree.ts";

/** A load that takes longer shows what it has so far, and goes on behind the keys. */
const FIRST_SCREEN_MS = 80;
const PROGRESS_MS = 200;
const TREE_SHARE = 0.15;

/** What a summary is entered from, and left to. */
export interface Origin {
  readonly session: Session;
  /** The group that reading goes on in. */
  nextGroup?(from: Group, step: Direction, mayBeRead?: boolean): Group | undefined;
  left?(group: Group): void;
}

/** One visit to a group: its summary, and the article beside it. */
export class SummaryBuffer extends Buffer {
  readonly mode = "summary";
  readonly group: Group;
  readonly summary: Summary;
  readonly origin: Origin;
  /** The group's own. */
  settings: Settings;
  article: ArticleBuffer | undefined;
  tree: TreeBuffer | undefined;
  /** The articles that were shown, the latest last. */
  readonly history: number[] = [];
  /** What the articles were last searched for. */
  sought: RegExp | undefined;
  /** The command count at which the next group was offered. */
  offeredAt = Number.NaN;
  readonly #editor: Editor;
  readonly #leaving = new AbortController();
  readonly #cleanUps: (() => void)[] = [];
  #format: Formatter<ArticleAt> = () => undefined;
  /** The article that the cursor keeps to when lines come and go. Until the summary is shown, it is the first unread. */
  #anchor: number | undefined;
  #isPlaced = false;
  /** The number of the line that `article` stands for. One from outside the group takes that of the cursor's. */
  #shownFor: number | undefined;
  /** The part of the load that is done, while there is one. */
  #progress: number | undefined;

  /** Resolves once there is something to show. `isPlain` leaves out scores and threads. */
  static async enter(
    editor: Editor,
    origin: Origin,
    group: Group,
    choice: Choice,
    signal: AbortSignal,
    { isPlain = false } = {},
  ) {
    const open = editor.windows.buffers.find((each) => each instanceof SummaryBuffer && each.group === group);
    if (open) editor.windows.kill(open);
    const display = group.parameter("display");
    const usual = display === "all" || typeof display === "number" ? display : "usual";
    const make = () => new Summary(group, choice === "usual" ? usual : choice, { isPlain, hasGhosts: true });
    const check = async (signal: AbortSignal) => {
      await group.checkIfPossible(signal);
      if (group.error) editor.report(group.error);
    };
    // What is cached shows before the server answers, unless the answer decides what to show.
    const early = group.link.cachesArticles && (group.showsRead || group.unread.size > 0) ? make() : undefined;
    const cached = early?.isCached ? early : undefined;
    if (!cached) await check(signal);
    const buffer = new SummaryBuffer(editor, origin, group, cached ?? make());
    const { promise: started, resolve } = withResolvers();
    const arranged = new Promise((settle) => buffer.summary.arranged.on(settle)).then(resolve);
    const loading = buffer.load({}, signal, resolve).catch((error) => {
      if (buffer.length === 0) throw error;
      editor.report(error);
    });
    await Promise.race([loading, Promise.all([started, sleep(FIRST_SCREEN_MS)])]);
    if (buffer.#progress !== undefined && buffer.length === 0)
      await Promise.race([buffer.summary.arrange(signal), arranged]);
    buffer.#open();
    editor.background(async (signal) => {
      await loading;
      if (!cached) return;
      editor.drawNow();
      await check(signal);
    });
    return buffer;
  }

  private constructor(editor: Editor, origin: Origin, group: Group, summary: Summary) {
    super();
    this.#editor = editor;
    this.origin = origin;
    this.group = group;
    if (isDraftsGroup(group)) this.minorModes.add("draft");
    this.summary = summary;
    this.settings = this.configure();
    if (this.settings.pick) this.minorModes.add("pick");
    if (this.settings.tree) this.tree = new TreeBuffer(this);
    summary.arranged.on(() => this.#followAnchor());
  }

  get session(): Session {
    return this.origin.session;
  }

  get length(): number {
    return this.summary.length;
  }

  override get placeholder(): string {
    return this.#progress === undefined ? "No articles." : "Loading…";
  }

  /** The number of the article at the cursor. */
  get current(): number {
    if (this.length === 0) throw new TopiError("not-found", "There are no articles here");
    return this.summary.number(this.point);
  }

  /** The cursor's line, which must be there. */
  get here(): number {
    return this.length ? this.point : this.current;
  }

  /** The article buffer, if it is on the screen. */
  get visibleArticle(): ArticleBuffer | undefined {
    return this.article && this.#editor.windows.shows(this.article) ? this.article : undefined;
  }

  /** Whether the article on the screen is that of the cursor's line. */
  get showsCurrent(): boolean {
    return this.visibleArticle !== undefined && (this.length === 0 || this.#shownFor === this.current);
  }

  /** The whole articles of these lines. What is on the screen is not fetched again. */
  async fetch(numbers: readonly number[], signal: AbortSignal): Promise<Article[]> {
    const shown = this.visibleArticle?.article;
    const articles: Article[] = [];
    for (const number of numbers) {
      const isShown = shown && number === this.#shownFor && !shown.partial;
      const isOutsider = shown?.number === undefined;
      articles.push(
        isShown && (!isOutsider || numbers.length === 1) ? shown : await this.group.article(number, { signal }),
      );
    }
    return articles;
  }

  /** The articles that a command acts on: by its count, the region, the process marks, or else this line. */
  takeTargets(prefix?: number): number[] {
    const { summary, here } = this;
    const { lines, visit } = summary;
    const region = this.takeRegion();
    if (prefix !== undefined)
      return prefix < 0 ? lines.numbers(here + prefix + 1, here + 1) : lines.numbers(here, here + prefix);
    if (region) return lines.numbers(...region);
    const marked = visit.takeProcess();
    const chosen = marked.size ? lines.numbers(0, this.length).filter((number) => marked.has(number)) : [];
    return chosen.length ? chosen : [this.current];
  }

  override checkpoint(): () => void {
    const { visit } = this.summary;
    const { process } = visit;
    return () => {
      visit.process = process.intersect(this.group.articles);
    };
  }

  line(index: number): Line {
    const { summary } = this;
    const shown = this.visibleArticle?.article.number;
    const face = faceOf(summary, index, shown);
    const at = { reader: this.session.reader, summary, index };
    const formatted = summary.threads.ghost[index] ? undefined : this.#format(at);
    const line =
      formatted?.map((span) => ({ ...span, face: span.face ?? face })) ??
      summaryLine(summary, index, this.width, shown, correspondent(at));
    return this.minorModes.has("pick") ? [{ text: String(index + 1).padEnd(5), face: "key" }, ...line] : line;
  }

  override searchText(index: number): string {
    const { from, subject } = this.summary.header(index);
    return `${from} ${subject}`;
  }

  modeLine(): Line {
    const { unreadCount, hidden, limits, selection, visit } = this.summary;
    const notes = [
      count(this.summary.lines.articles.size, "article"),
      `${unreadCount} unread`,
      hidden.size && `${hidden.size} hidden`,
      visit.process.size && `${visit.process.size} marked`,
      describeConnection(this.session.reader),
      limits.length && "limited",
      selection.leftOut && `${selection.leftOut} more with / o`,
    ];
    const state =
      this.#progress === undefined ? notes.filter(Boolean).join(", ") : `loading ${Math.floor(this.#progress * 100)}%`;
    return [{ text: this.group.name, face: "mode-line-name" }, { text: `  ${state}` }];
  }

  override moveTo(index: number): void {
    super.moveTo(index);
    this.#anchor = this.length ? this.current : undefined;
  }

  /** Puts the cursor on an article, unfolding what hides it. */
  goTo(number: number): void {
    const { summary } = this;
    const index = summary.indexOf(number);
    if (index < 0) throw new TopiError("not-found", `Article ${number} is not listed`);
    if (summary.number(index) !== number)
      summary.folded = summary.folded.subtract(Ranges.of(summary.lines.subthread(index)));
    this.moveTo(summary.indexOf(number));
  }

  async load(options: { also?: Ranges }, signal: AbortSignal, onBatch?: () => void): Promise<void> {
    this.#progress = 0;
    const progress = (done: number, total: number) => {
      this.#progress = done / total;
      onBatch?.();
    };
    const ticker = setInterval(() => this.#editor.redisplay(), PROGRESS_MS);
    try {
      await this.summary.load({ ...options, progress, signal: AbortSignal.any([signal, this.#leaving.signal]) });
    } finally {
      clearInterval(ticker);
      this.#progress = undefined;
    }
    this.#refresh();
  }

  /** Shows a line's article, which makes it read. Of a folded thread it is the first unread one. */
  async select(index: number, signal: AbortSignal): Promise<void> {
    const { lines, visit } = this.summary;
    this.moveTo(index);
    const number = lines.numbers(index, index + 1).find((each) => visit.isUnread(each)) ?? this.current;
    this.goTo(number);
    try {
      this.show(await this.group.preview(this.summary.header(this.point), signal));
      this.group.prefetch(upcoming(this.summary, this.point, this.settings.prefetch));
    } catch (error) {
      if (isKind(error, "not-found")) visit.mark("canceled", Ranges.of([number]));
      throw error;
    }
  }

  show(article: Article): void {
    const { windows } = this.#editor;
    const { number } = article;
    const old = this.article;
    const wasSelected = windows.selected === old;
    this.article = new ArticleBuffer(this.#editor, this, article);
    this.article.fallback = this;
    if (old && windows.shows(old) && windows.shows(this)) windows.replace(old, this.article);
    else this.arrangeWindows();
    if (old) windows.kill(old);
    if (wasSelected) windows.selected = this.article;
    if (number !== undefined) {
      if (this.history.at(-1) !== number) this.history.push(number);
      if (this.summary.indexOf(number) >= 0) this.goTo(number);
      this.summary.visit.mark("seen", Ranges.of([number]));
    }
    this.#shownFor = number ?? (this.length ? this.current : undefined);
    this.#editor.layOut();
    this.article.moveTo((number && this.group.bookmark(number)) ?? 0);
    offer(this.#editor, article);
    this.session.runHooks("articleShown", article);
  }

  arrangeWindows(): void {
    const { article, tree, settings } = this;
    const share = Math.max(0, Math.min(0.9, settings.summaryShare));
    const list = { buffer: this, share };
    const left: Layout = tree
      ? { direction: "rows", parts: [list, { buffer: tree, share: TREE_SHARE }], share: share + TREE_SHARE }
      : list;
    const parts = article && [left, { buffer: article, share: Math.max(0.1, 1 - left.share) }];
    this.#editor.windows.set(parts ? { direction: settings.layout, parts, share: 1 } : left);
  }

  /** Takes in the settings as they are now. */
  configure(): Settings {
    this.settings = settingsOf(this.session, this.group);
    this.#format = FORMATTERS.summaryLineFormat(this.settings, this.session.additions.formats);
    return this.settings;
  }

  /** Says what a change of rules did. */
  announce({ up, down, hidden }: Rescored, before = "Rescored"): void {
    this.#editor.message(`${before}: ${up} up, ${down} down, ${hidden} hidden`);
  }

  leave(): void {
    this.#editor.windows.kill(this);
  }

  override close(): void {
    for (const buffer of [this.article, this.tree]) if (buffer) this.#editor.windows.kill(buffer);
    this.#leaving.abort();
    for (const cleanUp of this.#cleanUps.splice(0)) cleanUp();
    this.origin.left?.(this.group);
    try {
      this.summary.leave();
    } catch (error) {
      // A score file that cannot be written must not keep anyone from leaving.
      this.#editor.report(error);
    }
    this.session.runHooks("groupLeft", this.group);
  }

  #open(): void {
    const { reader } = this.session;
    let { parameters } = this.group.record.state;
    const reconfigure = () => {
      ({ parameters } = this.group.record.state);
      this.#editor.perform(() => this.configure());
      this.#rescore();
    };
    this.#cleanUps.push(
      this.#editor.quitting.on(() => this.leave()),
      reader.watcher.hold(this.group),
      reader.changed.on(() => (parameters === this.group.record.state.parameters ? this.#refresh() : reconfigure())),
      reader.reconfigured.on(reconfigure),
      ...this.summary.rulebook.directories.map((path) =>
        watchFolder(path, () => this.summary.rulebook.isStale && this.#rescore()),
      ),
    );
    this.#isPlaced = this.length > 0;
    this.arrangeWindows();
    this.session.runHooks("groupEntered", this.group);
  }

  #rescore(): void {
    this.#editor.background(async (signal) => this.announce(await this.summary.rescore(signal)));
  }

  /** Takes in new mail. */
  #refresh(): void {
    if (this.#progress !== undefined || this.#leaving.signal.aborted || !this.summary.isStale) return;
    this.#editor.background((signal) => this.load({}, signal));
  }

  #followAnchor(): void {
    const anchored = this.#anchor === undefined ? -1 : this.summary.indexOf(this.#anchor);
    const unread = this.#isPlaced ? -1 : seekUnread(this.summary, -1, 1);
    const start = unread < 0 && this.group.showsRead ? this.length - 1 : unread;
    const index = Math.max(0, this.#isPlaced ? (anchored < 0 ? this.point : anchored) : start);
    if (this.#isPlaced) this.top += index - this.point;
    this.point = index;
    this.moveTo(Math.min(index, this.length - 1));
    this.#isPlaced ||= this.#cleanUps.length > 0 && this.length > 0;
    this.#editor.redisplay();
  }
}

/** `C-u` is all articles, and a count that many of the newest. */
export function choiceOf({ prefix, isBare }: Arguments): Choice {
  return isBare ? "all" : prefix || "usual";
}

function withResolvers(): { promise: Promise<void>; resolve: () => void } {
  let resolve = () => {};
  const promise = new Promise<void>((settle) => {
    resolve = settle;
  });
  return { promise, resolve };
}
