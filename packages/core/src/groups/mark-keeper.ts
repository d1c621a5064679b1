import { changeMarks, type MarkChange, type Marks, marksFrom } from "../marks/marks.ts";
import { confirmUpdates, unsentUpdates } from "../marks/merge.ts";
import type { Ranges } from "../marks/ranges.ts";
import type { GroupState } from "../store/group-record.ts";
import type { Queue } from "../support/async.ts";
import { isKind } from "../support/errors.ts";
import type { Context } from "./context.ts";
import type { Group } from "./group.ts";

export type Update = (change: (state: GroupState) => Partial<GroupState>) => void;

/** Stores a group's marks, and passes them on to its backend. */
export class MarkKeeper {
  readonly #context: Context;
  readonly #group: Group;
  readonly #queue: Queue;
  readonly #update: Update;
  #sending = 0;

  constructor(context: Context, group: Group, queue: Queue, update: Update) {
    this.#context = context;
    this.#group = group;
    this.#queue = queue;
    this.#update = update;
  }

  get isSending(): boolean {
    return this.#sending > 0;
  }

  /** `change` gets those of `wanted` that the group has. */
  store(wanted: Ranges, change: (marks: Marks, articles: Ranges) => Marks, isUndoable: boolean): void {
    const { history, readOnly } = this.#context;
    const articles = wanted.intersect(this.#group.articles);
    this.#update(({ marks, unsent }) => {
      const changed = change(marks, articles);
      if (isUndoable && Object.entries(marks).some(([kind, old]) => !old.equals(changed[kind as keyof Marks]))) {
        history.record(`marks in ${this.#group.name}`, () => this.restore(marks, articles, false));
      }
      return { marks: changed, unsent: readOnly ? unsent : unsent.union(articles) };
    });
  }

  /** With the parameter `auto-expire`, what the user reads becomes expirable. */
  change(wanted: Ranges, change: MarkChange, byUser: boolean): void {
    const expires = byUser && change.add.includes("read") && this.#group.parameter("auto-expire") === true;
    const apply = (old: Marks, articles: Ranges) => {
      const marks = changeMarks(old, change, articles);
      if (!expires) return marks;
      const read = marks.read.subtract(old.read).subtract(marks.ticked).subtract(marks.dormant);
      return { ...marks, expirable: marks.expirable.union(read) };
    };
    this.store(wanted, apply, byUser);
  }

  restore(old: Marks, wanted: Ranges, isUndoable: boolean): void {
    const change = (marks: Marks, articles: Ranges) =>
      marksFrom((kind) => marks[kind].subtract(articles).union(old[kind].intersect(articles)));
    this.store(wanted, change, isUndoable);
    this.send().catch(this.#context.warn);
  }

  send(): Promise<void> {
    const { record, link } = this.#group;
    this.#sending++;
    const sent = this.#queue.run(async () => {
      if (record.state.unsent.size === 0 || this.#context.readOnly || link.offline || link.isResting) return;
      const { marks } = await link.backend();
      const kinds = marks?.kinds ?? [];
      const updates = unsentUpdates(record.state, kinds);
      try {
        if (marks && updates.length) await link.reach(() => marks.update(record.name, updates));
      } catch (error) {
        // They stay unsent, and go with the next check.
        if (link.isDown && isKind(error, "network")) return;
        throw error;
      }
      record.update((state) => confirmUpdates(state, updates, kinds));
    });
    return sent.finally(() => this.#sending--);
  }
}
