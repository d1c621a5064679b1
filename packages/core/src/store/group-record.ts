import type { Role } from "../backend.ts";
import { MARK_KINDS, marksFrom, NO_MARKS } from "../marks/marks.ts";
import type { SharedMarks } from "../marks/merge.ts";
import { Ranges } from "../marks/ranges.ts";
import type { Database } from "./database.ts";
import { numberKeys } from "./numbering.ts";

export interface GroupState extends SharedMarks {
  /** Null until the user or the new-group policy decides. */
  readonly level: number | null;
  /** Null for the root topic. */
  readonly topic: number | null;
  readonly position: number;
  readonly description: string;
  readonly role: Role | null;
  readonly score: number;
  /** A JSON object. */
  readonly parameters: string;
  /** As in GroupStatus. */
  readonly edition: string;
  /** The articles that the group held when last checked. */
  readonly present: Ranges;
  /** The further topics that it is listed in, as a JSON array. */
  readonly copies: string;
  /** The highest number that a visit has listed. */
  readonly seen: number;
  /** The persistent articles, of which the state file has a copy. */
  readonly kept: Ranges;
  /** The line of each article that has one, as a JSON object. */
  readonly bookmarks: string;
  /** The articles that were marked expirable on each day since 1970, as a JSON object. */
  readonly expiring: string;
  /** Those whose move or deletion waits for a server. */
  readonly leaving: Ranges;
  /** Those with the download mark. */
  readonly download: Ranges;
}

const PLAIN = {
  ...{ level: null, topic: null, position: 0, description: "", role: null, score: 0, edition: "", seen: 0 },
  ...{ parameters: "{}", copies: "[]", bookmarks: "{}", expiring: "{}" },
};
const PLAIN_KEYS = Object.keys(PLAIN) as (keyof typeof PLAIN)[];
const SETS = ["present", "unsent", "kept", "leaving", "download"] as const;

type Row = Pick<GroupState, keyof typeof PLAIN> &
  Record<(typeof SETS)[number], string> & { id: number; epoch: string; revision: number };

const { empty } = Ranges;
const BLANK: GroupState = {
  ...PLAIN,
  present: empty,
  unsent: empty,
  kept: empty,
  leaving: empty,
  download: empty,
  marks: NO_MARKS,
  synced: NO_MARKS,
};

/** One group in the state file. It gets a row only once there is something to keep. */
export class GroupRecord {
  readonly name: string;
  readonly #database: Database;
  readonly #serverId: number;
  #row: Pick<Row, "id" | "epoch" | "revision"> | undefined;
  /** Undefined until it is read, and again once it is out of date. */
  #state: GroupState | undefined;
  #listedLevel: number | null | undefined;

  constructor(database: Database, serverId: number, name: string, stored: boolean) {
    this.#database = database;
    this.#serverId = serverId;
    this.name = name;
    this.#state = stored ? undefined : BLANK;
  }

  get state(): GroupState {
    this.#state ??= this.#read();
    return this.#state;
  }

  /** Known without reading the rest, which matters when there are thousands of groups. */
  get level(): number | null {
    return this.#state || this.#listedLevel === undefined ? this.state.level : this.#listedLevel;
  }

  get id(): number {
    return this.#row?.id ?? this.#lock(({ id }) => id);
  }

  /** Names the group's caches, so that they are never paired with another state file's numbers. */
  get epoch(): string {
    return this.#row?.epoch ?? this.#lock(({ epoch }) => epoch);
  }

  /** The state, with what other processes have written. */
  latest(): GroupState {
    const sql = "SELECT revision FROM groups WHERE server = ? AND name = ?";
    const row = this.#database.get<Row>(sql, this.#serverId, this.name);
    if (row) this.sawRevision(row.revision);
    return this.state;
  }

