import { randomUUID } from "node:crypto";
import { asBuffer, type Host, type KeyHash } from "@topi/core";

/** A 64-bit key as a pair. */
export type Key = readonly [high: number, low: number];

/** The article at a place among a group's keys is deleted, or with a key replaced. */
export interface Change {
  readonly place: number;
  readonly key?: Key;
}

/** Where a group's records are kept. */
export const scopeOf = (group: string) => `group ${group}`;

export function pairOf({ high, low }: KeyHash): Key {
  return [high >>> 0, low >>> 0];
}

/** A renamed group takes its records along. */
export function renameRecords({ records }: Host, group: string, to: string): void {
  records.transaction(() => {
    for (const key of records.keys(scopeOf(to))) records.delete(scopeOf(to), key);
    for (const key of records.keys(scopeOf(group))) {
      records.set(scopeOf(to), key, records.get(scopeOf(group), key) ?? "");
      records.delete(scopeOf(group), key);
    }
  });
}

/**
 * The numbers of a group that changes. The host gives each key a serial, which is the article's number unless the
 * record `numbers` has another: the format's own, or that of the text it replaced. The record `retired` has the
 * serials of deleted articles with their keys, so that a twin or a copy never inherits a number and its marks.
 */
export class Numbering {
  readonly #host: Host;
  readonly #group: string;

  constructor(host: Host, group: string) {
    this.#host = host;
    this.#group = group;
  }

  get edition(): string {
    return Buffer.from(this.#host.records.get(scopeOf(this.#group), "edition") ?? []).toString();
  }

  /** Of a group whose format has numbers. */
  get highest(): number {
    return highestOf(this.#read("numbers"));
  }

  /** A new article gets its `own` number in the format if that is above all so far, and otherwise the next. */
  number(keys: Uint32Array, own?: (place: number) => number | undefined): Uint32Array {
    return this.#host.records.transaction(() => {
      const serials = this.#serials(keys);
      let table = this.#read("numbers");
      const fresh = own ? [...serials.keys()].filter((place) => !table[serials[place]]) : [];
      if (fresh.length) {
        let highest = highestOf(table);
        table = grown(table, serials);
        const wishes = fresh.map((place) => ({ place, wish: own?.(place) }));
        for (const { place, wish = 0 } of wishes.sort((a, b) => (a.wish ?? 2 ** 32) - (b.wish ?? 2 ** 32))) {
          table[serials[place]] = highest = Math.max(wish, highest + 1);
        }
        this.#write("numbers", table);
      }
      return table.length ? serials.map((serial) => table[serial] || serial) : serials;
    });
  }

  /** Notes what Topi does to the group that had these keys. */
  change(keys: Uint32Array, changes: readonly Change[]): void {
    const { records } = this.#host;
    const moved = changes.filter(({ place, key }) => key?.[0] !== keys[place * 2] || key[1] !== keys[place * 2 + 1]);
    records.transaction(() => {
      if (changes.some(({ key }) => key)) records.set(scopeOf(this.#group), "edition", randomUUID());
      if (moved.length === 0) return;
      const before = this.#serials(keys);
      const gone = moved.flatMap(({ place }) => [before[place], keys[place * 2], keys[place * 2 + 1]]);
      this.#write("retired", Uint32Array.from([...this.#read("retired"), ...gone]));

      if (!moved.some(({ key }) => key)) return;

      // A new text has a new serial, and may have taken that of a twin further on.
      const changed = new Map(moved.map(({ place, key }) => [place, key]));
      const left = [...before.keys()].filter((place) => !changed.has(place) || changed.get(place));
      const after = this.#serials(
        Uint32Array.from(left.flatMap((place) => changed.get(place) ?? [keys[place * 2], keys[place * 2 + 1]])),
      );
      const old = this.#read("numbers");
      const table = grown(old, after);
      for (const [i, place] of left.entries()) table[after[i]] = old[before[place]] || before[place];
      this.#write("numbers", table);
    });
  }

  #serials(keys: Uint32Array): Uint32Array {
    const retired = this.#read("retired");
    if (retired.length === 0) return this.#host.number(this.#group, keys);

    // The retired keys are numbered too, so that each key has a serial to spare for each one that is barred.
    const all = new Uint32Array(keys.length + (retired.length / 3) * 2);
    all.set(keys);
    all.set(
      retired.filter((_, i) => i % 3 > 0),
      keys.length,
    );
    const barred = new Set(retired.filter((_, i) => i % 3 === 0));
    const serials = this.#host.number(this.#group, all);
    const live = serials.subarray(0, keys.length / 2);
    const twins = new Map<string, number[]>();
    const keyAt = (place: number) => `${all[place * 2]} ${all[place * 2 + 1]}`;
    for (let place = 0; place < live.length; place++) if (barred.has(live[place])) twins.set(keyAt(place), []);
    if (twins.size) for (const place of serials.keys()) twins.get(keyAt(place))?.push(place);
    for (const places of twins.values()) {
      const free = places.map((place) => serials[place]).filter((serial) => !barred.has(serial));
      for (const [i, serial] of free.entries()) serials[places[i]] = serial;
    }
    return live;
  }

  #read(key: string): Uint32Array {
    return new Uint32Array(new Uint8Array(this.#host.records.get(scopeOf(this.#group), key) ?? []).buffer);
  }

  #write(key: string, value: Uint32Array): void {
    this.#host.records.set(scopeOf(this.#group), key, asBuffer(value));
  }
}

function highestOf(numbers: Uint32Array): number {
  return numbers.reduce((highest, number) => Math.max(highest, number), 0);
}

function grown(table: Uint32Array, serials: Uint32Array): Uint32Array {
  const larger = new Uint32Array(Math.max(table.length, highestOf(serials) + 1));
  larger.set(table);
  return larger;
}
