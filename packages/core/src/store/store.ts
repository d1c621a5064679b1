import { join } from "node:path";
import type { Records } from "../backend.ts";
import { Database } from "./database.ts";
import { ErrandTable } from "./errand-table.ts";
import { GroupRecord } from "./group-record.ts";
import { LessonTable } from "./lesson-table.ts";
import { MailTable } from "./mail-table.ts";
import { recordsOf } from "./record-table.ts";
import { AFTER_RESTORE, MIGRATIONS } from "./schema.ts";
import { ServerTable } from "./server-table.ts";
import { TopicTable } from "./topic-table.ts";

export const MAX_READ_IDS = 10_000;

/** Everything that cannot be rebuilt: servers, levels, topics, marks and article numbers. */
export class Store {
  readonly directory: string;
  readonly servers: ServerTable;
  readonly topics: TopicTable;
  readonly lessons: LessonTable;
  readonly errands: ErrandTable;
  readonly mail: MailTable;
  readonly #database: Database;
  #dataVersion: number;

  constructor(directory: string, warn: (problem: Error) => void) {
    this.directory = directory;
    this.#database = new Database(join(directory, "state.sqlite"), MIGRATIONS, { warn, afterRestore: AFTER_RESTORE });
    this.servers = new ServerTable(this.#database);
    this.topics = new TopicTable(this.#database);
    this.lessons = new LessonTable(this.#database);
    this.errands = new ErrandTable(this.#database);
    this.mail = new MailTable(this.#database);
    this.#dataVersion = this.#database.dataVersion;
  }

  group(serverId: number, name: string, stored: boolean): GroupRecord {
    return new GroupRecord(this.#database, serverId, name, stored);
  }

  records(serverId: number): Records {
    return recordsOf(this.#database, serverId);
  }

  /** Small facts that belong to no server. */
  note(key: string): string | undefined {
    return this.#database.get<{ value: string }>("SELECT value FROM notes WHERE key = ?", key)?.value;
  }

  setNote(key: string, value: string): void {
    this.#database.run("REPLACE INTO notes (key, value) VALUES (?, ?)", key, value);
  }

  /** The Message-IDs of the articles that were read last, in any group. */
  readIds(): string[] {
    const sql = "SELECT group_concat(message_id, char(10)) AS ids FROM read_ids";
    return this.#database.get<{ ids: string | null }>(sql)?.ids?.split("\n") ?? [];
  }

  addReadIds(ids: readonly string[]): void {
    this.transaction(() => {
      const sql = "REPLACE INTO read_ids (message_id) SELECT value FROM json_each(?)";
      this.#database.run(sql, JSON.stringify(ids));
      this.#database.run("DELETE FROM read_ids WHERE id <= (SELECT max(id) FROM read_ids) - ?", MAX_READ_IDS);
    });
  }

  transaction<T>(work: () => T): T {
    return this.#database.transaction(work);
  }

  /** Whether another process has written since this was last asked. */
  changedElsewhere(): boolean {
    const before = this.#dataVersion;
    this.#dataVersion = this.#database.dataVersion;
    return this.#dataVersion !== before;
  }

  backUp(): void {
    this.#database.backUp();
  }

  close(): void {
    this.#database.close();
  }
}
