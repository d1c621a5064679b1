import { setTimeout as sleep } from "node:timers/promises";
import { Composite, isOriginal } from "../composite/composite.ts";
import { type Context, NEVER } from "../groups/context.ts";
import type { Group } from "../groups/group.ts";
import { LEVELS } from "../groups/levels.ts";
import type { Searcher } from "../groups/neighbours.ts";
import { isComposite } from "../groups/originals.ts";
import type { Server } from "../groups/server.ts";
import type { HeaderSource } from "../summary/source.ts";
import { Summary } from "../summary/summary.ts";
import { abortable, slices } from "../support/async.ts";
import { TopiError } from "../support/errors.ts";
import { Indexer } from "./indexer.ts";
import { type Answers, Inquiry } from "./inquiry.ts";
import { hasTerms, parseQuery } from "./query.ts";
import { ResultGroups, type Results } from "./results.ts";

export interface SearchOptions {
  /** By default, all subscribed ones. */
  readonly groups?: readonly Group[];
  readonly signal?: AbortSignal;
}

/** How long a search waits for the index, where the results are watched and can grow. */
const PATIENCE_MS = 250;
/** How long after a change of groups the index follows. */
const SETTLE_MS = 2000;
/** A smaller group's overview loads in no time. */
const WORTH_WARMING = 5000;

/** Searching, and the index behind it. @internal */
export class Search implements Searcher {
  /** Goes up as the index grows. */
  revision = 0;
  /** Results are on a screen, so the first search that needs the index has it `follow`. */
  isWatched = false;
  readonly indexer: Indexer;
  readonly #context: Context;
  readonly #servers: () => readonly Server[];
  readonly #answers: Answers = new Map();
  readonly #closing = new AbortController();
  #results: ResultGroups | undefined;
  #stopFollowing: (() => void) | undefined;

  constructor(context: Context, servers: () => readonly Server[]) {
    this.#context = context;
    this.#servers = servers;
    this.indexer = new Indexer(context);
    this.indexer.progress.on(() => {
      this.revision++;
      context.changed.emit();
    });
  }

  async open(query: string, options: SearchOptions = {}, name = query): Promise<Results> {
    parseQuery(query);
    const groups = await this.#checked(options);
    this.#results ??= new ResultGroups(this.#context);
    return this.#results.make(name, { groups, query }, options.signal);
  }

  /** An article's thread, from the subscribed groups, the folders of sent mail, and the article's own group. */
  async thread(group: Group, number: number, signal?: AbortSignal): Promise<Results> {
    const headers = group.openHeaders();
    const row = headers.overview.rowOf(number);
    const { messageId = "", subject = "" } = row === undefined ? {} : headers.overview.header(row);
    if (!/^<[^\s<>]+>$/.test(messageId)) throw new TopiError("not-found", "This article has no Message-ID");
    await this.#context.neighbours.discover(signal);
    const known = this.#servers().flatMap((server) => server.known());
    const wanted = known.filter(
      (each) => isOriginal(each) && (each.level <= LEVELS.subscribed || each.role === "sent"),
    );
    const query = `thread:${messageId.includes("@") ? messageId : `"${messageId}"`}`;
    return this.open(query, { groups: [group, ...wanted], signal }, subject || messageId);
  }

