import { closeSync, openSync } from "node:fs";
import { dirname } from "node:path";
import { DatabaseSync, type DatabaseSyncInstance } from "@photostructure/sqlite";
import { fileError, messageOf, TopiError } from "../support/errors.ts";
import { makePrivateDirectory } from "../support/files.ts";
import { MIGRATIONS } from "./schema.ts";

type Value = string | number | null | Uint8Array;
type Statement = ReturnType<DatabaseSyncInstance["prepare"]>;

/** In place of a path. */
export const IN_MEMORY = ":memory:";
const BUSY_MS = 15_000;

/** The state file: SQLite, shared with other Topi processes, and committed as it changes. */
export class Database {
  readonly #path: string;
  readonly #sqlite: DatabaseSyncInstance;
  readonly #statements = new Map<string, Statement>();
  /** What to undo in memory if the open transaction fails. */
  #undo: (() => void)[] | undefined;

  constructor(path: string, migrations = MIGRATIONS) {
    this.#path = path;
    try {
      if (path !== IN_MEMORY) {
        makePrivateDirectory(dirname(path));
        closeSync(openSync(path, "a", 0o600));
      }
    } catch (error) {
      throw fileError(error, "write", path);
    }
    this.#sqlite = this.#guard(() => new DatabaseSync(path));
    try {
      this.#configure();
      if (this.#version() !== migrations.length) this.transaction(() => this.#migrate(migrations));
    } catch (error) {
      this.close();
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

  close(): void {
    if (this.#sqlite.isOpen) this.#sqlite.close();
  }

  #configure(): void {
    this.#execute(`PRAGMA busy_timeout = ${BUSY_MS}; PRAGMA foreign_keys = ON`);
    // Turning WAL on ignores the busy timeout when two processes create the file together.
    for (const deadline = Date.now() + BUSY_MS; ; ) {
      try {
        this.#execute("PRAGMA journal_mode = WAL; PRAGMA synchronous = NORMAL");
        return;
      } catch (error) {
        if (!/locked/.test(messageOf(error)) || Date.now() > deadline) throw error;
        Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 5 + Math.random() * 20);
      }
    }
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
      throw new TopiError("storage", `Cannot use the state file ${this.#path}: ${messageOf(cause)}`, { cause });
    }
  }
}
