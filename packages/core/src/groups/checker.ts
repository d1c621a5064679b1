import type { GroupStatus } from "../backend.ts";
import { mergeMarks } from "../marks/merge.ts";
import { Ranges } from "../marks/ranges.ts";
import type { GroupState } from "../store/group-record.ts";
import { abortable, type Queue } from "../support/async.ts";
import { asError, isAbort, isKind } from "../support/errors.ts";
import { followRenumbering } from "./carrying.ts";
import type { Contents } from "./contents.ts";
import type { Context } from "./context.ts";
import type { Group } from "./group.ts";
import type { Update } from "./mark-keeper.ts";

/** Asks a group's backend what it holds, and takes the answer into the state. */
export class Checker {
  /** The last check found no such group. */
  isGone = false;
  readonly #context: Context;
  readonly #group: Group;
  readonly #contents: Contents;
  readonly #queue: Queue;
  readonly #update: Update;
  #hasChecked = false;

  constructor(context: Context, group: Group, contents: Contents, queue: Queue, update: Update) {
    this.#context = context;
    this.#group = group;
    this.#contents = contents;
    this.#queue = queue;
    this.#update = update;
  }

  /** A failure is thrown, and left in the group's `error`. */
  async check(thorough: boolean, signal: AbortSignal): Promise<void> {
    try {
      const work = this.#queue.run(() => this.#ask(thorough, signal));
      this.#setError((await abortable(work, signal)).error);
    } catch (error) {
      this.isGone ||= isKind(error, "not-found");
      if (!isAbort(error)) this.#setError(asError(error));
      throw error;
    }
  }

  async #ask(thorough: boolean, signal: AbortSignal): Promise<GroupStatus> {
    const group = this.#group;
    const { link, record } = group;
    const backend = await link.backend();
    const asked = record.latest();
    const status = await this.#contents.collect(
      (headers) => link.reach(() => backend.check(record.name, { thorough, signal, headers })),
      this.#context.scanned,
    );
    await followRenumbering(this.#context, group, status, thorough, signal);
    this.isGone = false;
    group.listed &&= { ...group.listed, articles: undefined };
    const { present } = record.state;
    this.#update((state) => this.#absorb(state, status, asked));
    const articles =
      present.size || this.#hasChecked ? group.unread.subtract(Ranges.span(0, present.max ?? 0)) : Ranges.empty;
    this.#hasChecked = true;
    if (articles.size) this.#context.arrived.emit({ group, articles });
    return status;
  }

  /** `asked` is the state as it was before the backend looked. Another process may have seen more since. */
  #absorb(state: GroupState, status: GroupStatus, asked: GroupState): Partial<GroupState> {
    const { articles, estimated, marks, edition = "", description = state.description } = status;
    if (edition !== state.edition) this.#contents.forget();
    const known = state.present.max ?? 0;
    const gaps = estimated ? Ranges.span(state.present.min ?? 1, known).subtract(state.present) : Ranges.empty;
    const present = articles.subtract(gaps).union(state.present.subtract(asked.present));
    return { present, edition, description, ...(marks && mergeMarks(state, present, marks, asked.synced)) };
  }

  #setError(error: Error | undefined): void {
    if (error === this.#group.error) return;
    this.#group.error = error;
    this.#context.changed.emit();
  }
}
