import { Article } from "../article/article.ts";
import type { GroupInfo, GroupStatus, HeaderBatch } from "../backend.ts";
import { changeMarks, MARK_CHANGES, type Mark, type MarkChange, type Marks, unreadOf } from "../marks/marks.ts";
import { confirmUpdates, mergeMarks, unsentUpdates } from "../marks/merge.ts";
import { Ranges } from "../marks/ranges.ts";
import { Scorer } from "../scoring/scorer.ts";
import type { GroupRecord, GroupState } from "../store/group-record.ts";
import type { HeaderSource, SummarySource } from "../summary/source.ts";
import { Summary, type SummaryOptions } from "../summary/summary.ts";
import { abortable, Queue } from "../support/async.ts";
import { asError, isAbort, isKind, TopiError } from "../support/errors.ts";
import { type Cancellable, type Context, NEVER } from "./context.ts";
import { HeaderLoader } from "./header-loader.ts";
import { checkLevel, LEVELS } from "./levels.ts";
import type { Link } from "./link.ts";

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
  readonly #context: Context;
  readonly #link: Link;
  /** A check must not read flags while they are being written. */
  readonly #queue = new Queue();
  /** Shared while anything uses it, and read from the cache again after that. */
  #headers: WeakRef<HeaderLoader> | undefined;
  #counted: { articles: Ranges; marks: Marks; unread: Ranges } | undefined;

  /** @internal */
  constructor(context: Context, link: Link, record: GroupRecord) {
    this.#context = context;
    this.#link = link;
    this.record = record;
    this.name = record.name ? `${link.name}:${record.name}` : link.name;
    this.shortName = record.name || link.name;
  }

  /** The name of its server. */
  get server(): string {
    return this.#link.name;
  }

  /** 1 to 5 are subscribed, 6 and 7 unsubscribed, 8 is new on its server and 9 killed. */
  get level(): number {
    return this.record.state.level ?? LEVELS.killed;
  }

  get topic(): string | null {
    return this.#context.topics.nameOf(this.record.state.topic);
  }

  get description(): string {
    return this.listed?.description || this.record.state.description;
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
    return this.#link.method.mail === true && this.#context.settings.showReadMail;
  }

  /** @internal */
  get markBelow(): number {
    return this.#context.settings.markBelow;
  }

  /** A group that comes to life goes last in the topic named after its server. */
  setLevel(level: number): void {
    checkLevel(level);
    const { store, topics } = this.#context;
    this.#update((state) => {
      if (level > LEVELS.living || state.position > 0) return { level };
      const topic = this.record.name ? topics.ensure(this.server) : null;
      return { level, topic, position: store.topics.nextGroupPosition(), description: this.description };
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
    if (this.#link.offline) return;
    const work = this.#queue.run(async () => {
      const backend = await this.#link.backend();
      let loader: HeaderLoader | undefined;
      const headers = (batch: HeaderBatch) => {
        loader ??= this.#loader();
        loader.take(batch);
      };
      const status = await backend.check(this.record.name, { thorough, signal, headers }).finally(() => loader?.save());
      this.listed &&= { ...this.listed, articles: undefined };
      this.#update((state) => this.#absorb(state, status));
    });
    try {
      await abortable(work, signal);
      this.#setError(undefined);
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
    const summary = new Summary(this, options.all ? "all" : "unread");
    await summary.load(options);
    return summary;
  }

  /** Fetches an article by number or Message-ID. Changes no mark. */
  async article(which: number | string, { signal = NEVER }: Cancellable = {}): Promise<Article> {
    if (typeof which === "number") return Article.parse(await this.#fetch(which, signal), which);
    const messageId = which.startsWith("<") ? which : `<${which}>`;
    const headers = this.openHeaders();
    const backend = this.#link.offline ? undefined : await this.#link.backend();
    if (!backend?.find) await headers.load(this.articles, signal);
    const number = headers.overview.findId(messageId, this.articles);
    if (number !== undefined) return this.article(number, { signal });
    const found = await backend?.find?.(this.record.name, messageId, signal);
    if (!found) throw new TopiError("not-found", `${this.name} has no article ${messageId}`);
    return Article.parse(found.bytes, found.number);
  }

  /** @internal */
  openHeaders(): HeaderSource {
    return this.#loader();
  }

  /** @internal */
  scorer(): Scorer {
    return new Scorer(this.#context.rules, this, this.#context.warn);
  }

  /** Resolves once the backend has been told of all marks so far. @internal */
  settle(): Promise<void> {
    return this.#queue.run(async () => {});
  }

  #loader(): HeaderLoader {
    const loader =
      this.#headers?.deref() ??
      new HeaderLoader({
        link: this.#link,
        group: this.record.name,
        epoch: this.record.epoch,
        present: this.articles,
        gone: (articles) => this.#update(({ present }) => ({ present: present.subtract(articles) })),
      });
    this.#headers = new WeakRef(loader);
    return loader;
  }

  #absorb(state: GroupState, { articles, estimated, marks }: GroupStatus): Partial<GroupState> {
    const known = state.present.max ?? 0;
    if (this.#link.method.remote && articles.size > 0 && (articles.max ?? 0) < (state.present.min ?? 0)) {
      this.#link.cache.forgetGroup(this.record.epoch);
      this.#headers = undefined;
      this.#context.warn(new Error(`${this.name} was renumbered by its server, so its marks may be wrong`));
      return { present: articles };
    }
    const gaps = estimated ? Ranges.span(state.present.min ?? 1, known).subtract(state.present) : Ranges.empty;
    const present = articles.subtract(gaps);
    return { present, ...(marks && mergeMarks(state, present, marks)) };
  }

  #storeMarks(change: MarkChange, wanted: Ranges): void {
    const articles = wanted.intersect(this.articles);
    this.#update(({ marks, unsent }) => ({
      marks: changeMarks(marks, change, articles),
      unsent: this.#context.readOnly ? unsent : unsent.union(articles),
    }));
  }

  #sendMarks(): Promise<void> {
    return this.#queue.run(async () => {
      if (this.record.state.unsent.size === 0 || this.#context.readOnly || this.#link.offline) return;
      const { marks } = await this.#link.backend();
      const kinds = marks?.kinds ?? [];
      const updates = unsentUpdates(this.record.state, kinds);
      if (updates.length) await marks?.update(this.record.name, updates);
      this.record.update((state) => confirmUpdates(state, updates, kinds));
    });
  }

  async #fetch(number: number, signal: AbortSignal): Promise<Uint8Array> {
    const { cache, method } = this.#link;
    const cached = method.remote ? cache.readArticle(this.record.epoch, number) : undefined;
    if (cached) return cached;
    try {
      const bytes = await (await this.#link.backend()).article(this.record.name, number, signal);
      if (method.remote) cache.writeArticle(this.record.epoch, number, bytes);
      return bytes;
    } catch (cause) {
      throw isKind(cause, "not-found")
        ? new TopiError("not-found", `${this.name} has no article ${number}`, { cause })
        : cause;
    }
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
