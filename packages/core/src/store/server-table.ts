import type { Database } from "./database.ts";

/** How Topi came to know a server: from the config, from `add`, or by its being opened once as a SOURCE. */
export type Origin = "config" | "added" | "visited";

/** Before the address, as far as it is known, of a server that imported groups are waiting for. */
export const AWAITED = "awaited:";

export interface ServerRow {
  readonly id: number;
  readonly name: string;
  readonly address: string;
  readonly origin: Origin;
}

/** Ties servers to their stored state, which is never deleted: a server that comes back finds its marks. */
export class ServerTable {
  readonly #database: Database;

  constructor(database: Database) {
    this.#database = database;
  }

  all(): ServerRow[] {
    return this.#database.all("SELECT id, name, address, origin FROM servers ORDER BY id");
  }

  /** Those outside the config that belong in the group list. */
  foreign(): ServerRow[] {
    return this.#database.all(
      `SELECT id, name, address, origin FROM servers WHERE origin = 'added'
       OR origin = 'visited' AND id IN (SELECT server FROM groups WHERE level <= 7) ORDER BY id`,
    );
  }

  /**
   * Finds the config's servers: by name and address, then by address (renamed), then by name (moved).
   * `was` is the address that a moved one had.
   */
  claim(wanted: readonly { name: string; address: string }[]): (ServerRow & { was?: string })[] {
    return this.#database.transaction(() => {
      const free = new Set(this.all());
      const found = new Array<ServerRow | undefined>(wanted.length);
      const match = (test: (row: ServerRow, name: string, address: string) => boolean) => {
        for (const [i, { name, address }] of wanted.entries()) {
          const row = found[i] ?? [...free].find((each) => test(each, name, address));
          if (row) free.delete(row);
          found[i] = row;
        }
      };
      match((row, name, address) => row.name === name && row.address === address);
      match((row, _, address) => row.address === address);
      match((row, name, address) => row.origin === "config" && row.name === name && sameScheme(row.address, address));
      match((row, name) => row.address.startsWith(AWAITED) && row.name === name);
      match((row, _, address) => row.address.startsWith(AWAITED) && fits(address, row.address.slice(AWAITED.length)));

      return wanted.map(({ name, address }, i) => {
        const row = found[i];
        if (row?.name === name && row.address === address && row.origin === "config") return row;
        this.#database.run("UPDATE servers SET name = ? WHERE name = ?", this.#freeName(name), name);
        if (!row) return this.#insert(name, address, "config");
        const sql = "UPDATE servers SET name = ?, address = ?, origin = 'config' WHERE id = ?";
        this.#database.run(sql, name, address, row.id);
        return {
          id: row.id,
          name,
          address,
          origin: "config",
          was: row.address === address || row.address.startsWith(AWAITED) ? undefined : row.address,
        };
      });
    });
  }

  /** The row for a server that the config does not have. */
  visit(name: string, address: string): ServerRow {
    return this.#database.transaction(() => {
      const row = this.all().find((each) => each.address === address);
      if (row?.origin === "config") this.setOrigin(row.id, "visited");
      return row ?? this.#insert(this.#freeName(name), address, "visited");
    });
  }

  insert(name: string, address: string): ServerRow {
    return this.#insert(this.#freeName(name), address, "added");
  }

  setOrigin(id: number, origin: Origin): void {
    this.#database.run("UPDATE servers SET origin = ? WHERE id = ?", origin, id);
  }

  /** When the server was last asked for new groups. */
  listedAt(id: number): Date | undefined {
    const time = this.#database.get<{ at: number | null }>("SELECT listed_at AS at FROM servers WHERE id = ?", id)?.at;
    return time ? new Date(time) : undefined;
  }

  setListedAt(id: number, time: Date): void {
    this.#database.run("UPDATE servers SET listed_at = ? WHERE id = ?", time.getTime(), id);
  }

  /** Killed ones may be tens of thousands, and are seldom wanted. */
  groups(id: number, killed = true): { name: string; revision: number; level: number | null }[] {
    const sql =
      "SELECT name, revision, level FROM groups WHERE server = ? AND (? OR level IS NOT 9 OR position > 0) ORDER BY id";
    return this.#database.all(sql, id, Number(killed));
  }

  /** Any state under the new name belongs to a group that is gone, and is set aside. */
  renameGroup(id: number, from: string, to: string): void {
    const sql = "UPDATE groups SET name = ?, revision = revision + 1 WHERE server = ? AND name = ?";
    this.#database.transaction(() => {
      this.#database.run(
        "UPDATE groups SET name = name || ' ' || epoch, level = 9 WHERE server = ? AND name = ?",
        id,
        to,
      );
      this.#database.run(sql, to, id, from);
    });
  }

  /** Hands a server's only group to the server that now holds it, unless that has state for it already. */
  moveOnlyGroup(from: number, to: number, name: string): void {
    const [only, ...others] = this.groups(from);
    if (!only || others.length) return;
    this.#database.transaction(() => {
      this.#database.run("UPDATE OR IGNORE groups SET server = ?, name = ? WHERE server = ?", to, name, from);
      if (this.groups(from).length) return;
      const sql =
        "UPDATE OR REPLACE records SET server = ?, scope = 'group ' || ? WHERE server = ? AND scope = 'group ' || ?";
      this.#database.run(sql, to, name, from, only.name);
      this.setOrigin(from, "visited");
    });
  }

  #insert(name: string, address: string, origin: Origin): ServerRow {
    const sql = "INSERT INTO servers (name, address, origin) VALUES (?, ?, ?) RETURNING id, name, address, origin";
    return this.#database.all<ServerRow>(sql, name, address, origin)[0];
  }

  #freeName(base: string): string {
    const taken = new Set(this.all().map((row) => row.name));
    let name = base;
    for (let suffix = 2; taken.has(name); suffix++) name = `${base}-${suffix}`;
    return name;
  }
}

/** Whether a server is the one that is known only in part: by its kind, and perhaps its host or its path. */
export function fits(address: string, part: string): boolean {
  const hostOf = (text: string) => (text.includes("://") && URL.canParse(text) ? new URL(text).hostname : text);
  return sameScheme(address, part) && (part.endsWith(":") || hostOf(address) === hostOf(part));
}

function sameScheme(a: string, b: string): boolean {
  const scheme = (address: string) => address.replace(/s?:.*/s, "");
  return scheme(a) === scheme(b);
}
