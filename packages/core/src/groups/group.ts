import type { Article } from "../article/article.ts";
import type { GroupInfo, GroupStatus, Role } from "../backend.ts";
import {
  changeMarks,
  MARK_CHANGES,
  type Mark,
  type MarkChange,
  type MarkKind,
  type Marks,
  unreadOf,
} from "../marks/marks.ts";
import { confirmUpdates, mergeMarks, unsentUpdates } from "../marks/merge.ts";
import { Ranges } from "../marks/ranges.ts";
import type { SourcedRule } from "../scoring/rules.ts";
import type { ReaderSettings } from "../settings.ts";
import type { GroupRecord, GroupState } from "../store/group-record.ts";
import type { Rulebook } from "../summary/rulebook.ts";
import type { HeaderSource, SummarySource } from "../summary/source.ts";
import { Summary, type SummaryOptions } from "../summary/summary.ts";
import { abortable, Queue } from "../support/async.ts";
import { asError, isAbort, TopiError } from "../support/errors.ts";
import { Contents } from "./contents.ts";
import { type Cancellable, type Context, NEVER } from "./context.ts";
import { checkLevel, LEVELS } from "./levels.ts";
import type { Link } from "./link.ts";
import { rulebookFor } from "./rulebook-for.ts";
import { append, expire, move, remove, replace } from "./storing.ts";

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
  readonly #context: Context;
  /** A check must not read flags while they are being written. */
  readonly #queue = new Queue();
  readonly #contents: Contents;
  #sending = 0;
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

  /** Its own, over those of its topics. @internal */
  get parameters(): Record<string, unknown> {
    return { ...this.#context.topics.parameters(this.topic), ...JSON.parse(this.record.state.parameters) };
  }

  /** One of Gnus's group parameters, such as "to-address": its own, or else its topics'. */
  parameter(name: string): unknown {
    return this.parameters[name];
  }

  get topic(): string | null {
    return this.#context.topics.nameOf(this.record.state.topic);
  }

  get description(): string {
    return this.listed?.description || this.record.state.description;
  }

  /** What a mail folder is for, if its server says. */
  get role(): Role | null {
    return this.listed?.role ?? this.record.state.role;
  }

  get articles(): Ranges {
    const { present } = this.record.state;
    return present.size ? present : (this.listed?.articles ?? present);
  }

  get marks(): Marks {
    return this.record.state.marks;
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
    return this.link.method.mail === true && this.#context.settings.showReadMail;
  }

  /** @internal */
  get settings(): ReaderSettings {
    return this.#context.settings;
  }

  /** A group that comes to life goes last in the topic named after its server. */
  setLevel(level: number): void {
    checkLevel(level);
    const { store, topics } = this.#context;
    this.#update((state) => {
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
    this.#update(() => ({ topic: topics.idOf(topic), position: store.topics.nextGroupPosition() }));
  }

  /** Asks the server what the group holds now. */
  check(options: Cancellable = {}): Promise<void> {
    return this.refresh(true, options.signal);
  }

  /** A check that may leave the count an estimate unless `thorough`. @internal */
  async refresh(thorough: boolean, signal = NEVER): Promise<void> {
    if (this.link.offline) return;
    const work = this.#queue.run(async () => {
      const backend = await this.link.backend();
      const status = await this.#contents.collect((headers) =>
        backend.check(this.record.name, { thorough, signal, headers }),
      );
      this.listed &&= { ...this.listed, articles: undefined };
      this.#update((state) => this.#absorb(state, status));
      return status;
    });
    try {
      this.#setError((await abortable(work, signal)).error);
    } catch (error) {
      if (!isAbort(error)) this.#setError(asError(error));
      throw error;
    }
    await this.#sendMarks().catch(this.#context.warn);
  }

  /** The mark is stored before this returns; the promise waits for the backend's own flags. */
  async mark(mark: Mark, articles: Iterable<number>): Promise<void> {
    if (!Object.hasOwn(MARK_CHANGES, mark)) throw new TopiError("usage", `${mark} is no mark`);
    this.#storeMarks(MARK_CHANGES[mark], Ranges.of(articles));
    await this.#sendMarks();
  }

  /** Marks every unread article as read. Ticked and dormant ones stay. */
  catchUp(): Promise<void> {
    return this.mark("read", this.unread);
  }

  /** @internal */
  changeMarks(change: MarkChange, articles: Ranges): void {
    this.#storeMarks(change, articles);
    this.#sendMarks().catch(this.#context.warn);
  }

  /** Checks the group, then threads and scores its articles. Changes no mark. */
  async summary(options: SummaryOptions = {}): Promise<Summary> {
    await this.check(options);
    const summary = new Summary(this, options.all ? "all" : "unread", options.scoreFile);
    await summary.load(options);
    return summary;
  }

  /** Fetches an article by number or Message-ID. Changes no mark. */
  async article(which: number | string, { signal = NEVER }: Cancellable = {}): Promise<Article> {
    if (typeof which === "number") return this.#contents.byNumber(which, signal);
    return this.#contents.byId(which.startsWith("<") ? which : `<${which}>`, signal);
  }

  /** As `article`, but the attachments of a large one may be left out. @internal */
  preview(number: number, signal = NEVER): Promise<Article> {
    return this.#contents.byNumber(number, signal, true);
  }

  /** Stores a message in a group that can take it, and returns its number. */
  append(bytes: Uint8Array, options: { marks?: readonly MarkKind[]; date?: Date } = {}): Promise<number> {
    return append(this, bytes, options);
  }

  /** Returns the number of the new text, which has the old one's marks. */
  replace(number: number, bytes: Uint8Array): Promise<number> {
    return replace(this, number, bytes);
  }

  /** Deletes articles for good. */
  delete(articles: Iterable<number>): Promise<void> {
    return remove(this, Ranges.of(articles));
  }

  /** Moves articles with their marks, to any group that stores. Each is deleted only once its copy is safe. */
  moveArticles(articles: Iterable<number>, target: Group): Promise<void> {
    return move(this, Ranges.of(articles), target);
  }

  /** Deletes the expirable articles that are dated more than `days` ago, and returns them. */
  expire({ days = 7 }: { days?: number } = {}): Promise<Ranges> {
    return expire(this, days);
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
    return this.record.state.edition;
  }

  /** Whether marks are on their way to the backend. @internal */
  get isSending(): boolean {
    return this.#sending > 0;
  }

  /** @internal */
  rulebook(more: readonly string[], passing: readonly SourcedRule[]): Rulebook {
    return rulebookFor(this.#context, this, more, passing);
  }

  /** @internal */
  visited(): void {
    this.#update(({ score }) => ({ score: score + 1 }));
  }

  /** Resolves once the backend has been told of all marks so far. @internal */
  settle(): Promise<void> {
    return this.#queue.run(async () => {});
  }

  #absorb(state: GroupState, status: GroupStatus): Partial<GroupState> {
    const { articles, estimated, marks, edition = "", description = state.description } = status;
    if (edition !== state.edition) this.#contents.forget();
    const known = state.present.max ?? 0;
    if (
      this.link.method.remote &&
      !this.link.method.mail &&
      articles.size > 0 &&
      (articles.max ?? 0) < (state.present.min ?? 0)
    ) {
      this.#contents.forget();
      this.#context.warn(new Error(`${this.name} was renumbered by its server, so its marks may be wrong`));
      return { present: articles };
    }
    const gaps = estimated ? Ranges.span(state.present.min ?? 1, known).subtract(state.present) : Ranges.empty;
    const present = articles.subtract(gaps);
    return { present, edition, description, ...(marks && mergeMarks(state, present, marks)) };
  }

  #storeMarks(change: MarkChange, wanted: Ranges): void {
    const articles = wanted.intersect(this.articles);
    this.#update(({ marks, unsent }) => ({
      marks: changeMarks(marks, change, articles),
      unsent: this.#context.readOnly ? unsent : unsent.union(articles),
    }));
  }

  #sendMarks(): Promise<void> {
    this.#sending++;
    const sent = this.#queue.run(async () => {
      if (this.record.state.unsent.size === 0 || this.#context.readOnly || this.link.offline) return;
      const { marks } = await this.link.backend();
      const kinds = marks?.kinds ?? [];
      const updates = unsentUpdates(this.record.state, kinds);
      if (updates.length) await marks?.update(this.record.name, updates);
      this.record.update((state) => confirmUpdates(state, updates, kinds));
    });
    return sent.finally(() => this.#sending--);
  }

  #update(change: (state: GroupState) => Partial<GroupState>): void {
    if (this.record.update(change)) this.#context.changed.emit();
  }

  #setError(error: Error | undefined): void {
    if (error === this.error) return;
    this.error = error;
    this.#context.changed.emit();
  }
}
