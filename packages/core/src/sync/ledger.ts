import * as v from "valibot";
import { Ranges } from "../marks/ranges.ts";
import { TopiError } from "../support/errors.ts";

/** Null stands for what was deleted. */
export type Value = string | number | null;

/** Articles that were given a mark at one time, or lost it. */
export interface Layer {
  readonly stamp: number;
  readonly isOn: boolean;
  readonly articles: Ranges;
}

const FORMAT = 1;
const STAMP = v.pipe(v.number(), v.safeInteger());
const KEY = v.pipe(v.string(), v.parseJson(), v.tupleWithRest([v.string(), v.string()], v.string()));
const SCHEMA = v.object({
  values: v.array(v.tuple([KEY, STAMP, v.union([v.string(), v.number(), v.null()])])),
  marks: v.array(v.tuple([KEY, v.array(v.tuple([STAMP, v.boolean(), v.string()]))])),
});

/**
 * All that machines share: for each key, and each mark of each article, the write with the highest stamp.
 * Taking the highest is commutative, associative and idempotent, so ledgers merge in any order to the same one.
 */
export class Ledger {
  readonly #values = new Map<string, { stamp: number; value: Value }>();
  readonly #marks = new Map<string, Layer[]>();

  static parse(text: string): Ledger {
    const data = JSON.parse(text);
    if (data?.format > FORMAT) throw new TopiError("format", "a newer Topi wrote it");
    if (!v.is(SCHEMA, data)) throw new TopiError("format", "it is damaged");
    const ledger = new Ledger();
    for (const [key, stamp, value] of data.values) ledger.set(key, value, stamp);
    for (const [key, layers] of data.marks) {
      ledger.mark(
        key,
        layers.map(([stamp, isOn, articles]) => ({ stamp, isOn, articles: Ranges.parse(articles) })),
      );
    }
    return ledger;
  }

  /**
   * Stamps for new writes. A `change` beats all that is known here, even if this clock is behind. What was merely
   * `found` on a machine that joins beats only what is found later, so defaults never undo another's choices.
   */
  stamps(now = Date.now()): { change: number; found: number } {
    const stamps = [...this.#values.values(), ...[...this.#marks.values()].flat()];
    return { change: stamps.reduce((next, { stamp }) => Math.max(next, stamp + 1), now), found: -now };
  }

  get(key: string): Value | undefined {
    return this.#values.get(key)?.value;
  }

  /** In the order of their keys. */
  entries(): [key: string, value: Value][] {
    return sorted(this.#values).map(([key, { value }]) => [key, value]);
  }

  set(key: string, value: Value, stamp: number): void {
    const old = this.#values.get(key);
    if (!old || stamp > old.stamp || (stamp === old.stamp && JSON.stringify(value) > JSON.stringify(old.value)))
      this.#values.set(key, { stamp, value });
  }

  get markKeys(): string[] {
    return [...this.#marks.keys()];
  }

  layers(key: string): readonly Layer[] {
    return this.#marks.get(key) ?? [];
  }

  mark(key: string, layers: readonly Layer[]): void {
    const merged = flatten([...this.layers(key), ...layers]);
    if (merged.length) this.#marks.set(key, merged);
  }

  merge(other: Ledger): void {
    for (const [key, { stamp, value }] of other.#values) this.set(key, value, stamp);
    for (const [key, layers] of other.#marks) this.mark(key, layers);
  }

  /** Equal ledgers have equal texts. */
  toString(): string {
    return JSON.stringify({
      format: FORMAT,
      values: sorted(this.#values).map(([key, { stamp, value }]) => [key, stamp, value]),
      marks: sorted(this.#marks).map(([key, layers]) => [
        key,
        layers.map(({ stamp, isOn, articles }) => [stamp, isOn, articles]),
      ]),
    });
  }
}

/** Leaves each article in its newest layer alone. */
export function flatten(layers: readonly Layer[]): Layer[] {
  const flat: Layer[] = [];
  let covered = Ranges.empty;
  for (const layer of layers.toSorted((a, b) => b.stamp - a.stamp || Number(b.isOn) - Number(a.isOn))) {
    const articles = layer.articles.subtract(covered);
    if (articles.size === 0) continue;
    covered = covered.union(articles);
    const last = flat.at(-1);
    const twin = last?.stamp === layer.stamp && last.isOn === layer.isOn ? flat.pop() : undefined;
    flat.push({ ...layer, articles: twin?.articles.union(articles) ?? articles });
  }
  return flat;
}

function sorted<T>(map: ReadonlyMap<string, T>): [string, T][] {
  return [...map].sort(([a], [b]) => (a < b ? -1 : 1));
}

/** A ledger's keys are lists of strings, the first of which says what kind of thing it is. */
export const keyOf = (...parts: string[]): string => JSON.stringify(parts);
export const partsOf = (key: string): string[] => JSON.parse(key);

/** Some of a machine's state, as keys and values. */
export interface Facet {
  /** Tells its memory of the last sync from other facets'. */
  readonly name: string;
  /** `last` is what it gave after the last sync. */
  read(last: ReadonlyMap<string, Value>): Map<string, Value>;
  /** Whether a key that `read` no longer gives was deleted. */
  readonly canDelete: boolean;
  /** Whether a key that is new here may have come about by itself. */
  mayBeDefault?(key: string): boolean;
  /** Makes this machine agree with the ledger, as far as it can. */
  apply(ledger: Ledger): void;
}
