import { join } from "node:path";
import { Database } from "@topi/core";

/** As with the main state file, a released entry is never edited. */
const MIGRATIONS = [
  `CREATE TABLE entries (
     id INTEGER PRIMARY KEY,
     kind TEXT NOT NULL,
     key TEXT NOT NULL,
     value TEXT NOT NULL,
     UNIQUE (kind, key)
   );
   CREATE INDEX entries_in_order ON entries (kind, id);`,
];

/** Values by key, in the order that they were last set. */
export interface Table<T> {
  get(key: string): T | undefined;
  entries(): [key: string, value: T][];
  set(key: string, value: T): void;
  delete(key: string): void;
  /** Drops all but the latest `count`. */
  trim(count: number): void;
}

/** What browsing cannot rebuild. It is committed as it changes, and several processes may share it. */
export class WebState {
  readonly #path: string;
  readonly #warn: (problem: Error) => void;
  #opened: Database | undefined;

  constructor(directory: string, warn = (message: string) => process.emitWarning(message)) {
    this.#warn = (problem) => warn(problem.message);
    this.#path = join(directory, "browser.sqlite");
  }

  /** Pages that are watched for changes, with their titles. */
  get watched(): Table<string> {
    return this.table("watched");
  }

  /** The fingerprint of each Gemini server's certificate, by host and port. */
  get pins(): Table<string> {
    return this.table("pin");
  }

  /** Changes whenever another connection has written. */
  get version(): number {
    return this.#database.dataVersion;
  }

  table<T>(kind: string): Table<T> {
    type Row = { key: string; value: string };
    const select = "SELECT key, value FROM entries WHERE kind = ?";
    return {
      get: (key) => {
        const row = this.#database.get<Row>(`${select} AND key = ?`, kind, key);
        return row && JSON.parse(row.value);
      },
      entries: () =>
        this.#database.all<Row>(`${select} ORDER BY id`, kind).map(({ key, value }) => [key, JSON.parse(value)]),
      set: (key, value) =>
        this.#database.run(
          "REPLACE INTO entries (kind, key, value) VALUES (?, ?, ?)",
          kind,
          key,
          JSON.stringify(value),
        ),
      delete: (key) => this.#database.run("DELETE FROM entries WHERE kind = ? AND key = ?", kind, key),
      trim: (count) => {
        const last = "SELECT id FROM entries WHERE kind = ? ORDER BY id DESC LIMIT 1 OFFSET ?";
        this.#database.run(`DELETE FROM entries WHERE kind = ? AND id <= (${last})`, kind, kind, count);
      },
    };
  }

  transaction<T>(work: () => T): T {
    return this.#database.transaction(work);
  }

  close(): void {
    this.#opened?.close();
    this.#opened = undefined;
  }

  get #database(): Database {
    this.#opened ??= new Database(this.#path, MIGRATIONS, { warn: this.#warn });
    return this.#opened;
  }
}
