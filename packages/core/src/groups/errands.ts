import { Ranges } from "../marks/ranges.ts";
import type { Errand, ErrandKind } from "../store/errand-table.ts";
import { abortable } from "../support/async.ts";
import { isAbort, isKind, messageOf, TopiError } from "../support/errors.ts";
import type { Context } from "./context.ts";
import type { Group } from "./group.ts";
import { noteLandings } from "./landing.ts";
import { dismiss, isComposite, originalsOf } from "./originals.ts";
import { copy, moveOnServer, remove, storageOf } from "./storing.ts";

/** "queued" is for when a server is out of reach. */
export type Outcome = "done" | "queued";

interface Leg {
  readonly source: Group;
  readonly articles: Ranges;
  readonly target?: Group;
}

const takesAway = (kind: ErrandKind) => kind === "move" || kind === "delete";
const isPassing = (error: unknown) => isKind(error, "network", "offline", "tls", "login") || isAbort(error);

/**
 * Moves, copies and deletions. Each is written down before it is begun, so that one which is cut short by a
 * kill or a dead network is finished later, and only once.
 */
export class Errands {
  readonly #context: () => Context;
  readonly #running = new Set<Promise<unknown>>();
  /** For undoing: where the articles of this process's errands went. */
  readonly #landed = new Map<number, Ranges>();

  constructor(context: () => Context) {
    this.#context = context;
  }

  get waiting(): number {
    return this.#context()
      .store.errands.all()
      .filter(({ isHeld }) => !isHeld).length;
  }

  /** In a search's results or a virtual group, it acts on the originals. */
  async run(kind: ErrandKind, group: Group, wanted: Ranges, target?: Group): Promise<Outcome> {
    const originals = await originalsOf(group, wanted);
    return this.runAll(
      kind,
      group,
      originals.map(([source, articles]) => ({ source, articles, target })),
    );
  }

