import type { Article } from "./article/article.ts";
import type { Host, SelectMethod } from "./backend.ts";
import type { WritingConfig } from "./compose/config.ts";
import { recipientOfOwn } from "./compose/identity.ts";
import type { Outbox } from "./compose/outbox.ts";
import { reorder } from "./groups/arranging.ts";
import { burst, burstAll } from "./groups/bursting.ts";
import { changeServer } from "./groups/carrying.ts";
import type { Arrival, Cancellable, Context } from "./groups/context.ts";
import { Errands } from "./groups/errands.ts";
import type { Group } from "./groups/group.ts";
import { History } from "./groups/history.ts";
import { LEVELS } from "./groups/levels.ts";
import { sortGroups } from "./groups/outline.ts";
import type { GroupParameters } from "./groups/parameters.ts";
import type { Server } from "./groups/server.ts";
import { type Resolver, Servers } from "./groups/servers.ts";
import { Topics } from "./groups/topics.ts";
import { Watcher } from "./groups/watcher.ts";
import { Import, type ImportOptions, type ImportReport, type OpmlReader } from "./importing/import.ts";
import { newsrcLines, syncNewsrc } from "./importing/newsrc-sync.ts";
import { writeNewsrc } from "./interop/newsrc.ts";
import { ScoreDirectory } from "./interop/score-directory.ts";
import type { NocemOptions } from "./nocem/options.ts";
import type { Agent } from "./offline/agent.ts";
import type { AgentConfig } from "./offline/categories.ts";
import { keepRetrying } from "./offline/reconnecting.ts";
import type { Fetched, FetchOptions } from "./offline/session.ts";
import type { Policy, Rule } from "./scoring/rules.ts";
import type { Results } from "./search/results.ts";
import type { Search, SearchOptions } from "./search/search.ts";
import { READER_SETTINGS, type ReaderSettings, resolveSettings } from "./settings.ts";
import type { Soup } from "./soup/soup.ts";
import type { Mailroom } from "./splitting/mailroom.ts";
import type { MailConfig } from "./splitting/rules.ts";
import { Store } from "./store/store.ts";
import { Emitter } from "./support/async.ts";
import { asError, isAbort, TopiError } from "./support/errors.ts";
import { expandPath } from "./support/files.ts";
import { watchFolder } from "./support/watch.ts";
import type { SyncOptions, SyncReport } from "./sync/options.ts";

export interface ReaderConfig extends WritingConfig {
  readonly servers?: Readonly<Record<string, SelectMethod>>;
  readonly scoring?: readonly (Rule | Policy)[];
  /** Where the config has one of those. */
  readonly sourceOf?: (index: number) => string;
  readonly settings?: Partial<ReaderSettings>;
  readonly parameters?: readonly GroupParameters[];
  readonly mail?: MailConfig;
  readonly agent?: AgentConfig;
  readonly sync?: SyncOptions;
  readonly nocem?: NocemOptions;
}

export interface ReaderOptions {
  readonly dataDirectory: string;
  readonly cacheDirectory: string;
  /** Where the score files are. */
  readonly scoreDirectory: string;
  /** Leave the network alone, and use the cache. */
  readonly offline?: boolean;
  /** Change nothing in mail files or on servers. Marks are still kept in Topi's own state. */
  readonly readOnly?: boolean;
  /** Asks the user, for a password say. */
  readonly ask?: Host["ask"];
  /** Hears of faults that stop nothing. */
  readonly warn?: (problem: Error) => void;
}

/** What only the backends can read. @internal */
export interface Formats {
  readonly resolve: Resolver;
  readonly readOpml?: OpmlReader;
}

/** How long after a change the watches are brought up to date. */
const SETTLE_MS = 200;
/** How long closing waits for moves that are under way. The next run finishes them. */
const LAST_CHANCE_MS = 3000;
const BACKUP_MS = 600_000;

