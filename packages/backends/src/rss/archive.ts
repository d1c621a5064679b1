import { asBuffer, type Host } from "@topi/core";
import { scopeOf } from "../files/numbering.ts";
import type { Trail } from "./fetch.ts";
import type { Feed, Item } from "./formats/feed.ts";
import { plainLine } from "./formats/text.ts";
import { digest, fingerprint, recognise, type Traits, traitsOf } from "./identity.ts";
import { toMessage } from "./message.ts";

export interface FeedState {
  /** The URL or path that `trail` and `retryAt` are about. */
  readonly location?: string;
  readonly trail?: Trail;
  readonly retryAt?: number;
  readonly title?: string;
  /** How many fetches have found an item edited. */
  readonly edits?: number;
}

interface Entry extends Traits {
  /** Names its record, gives it its number, and is the start of its Message-ID. */
  readonly key: string;
  /** Its Date. */
  readonly time: number;
}

const ITEM = "item:";

/**
 * All that a feed has ever held. Its records are in its group's scope:
 * `state`, `index` (an Entry for each item) and, for each item, `item:KEY` (its message).
 */
export class Archive {
  readonly #host: Host;
  readonly #group: string;
  #keys = new Map<number, string>();

  constructor(host: Host, group: string) {
    this.#host = host;
    this.#group = group;
  }

  get state(): FeedState {
    return this.#read("state") ?? {};
  }

  update(change: FeedState): void {
    this.#host.records.transaction(() => this.#write("state", { ...this.state, ...change }));
  }

  /** The numbers of the items, as the records stand now. */
  numbers(): Uint32Array {
    const keys = this.#host.records.keys(scopeOf(this.#group)).filter((key) => key.startsWith(ITEM));
    // A group that has never had an item is not to be stored.
    const numbers = keys.length ? this.#host.number(this.#group, keys) : new Uint32Array();
    this.#keys = new Map(keys.map((key, i) => [numbers[i], key]));
    return numbers;
  }

  message(number: number): Uint8Array | undefined {
    if (!this.#keys.has(number)) this.numbers();
    const key = this.#keys.get(number);
    return key ? this.#host.records.get(scopeOf(this.#group), key) : undefined;
  }

  /** Adds the new items and replaces the edited ones, together with the validators that say they were seen. */
  absorb(feed: Feed, location: string, trail?: Trail): void {
    const { records } = this.#host;
    const distinct = new Map<string, { item: Item; traits: Traits }>();
    for (const item of oldestFirst(feed.items)) {
      const traits = traitsOf(item, feed.link);
      distinct.set(fingerprint(traits), { item, traits });
    }
    const items = [...distinct.values()];
    const site = URL.parse(location)?.hostname ?? location.replace(/.*\//, "");
    const keyOf = (name: string) => digest(`${location} ${name}`, 24);

    records.transaction(() => {
      const index = new Map(this.#read<Entry[]>("index")?.map((entry) => [entry.key, entry]));
      const matches = recognise(
        items.map(({ traits }) => traits),
        [...index.values()],
      );
      let [isChanged, isEdited] = [false, false];
      for (const [i, { item, traits }] of items.entries()) {
        const old = matches[i];
        let key = old?.key ?? keyOf(traits.id || fingerprint(traits));
        while (!old && index.has(key)) key = keyOf(key + fingerprint(traits));
        const time = item.published ?? old?.time ?? item.updated ?? Date.now();
        const parent = item.inReplyTo && keyOf(digest(item.inReplyTo));
        const message = Buffer.from(toMessage(item, feed, { key, parent, date: time, site }));
        const isSame = old && message.equals(records.get(scopeOf(this.#group), ITEM + key) ?? Buffer.alloc(0));
        if (!isSame) records.set(scopeOf(this.#group), ITEM + key, message);
        index.set(key, { ...traits, key, time });
        isChanged ||= !isSame || fingerprint(old) !== fingerprint(traits);
        isEdited ||= old !== undefined && !isSame;
      }
      if (isChanged) this.#write("index", [...index.values()]);
      const edits = (this.state.edits ?? 0) + Number(isEdited);
      this.#write("state", { location, trail, title: plainLine(feed.title), edits } satisfies FeedState);
    });
  }

  #read<T>(key: string): T | undefined {
    const bytes = this.#host.records.get(scopeOf(this.#group), key);
    return bytes && JSON.parse(asBuffer(bytes).toString());
  }

  #write(key: string, value: unknown): void {
    this.#host.records.set(scopeOf(this.#group), key, JSON.stringify(value));
  }
}

/** Feeds put the newest first, unless their dates say otherwise. */
function oldestFirst(items: readonly Item[]): Item[] {
  const timeOf = ({ published, updated }: Item) => published ?? updated ?? Number.NaN;
  const reversed = items.toReversed();
  return items.some((item) => Number.isNaN(timeOf(item))) ? reversed : reversed.sort((a, b) => timeOf(a) - timeOf(b));
}
