import { setTimeout as sleep } from "node:timers/promises";
import {
  type Article,
  count,
  type Group,
  isKind,
  type Line,
  Ranges,
  type Rescored,
  Summary,
  seekUnread,
  TopiError,
} from "@topi/core";
import { Buffer } from "../../editor/buffer.ts";
import type { Editor } from "../../editor/editor.ts";
import { ArticleBuffer } from "../article/buffer.ts";
import type { Session } from "../session.ts";
import { summaryLine } from "./line.ts";

/** A load that takes longer shows what it has so far, and goes on behind the keys. */
const FIRST_SCREEN_MS = 500;
/** How often score files are looked at for changes. */
const SCORE_FILES_MS = 1000;
const PROGRESS_MS = 200;

/** What a summary is entered from, and left to. */
export interface Origin {
  readonly session: Session;
  /** The group that reading goes on in, once this one has nothing unread. */
  nextUnreadGroup?(after: Group): Group | undefined;
  left?(group: Group): void;
}

/** One visit to a group: its summary, and the article below it. */
export class SummaryBuffer extends Buffer {
  readonly mode = "summary";
  readonly group: Group;
  readonly summary: Summary;
  readonly origin: Origin;
  article: ArticleBuffer | undefined;
  /** The article that was shown before this one. */
  previous: number | undefined;
  /** The command count at which the next group was offered. */
  offeredAt = Number.NaN;
  readonly #editor: Editor;
  readonly #leaving = new AbortController();
  readonly #cleanUps: (() => void)[] = [];
  /** The article that the cursor keeps to when lines come and go. Until the summary is shown, it is the first unread. */
  #anchor: number | undefined;
  #isPlaced = false;
  #rescorings = 0;
  /** The part of the load that is done, while there is one. */
  #progress: number | undefined;

  /** Resolves once there is something to show. */
  static async enter(editor: Editor, origin: Origin, group: Group, all: boolean, signal: AbortSignal) {
    // What is known of a group can be read while its server is down.
    await group.check({ signal }).catch((error) => {
      if (!isKind(error, "network") || group.articles.size === 0) throw error;
    });
    if (group.error) editor.report(group.error);
    const buffer = new SummaryBuffer(editor, origin, group, all);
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
    editor.background(() => loading);
    return buffer;
  }

  private constructor(editor: Editor, origin: Origin, group: Group, all: boolean) {
    super();
    this.#editor = editor;
    this.origin = origin;
    this.group = group;
    this.summary = new Summary(group, all ? "all" : "usual");
    this.summary.arranged.on(() => this.#followAnchor());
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

  /** The article buffer, if it is on the screen. */
  get visibleArticle(): ArticleBuffer | undefined {
    return this.article && this.#editor.windows.shows(this.article) ? this.article : undefined;
  }

  line(index: number): Line {
    return summaryLine(this.summary, index, this.width, this.visibleArticle?.article.number);
  }

  modeLine(): Line {
    const { unreadCount, hiddenCount } = this.summary;
    const state =
      this.#progress === undefined
        ? `${count(this.length, "article")}, ${unreadCount} unread${hiddenCount ? `, ${hiddenCount} hidden` : ""}`
        : `loading ${Math.floor(this.#progress * 100)}%`;
    return [{ text: this.group.name, face: "mode-line-name" }, { text: `  ${state}` }];
  }

  override moveTo(index: number): void {
    super.moveTo(index);
    this.#anchor = this.length ? this.current : undefined;
  }

  async load(options: { all?: boolean }, signal: AbortSignal, onBatch?: () => void): Promise<void> {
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

  /** Shows a line's article, which makes it read. */
  async select(index: number, signal: AbortSignal): Promise<void> {
    this.moveTo(index);
    this.show(await this.group.preview(this.current, signal));
  }

  show(article: Article): void {
    const { windows } = this.#editor;
    const wasSelected = windows.selected === this.article;
    if (article.number !== this.article?.article.number) this.previous = this.article?.article.number;
    const old = this.article;
    this.article = new ArticleBuffer(article);
    this.article.fallback = this;
    const share = Math.max(0, Math.min(0.9, this.origin.session.settings.summaryShare));
    const parts = [
      { buffer: this, share },
      { buffer: this.article, share: 1 - share },
    ];
    windows.set({ direction: "auto", parts, share: 1 });
    if (old) windows.kill(old);
    if (wasSelected) windows.selected = this.article;
    if (article.number !== undefined) {
      const index = this.summary.indexOf(article.number);
      if (index >= 0) this.moveTo(index);
      this.summary.mark("seen", Ranges.of([article.number]));
    }
    this.#editor.layOut();
  }

  /** Says what a change of rules did. */
  announce({ up, down, hidden }: Rescored, before = "Rescored"): void {
    this.#editor.message(`${before}: ${up} up, ${down} down, ${hidden} hidden`);
  }

  get session(): Session {
    return this.origin.session;
  }

  /** The articles that a command acts on. */
  takeTargets(prefix = 1): number[] {
    const start = this.summary.indexOf(this.current);
    return [...this.summary.select(() => true, start, Math.min(this.length, start + prefix))];
  }

  leave(): void {
    this.#editor.windows.kill(this);
  }

  override close(): void {
    if (this.article) this.#editor.windows.kill(this.article);
    this.#leaving.abort();
    for (const cleanUp of this.#cleanUps.splice(0)) cleanUp();
    this.origin.left?.(this.group);
    try {
      this.summary.leave();
    } catch (error) {
      // A score file that cannot be written must not keep anyone from leaving.
      this.#editor.report(error);
    }
  }

  #open(): void {
    const { reader } = this.origin.session;
    const timer = setInterval(
      () => this.#rescorings || !this.summary.rulebook.isStale || this.#rescore(),
      SCORE_FILES_MS,
    );
    this.#cleanUps.push(
      this.#editor.quitting.on(() => this.leave()),
      reader.watcher.hold(this.group),
      reader.changed.on(() => this.#refresh()),
      reader.reconfigured.on(() => this.#rescore()),
      () => clearInterval(timer),
    );
    this.#isPlaced = this.length > 0;
    this.#editor.windows.only(this);
  }

  #rescore(): void {
    this.#rescorings++;
    this.#editor.background(async (signal) => {
      this.announce(await this.summary.rescore(signal).finally(() => this.#rescorings--));
    });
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

function withResolvers(): { promise: Promise<void>; resolve: () => void } {
  let resolve = () => {};
  const promise = new Promise<void>((settle) => {
    resolve = settle;
  });
  return { promise, resolve };
}
