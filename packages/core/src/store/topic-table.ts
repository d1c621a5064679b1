import type { Database } from "./database.ts";

export interface TopicRow {
  readonly id: number;
  readonly name: string;
  /** Null under the root. */
  readonly parent: number | null;
  readonly position: number;
  readonly folded: 0 | 1;
  /** A JSON object. */
  readonly parameters: string;
}

export class TopicTable {
  readonly #database: Database;

  constructor(database: Database) {
    this.#database = database;
  }

  all(): TopicRow[] {
    return this.#database.all("SELECT * FROM topics ORDER BY position, id");
  }

  /** Last among its siblings. */
  insert(name: string, parent: number | null): TopicRow {
    const sql = `INSERT INTO topics (name, parent, position)
                 SELECT ?, ?, coalesce(max(position), 0) + 1 FROM topics RETURNING *`;
    return this.#database.all<TopicRow>(sql, name, parent)[0];
  }

  write({ id, name, parent, position, folded, parameters }: TopicRow): void {
    const sql = "UPDATE topics SET name = ?, parent = ?, position = ?, folded = ?, parameters = ? WHERE id = ?";
    this.#database.run(sql, name, parent, position, folded, parameters, id);
  }

  /** What the topic held passes to its parent. */
  delete({ id, parent }: TopicRow): void {
    this.#database.run("UPDATE groups SET topic = ?, revision = revision + 1 WHERE topic = ?", parent, id);
    this.#database.run("UPDATE topics SET parent = ? WHERE parent = ?", parent, id);
    this.#database.run("DELETE FROM topics WHERE id = ?", id);
  }

  /** A position after every group's. */
  nextGroupPosition(): number {
    return this.#database.all<{ next: number }>("SELECT coalesce(max(position), 0) + 1 AS next FROM groups")[0].next;
  }
}
