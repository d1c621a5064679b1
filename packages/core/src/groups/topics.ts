import type { Store } from "../store/store.ts";
import type { TopicRow } from "../store/topic-table.ts";
import { TopiError } from "../support/errors.ts";
import type { History } from "./history.ts";
import { withParameter } from "./parameters.ts";

export interface Topic {
  readonly name: string;
  /** Null for a topic at the top. */
  readonly parent: string | null;
  readonly depth: number;
  readonly folded: boolean;
}

/** The tree that groups are arranged in. Topics are known by name; null is the top. */
export class Topics {
  readonly #store: Store;
  readonly #history: History;
  readonly #changed: () => void;
  #cached: TopicRow[] | undefined;

  /** @internal */
  constructor(store: Store, history: History, changed: () => void) {
    this.#history = history;
    this.#store = store;
    this.#changed = changed;
  }

  /** Every topic, each followed by those inside it. */
  list(): Topic[] {
    const under = (parent: TopicRow | undefined, depth: number): Topic[] =>
      this.#rows
        .filter((row) => row.parent === (parent?.id ?? null))
        .flatMap((row) => [
          { name: row.name, parent: parent?.name ?? null, depth, folded: row.folded === 1 },
          ...under(row, depth + 1),
        ]);
    return under(undefined, 0);
  }

  create(name: string, parent: string | null = null): void {
    this.#edit(() => this.#store.topics.insert(this.#unused(name), this.idOf(parent)));
  }

  rename(name: string, to: string): void {
    if (to !== name) this.#edit(() => this.#store.topics.write({ ...this.#row(name), name: this.#unused(to) }));
  }

  /** Puts a topic inside another: before one that is there, or else last. */
  move(name: string, parent: string | null, before?: string): void {
    this.#edit(() => {
      const row = this.#row(name);
      for (let id = this.idOf(parent); id !== null; id = this.#rows.find((each) => each.id === id)?.parent ?? null) {
        if (id === row.id) throw new TopiError("usage", `The topic ${name} cannot go inside itself`);
      }
      const order = this.#rows.filter((each) => each !== row);
      const at = order.findIndex((each) => each.name === before);
      order.splice(at < 0 ? order.length : at, 0, { ...row, parent: this.idOf(parent) });
      for (const [i, each] of order.entries()) this.#store.topics.write({ ...each, position: i + 1 });
    });
  }

  fold(name: string, folded: boolean): void {
    this.#commit(() => this.#store.topics.write({ ...this.#row(name), folded: folded ? 1 : 0 }));
  }

  /** Gives every group inside a topic a parameter. Undefined takes it away. */
  setParameter(name: string, parameter: string, value: unknown): void {
    this.#edit(() => {
      const row = this.#row(name);
      this.#store.topics.write({ ...row, parameters: withParameter(row.parameters, parameter, value) });
    });
  }

  /** @internal */
  ownParameters(name: string): Record<string, unknown> {
    return JSON.parse(this.#row(name).parameters);
  }

  /** Its groups and topics pass to its parent. */
  delete(name: string): void {
    this.#edit(() => this.#store.topics.delete(this.#row(name)));
  }

  /** A topic and those that it is inside, the outermost first. @internal */
  ancestry(name: string | null): string[] {
    return name === null ? [] : [...this.ancestry(this.nameOf(this.#row(name).parent)), name];
  }

  /** Its own, over those of the topics that it is inside. @internal */
  parameters(name: string | null): Record<string, unknown> {
    return Object.assign({}, ...this.ancestry(name).map((each) => this.ownParameters(each)));
  }

  /** Makes those of another reader's topics that are new here, parents first. Says whether any was. @internal */
  adopt(topics: readonly (Omit<Topic, "depth"> & { parameters: object })[]): boolean {
    const isNew = (name: string) => !this.#rows.some((row) => row.name === name) && !this.#store.note(`topic ${name}`);
    let adopted = false;
    for (const { name, parent, folded, parameters } of topics) {
      if (!isNew(name)) continue;
      const row = this.#store.topics.insert(name, this.#rows.find((each) => each.name === parent)?.id ?? null);
      this.#store.topics.write({ ...row, folded: folded ? 1 : 0, parameters: JSON.stringify(parameters) });
      // So that one that is deleted here does not come back.
      this.#store.setNote(`topic ${name}`, "imported");
      this.forget();
      adopted = true;
    }
    return adopted;
  }

  /** @internal */
  idOf(name: string | null): number | null {
    return name === null ? null : this.#row(name).id;
  }

  /** @internal */
  nameOf(id: number | null): string | null {
    return this.#rows.find((row) => row.id === id)?.name ?? null;
  }

  /** The last of these topics, each made inside the one before if it is new. Call it in a transaction. @internal */
  ensure(path: readonly string[]): number | null {
    this.forget();
    let id: number | null = null;
    for (const name of path) {
      ({ id } = this.#rows.find((row) => row.name === name) ?? this.#store.topics.insert(name, id));
      this.forget();
    }
    return id;
  }

  /** @internal */
  forget(): void {
    this.#cached = undefined;
  }

  get #rows(): TopicRow[] {
    this.#cached ??= this.#store.topics.all();
    return this.#cached;
  }

  #row(name: string): TopicRow {
    const row = this.#rows.find((each) => each.name === name);
    if (!row) throw new TopiError("not-found", `There is no topic named ${name}`);
    return row;
  }

  #unused(name: string): string {
    if (!name.trim()) throw new TopiError("usage", "A topic needs a name");
    if (this.#rows.some((row) => row.name === name)) throw new TopiError("usage", `The topic ${name} exists already`);
    return name;
  }

  #edit(work: () => void): void {
    this.#commit(() => {
      const undo = this.#store.topics.reversibly(work);
      this.#history.record("a change of topics", () => this.#commit(undo));
    });
  }

  #commit(work: () => void): void {
    this.forget();
    try {
      this.#store.transaction(work);
    } finally {
      this.forget();
    }
    this.#changed();
  }
}
