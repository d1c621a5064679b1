import { createHash } from "node:crypto";
import type { Group } from "../groups/group.ts";
import { MARK_KINDS, type MarkKind } from "../marks/marks.ts";
import { Ranges } from "../marks/ranges.ts";
import type { Overview } from "../overview/overview.ts";
import type { Store } from "../store/store.ts";
import { slices } from "../support/async.ts";
import { flatten, keyOf, type Layer, type Ledger, partsOf } from "./ledger.ts";
import type { SyncReport } from "./options.ts";

/** Every IMAP server keeps these itself. */
const SYSTEM_FLAGS: readonly MarkKind[] = ["read", "ticked", "replied"];
/** How many of a newsgroup's newest articles are known by Message-ID too, for machines with another news server. */
const NEWS_WINDOW = 10_000;
const BY_ID = "";

/**
 * One group's marks in the ledger. Articles are known there by a hash of their Message-ID. News also goes by the
 * server's own numbers, which are the same on every machine, so that catching up needs no headers.
 */
export class SharedMarks {
  readonly #group: Group;
  readonly #server: string;
  readonly #kinds: readonly MarkKind[];
  /** The address of the news server. */
  readonly #numberedBy: string | undefined;
  readonly #hashes = new Map<number, number>();
  readonly #numbers = new Map<number, number[]>();

  constructor(group: Group, server: string) {
    const { method, cachesArticles } = group.link;
    this.#group = group;
    this.#server = server;
    this.#kinds = MARK_KINDS.filter((kind) => !(cachesArticles && method.mail && SYSTEM_FLAGS.includes(kind)));
    this.#numberedBy =
      cachesArticles && !method.mail ? method.address.replace(/^(\w+?)s?:(.*?)(?::(?:119|563))?$/, "$1:$2") : undefined;
  }

  /** Fetches the headers that `exchange` needs. */
  async prepare(ledger: Ledger, store: Store, signal: AbortSignal): Promise<void> {
    const { articles, marks } = this.#group;
    const last = this.#last(store);
    const isUsed = (kind: MarkKind) => marks[kind].size || last?.[kind] || ledger.layers(this.#key(kind, BY_ID)).length;
    if (!this.#kinds.some(isUsed)) return;
    const wanted = this.#numberedBy ? articles.last(NEWS_WINDOW) : articles;
    const headers = this.#group.openHeaders();
    if (!this.#numberedBy || this.#hasOtherServers(ledger)) await headers.load(wanted, signal);
    const { overview } = headers;
    const pause = slices(signal);
    for (const row of overview.rows(wanted)) {
      const [number, hash] = [overview.number.data[row], hashOf(overview, row)];
      this.#hashes.set(number, hash);
      this.#numbers.set(hash, [...(this.#numbers.get(hash) ?? []), number]);
      if (row % 1000 === 0) await pause();
    }
  }

  /** Writes what changed here since the last sync to the ledger, and then takes the ledger's marks. */
  exchange(ledger: Ledger, store: Store, stamps: { change: number; found: number }): SyncReport {
    const group = this.#group;
    const last = this.#last(store);
    const stamp = last ? stamps.change : stamps.found;
    let [sent, received] = [Ranges.empty, Ranges.empty];
    for (const kind of this.#kinds) {
      const [now, before] = [group.marks[kind], Ranges.parse(last?.[kind] ?? "")];
      const changes = [
        { stamp, isOn: true, articles: now.subtract(before) },
        { stamp, isOn: false, articles: before.subtract(now) },
      ];
      sent = changes.reduce((all, { articles }) => all.union(articles.intersect(group.articles)), sent);
      ledger.mark(this.#key(kind, BY_ID), this.#toHashes(changes));
      const byNumber = this.#numberedBy && this.#key(kind, this.#numberedBy);
      if (byNumber) ledger.mark(byNumber, changes);

      const layers = flatten([
        ...this.#toNumbers(ledger.layers(this.#key(kind, BY_ID))),
        ...(byNumber ? ledger.layers(byNumber) : []),
      ]);
      const those = (state: boolean) =>
        layers
          .reduce((all, { isOn, articles }) => (isOn === state ? all.union(articles) : all), Ranges.empty)
          .intersect(group.articles);
      const [on, off] = [those(true).subtract(now), those(false).intersect(now)];
      if (on.size) group.changeMarks({ add: [kind], remove: [] }, on);
      if (off.size) group.changeMarks({ add: [], remove: [kind] }, off);
      received = received.union(on).union(off);
    }
    store.setNote(this.#note, JSON.stringify(group.marks));
    return { sent: sent.size, received: received.size };
  }

  get #note(): string {
    return `sync marks ${this.#group.record.epoch}`;
  }

  /** The marks as they were after the last sync. */
  #last(store: Store): Partial<Record<MarkKind, string>> | undefined {
    const text = store.note(this.#note);
    return text === undefined ? undefined : JSON.parse(text);
  }

  #key(kind: MarkKind, by: string): string {
    return keyOf(this.#server, this.#group.record.name, kind, by);
  }

  #hasOtherServers(ledger: Ledger): boolean {
    const prefix = keyOf(this.#server, this.#group.record.name).slice(0, -1);
    return ledger.markKeys.some(
      (key) => key.startsWith(prefix) && ![BY_ID, this.#numberedBy].includes(partsOf(key)[3]),
    );
  }

  #toHashes(layers: readonly Layer[]): Layer[] {
    return layers.map((layer) => {
      const hashes = layer.articles.size ? [...this.#hashes].filter(([number]) => layer.articles.has(number)) : [];
      return { ...layer, articles: Ranges.of(hashes.map(([, hash]) => hash)) };
    });
  }

  #toNumbers(layers: readonly Layer[]): Layer[] {
    return layers.map((layer) => ({
      ...layer,
      articles: Ranges.of([...layer.articles].flatMap((hash) => this.#numbers.get(hash) ?? [])),
    }));
  }
}

/** 52 bits, so that a set of them is a Ranges. This is part of the format. */
function hashOf(overview: Overview, row: number): number {
  const header = overview.header(row);
  const name = header.messageId || [header.from, header.subject, header.date?.getTime()].join("\n");
  return Number.parseInt(createHash("sha256").update(name).digest("hex").slice(0, 13), 16);
}
