import { setTimeout as sleep } from "node:timers/promises";
import type { Backend, GroupInfo, SelectMethod } from "../backend.ts";
import type { NewGroups } from "../settings.ts";
import type { Origin, ServerRow } from "../store/server-table.ts";
import { asError, isAbort, isKind } from "../support/errors.ts";
import { type Cancellable, type Context, NEVER } from "./context.ts";
import { Group } from "./group.ts";
import { LEVELS } from "./levels.ts";
import { Link } from "./link.ts";
import { welcome } from "./new-groups.ts";

const LAST_CHANCE_MS = 2000;

/** A select method, and the groups that are known on it. */
export class Server {
  readonly name: string;
  /** Why the last check failed, if it did. */
  error: Error | undefined;
  /** @internal */
  checking = false;
  /** @internal */
  origin: Origin;
  /** @internal */
  readonly id: number;
  /** @internal */
  readonly link: Link;
  readonly #context: Context;
  readonly #groups = new Map<string, Group>();
  /** Whether those include all the killed ones, which are read only when they are wanted. */
  #hasKilled = false;

  /** @internal */
  constructor(context: Context, row: ServerRow, method: SelectMethod) {
    const { id, name, origin } = row;
    this.#context = context;
    this.id = id;
    this.name = name;
    this.origin = origin;
    this.link = new Link(context, row, method, (group) => this.group(group).record);
    this.reload();
  }

  get address(): string {
    return this.link.method.address;
  }

  /** The group that the server's own name or path stands for. @internal */
  get defaultGroup(): string | undefined {
    return this.link.method.groupAt?.(this.address);
  }

  /** Every group that the server has, subscribed or not. Offline, it is the list as last fetched. */
  async list({ signal = NEVER }: Cancellable = {}): Promise<Group[]> {
    const { link } = this;
    let list = link.offline ? link.cache.readList() : undefined;
    if (!list) {
      list = await this.#attempt((backend) => backend.groups(signal));
      if (link.cachesArticles) link.cache.writeList(list);
    }
    this.known(LEVELS.killed);
    const groups = list.map((info) => Object.assign(this.group(info.name), { listed: info }));
    if (link.method.mail && this.origin !== "visited") this.#welcome(list, () => LEVELS.default);
    this.#context.changed.emit();
    return groups;
  }

  /** Checks those of the listed groups whose counts did not come with the list. @internal */
  async count(groups: readonly Group[], signal = NEVER): Promise<void> {
    const unknown = groups.filter(
      (group) => group.articles !== group.listed?.articles || group.level <= LEVELS.subscribed,
    );
    await Promise.allSettled(unknown.map((group) => group.refresh(false, signal)));
  }

  /** Makes a mail folder, and subscribes to it. */
  create(name: string): Promise<Group>;
  /** @internal */
  create(name: string, isUndoable: boolean): Promise<Group>;
  async create(name: string, isUndoable = true): Promise<Group> {
    await (await this.link.writer("make groups", ({ folders }) => folders)).create(name);
    const group = await this.open(name);
    if (isUndoable) group.setLevel(LEVELS.default);
    else this.#context.history.silently(() => group.setLevel(LEVELS.default));
    return group;
  }

  /** Its level, topic and marks go with it. */
  async rename(name: string, to: string): Promise<Group> {
    await this.find(name)?.settle();
    const follow = (...names: [from: string, to: string]) => {
      this.#context.store.servers.renameGroup(this.id, ...names);
      for (const each of names) this.#groups.delete(each);
    };
    await (await this.link.writer("rename groups", ({ folders }) => folders)).rename(name, to, follow);
    follow(name, to);
    this.reload();
    this.#context.changed.emit();
    return this.open(to);
  }

  /** Only an empty group can be deleted. */
  async delete(name: string): Promise<void> {
    await (await this.link.writer("delete groups", ({ folders }) => folders)).delete(name).catch((error) => {
      if (!isKind(error, "not-found") || !this.find(name)) throw error;
    });
    this.find(name)?.forget();
  }

  /** The living groups that the server no longer has. */
  async bogusGroups(options: Cancellable = {}): Promise<Group[]> {
    const listed = new Set(await this.list(options));
    const unlisted = this.known().filter((group) => group.level <= LEVELS.living && !listed.has(group));
    await Promise.allSettled(unlisted.map((group) => group.check(options)));
    return unlisted.filter(({ error }) => isKind(error, "not-found"));
  }

  /** @internal */
  get state(): "opened" | "closed" | "denied" | "offline" | "failed" {
    const { denied, offline, isOpen } = this.link;
    return denied ? "denied" : offline ? "offline" : this.error ? "failed" : isOpen ? "opened" : "closed";
  }