  /** Has the state read again, if `revision` is news. */
  sawRevision(revision: number, level?: number | null): void {
    if (revision === this.#row?.revision) return;
    this.#state = undefined;
    this.#listedLevel = level;
  }

  /** Applies `change` to the latest state, whichever process wrote it. Says whether anything changed. */
  update(change: (state: GroupState) => Partial<GroupState>): boolean {
    return this.#lock((row) => {
      const old = this.state;
      const state = { ...old, ...change(old) };
      const kinds = MARK_KINDS.filter(
        (kind) => !state.marks[kind].equals(old.marks[kind]) || !state.synced[kind].equals(old.synced[kind]),
      );
      const plain = PLAIN_KEYS.filter((key) => state[key] !== old[key]);
      const sets = SETS.filter((key) => !state[key].equals(old[key]));
      if (kinds.length + plain.length + sets.length === 0) return false;

      this.#database.run(
        `UPDATE groups SET ${[...plain, ...sets, "revision"].map((key) => `${key} = ?`).join(", ")} WHERE id = ?`,
        ...plain.map((key) => state[key]),
        ...sets.map((key) => String(state[key])),
        row.revision + 1,
        row.id,
      );
      for (const kind of kinds) {
        const values = [row.id, kind, String(state.marks[kind]), String(state.synced[kind])];
        this.#database.run("REPLACE INTO marks (group_id, kind, articles, synced) VALUES (?, ?, ?, ?)", ...values);
      }
      this.#row = { ...row, revision: row.revision + 1 };
      this.#state = state;
      return true;
    });
  }

  number(keys: readonly string[] | Uint32Array): Uint32Array {
    return this.#lock(({ id }) => numberKeys(this.#database, id, keys));
  }

  /** Makes an article persistent, or without `bytes` no longer so. */
  keep(number: number, bytes?: Uint8Array): void {
    this.#lock(({ id }) => {
      const one = Ranges.of([number]);
      this.#database.run("DELETE FROM kept_articles WHERE group_id = ? AND number = ?", id, number);
      if (bytes) this.#database.run("INSERT INTO kept_articles VALUES (?, ?, ?)", id, number, bytes);
      this.update(({ kept }) => ({ kept: bytes ? kept.union(one) : kept.subtract(one) }));
    });
  }

  keptArticle(number: number): Uint8Array | undefined {
    if (!this.state.kept.has(number)) return undefined;
    const sql = "SELECT bytes FROM kept_articles WHERE group_id = ? AND number = ?";
    return this.#database.get<{ bytes: Uint8Array }>(sql, this.#row?.id ?? null, number)?.bytes;
  }

  #lock<T>(work: (row: Pick<Row, "id" | "epoch" | "revision">) => T): T {
    const database = this.#database;
    return database.transaction(() => {
      database.onRollback(() => {
        this.#row = this.#state = this.#listedLevel = undefined;
      });
      database.run("INSERT OR IGNORE INTO groups (server, name) VALUES (?, ?)", this.#serverId, this.name);
      const sql = "SELECT id, epoch, revision FROM groups WHERE server = ? AND name = ?";
      const [row] = database.all<Row>(sql, this.#serverId, this.name);
      this.sawRevision(row.revision);
      this.#row = row;
      return work(row);
    });
  }

  #read(): GroupState {
    // The row goes first: should another process write in between, its revision shows this to be stale.
    const row = this.#database.get<Row>(
      "SELECT * FROM groups WHERE server = ? AND name = ?",
      this.#serverId,
      this.name,
    );
    if (!row) return BLANK;
    const { id, epoch, revision } = row;
    const marks = this.#database.all<{ kind: string; articles: string; synced: string }>(
      "SELECT kind, articles, synced FROM marks WHERE group_id = ?",
      id,
    );
    const column = (name: "articles" | "synced") =>
      marksFrom((kind) => Ranges.parse(marks.find((each) => each.kind === kind)?.[name] ?? ""));
    this.#row = { id, epoch, revision };
    return {
      ...row,
      kept: Ranges.parse(row.kept),
      leaving: Ranges.parse(row.leaving),
      download: Ranges.parse(row.download),
      present: Ranges.parse(row.present),
      unsent: Ranges.parse(row.unsent),
      marks: column("articles"),
      synced: column("synced"),
    };
  }
}
