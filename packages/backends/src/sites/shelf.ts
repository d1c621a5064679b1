import { asBuffer, type Backend, type Head, type Host, Ranges } from "@topi/core";
import { scopeOf } from "../files/numbering.ts";

const ITEM = "item:";
const BATCH = 200;

/** The articles that a group has gathered, kept in Topi's state: `item:KEY` is a message, and other records are JSON. */
export class Shelf {
  readonly #host: Host;
  readonly #group: string;
  readonly #scope: string;
  #keys = new Map<number, string>();

  constructor(host: Host, group: string) {
    this.#host = host;
    this.#group = group;
    this.#scope = scopeOf(group);
  }

  /** Each article's key by its number, as the records stand now. */
  list(): ReadonlyMap<number, string> {
    const keys = this.#host.records.keys(this.#scope).filter((key) => key.startsWith(ITEM));
    const numbers = keys.length ? this.#host.number(this.#group, keys) : [];
    this.#keys = new Map(keys.map((key, i) => [numbers[i], key.slice(ITEM.length)]));
    return this.#keys;
  }

  get articles(): Ranges {
    return Ranges.of(this.list().keys());
  }

  keyOf(number: number): string | undefined {
    return this.#keys.get(number) ?? this.list().get(number);
  }

  message(key: string | undefined): Uint8Array | undefined {
    return key === undefined ? undefined : this.#host.records.get(this.#scope, ITEM + key);
  }

  put(key: string, message: Uint8Array | string): void {
    this.#host.records.set(this.#scope, ITEM + key, message);
  }

  drop(key: string): void {
    this.#host.records.delete(this.#scope, ITEM + key);
  }

  note<T>(name: string): T | undefined {
    const bytes = this.#host.records.get(this.#scope, name);
    return bytes && JSON.parse(asBuffer(bytes).toString());
  }

  setNote(name: string, value: unknown): void {
    this.#host.records.set(this.#scope, name, JSON.stringify(value));
  }

  transaction<T>(work: () => T): T {
    return this.#host.records.transaction(work);
  }

  async *headers(wanted: Ranges, signal: AbortSignal): ReturnType<Backend["headers"]> {
    const items = [...this.list()].filter(([number]) => wanted.has(number));
    for (let end = items.length; end > 0; end -= BATCH) {
      signal.throwIfAborted();
      yield items.slice(Math.max(0, end - BATCH), end).flatMap(([number, key]): Head[] => {
        const bytes = this.message(key);
        return bytes ? [{ number, bytes }] : [];
      });
    }
  }
}