  /** Hangs up. A denied server is then left alone, and its groups are read from the cache. @internal */
  async disconnect(denied = this.link.denied): Promise<void> {
    this.link.denied = denied;
    await this.link.hangUp();
    this.#context.changed.emit();
  }

  /** Drops all that is cached of it, and checks its groups afresh. @internal */
  async regenerate(signal?: AbortSignal): Promise<void> {
    await this.disconnect();
    for (const group of this.known()) group.forgetContents();
    this.link.cache.forgetAll();
    await this.check(LEVELS.subscribed, signal);
  }

  /** Those that have been stored or listed, with no I/O. @internal */
  known(level: number = LEVELS.zombie): Group[] {
    if (level === LEVELS.killed && !this.#hasKilled) {
      this.#hasKilled = true;
      this.reload();
    }
    return [...this.#groups.values()];
  }

  /** @internal */
  find(name: string): Group | undefined {
    return this.#groups.get(name);
  }

  /** The group of this name, which may not exist. @internal */
  group(name: string, stored = !this.#hasKilled): Group {
    const group =
      this.#groups.get(name) ?? new Group(this.#context, this.link, this.#context.store.group(this.id, name, stored));
    this.#groups.set(name, group);
    return group;
  }

  /** The group of this name, checked if it is not yet known to exist. @internal */
  async open(name: string, signal?: AbortSignal): Promise<Group> {
    const known = this.find(name);
    if (known) return known;
    try {
      await this.link.backend();
      const group = this.group(name);
      await group.refresh(false, signal);
      return group;
    } catch (error) {
      this.#groups.delete(name);
      throw error;
    }
  }

  /** Looks for new groups, then checks those up to `level`. Failures are left in `error`s. @internal */
  async check(level: number, signal = NEVER): Promise<void> {
    if (this.link.offline) return;
    this.checking = true;
    this.#context.changed.emit();
    try {
      if (this.link.method.mail) await this.list({ signal });
      const groups = this.known().filter((group) => group.level <= level);
      const checks = Promise.allSettled(groups.map((group) => group.refresh(false, signal)));
      // In the same round trip.
      if (!this.link.method.mail) await this.findNewGroups(signal).finally(() => checks);
      const results = await checks;
      const faults = results.flatMap((result) => (result.status === "rejected" ? [result.reason] : []));
      // One feed that is down says nothing of the others.
      this.error =
        faults.length < groups.length ? undefined : faults.find((fault) => isKind(fault, "network", "tls", "config"));
    } catch (error) {
      if (!isAbort(error)) this.error = asError(error);
    } finally {
      this.checking = false;
      this.#context.changed.emit();
    }
    signal.throwIfAborted();
  }

  /** Groups made since the last look become zombies. The first look only notes the time. @internal */
  async findNewGroups(signal = NEVER): Promise<Group[]> {
    const { servers } = this.#context.store;
    const now = new Date();
    const since = servers.listedAt(this.id);
    const list = await this.#attempt(async (backend) => (await backend.newGroups?.(since ?? now, signal)) ?? []);
    const found = since && this.origin !== "visited" ? this.#welcome(list, this.#context.settings.newGroups) : [];
    servers.setListedAt(this.id, now);
    return found;
  }

  /** Takes in what other processes stored. @internal */
  reload(): void {
    for (const { name, revision, level } of this.#context.store.servers.groups(this.id, this.#hasKilled)) {
      this.group(name, true).record.sawRevision(revision, level);
    }
  }

  /** Marks that a remote server is slow to take are kept for the next run. @internal */
  async close(): Promise<void> {
    const settle = (groups: Group[]) => Promise.all(groups.map((group) => group.settle()));
    const marked = settle(this.known().filter((group) => group.isSending));
    if (this.link.method.remote) {
      const timer = new AbortController();
      await Promise.race([marked, sleep(LAST_CHANCE_MS, undefined, timer)]).finally(() => timer.abort());
      await this.link.close();
    }
    await settle(this.known());
    await this.link.close();
  }

  #welcome(list: readonly GroupInfo[], policy: NewGroups): Group[] {
    const groups = list.map((info) => Object.assign(this.group(info.name), { listed: info }));
    const undecided = groups.filter((group) => group.record.level === null);
    if (undecided.length) welcome(this.#context, undecided, policy);
    return undecided;
  }

  async #attempt<T>(work: (backend: Backend) => Promise<T>): Promise<T> {
    try {
      const result = await this.link.reach(async () => work(await this.link.backend()));
      this.error = undefined;
      return result;
    } catch (error) {
      if (!isAbort(error)) this.error = asError(error);
      throw error;
    }
  }
}
