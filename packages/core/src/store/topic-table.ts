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
    const sql = `INSERT INTO topics (name, parent, position, folded, parameters, id) VALUES (?1, ?2, ?3, ?4, ?5, ?6)
                 ON CONFLICT (id) DO UPDATE SET name = ?1, parent = ?2, position = ?3, folded = ?4, parameters = ?5`;
    this.#database.run(sql, name, parent, position, folded, parameters, id);
  }

  /** Returns the function that undoes `work`, which has been done. */
  reversibly(work: () => void): () => void {
    const before = this.all();
    const members = this.#database.all<{ id: number; topic: number }>("SELECT id, topic FROM groups WHERE topic");
    work();
    const after = this.all();
    const isIn = (rows: readonly TopicRow[], id: number) => rows.some((row) => row.id === id);
    return () => {
      for (const row of this.all()) if (isIn(after, row.id) && !isIn(before, row.id)) this.delete(row);
      // Parents may come after what is in them.
      for (const row of before) if (!isIn(after, row.id)) this.write({ ...row, parent: null });
      for (const row of before) this.write(row);
      for (const { id, topic } of members.filter(({ topic }) => !isIn(after, topic))) {
        this.#database.run("UPDATE groups SET topic = ?, revision = revision + 1 WHERE id = ?", topic, id);
      }
    };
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
