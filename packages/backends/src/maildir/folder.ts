import { existsSync, mkdirSync, readFileSync, renameSync, statSync, unlinkSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import {
  codeOf,
  fileError,
  type GroupStatus,
  type HeaderBatch,
  type Host,
  isKind,
  keysOfNames,
  type MarkKind,
  type MarkUpdate,
  Ranges,
  slices,
  TopiError,
} from "@topi/core";
import { syncDirectory, unless } from "../files/durable.ts";
import { readFileStart, readHeads, readManyHeads } from "../files/heads.ts";
import { forStoring } from "../files/message.ts";
import { type Key, Numbering } from "../files/numbering.ts";
import { Catalogue } from "./catalogue.ts";
import { deliver, flagsForMove, moveInto } from "./delivery.ts";
import { countNew, listMessages, stampOf } from "./listing.ts";
import { FLAGS, flagsOf, keyOf, withFlags } from "./names.ts";
import { isMaildir } from "./tree.ts";

const LETTERS: Readonly<Record<string, string>> = FLAGS;
/** A smaller folder is listed within a frame, and so nothing is presumed of it. */
const LARGE = 5000;

/** One maildir folder. Other programs may rename its files at any moment. */
export class Folder {
  readonly path: string;
  readonly #group: string;
  readonly #numbering: Numbering;
  readonly #host: Host;
  #catalogue: Catalogue | undefined;

  constructor(path: string, group: string, host: Host) {
    this.path = path;
    this.#group = group;
    this.#numbering = new Numbering(host, group);
    this.#host = host;
  }

  check(thorough: boolean): GroupStatus {
    const { text } = stampOf(this.path);
    this.#catalogue ??= Catalogue.load(this.#host, this.#group, text);
    const known = this.#catalogue;
    const { articles, marks } = known?.stamp === text && !(thorough && known.isPresumed) ? known : this.#list();
    return { articles, marks: { ...marks }, edition: this.#numbering.edition };
  }

  headers(wanted: Ranges, signal: AbortSignal): AsyncIterable<HeaderBatch> {
    const listed = this.#listed();
    const numbers = Array.from(listed.numbers).filter((number) => wanted.has(number));
    const names = numbers.map((number) => listed.paths[listed.placeOf(number)]);
    const read = (number: number, memory: Buffer) =>
      this.#withFile(number, "read", (path) => readFileStart(path, memory));
    return readManyHeads({ directory: this.path, names, numbers }, (some) =>
      readHeads(some, { host: this.#host, signal }, read),
    );
  }

  article(number: number): Buffer {
    return this.#withFile(number, "read", (path) => readFileSync(path));
  }

  async updateFlags(updates: readonly MarkUpdate[]): Promise<void> {
    const pause = slices();
    const touched = updates.reduce((all, { add, remove }) => all.union(add).union(remove), Ranges.empty);
    const listed =
      this.#catalogue && touched.subtract(this.#catalogue.articles).size === 0 ? this.#catalogue : this.#list();
    const wasTrue = listed.stamp === stampOf(this.path).text;
    listed.stamp = undefined;
    for (const number of touched) {
      const letters = (which: "add" | "remove") =>
        updates.map((update) => (update[which].has(number) ? LETTERS[update.kind] : "")).join("");
      if (this.#listed().placeOf(number) >= 0) this.#rename(number, letters("add"), letters("remove"));
      if (touched.size > 1) await pause();
    }
    // Or each article that is read would have the whole folder listed again.
    if (!wasTrue || touched.size > 1 || listed !== this.#catalogue || listed.numbers.length < LARGE) return;
    listed.noteFlags(updates);
    Object.assign(listed, { stamp: stampOf(this.path).text, isPresumed: true });
  }

  append(bytes: Uint8Array, marks: readonly MarkKind[], date?: Date): number {
    const flags = marks.map((kind) => (kind === "expirable" ? "" : (LETTERS[kind] ?? ""))).join("");
    const before = this.#current();
    return this.#revise(before, [], [deliver(this.path, forStoring(bytes), flags || undefined, date)])[0];
  }

  /** The new text gets a new name, since programs that sync or cache a maildir take its files never to change. */
  replace(number: number, bytes: Uint8Array): void {
    const [mtime, flags] = this.#withFile(number, "read", (path) => [statSync(path).mtime, flagsIn(path)] as const);
    const before = this.#listed();
    const [high, low] = keysOfNames([keyOf(basename(deliver(this.path, forStoring(bytes), flags, mtime)))]);
    this.#withFile(number, "delete", (path) => unlinkSync(path));
    this.#renumber(before, new Map([[before.placeOf(number), [high, low]]]));
    this.#catalogue = undefined;
    this.#sync();
  }

  delete(articles: Ranges): void {
    this.#takeOut(articles, "delete", (path) => unlinkSync(path));
  }

  move(articles: Ranges, target: Folder): void {
    const carry = flagsForMove(this.path, target.path);
    const before = target.#current();
    const added: string[] = [];
    try {
      this.#takeOut(articles, "move", (path) => {
        const flags = carry(flagsIn(path));
        if (unless(["EXDEV"], () => added.push(moveInto(target.path, path, flags)))) return;
        added.push(deliver(target.path, readFileSync(path), flags, statSync(path).mtime));
        unlinkSync(path);
      });
    } finally {
      target.#sync();
      target.#revise(before, [], added);
    }
  }

  #takeOut(articles: Ranges, verb: string, work: (path: string) => void): void {
    const before = this.#current();
    const gone: number[] = [];
    try {
      for (const number of articles.intersect(before.articles)) {
        try {
          this.#withFile(number, verb, work);
          gone.push(before.placeOf(number));
        } catch (error) {
          if (!isKind(error, "not-found")) throw error;
        }
      }
    } finally {
      this.#renumber(before, new Map(gone.map((place) => [place, undefined])));
      this.#sync();
      this.#revise(before, gone, []);
    }
  }

  /** Notes the places whose files are gone, or have new keys. Only files with the same keys are concerned. */
  #renumber({ paths }: Catalogue, changes: ReadonlyMap<number, Key | undefined>): void {
    const keyAt = (place: number) => paths[place] && keyOf(basename(paths[place]));
    const twins = new Set<number>();
    for (const place of changes.keys()) {
      for (const step of [-1, 1]) for (let at = place; keyAt(at) === keyAt(place); at += step) twins.add(at);
    }
    const places = [...twins].sort((a, b) => a - b);
    this.#numbering.change(
      keysOfNames(places.map(keyAt)),
      places.flatMap((place, i) => (changes.has(place) ? [{ place: i, key: changes.get(place) }] : [])),
    );
  }

  /** Takes in what Topi has done since `before`, so that a large folder is not listed again. Numbers what was added. */
  #revise(before: Catalogue, gone: readonly number[], added: string[]): Uint32Array {
    const keys = keysOfNames(added.map((path) => keyOf(basename(path))));
    const numbers = added.length ? this.#numbering.number(keys) : new Uint32Array();
    const { text } = stampOf(this.path);
    const after =
      before === this.#catalogue && before.numbers.length >= LARGE ? before.revised(gone, added, numbers) : undefined;
    // Mail that was delivered meanwhile must not hide behind the new stamp.
    const isWhole = after?.paths.filter((path) => path.startsWith("new/")).length === countNew(this.path);
    this.#catalogue = after && isWhole ? Object.assign(after, { stamp: text, isPresumed: true }) : undefined;
    return numbers;
  }

  #sync(): void {
    for (const name of ["new", "cur"]) unless(["ENOENT"], () => syncDirectory(join(this.path, name)));
  }

  #current(): Catalogue {
    return this.#catalogue?.stamp === stampOf(this.path).text ? this.#catalogue : this.#list();
  }

  #listed(): Catalogue {
    return this.#catalogue ?? this.#list();
  }

  #rename(number: number, add: string, remove: string): void {
    this.#withFile(number, "set the flags of", (path) => {
      const name = `cur/${withFlags(basename(path), add, remove)}`;
      const target = `${this.path}/${name}`;
      if (target === path) return;
      // If the file is gone, another program has just set the same flags.
      if (existsSync(target) && existsSync(path))
        throw new TopiError("storage", `Cannot set the flags of ${path}: ${target} is in the way`);
      if (!isInCur(path)) mkdirSync(join(this.path, "cur"), { recursive: true, mode: 0o700 });
      renameSync(path, target);
      const listed = this.#listed();
      listed.paths[listed.placeOf(number)] = name;
    });
  }

  /** Looks for the file again if it is not where it was. */
  #withFile<T>(number: number, verb: string, work: (path: string) => T): T {
    for (let tried = "", listed = this.#listed(); ; listed = this.#list()) {
      const place = listed.placeOf(number);
      const path = place >= 0 && `${this.path}/${listed.paths[place]}`;
      if (!path || path === tried) throw new TopiError("not-found", `${this.path} has no message ${number}`);
      try {
        return work(path);
      } catch (error) {
        if (codeOf(error) !== "ENOENT") throw fileError(error, verb, path);
        tried = path;
      }
    }
  }

  #list(): Catalogue {
    if (!isMaildir(this.path)) throw new TopiError("not-found", `${this.path} is no longer a maildir`);
    const { text, isSettled } = stampOf(this.path);
    const { paths, keys } = listMessages(this.path);
    const listed = new Catalogue(this.#numbering.number(keysOfNames(keys)), paths);
    if (isSettled || paths.length >= LARGE) Object.assign(listed, { stamp: text, isPresumed: !isSettled });
    if (isSettled) listed.save(this.#host, this.#group);
    this.#catalogue = listed;
    return listed;
  }
}

const isInCur = (path: string) => dirname(path).endsWith("/cur");

function flagsIn(path: string): string | undefined {
  return flagsOf(basename(path)) || (isInCur(path) ? "" : undefined);
}
