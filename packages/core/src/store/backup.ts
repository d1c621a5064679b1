import { copyFileSync, existsSync, renameSync, rmSync, statSync, writeFileSync } from "node:fs";
import { codeOf, messageOf, TopiError } from "../support/errors.ts";
import { ask, type Connection, connect, isDamage } from "./connection.ts";

/** For a file that cannot be rebuilt. */
export interface Safekeeping {
  readonly warn: (problem: Error) => void;
  /** SQL that makes an older copy safe to go on from. It must suit every schema version. */
  readonly afterRestore?: string;
}

/** Up to this size, a file is checked whenever it is opened, and copied whenever it has changed. */
const SMALL_BYTES = 4 << 20;
/** How long the backup of a larger one is good for: a minute for each megabyte. */
const MS_PER_BYTE = 0.06;

const statOf = (path: string) => statSync(path, { throwIfNoEntry: false });

/** Keeps a sound copy of a SQLite file beside it, and puts that in its place when it is damaged. */
export class Backup {
  readonly #path: string;
  readonly #copy: string;
  /** While it is there, the file is checked whatever its size. */
  readonly #suspicion: string;
  readonly #keeping: Safekeeping;
  #savedChanges: unknown = 0;

  constructor(path: string, keeping: Safekeeping) {
    this.#path = path;
    this.#copy = `${path}.backup`;
    this.#suspicion = `${path}.suspect`;
    this.#keeping = keeping;
  }

  get isQuick(): boolean {
    return this.#size <= SMALL_BYTES;
  }

  /** Connects to the file, after restoring it if need be. */
  connect(): Connection {
    return (
      this.#connectIfSound() ??
      // Another process may have restored it meanwhile.
      this.#alone(() => this.#connectIfSound() ?? this.#restore())
    );
  }

  /** For damage that is met on the way. Returns what the user can do. */
  suspect(): string {
    try {
      writeFileSync(this.#suspicion, "", { mode: 0o600 });
    } catch (error) {
      if (!codeOf(error)) throw error;
    }
    return "Start Topi again, and it restores the backup.";
  }

  /** Copies the file if that is due. A failure costs no more than a warning, and leaves the last copy. */
  update(sqlite: Connection): void {
    const changes = ask(sqlite, "SELECT total_changes()");
    const last = statOf(this.#copy);
    if (last && changes === this.#savedChanges) return;
    if (last && !this.isQuick && Math.abs(Date.now() - last.mtimeMs) < this.#size * MS_PER_BYTE) return;
    try {
      this.#alone(() =>
        this.#replace(this.#copy, (draft) => {
          check(sqlite);
          writeFileSync(draft, "", { mode: 0o600 });
          ask(sqlite, "VACUUM INTO ?", draft);
        }),
      );
      this.#savedChanges = changes;
    } catch (cause) {
      const hint = isDamage(cause) ? this.suspect() : undefined;
      this.#keeping.warn(
        new TopiError("storage", `Cannot back up ${this.#path}: ${messageOf(cause)}`, { hint, cause }),
      );
    }
  }

  get #size(): number {
    return statOf(this.#path)?.size ?? 0;
  }

  #connectIfSound(): Connection | undefined {
    const [hasCopy, isSuspect] = [this.#copy, this.#suspicion].map(existsSync);
    const sqlite = connect(this.#path);
    try {
      // To SQLite, a file that was emptied or removed is a new one.
      if (ask(sqlite, "PRAGMA user_version") === 0 && hasCopy) throw new Error("not a database");
      if (isSuspect || this.isQuick) check(sqlite);
      if (isSuspect) rmSync(this.#suspicion, { force: true });
      return sqlite;
    } catch (error) {
      sqlite.close();
      if (isDamage(error)) return undefined;
      throw error;
    }
  }

  /** Until its last step the damaged file stays in place, so after a kill it is all done again. */
  #restore(): Connection {
    const path = this.#path;
    const taken = statOf(this.#copy)?.mtime;
    if (!taken) throw this.#beyondRepair("there is no backup");
    const aside = this.#size > 0 && `${path}.damaged-${new Date().toISOString().replace(/[-:.]/g, "")}`;
    this.#replace(path, (draft) => {
      copyFileSync(this.#copy, draft);
      this.#prepare(draft);
      if (aside) copyFileSync(path, aside);
      if (aside && statOf(`${path}-wal`)?.size) renameSync(`${path}-wal`, `${aside}-wal`);
      for (const each of [`${path}-wal`, `${path}-shm`]) rmSync(each, { force: true });
    });
    rmSync(this.#suspicion, { force: true });
    const restored = `Its backup of ${taken.toString().slice(4, 21)} was restored`;
    const message = aside
      ? `${path} was damaged, and is kept as ${aside}. ${restored}`
      : `${path} was empty or missing. ${restored}; to start afresh, remove that too`;
    this.#keeping.warn(new TopiError("storage", message));
    return connect(path);
  }

  #prepare(draft: string): void {
    const sqlite = connect(draft);
    try {
      if (ask(sqlite, "PRAGMA user_version") === 0) throw new Error("not a database");
      check(sqlite);
      sqlite.exec(this.#keeping.afterRestore ?? "");
    } catch (error) {
      throw isDamage(error) ? this.#beyondRepair("so is its backup") : error;
    } finally {
      sqlite.close();
    }
  }

  #beyondRepair(why: string): TopiError {
    return new TopiError("storage", `Cannot use the state file ${this.#path}: it is damaged, and ${why}`, {
      hint: `It was left as it is. To start afresh, move it away, and any ${this.#copy} too.`,
    });
  }

  /** `target` is replaced whole or not at all. Only for use inside `#alone`. */
  #replace(target: string, write: (draft: string) => void): void {
    const draft = `${this.#path}.tmp`;
    const clear = () => {
      for (const each of [draft, `${draft}-journal`]) rmSync(each, { force: true });
    };
    clear();
    try {
      write(draft);
      renameSync(draft, target);
    } finally {
      clear();
    }
  }

  /** The lock is SQLite's own, on an empty file, so the system lifts it when its holder dies. */
  #alone<T>(work: () => T): T {
    const path = `${this.#path}.lock`;
    writeFileSync(path, "", { mode: 0o600 });
    const lock = connect(path);
    try {
      lock.exec("PRAGMA journal_mode = MEMORY; BEGIN EXCLUSIVE");
      return work();
    } finally {
      lock.close();
    }
  }
}

function check(sqlite: Connection): void {
  if (ask(sqlite, "PRAGMA quick_check(1)") !== "ok") throw new Error("database disk image is malformed");
}
