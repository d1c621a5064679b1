import { randomUUID } from "node:crypto";
import { join } from "node:path";
import { asBuffer, codeOf, type Host, keyName, type MarkUpdate, Ranges, readChecked, writeChecked } from "@topi/core";
import { scopeOf } from "../files/numbering.ts";
import { FLAGS, flagsOf } from "./names.ts";

/** A smaller folder is listed as soon as its cache is read. */
const WORTH_CACHING = 2000;

/** A folder's files as of one listing, oldest first, with their numbers and flags. */
export class Catalogue {
  /** Of the folder, for as long as this is known to be true of it. */
  stamp: string | undefined;
  /** Whether the stamp has been carried past Topi's own changes, behind which another program's may hide. */
  isPresumed = false;
  readonly numbers: Uint32Array;
  readonly articles: Ranges;
  readonly marks: Record<string, Ranges>;
  #paths: string[] | Buffer;
  /** For each number, its place plus one. */
  #places: Uint32Array | undefined;

  constructor(numbers: Uint32Array, paths: string[] | Buffer, marks?: Record<string, Ranges>) {
    this.numbers = numbers;
    this.articles = Ranges.of(numbers);
    this.#paths = paths;
    this.marks = marks ?? this.#readFlags();
  }

  /** Numbers belong to one state file, so the cache counts only with the token that the state has for it. */
  static load(host: Host, group: string, stamp: string): Catalogue | undefined {
    const token = host.records.get(scopeOf(group), "listing");
    const bytes = token && readChecked(pathOf(host, group));
    if (!bytes) return undefined;
    const start = bytes.indexOf("\n") + 1;
    const head: { key: string; count: number; marks: Record<string, string> } = JSON.parse(
      bytes.toString("utf8", 0, start),
    );
    if (head.key !== `${Buffer.from(token)} ${stamp}`) return undefined;
    const end = start + head.count * 4;
    const marks = Object.entries(head.marks).map(([kind, text]) => [kind, Ranges.parse(text)]);
    const numbers = new Uint32Array(new Uint8Array(bytes.subarray(start, end)).buffer);
    return Object.assign(new Catalogue(numbers, bytes.subarray(end), Object.fromEntries(marks)), { stamp });
  }

  save(host: Host, group: string): void {
    const { stamp, numbers, marks } = this;
    if (!stamp || numbers.length < WORTH_CACHING) return;
    const token = randomUUID();
    const head = JSON.stringify({ key: `${token} ${stamp}`, count: numbers.length, marks });
    try {
      writeChecked(
        pathOf(host, group),
        Buffer.concat([Buffer.from(`${head}\n`), asBuffer(numbers), Buffer.from(this.paths.join("\0"))]),
      );
      host.records.set(scopeOf(group), "listing", token);
    } catch (error) {
      if (!codeOf(error)) throw error;
    }
  }

  /** Each like `cur/NAME`. */
  get paths(): string[] {
    if (!Array.isArray(this.#paths)) this.#paths = this.#paths.toString().split("\0");
    return this.#paths;
  }

  /** -1 for an article that is not here. */
  placeOf(number: number): number {
    if (!this.#places) {
      this.#places = new Uint32Array((this.articles.max ?? 0) + 1);
      for (let place = 0; place < this.numbers.length; place++) this.#places[this.numbers[place]] = place + 1;
    }
    return (this.#places[number] ?? 0) - 1;
  }

  /** Takes in flags that Topi has set. */
  noteFlags(updates: readonly MarkUpdate[]): void {
    for (const { kind, add, remove } of updates)
      this.marks[kind] = this.marks[kind].union(add.intersect(this.articles)).subtract(remove);
  }

  /** Without the files at the places that are `gone`, and with new ones at the end. */
  revised(gone: readonly number[], paths: string[], numbers: Uint32Array): Catalogue {
    const [added, places] = [new Catalogue(numbers, paths), new Set(gone)];
    const stays = (_: unknown, place: number) => !places.has(place);
    const kept = gone.length ? this.numbers.filter(stays) : this.numbers;
    const all = new Uint32Array(kept.length + numbers.length);
    all.set(kept);
    all.set(numbers, kept.length);
    const lost = Ranges.of(gone.map((place) => this.numbers[place]));
    const marks = Object.entries(this.marks).map(([kind, old]) => [kind, old.subtract(lost).union(added.marks[kind])]);
    return new Catalogue(
      all,
      (gone.length ? this.paths.filter(stays) : this.paths).concat(paths),
      Object.fromEntries(marks),
    );
  }

  #readFlags(): Record<string, Ranges> {
    const flagged = Object.entries(FLAGS).map(([kind, letter]) => ({ kind, letter, numbers: [] as number[] }));
    this.paths.forEach((path, place) => {
      const flags = flagsOf(path);
      for (const { letter, numbers } of flags ? flagged : [])
        if (flags.includes(letter)) numbers.push(this.numbers[place]);
    });
    return Object.fromEntries(flagged.map(({ kind, numbers }) => [kind, Ranges.of(numbers)]));
  }
}

function pathOf({ cacheDirectory }: Host, group: string): string {
  return join(cacheDirectory, `${keyName(group)}.listing`);
}
