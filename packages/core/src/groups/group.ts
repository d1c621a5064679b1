import type { Article } from "../article/article.ts";
import type { GroupInfo, Role } from "../backend.ts";
import {
  MARK_CHANGES,
  type Mark,
  type MarkChange,
  type MarkKind,
  type Marks,
  NO_MARKS,
  unreadOf,
} from "../marks/marks.ts";
import { Ranges } from "../marks/ranges.ts";
import type { Header } from "../overview/overview.ts";
import type { SourcedRule } from "../scoring/rules.ts";
import { overrideSettings, READER_SETTINGS, type ReaderSettings } from "../settings.ts";
import type { GroupRecord, GroupState } from "../store/group-record.ts";
import type { Rulebook } from "../summary/rulebook.ts";
import type { HeaderSource, SummarySource } from "../summary/source.ts";
import { Summary, type SummaryOptions } from "../summary/summary.ts";
import { Queue } from "../support/async.ts";
import { isKind, TopiError } from "../support/errors.ts";
import { Checker } from "./checker.ts";
import { Contents, isSmall } from "./contents.ts";
import { type Cancellable, type Context, NEVER } from "./context.ts";
import { Copies } from "./copies.ts";
import type { Outcome } from "./errands.ts";
import { noteExpiring } from "./expiring.ts";
import { type ExpiryOptions, expire } from "./expiry.ts";
import { file } from "./filing.ts";
import { checkLevel, LEVELS } from "./levels.ts";
import type { Link } from "./link.ts";
import { MarkKeeper } from "./mark-keeper.ts";
import { parametersOf, withParameter } from "./parameters.ts";
import { reparent } from "./reparent.ts";
import { rulebookFor } from "./rulebook-for.ts";
import { append, replace } from "./storing.ts";

/** A newsgroup, mailbox or other source of articles. Its properties are as of the last `check`. */
export class Group implements SummarySource {
  /** `server:name`. */
  readonly name: string;
  /** Its name on its server. */
  readonly shortName: string;
  /** Why the last check failed, if it did. */
  error: Error | undefined;
  /** What the server's list says, for a group that has never been checked. @internal */
  listed: GroupInfo | undefined;
  /** @internal */
  readonly record: GroupRecord;
  /** @internal */
  readonly link: Link;
  /** @internal */
  readonly copies: Copies;
  readonly #context: Context;
  /** A check must not read flags while they are being written. */
  readonly #queue = new Queue();
  readonly #contents: Contents;
  readonly #keeper: MarkKeeper;
  readonly #checker: Checker;
  /** How often its cache has been dropped under an open summary. */
  #restarts = 0;
  #joined: Record<"listed" | "kept" | "all", Ranges> | undefined;
  #counted: { articles: Ranges; marks: Marks; unread: Ranges } | undefined;

