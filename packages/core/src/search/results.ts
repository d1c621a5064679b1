import { existsSync, readdirSync, statSync } from "node:fs";
import { join } from "node:path";
import type { SelectMethod } from "../backend.ts";
import { Composite, type Recipe } from "../composite/composite.ts";
import type { Context } from "../groups/context.ts";
import { Group } from "../groups/group.ts";
import { Link } from "../groups/link.ts";
import type { NeighbourHost } from "../groups/neighbours.ts";
import { IN_MEMORY } from "../store/connection.ts";
import { Database } from "../store/database.ts";
import { GroupRecord } from "../store/group-record.ts";
import { ServerTable } from "../store/server-table.ts";

/** What a search found. */
export interface Results {
  /** It lasts as long as the reader. Marks that are set in it are set on the originals. */
  readonly group: Group;
  /** Which servers were asked, and what could not be searched. */
  readonly notes: readonly string[];
  /** Where each of its articles is, by its number there, as of the search. */
  readonly origins: ReadonlyMap<number, { readonly group: Group; readonly number: number }>;
}

/** Cached headers that are older than this were left by a process that was killed. */
const LEFT_OVER_MS = 86_400_000;

class Found extends Composite {
  readonly #recipe: Recipe;

  constructor(host: NeighbourHost, recipe: Recipe) {
    super(host);
    this.#recipe = recipe;
  }

  async groups() {
    return [];
  }

  async recipe() {
    return this.#recipe;
  }

  /** Whoever searches has seen to that. */
  protected override async checkParts() {}
}

/** The groups of results. Their state is in memory, so a search leaves nothing in the state file. */
export class ResultGroups {
  readonly #context: Context;
  readonly #database = new Database(IN_MEMORY);
  readonly #made: Group[] = [];

  constructor(context: Context) {
    this.#context = context;
  }

  async make(name: string, recipe: Recipe, signal?: AbortSignal): Promise<Results> {
    const method: SelectMethod = {
      address: "search:",
      mail: true,
      open: async (host: NeighbourHost) => new Found(host, recipe),
    };
    const { id, ...row } = new ServerTable(this.#database).insert(String(this.#made.length), method.address);
    const record = new GroupRecord(this.#database, id, name, false);
    const link = new Link(this.#context, { ...row, id: -id, name: "search" }, method, () => record);
    const group = new Group(this.#context, link, record);
    record.update(() => ({ parameters: JSON.stringify({ sort: "date", display: "all" }) }));
    this.#made.push(group);
    await group.check({ signal });
    const found = (await link.backend()) as Found;
    return { group, notes: found.notes.get(name) ?? [], origins: await found.origins(name) };
  }

  /** Waits for marks to reach the originals. */
  async close(): Promise<void> {
    for (const group of this.#made) {
      await group.settle();
      await group.link.close();
      group.forgetContents();
    }
    const cache = this.#made.at(0)?.link.cache;
    for (const key of cache && existsSync(cache.directory) ? readdirSync(cache.directory) : []) {
      const stats = cache && statSync(join(cache.directory, key), { throwIfNoEntry: false });
      if (stats && Date.now() - stats.mtimeMs > LEFT_OVER_MS) cache.forgetGroup(key);
    }
    this.#database.close();
  }
}
