import { closeSync, openSync, statfsSync } from "node:fs";
import { dirname } from "node:path";
import { DatabaseSync, type DatabaseSyncInstance } from "@photostructure/sqlite";
import { codeOf, fileError, messageOf, TopiError } from "../support/errors.ts";
import { makePrivateDirectory } from "../support/files.ts";

export type Connection = DatabaseSyncInstance;

/** In place of a path. */
export const IN_MEMORY = ":memory:";
const BUSY_MS = 15_000;
/** What SQLite needs just to open a file in WAL mode. */
const LEAST_FREE_BYTES = 1 << 16;
const ELSEWHERE = "XDG_DATA_HOME and XDG_CACHE_HOME say where Topi writes.";

/** Opens a SQLite file, and makes a private one if there is none. It waits for other processes. */
export function connect(path: string): Connection {
  if (path !== IN_MEMORY) create(path);
  return new DatabaseSync(path, { timeout: BUSY_MS });
}

/** Never opens a file that is there: closing it would drop the locks of this process's other connections (fcntl). */
function create(path: string): void {
  try {
    makePrivateDirectory(dirname(path));
    closeSync(openSync(path, "wx", 0o600));
  } catch (cause) {
    if (codeOf(cause) === "EEXIST") return;
    throw new TopiError("storage", messageOf(fileError(cause, "write", path)), { hint: ELSEWHERE, cause });
  }
}

export function turnOnWal(sqlite: Connection): void {
  // It ignores the busy timeout when two processes create the file together.
  for (const deadline = Date.now() + BUSY_MS; ; ) {
    try {
      sqlite.exec("PRAGMA foreign_keys = ON; PRAGMA journal_mode = WAL; PRAGMA synchronous = NORMAL");
      return;
    } catch (error) {
      if (!/locked/.test(messageOf(error)) || Date.now() > deadline) throw error;
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 5 + Math.random() * 20);
    }
  }
}

/** Runs a statement once, and gives its first value. */
export function ask(sqlite: Connection, sql: string, ...values: string[]): unknown {
  return Object.values(sqlite.prepare(sql).all(...values)[0] ?? {})[0];
}

/**
 * Moves the log into the file and onto the disk, as closing should. The binding frees statements only as garbage,
 * and until then SQLite keeps the connection.
 */
export function checkpoint(sqlite: Connection): void {
  try {
    sqlite.exec("PRAGMA busy_timeout = 0; PRAGMA wal_checkpoint(TRUNCATE)");
  } catch {
    // On a full disk, say. The log is then still there, and is read with the file.
  }
}

export function isDamage(error: unknown): boolean {
  return /malformed|not a database|unsupported file format/.test(messageOf(error));
}

/** Names the cause, for which SQLite often has only "disk I/O error" or "unable to open database file". */
export function explain(cause: unknown, path: string, hint?: string): TopiError {
  if (cause instanceof TopiError) return cause;
  const fault = (why: string, hint?: string) =>
    new TopiError("storage", `Cannot use the state file ${path}: ${why}`, { hint, cause });
  const said = messageOf(cause);
  if (!/disk is full|ENOSPC|EROFS|I\/O error|unable to open|readonly/i.test(said)) return fault(said, hint);
  if (/disk is full|ENOSPC/.test(said) || isFull(dirname(path)))
    return fault("the disk is full", "Make room, and try again. What was stored before is safe.");
  return /I\/O/.test(said) ? fault(said) : fault("it is read-only, or its directory is", ELSEWHERE);
}

function isFull(directory: string): boolean {
  try {
    const { bavail, bsize } = statfsSync(directory);
    return bavail * bsize < LEAST_FREE_BYTES;
  } catch {
    return false;
  }
}