  /** `group` is where the articles were chosen. Nothing is done unless every source and target can store. */
  async runAll(kind: ErrandKind, group: Group, legs: readonly Leg[]): Promise<Outcome> {
    if (this.#context().readOnly) throw new TopiError("usage", "Cannot store or delete articles with --read-only");
    for (const { source, target } of legs)
      for (const each of [takesAway(kind) ? source : [], target ?? []].flat()) await demandStorage(each);
    const outcomes: Outcome[] = [];
    for (const { source, articles, target } of legs) {
      const before = target?.held;
      outcomes.push(await this.#run(kind, source, articles, target));
      if (target && before) await dismiss(group, target, target.held.subtract(before));
    }
    if (isComposite(group)) await group.refresh(false);
    return outcomes.includes("queued") ? "queued" : "done";
  }

  async #run(kind: ErrandKind, group: Group, wanted: Ranges, target?: Group, isUndoable = true): Promise<Outcome> {
    const { store, history } = this.#context();
    if (target === group && kind !== "copy") return "done";
    // This one may have to wait for one that was cut short.
    if (store.errands.all().some(({ before, isHeld }) => before && !isHeld)) await this.replay();
    if (group.articles.size === 0) await group.checkIfPossible();
    const articles = wanted.intersect(group.articles);
    if (articles.size === 0) return "done";
    const id = store.errands.add(kind, group.record.id, articles, target?.record.id ?? null);
    const isDone = await this.#attempt(id, group, target);
    store.transaction(() => {
      // Another process may have done it by now.
      const isWaiting = store.errands.all().some((errand) => errand.id === id);
      if (isWaiting && takesAway(kind)) group.setLeaving((leaving) => leaving.union(articles));
    });
    if (isUndoable && (target || !isDone)) {
      const what = target ? `the ${kind} to ${target.name}` : `the deletion in ${group.name}`;
      history.record(what, () => this.#undo({ id, kind, articles }, group, target));
    }
    this.#context().changed.emit();
    return isDone ? "done" : "queued";
  }

  /** Does what is waiting, oldest first, and counts what got done. One that is refused is dropped, with a warning. */
  async replay(signal?: AbortSignal): Promise<number> {
    const { store, neighbours, readOnly, warn } = this.#context();
    let done = 0;
    for (const errand of readOnly ? [] : store.errands.all()) {
      const { id, kind, source, target } = errand;
      signal?.throwIfAborted();
      // Its server may come back into the config.
      const group = await neighbours.group(source, signal).catch(() => undefined);
      if (!group) continue;
      try {
        const to = target ? neighbours.group(target, signal) : undefined;
        await to?.catch((error) => isPassing(error) || this.#finish(errand, group));
        if (await this.#attempt(id, group, await to)) done++;
      } catch (cause) {
        if (isAbort(cause)) throw cause;
        const message = `Cannot ${kind} articles of ${source}: ${messageOf(cause)}`;
        warn(new TopiError("storage", message, { hint: "They stay where they were.", cause }));
      }
    }
    return done;
  }

  /** Has `settle` wait for this too. */
  during<T>(work: Promise<T>): Promise<T> {
    this.#running.add(work);
    return work.finally(() => this.#running.delete(work));
  }

  /** Resolves once what is under way has ended, or after `patience` milliseconds. */
  async settle(patience: number): Promise<void> {
    if (this.#running.size)
      await abortable(Promise.allSettled(this.#running), AbortSignal.timeout(patience)).catch(() => {});
  }

  #attempt(id: number, group: Group, target?: Group): Promise<boolean> {
    const { store } = this.#context();
    const isAway = ({ link }: Group) => link.offline || link.isResting;
    const errand = isAway(group) || (target && isAway(target)) ? undefined : store.errands.claim(id);
    if (!errand) return Promise.resolve(false);
    const work = this.#carryOut(errand, group, target).then(
      () => {
        this.#finish(errand, group);
        return true;
      },
      (error) => {
        if (isPassing(error)) {
          store.errands.release(id);
          return false;
        }
        this.#finish(errand, group);
        throw error;
      },
    );
    return this.during(work);
  }

  async #carryOut({ id, kind, before, ...errand }: Errand, group: Group, target?: Group): Promise<void> {
    const { store } = this.#context();
    // This merges the marks with other clients', and shows what they have removed.
    await group.check();
    // Storing in a group that is gone says more than checking it.
    await target?.refresh(false).catch((error) => isKind(error, "not-found") || Promise.reject(error));
    const articles = errand.articles.intersect(group.held);
    if (takesAway(kind)) await noteLandings(store.mail, group);
    if (!target) return remove(group, articles);
    if (!before) store.errands.begin(id, target.held);
    const moved = kind === "move" && !before && articles.size ? await moveOnServer(group, articles, target) : undefined;
    if (moved) return void this.#landed.set(id, moved);

    const [originals, copies]: number[][] = [[], []];
    const finish = async () => {
      this.#landed.set(id, Ranges.of(copies));
      if (kind === "move" && originals.length) await remove(group, Ranges.of(originals));
    };
    await copy(group, articles, target, before, (number, stored, messageId) => {
      originals.push(number);
      copies.push(stored);
      if (kind !== "crosspost" || !messageId) return;
      store.mail.addCrosspost(messageId, group.record.id, number);
      store.mail.addCrosspost(messageId, target.record.id, stored);
    }).catch(async (error) => {
      // No later try will come, so what was copied must not stay in both.
      if (!isPassing(error)) await finish();
      throw error;
    });
    await finish();
  }

  #finish({ id, kind, articles }: Errand, group: Group): void {
    const { store, changed } = this.#context();
    store.transaction(() => {
      store.errands.remove(id);
      if (takesAway(kind)) group.setLeaving((leaving) => leaving.subtract(articles));
    });
    changed.emit();
  }

  #undo({ id, kind, articles }: Pick<Errand, "id" | "kind" | "articles">, group: Group, target?: Group): void {
    const { store, warn } = this.#context();
    const waiting = store.errands.all().find((errand) => errand.id === id && !errand.isHeld);
    const landed = this.#landed.get(id);
    if (waiting) this.#finish(waiting, group);
    else if (!landed || !target) warn(new TopiError("usage", `The ${kind} has gone too far to be undone`));
    else {
      // A copy whose original has gone since is the only one, and goes back in its place.
      const isSpare = kind !== "move" && articles.subtract(group.articles).size === 0;
      // Once the transaction that undoing runs in is over.
      const reverse = () => this.#run(isSpare ? "delete" : "move", target, landed, isSpare ? undefined : group, false);
      this.during(Promise.resolve().then(reverse)).catch(warn);
    }
  }
}

/** Of a server that is out of reach, all that is known is whether it is for mail. */
async function demandStorage(group: Group): Promise<void> {
  if (group.link.offline && group.link.method.mail) return;
  await storageOf(group);
}