/** The library's front door: servers, their groups, and what is stored about them. */
export class Reader {
  readonly topics: Topics;
  /** Anything that a group list shows has changed. @internal */
  readonly changed = new Emitter();
  /** @internal */
  readonly reconfigured = new Emitter();
  /** @internal */
  readonly arrived = new Emitter<Arrival>();
  /** @internal */
  readonly scanned = new Emitter<number>();
  /** @internal */
  readonly watcher: Watcher;
  /** @internal */
  readonly history = new History();
  readonly #context: Context;
  readonly #servers: Servers;
  readonly #formats: Formats;
  #config: ReaderConfig = {};
  #mayWriteNewsrcs = true;
  #isClosed = false;
  #search: Promise<Search> | undefined;
  #stopWatching: (() => void) | undefined;

  /** @internal */
  constructor(config: ReaderConfig, options: ReaderOptions, formats: Formats = { resolve: () => undefined }) {
    const { warn = (problem) => process.emitWarning(problem.message) } = options;
    const store = new Store(options.dataDirectory, warn);
    this.topics = new Topics(store, this.history, () => this.#reload());
    this.#context = {
      store,
      topics: this.topics,
      history: this.history,
      parameters: [],
      errands: new Errands(() => this.#context),
      neighbours: {
        groups: (options?: { level?: number }) => this.groups(options),
        servers: () => this.servers,
        group: (source, signal) => this.group(source, { signal }),
        discover: (signal) => this.#servers.discover(signal),
        search: () => this.searching(),
        onChange: (listener) => this.changed.on(listener),
      },
      dataDirectory: options.dataDirectory,
      cacheDirectory: options.cacheDirectory,
      offline: options.offline ?? false,
      readOnly: options.readOnly ?? false,
      ask: options.ask ?? (async () => undefined),
      warn: (problem) => {
        if (!isAbort(problem)) warn(problem);
      },
      changed: this.changed,
      arrived: this.arrived,
      scanned: this.scanned,
      scoreFiles: new ScoreDirectory(options.scoreDirectory, (problem) => this.#context.warn(problem)),
      scoring: { entries: [], sourceOf: String },
      settings: resolveSettings(READER_SETTINGS),
    };
    this.#servers = new Servers(this.#context, formats.resolve);
    this.#formats = formats;
    this.watcher = new Watcher(() => this.servers);
    this.configure(config);
  }

  /** The config's servers, then those that were added or opened as a SOURCE. */
  get servers(): readonly Server[] {
    return this.#servers.all;
  }

  /** The known groups up to a level (5, the subscribed ones, by default), with no I/O. */
  groups({ level = LEVELS.subscribed }: { level?: number } = {}): Group[] {
    return sortGroups(this.servers.flatMap((server) => server.known(level).filter((group) => group.level <= level)));
  }

  /** Finds a group by its name, a path or a URL. */
  async group(source: string, { signal }: Cancellable = {}): Promise<Group> {
    return this.#servers.group(source, signal);
  }

  /** The messages or parts inside an article, as a group that lasts as long as the cache. */
  burst(article: Article, { signal }: Cancellable = {}): Promise<Group> {
    return burst(this.#context, article, signal);
  }

  /** The same, for what is inside several. @internal */
  burstAll(articles: readonly Article[], signal?: AbortSignal): Promise<Group> {
    return burstAll(this.#context, articles, signal);
  }

  /** For writing and sending. */
  async outbox(): Promise<Outbox> {
    return new (await import("./compose/outbox.ts")).Outbox(this, this.#context, () => this.#config);
  }

  /** Whom a message is to, if the user wrote it. @internal */
  recipientOfOwn(header: { from: string; to: string }): string | undefined {
    return recipientOfOwn(this.#config, header);
  }

  /** For getting mail from its sources, and splitting it. */
  async mailroom(): Promise<Mailroom> {
    const { Mailroom } = await import("./splitting/mailroom.ts");
    return new Mailroom(this.#context, this.#config.mail ?? {}, (source) => this.locate(source));
  }

  /** For keeping articles to read offline. */
  async agent(): Promise<Agent> {
    return new (await import("./offline/agent.ts")).Agent(this.#context, this.#config.agent ?? {});
  }

  /** For SOUP packets. */
  async soup(): Promise<Soup> {
    return new (await import("./soup/soup.ts")).Soup(this, this.#context, () => this.#config);
  }

  /** Checks, replays what was done offline, splits new mail, downloads for offline use, and sends what is queued. */
  async fetch(options: FetchOptions = {}): Promise<Fetched> {
    const offices = {
      mailroom: () => this.mailroom(),
      agent: () => this.agent(),
      outbox: () => this.outbox(),
      heedNotices: (signal?: AbortSignal) => this.#heedNotices(signal),
    };
    return (await import("./offline/session.ts")).fetchSession(this.#context, offices, options);
  }

  /** While it is true, the network is left alone. What was done meanwhile goes with the next `check`. */
  get offline(): boolean {
    return this.#context.offline;
  }

  set offline(offline: boolean) {
    this.#context.offline = offline;
    this.watcher.update();
    for (const { link } of this.servers) if (link.offline) link.hangUp().catch(this.#context.warn);
    this.changed.emit();
  }

  /** @internal */
  get errands(): Errands {
    return this.#context.errands;
  }

  /** Finds articles, as a group. It brings the index up to date first. */
  async search(query: string, options?: SearchOptions): Promise<Results> {
    return (await this.searching()).open(query, options);
  }

  /** @internal */
  searching(): Promise<Search> {
    this.#search ??= import("./search/search.ts").then(({ Search }) => new Search(this.#context, () => this.servers));
    return this.#search;
  }

  /** Merges subscriptions, levels, topics, marks and score files with those of other machines. */
  async sync(place = this.#config.sync, { signal }: Cancellable = {}): Promise<SyncReport> {
    return (await import("./sync/sync.ts")).sync(this, this.#context, place, signal);
  }

  /** The server that a name, path or URL lies in, and the group if it points at just one. @internal */
  locate(source: string): { server: Server; group?: string } {
    return this.#servers.locate(source);
  }

  /** Subscribes to a group, or to a tree of mail folders, and keeps its server for later runs. */
  async add(source: string, { signal }: Cancellable = {}): Promise<Group[]> {
    return this.#servers.add(source, signal);
  }

  /**
   * Looks for new groups and articles, on all servers at once. It does not fail when one does:
   * see the `error` of each server and group.
   */
  async check({
    level = this.#context.settings.checkLevel,
    signal,
  }: { level?: number } & Cancellable = {}): Promise<void> {
    this.#syncNewsrcs(true);
    await Promise.all(this.servers.map((server) => server.check(level, signal)));
    await this.#heedNotices(signal);
    await this.errands.replay(signal);
    // Only a running reader takes mail in unasked: a script that lists groups must not empty a spool.
    if (!this.#stopWatching || !this.#config.mail?.sources?.length) return;
    for (const error of (await (await this.mailroom()).collect({ signal })).errors) this.#context.warn(error);
  }

  async #heedNotices(signal?: AbortSignal): Promise<void> {
    const { nocem } = this.#config;
    if (nocem) await (await import("./nocem/nocem.ts")).heedNotices(this.#context, nocem, signal);
  }

  /** Brings in a .newsrc, a .newsrc.eld, or the rules of Gnus, slrn or tin. Doing it again is safe. */
  import(path: string, options: ImportOptions = {}): ImportReport {
    // The file may be one that is kept in step, and an import never changes its input.
    this.#mayWriteNewsrcs = false;
    const report = new Import(this.#context, this.#servers, options, this.#formats.readOpml);
    report.run(expandPath(path));
    this.changed.emit();
    return { done: report.done, skipped: report.skipped };
  }

  /** A news server's groups as the text of a .newsrc. By default it is the first one's. */
  newsrc(name?: string): string {
    const server = this.servers.find((each) =>
      name ? each.name === name : /^(?:awaited:)?(?:nntps?|named):/.test(each.address),
    );
    if (!server)
      throw new TopiError("not-found", name ? `There is no server named ${name}` : "There is no news server");
    return writeNewsrc(newsrcLines(server));
  }

  /** Puts groups in this order, in the places that they have between them. Each stays in its topic. */
  reorder(groups: readonly Group[]): void {
    reorder(this.#context, groups);
  }

  /** Takes back the last change of marks, levels, parameters or topics, and says what that was. */
  undo(): string | undefined {
    return this.transaction(() => this.history.undo());
  }

  /**
   * Subscribes on `to` to the groups that are subscribed on `from`, and gives their articles the same marks,
   * by Message-ID. Returns the groups of `to`.
   */
  changeServer(from: Server, to: Server, { signal }: Cancellable = {}): Promise<Group[]> {
    return changeServer(from, to, signal);
  }

  /** @internal */
  removeServer(server: Server): void {
    this.#servers.remove(server);
  }

  /** Many changes as one write. @internal */
  transaction<T>(work: () => T): T {
    return this.#context.store.transaction(work);
  }

  /** Writes what is otherwise written at the next check: .newsrc files, and flags on servers. @internal */
  async save(): Promise<void> {
    this.#syncNewsrcs(true);
    await Promise.all(this.groups().map((group) => group.sendMarks()));
  }

  /** @internal */
  get scoreFiles(): ScoreDirectory {
    return this.#context.scoreFiles;
  }

  /** @internal */
  forgetLessons(): void {
    this.#context.store.lessons.forget();
  }

  /** Keeps groups current as mail arrives and other Topi processes write, until `close`. @internal */
  watch(): void {
    const { store } = this.#context;
    let timer: NodeJS.Timeout | undefined;
    const stopListening = this.changed.on(() => {
      timer ??= setTimeout(() => {
        timer = undefined;
        this.watcher.update();
      }, SETTLE_MS);
    });
    const stopLooking = watchFolder(store.directory, () => store.changedElsewhere() && this.#reload());
    const stopRetrying = keepRetrying(this.#context);
    const backups = setInterval(() => store.backUp(), BACKUP_MS).unref();
    this.watcher.update();
    this.#stopWatching = () => {
      clearInterval(backups);
      stopRetrying();
      clearTimeout(timer);
      stopListening();
      stopLooking();
      this.watcher.stop();
    };
  }

  /** @internal */
  configure(config: ReaderConfig): void {
    const { servers = {}, scoring = [], sourceOf = (index) => `scoring[${index}]`, identity, settings } = config;
    this.#config = config;
    this.#context.parameters = config.parameters ?? [];
    this.#context.settings = resolveSettings(READER_SETTINGS, settings);
    this.#context.scoring = { entries: scoring, sourceOf, me: identity?.address };
    this.#servers.configure(servers);
    // A server with new options has a new backend, which the next round watches.
    this.watcher.stop();
    this.#syncNewsrcs(false);
    this.reconfigured.emit();
    this.changed.emit();
  }

  /** Waits for flags to be written, and hangs up. */
  async close(): Promise<void> {
    if (this.#isClosed) return;
    this.#isClosed = true;
    this.#stopWatching?.();
    this.#syncNewsrcs(true);
    await (await this.#search)?.close();
    await this.errands.settle(LAST_CHANCE_MS);
    await this.#servers.close();
    await this.errands.settle(LAST_CHANCE_MS);
    this.#context.store.close();
  }

  #syncNewsrcs(write: boolean): void {
    for (const server of this.servers) {
      const { newsrc } = server.link.method;
      try {
        if (newsrc)
          syncNewsrc(this.#context, server, newsrc, write && this.#mayWriteNewsrcs && !this.#context.readOnly);
      } catch (error) {
        this.#context.warn(asError(error));
      }
    }
  }

  #reload(): void {
    this.topics.forget();
    for (const server of this.servers) server.reload();
    this.changed.emit();
  }
}
