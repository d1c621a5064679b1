import type { Backend, SelectMethod } from "../backend.ts";
import type { GroupRecord } from "../store/group-record.ts";
import type { ServerRow } from "../store/server-table.ts";
import { isKind, TopiError } from "../support/errors.ts";
import type { Context } from "./context.ts";
import type { NeighbourHost } from "./neighbours.ts";
import { ServerCache } from "./server-cache.ts";

/** A server that took this long to fail is not waited for again, unasked, for `REST_MS`. */
const [SLOW_MS, REST_MS] = [2000, 60_000];

/** A server's way to its backend, which is opened on first use. */
export class Link {
  readonly id: number;
  readonly name: string;
  readonly cache: ServerCache;
  method: SelectMethod;
  readonly #context: Context;
  readonly #record: (group: string) => GroupRecord;
  #opening: Promise<Backend> | undefined;
  #closed = false;
  /** The user wants it left alone, until told otherwise. */
  denied = false;
  /** The last try to reach it failed. */
  isDown = false;
  #restsUntil = 0;

  constructor(context: Context, { id, name }: ServerRow, method: SelectMethod, record: (group: string) => GroupRecord) {
    this.#context = context;
    this.id = id;
    this.#record = record;
    this.name = name;
    this.method = method;
    this.cache = new ServerCache(context.cacheDirectory, method.address, context.warn);
  }

  get offline(): boolean {
    return this.denied || (this.#context.offline && this.cachesArticles);
  }

  /** It is down, and finding that out again would keep the user waiting. */
  get isResting(): boolean {
    return this.isDown && Date.now() < this.#restsUntil;
  }

  /** Notes whether `work` gets through to the server. */
  async reach<T>(work: () => Promise<T>): Promise<T> {
    const began = Date.now();
    const note = (isDown: boolean) => {
      this.#restsUntil = isDown && Date.now() - began > SLOW_MS ? Date.now() + REST_MS : 0;
      if (isDown === this.isDown) return;
      this.isDown = isDown;
      this.#context.changed.emit();
    };
    try {
      const result = await work();
      note(false);
      return result;
    } catch (error) {
      if (this.cachesArticles && isKind(error, "network")) note(true);
      throw error;
    }
  }

  get isOpen(): boolean {
    return this.#opening !== undefined;
  }

  get cachesArticles(): boolean {
    return this.method.remote === true && !this.method.keepsArticles;
  }

  /** One of the backend's ways of writing. `what` completes "cannot …". */
  async writer<T>(what: string, pick: (backend: Backend) => T | undefined): Promise<T> {
    if (this.#context.readOnly) throw new TopiError("usage", `Cannot ${what} with --read-only`);
    const capability = pick(await this.backend());
    if (!capability) throw new TopiError("usage", `The server ${this.name} cannot ${what}`);
    return capability;
  }

  async backend(): Promise<Backend> {
    if (this.#closed) throw new DOMException("The reader is closed", "AbortError");
    if (this.denied)
      throw new TopiError("offline", `That is not cached, and ${this.name} is denied`, {
        hint: "R in the server buffer lifts that.",
      });
    if (this.offline) {
      throw new TopiError("offline", `That is not cached, and ${this.name} is offline`, {
        hint: "Try again without --offline. In the reader, J j plugs in.",
      });
    }
    this.#opening ??= this.#open();
    try {
      return await this.#opening;
    } catch (error) {
      this.#opening = undefined;
      throw error;
    }
  }

  /** Takes the same server with other options, such as a corrected password or another feed. */
  use(method: SelectMethod): void {
    if (method === this.method) return;
    this.method = method;
    this.hangUp().catch(this.#context.warn);
  }

  async close(): Promise<void> {
    this.#closed = true;
    await this.hangUp();
  }

  /** It is opened again when it is next needed. */
  async hangUp(): Promise<void> {
    const opening = this.#opening;
    this.#opening = undefined;
    await (await opening?.catch(() => undefined))?.close?.();
  }

  async #open(): Promise<Backend> {
    const context = this.#context;
    const { servers: _, ...neighbours } = context.neighbours;
    const host: NeighbourHost = {
      ...neighbours,
      parameters: (group) => JSON.parse(this.#record(group).state.parameters),
      dataDirectory: this.#context.dataDirectory,
      cacheDirectory: this.cache.directory,
      number: (group, keys) => this.#record(group).number(keys),
      records: this.#context.store.records(this.id),
      get offline() {
        return context.offline;
      },
      readOnly: this.#context.readOnly,
      ask: this.#context.ask,
      warn: (message) => this.#context.warn(new Error(message)),
    };
    return this.method.open(host);
  }
}
