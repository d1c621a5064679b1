import { statSync } from "node:fs";
import { TopiError } from "../support/errors.ts";
import { Backup, type Safekeeping } from "./backup.ts";
import { type Connection, checkpoint, connect, explain, isDamage, turnOnWal } from "./connection.ts";
import { MIGRATIONS } from "./schema.ts";

type Value = string | number | null | Uint8Array;
type Statement = ReturnType<Connection["prepare"]>;

const inodeOf = (path: string) => statSync(path, { throwIfNoEntry: false })?.ino;

/** The state file: SQLite, shared with other Topi processes, and committed as it changes. */
export class Database {
  readonly #path: string;
  readonly #sqlite: Connection;
  readonly #backup: Backup | undefined;
  readonly #inode: number | undefined;
  readonly #statements = new Map<string, Statement>();
  /** What to undo in memory if the open transaction fails. */
  #undo: (() => void)[] | undefined;

  /** Without `keeping` the file is cache, and has no backup. */
  constructor(path: string, migrations = MIGRATIONS, keeping?: Safekeeping) {
    this.#path = path;
    this.#backup = keeping && new Backup(path, keeping);
    this.#sqlite = this.#guard(() => this.#backup?.connect() ?? connect(path));
    this.#inode = this.#backup && inodeOf(path);
    try {
      this.#guard(() => turnOnWal(this.#sqlite));
      if (this.#version() !== migrations.length) this.transaction(() => this.#migrate(migrations));
    } catch (error) {
      this.#sqlite.close();
      throw error;
    }
  }

  /** Changes whenever another process commits. */
  get dataVersion(): number {
    return this.all<{ data_version: number }>("PRAGMA data_version")[0].data_version;
  }

  all<Row>(sql: string, ...values: Value[]): Row[] {
    return this.#guard(() => this.#prepare(sql).all(...values) as Row[]);
  }

  get<Row>(sql: string, ...values: Value[]): Row | undefined {
    return this.all<Row>(sql, ...values).at(0);
  }

  run(sql: string, ...values: Value[]): void {
    if (!this.#undo && this.#isReplaced) {
      throw new TopiError("storage", `${this.#path} was replaced or removed, so nothing more can be stored`, {
        hint: "Start Topi again.",
      });
    }
    this.#guard(() => this.#prepare(sql).run(...values));
  }

  /** Takes the write lock first, so that what `work` reads stays true until it is done. Nests. */
  transaction<T>(work: () => T): T {
    if (this.#undo) return work();
    this.run("BEGIN IMMEDIATE");
    this.#undo = [];
    try {
      const result = work();
      this.run("COMMIT");
      return result;
    } catch (error) {
      for (const undo of this.#undo.reverse()) undo();
      if (this.#sqlite.isTransaction) this.run("ROLLBACK");
      throw error;
    } finally {
      this.#undo = undefined;
    }
  }

  onRollback(undo: () => void): void {
    this.#undo?.push(undo);
  }

  /** For a process that runs long. A file that takes a while to copy waits for `close`. */
  backUp(): void {
    if (this.#backup?.isQuick && !this.#isReplaced) this.#backup.update(this.#sqlite);
  }

  close(): void {
    if (!this.#sqlite.isOpen) return;
    try {
      if (!this.#backup || this.#isReplaced) return;
      this.#backup.update(this.#sqlite);
      checkpoint(this.#sqlite);
    } finally {
      this.#sqlite.close();
    }
  }

  /** As when another process has restored the backup. SQLite would go on writing to the file that is gone. */
  get #isReplaced(): boolean {
    return this.#inode !== undefined && this.#inode !== inodeOf(this.#path);
  }

  #version(): number {
    return this.all<{ user_version: number }>("PRAGMA user_version")[0].user_version;
  }

  #migrate(migrations: readonly string[]): void {
    const version = this.#version();
    if (version > migrations.length) {
      throw new TopiError("storage", `${this.#path} was written by a newer Topi (schema ${version})`, {
        hint: "Upgrade Topi. The file was left as it is.",
      });
    }
    for (const sql of migrations.slice(version)) this.#execute(sql);
    this.#execute(`PRAGMA user_version = ${migrations.length}`);
  }

  #execute(sql: string): void {
    this.#guard(() => this.#sqlite.exec(sql));
  }

  #prepare(sql: string): Statement {
    const statement = this.#statements.get(sql) ?? this.#sqlite.prepare(sql);
    this.#statements.set(sql, statement);
    return statement;
  }

  #guard<T>(work: () => T): T {
    try {
      return work();
    } catch (cause) {
      throw explain(cause, this.#path, isDamage(cause) ? this.#backup?.suspect() : undefined);
    }
  }
}