  /** @internal */
  constructor(context: Context, link: Link, record: GroupRecord) {
    this.#context = context;
    this.link = link;
    this.record = record;
    this.name = record.name ? `${link.name}:${record.name}` : link.name;
    this.shortName = record.name || link.name;
    this.#contents = new Contents(this, link, (gone) =>
      this.#update(({ present }) => ({ present: present.subtract(gone) })),
    );
    this.#keeper = new MarkKeeper(context, this, this.#queue, (change) => this.#update(change));
    this.#checker = new Checker(context, this, this.#contents, this.#queue, (change) => this.#update(change));
    this.copies = new Copies(context, this);
  }

  /** The name of its server. */
  get server(): string {
    return this.link.name;
  }

  /** 1 to 5 are subscribed, 6 and 7 unsubscribed, 8 is new on its server and 9 killed. */
  get level(): number {
    return this.record.level ?? LEVELS.killed;
  }

  /** Goes up by one with each visit in which something is read. Groups can be sorted by it. */
  get score(): number {
    return this.record.state.score;
  }

  /** Its own, over those of its topics, over the config's. @internal */
  get parameters(): Record<string, unknown> {
    return parametersOf(this.#context, this);
  }

  /** A parameter such as "to-address", or a setting that it overrides: its own, or else its topics' or the config's. */
  parameter(name: string): unknown {
    return this.parameters[name];
  }

  /** `value` is anything that JSON can hold. Undefined takes the parameter away. */
  setParameter(name: string, value: unknown): void {
    this.change("parameters", ({ parameters }) => ({ parameters: withParameter(parameters, name, value) }));
  }

  get topic(): string | null {
    return this.#context.topics.nameOf(this.record.state.topic);
  }

  /** The further topics that it is listed in. Its parameters are not theirs. */
  get otherTopics(): string[] {
    const { copies, topic } = this.record.state;
    if (copies === "[]") return [];
    const ids: number[] = JSON.parse(copies);
    return ids.flatMap((id) => (id === topic ? [] : (this.#context.topics.nameOf(id) ?? [])));
  }

  set otherTopics(names: readonly string[]) {
    const ids = [...new Set(names)].map((name) => this.#context.topics.idOf(name));
    this.change("topics", () => ({ copies: JSON.stringify(ids) }));
  }

  get description(): string {
    return this.listed?.description || this.record.state.description;
  }

  /** What a mail folder is for, if its server says. */
  get role(): Role | null {
    return this.listed?.role ?? this.record.state.role;
  }

  get articles(): Ranges {
    const { leaving } = this.record.state;
    return leaving.size ? this.held.subtract(leaving) : this.held;
  }

  /** With those whose move or deletion is queued. @internal */
  get held(): Ranges {
    const { present, kept } = this.record.state;
    if (this.#checker.isGone) return kept;
    const listed = present.size ? present : (this.listed?.articles ?? present);
    if (kept.size === 0) return listed;
    if (this.#joined?.listed !== listed || this.#joined.kept !== kept)
      this.#joined = { listed, kept, all: listed.union(kept) };
    return this.#joined.all;
  }

  get marks(): Marks {
    return this.record.state.marks;
  }

  /** The articles that `keep` has made persistent. */
  get persistent(): Ranges {
    return this.record.state.kept;
  }

  /** The articles that are neither read, ticked nor dormant. */
  get unread(): Ranges {
    const { articles, marks } = this;
    if (this.#counted?.articles !== articles || this.#counted.marks !== marks) {
      this.#counted = { articles, marks, unread: unreadOf(articles, marks) };
    }
    return this.#counted.unread;
  }

  /** @internal */
  get showsRead(): boolean {
    return this.link.method.mail === true && this.settings.showReadMail;
  }

  /** @internal */
  get settings(): ReaderSettings {
    return overrideSettings(READER_SETTINGS, this.#context.settings, this.parameters);
  }

  /** A group that comes to life goes last in the topic named after its server. */
  setLevel(level: number): void {
    checkLevel(level);
    const { store, topics } = this.#context;
    this.change("level", (state) => {
      if (level > LEVELS.living || state.position > 0) return { level };
      const topic = topics.ensure(this.record.name ? [this.server, ...(this.listed?.topics ?? [])] : []);
      return {
        level,
        topic,
        position: store.topics.nextGroupPosition(),
        description: this.description,
        role: this.role,
      };
    });
  }

  /** Puts the group last in a topic, or with null outside them all. */
  moveTo(topic: string | null): void {
    const { store, topics } = this.#context;
    this.change("topic", () => ({ topic: topics.idOf(topic), position: store.topics.nextGroupPosition() }));
  }

  /** Asks the server what the group holds now. */
  check(options: Cancellable = {}): Promise<void> {
    return this.refresh(true, options.signal);
  }

  /** A check after which what is known can still be read, if the server is down. See `error`. @internal */
  async checkIfPossible(signal?: AbortSignal): Promise<void> {
    if (this.link.isResting && this.articles.size) return;
    await this.refresh(true, signal).catch((error) => {
      if (!isKind(error, "network") || this.articles.size === 0) throw error;
    });
  }

  /** A check that may leave the count an estimate unless `thorough`. @internal */
  async refresh(thorough: boolean, signal = NEVER): Promise<void> {
    if (this.link.offline) return;
    await this.#checker.check(thorough, signal);
    await this.sendMarks().catch(this.#context.warn);
  }

  /** The mark is stored before this returns; the promise waits for the backend's own flags. */
  async mark(mark: Mark, articles: Iterable<number>): Promise<void> {
    if (!Object.hasOwn(MARK_CHANGES, mark)) throw new TopiError("usage", `${mark} is no mark`);
    const marked = Ranges.of(articles);
    this.#keeper.change(marked, MARK_CHANGES[mark], true);
    await this.sendMarks();
  }

  /** Marks every unread article as read. Ticked and dormant ones stay. */
  catchUp(): Promise<void> {
    return this.mark("read", this.unread);
  }

  /** Takes every mark off. */
  clearMarks(): void {
    this.restoreMarks(NO_MARKS, this.articles);
  }

  /** `byUser` makes it a step that can be undone. @internal */
  changeMarks(change: MarkChange, articles: Ranges, byUser = false): void {
    this.#keeper.change(articles, change, byUser);
    this.sendMarks().catch(this.#context.warn);
  }

  /** Gives articles the marks that they have in `marks`. @internal */
  restoreMarks(marks: Marks, articles: Ranges): void {
    this.#keeper.restore(marks, articles, true);
  }

  /** @internal */
  sendMarks(): Promise<void> {
    return this.#keeper.send();
  }

  /** Keeps a copy of articles with the state, so that they stay in the group when its server drops them. */
  async keep(articles: Iterable<number>, options: Cancellable = {}): Promise<void> {
    for (const number of articles) this.record.keep(number, (await this.article(number, options)).bytes);
    this.#context.changed.emit();
  }

  release(articles: Iterable<number>): void {
    for (const number of Ranges.of(articles).intersect(this.persistent)) this.record.keep(number);
    this.#context.changed.emit();
  }

  /** The line that an article is opened at. @internal */
  bookmark(number: number): number | undefined {
    return JSON.parse(this.record.state.bookmarks)[number];
  }

  /** @internal */
  setBookmark(number: number, line: number | undefined): void {
    this.change("bookmarks", ({ bookmarks }) => ({ bookmarks: withParameter(bookmarks, String(number), line) }));
  }

  /** A change that can be undone. `what` completes "the group's …". @internal */
  change(what: string, change: (state: GroupState) => Partial<GroupState>): void {
    this.#update((state) => {
      const changed = change(state);
      const old = Object.fromEntries(Object.entries(state).filter(([key]) => key in changed));
      this.#context.history.record(`the ${what} of ${this.name}`, () => this.#update(() => old));
      return changed;
    });
  }

  /** Takes a group that is gone off the list. Should it come back, it is new, but has its marks. @internal */
  forget(): void {
    this.change("removal", () => ({ level: null, position: 0, present: Ranges.empty }));
  }

  /** @internal */
  forgetContents(): void {
    this.#contents.forget();
    this.#restarts++;
  }

  /** Checks the group, then threads and scores its articles. Changes no mark. */
  async summary(options: SummaryOptions = {}): Promise<Summary> {
    await this.checkIfPossible(options.signal);
    const summary = new Summary(this, options.all ? "all" : "unread", options);
    await summary.load({ signal: options.signal });
    return summary;
  }

  /** Fetches an article by number or Message-ID. Changes no mark. */
  async article(which: number | string, { signal = NEVER }: Cancellable = {}): Promise<Article> {
    if (typeof which === "number") return this.#contents.byNumber(which, signal);
    return this.#contents.byId(which.startsWith("<") ? which : `<${which}>`, signal);
  }

  /** As `article`, but the attachments of a large one may be left out. @internal */
  async preview({ number, chars, messageId }: Header, signal = NEVER): Promise<Article> {
    const { edition } = this;
    const article = await this.#contents.byNumber(number, signal, !isSmall(chars));
    if (!this.link.cachesArticles || (article.header("message-id") ?? messageId) === messageId) return article;
    // Cached headers are listed before the server is asked, and it may have renumbered since.
    await this.checkIfPossible(signal);
    if (edition === this.edition) return article;
    throw new TopiError("protocol", `${this.name} was renumbered by its server`, { hint: "Choose the article again." });
  }

  /** Has small articles fetched into the cache, without waiting for them. @internal */
  prefetch(headers: readonly Header[]): void {
    for (const { number, chars } of headers) if (isSmall(chars)) this.#contents.prefetch(number);
  }

  /** Stores a message in a group that can take it, and returns its number. */
  append(bytes: Uint8Array, options: { marks?: readonly MarkKind[]; date?: Date } = {}): Promise<number> {
    return append(this, bytes, options);
  }

  /** Returns the number of the new text, which has the old one's marks. */
  replace(number: number, bytes: Uint8Array): Promise<number> {
    return replace(this, number, bytes);
  }

  /** Rewrites an article so that it answers another. Returns its number, as `replace` does. */
  reparent(number: number, parent: number): Promise<number> {
    return reparent(this, number, parent);
  }

  /** Deletes articles for good. Like the next two, it is queued while a server is out of reach. */
  delete(articles: Iterable<number>): Promise<Outcome> {
    return this.#context.errands.run("delete", this, Ranges.of(articles));
  }

  /** Moves articles with their marks, to any group that stores. Each is deleted only once its copy is safe. */
  moveArticles(articles: Iterable<number>, target: Group): Promise<Outcome> {
    return this.#context.errands.run("move", this, Ranges.of(articles), target);
  }

  /** With `crosspost`, reading one of the two marks the other as read. */
  copyArticles(articles: Iterable<number>, target: Group, { crosspost = false } = {}): Promise<Outcome> {
    return this.#context.errands.run(crosspost ? "crosspost" : "copy", this, Ranges.of(articles), target);
  }

  /** Moves articles to the server's folder for that, which is made if need be, and returns it. */
  file(articles: Iterable<number>, role: "trash" | "archive"): Promise<Group> {
    return file(this.#context, this, Ranges.of(articles), role);
  }

  /** Deletes the expirable articles that have waited long enough, or moves them to `expiry-target`. Returns them. */
  expire(options: ExpiryOptions = {}): Promise<Ranges> {
    return expire(this.#context, this, options);
  }

  /** Those that the Agent is to fetch, whatever its category says. */
  get downloadMarks(): Ranges {
    return this.record.state.download;
  }

  markForDownload(articles: Iterable<number>, isWanted = true): void {
    this.#update(({ download }) => ({ download: download[isWanted ? "union" : "subtract"](Ranges.of(articles)) }));
  }

  /** @internal */
  setLeaving(change: (leaving: Ranges) => Ranges): void {
    this.#update(({ leaving }) => ({ leaving: change(leaving) }));
  }

  /** @internal */
  get cacheKey(): string {
    return this.#contents.key;
  }

  /** Finishes deletions that an IMAP server could so far only flag. Other clients' are left alone. */
  async expunge(): Promise<void> {
    await (await this.link.writer("expunge", ({ storage }) => storage)).expunge?.(this.record.name);
  }

  /** Who may do what in an IMAP folder: RFC 4314's letters, by user. */
  async rights(): Promise<Record<string, string>> {
    const { acl } = await this.link.backend();
    if (!acl) throw new TopiError("usage", `The server ${this.server} has no access control lists`);
    return acl.list(this.record.name);
  }

  /** Null removes the user's entry. */
  async setRights(user: string, rights: string | null): Promise<void> {
    await (await this.link.writer("change access rights", ({ acl }) => acl)).set(this.record.name, user, rights);
  }

  /** @internal */
  openHeaders(): HeaderSource {
    return this.#contents.headers();
  }

  /** Changes when headers that have been loaded are out of date. @internal */
  get edition(): string {
    return `${this.record.state.edition}${this.#restarts || ""}`;
  }

  /** Whether marks are on their way to the backend. @internal */
  get isSending(): boolean {
    return this.#keeper.isSending;
  }

  /** @internal */
  rulebook(more: readonly string[], passing: readonly SourcedRule[]): Rulebook {
    return rulebookFor(this.#context, this, more, passing);
  }

  /** The highest number that a visit has listed. @internal */
  get seen(): number {
    return this.record.state.seen;
  }

  /** @internal */
  visited(highest: number, hasRead: boolean): void {
    this.#update(({ score, seen, present }) => ({
      score: score + Number(hasRead),
      seen: Math.max(seen, Math.min(highest, present.max ?? 0)),
    }));
  }

  /** Resolves once the backend has been told of all marks so far. @internal */
  settle(): Promise<void> {
    return this.#queue.run(async () => {});
  }

  #update(change: (state: GroupState) => Partial<GroupState>): void {
    if (this.record.update((state) => noteExpiring(state, change(state)))) this.#context.changed.emit();
  }
}