  /** A virtual group that holds whatever the query finds. */
  async save(name: string, query: string, { groups, signal }: SearchOptions = {}): Promise<Group> {
    parseQuery(query);
    const server = this.#servers().find(isComposite);
    if (!server) throw new TopiError("config", "The config has a server named virtual that is not one");
    const parts = groups && (await this.#originals(groups, signal)).map((part) => part.name);
    const group = await server.create(name);
    group.setParameter("query", query);
    group.setParameter("parts", parts);
    group.setParameter("sort", "date");
    await group.refresh(false, signal);
    return group;
  }

  /** Throws what is wrong with a query. */
  validate(query: string): void {
    parseQuery(query);
  }

  /** The lines of results that have just been found, which `group.summary` would look for again. */
  async summaryOf(group: Group, signal?: AbortSignal): Promise<Summary> {
    const summary = new Summary(group, "all");
    await summary.load({ signal });
    return summary;
  }

  /** Says how many articles were added, and which groups could not be checked. */
  async index(options: SearchOptions = {}): Promise<{ indexed: number; failed: Group[] }> {
    const groups = await this.#checked(options);
    const indexed = await this.indexer.mending(() => this.#update(groups, options.signal));
    return { indexed, failed: groups.filter(({ error }) => error) };
  }

  async find(text: string, groups: readonly Group[], signal = NEVER) {
    const query = parseQuery(text);
    return this.indexer.mending(async () => {
      if (hasTerms(query)) await abortable(this.#catchUp(groups, signal), signal);
      const inquiry = new Inquiry(groups, () => this.indexer.file, this.#answers, signal);
      const articles = await Promise.all(groups.map((group) => inquiry.select(query, group, group.articles)));
      return { articles, notes: inquiry.notes };
    });
  }

  /** From now on the index follows the groups by itself, and a search does not wait long for it. */
  follow(): void {
    if (this.#stopFollowing || this.#closing.signal.aborted) return;
    let timer: NodeJS.Timeout | undefined;
    const run = () => {
      timer = undefined;
      if (this.indexer.isBusy) return schedule();
      this.indexer
        .mending(() => this.#update(this.#subscribed()))
        .catch((error) => {
          // So that a lasting fault is told of once. Each search still tries.
          this.#stopFollowing?.();
          this.#context.warn(error);
        });
    };
    const schedule = () => {
      timer ??= setTimeout(run, SETTLE_MS).unref();
    };
    const stopListening = this.#context.changed.on(schedule);
    schedule();
    this.#stopFollowing = () => {
      stopListening();
      clearTimeout(timer);
    };
  }

  /** Loads what results will need while a query is being typed, and holds it until `signal` fires. */
  async warm(signal: AbortSignal): Promise<void> {
    const pause = slices(signal);
    const held: HeaderSource[] = [];
    this.#results ??= new ResultGroups(this.#context);
    for (const group of this.#subscribed().filter(({ articles }) => articles.size > WORTH_WARMING)) {
      await pause();
      const headers = group.openHeaders();
      // Asking for its numbers sorts it.
      if (headers.overview.numbers.size) held.push(headers);
    }
    if (this.indexer.exists)
      await this.indexer.mending(async () => this.indexer.file.match([{ field: "text", text: "warming" }]));
    signal.addEventListener("abort", () => held.splice(0));
  }

  async close(): Promise<void> {
    this.#stopFollowing?.();
    this.#closing.abort();
    await this.#results?.close();
    await this.indexer.close();
  }

  /** Indexing that is under way already, or takes long, goes on behind the results. */
  async #catchUp(groups: readonly Group[], signal: AbortSignal): Promise<unknown> {
    if (this.isWatched) this.follow();
    if (!this.#stopFollowing) return this.#update(groups, signal);
    if (this.indexer.isBusyWith(groups)) return undefined;
    const timer = new AbortController();
    return Promise.race([this.#update(groups), sleep(PATIENCE_MS, undefined, timer)]).finally(() => timer.abort());
  }

  #update(groups: readonly Group[], signal?: AbortSignal): Promise<number> {
    const closing = this.#closing.signal;
    // A draft may quote what was decrypted.
    const indexable = groups.filter(({ link }) => link.method.address !== "drafts:");
    return this.indexer.update(indexable, signal && signal !== NEVER ? AbortSignal.any([signal, closing]) : closing);
  }

  #subscribed(): Group[] {
    return this.#context.neighbours.groups().filter(isOriginal);
  }

  /** Where groups are followed, they are current already. */
  async #checked({ groups: given, signal }: SearchOptions): Promise<Group[]> {
    const isFollowing = this.#stopFollowing !== undefined;
    if (!given && !isFollowing) await this.#context.neighbours.discover(signal);
    const groups = given ? await this.#originals(given, signal) : this.#subscribed();
    const stale = groups.filter(({ level, articles }) => !isFollowing || level > LEVELS.subscribed || !articles.size);
    const isQuick = ({ link }: Group) => !isFollowing || !link.method.remote || given;
    await Promise.allSettled(stale.filter(isQuick).map((group) => group.refresh(false, signal)));
    signal?.throwIfAborted();
    return groups;
  }

  /** A group that is made of others stands for those. */
  async #originals(groups: readonly Group[], signal?: AbortSignal): Promise<Group[]> {
    const parts = groups.map(async (group) => {
      const backend = isComposite(group) && (await group.link.backend());
      return backend instanceof Composite ? (await backend.recipe(group.record.name, signal)).groups : [group];
    });
    return [...new Set((await Promise.all(parts)).flat())];
  }
}
