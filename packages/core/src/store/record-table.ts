import type { Records } from "../backend.ts";
import type { Database } from "./database.ts";

/** What one server's backend keeps in the state file. */
export function recordsOf(database: Database, server: number): Records {
  return {
    get: (scope, key) =>
      database.get<{ value: Uint8Array }>(
        "SELECT value FROM records WHERE server = ? AND scope = ? AND key = ?",
        server,
        scope,
        key,
      )?.value,

    keys: (scope) =>
      database
        .all<{ key: string }>("SELECT key FROM records WHERE server = ? AND scope = ? ORDER BY id", server, scope)
        .map(({ key }) => key),

    set(scope, key, value) {
      // An empty blob would be bound as NULL.
      const sql = `INSERT INTO records (server, scope, key, value) VALUES (?, ?, ?, coalesce(?, x''))
                   ON CONFLICT DO UPDATE SET value = excluded.value`;
      database.run(sql, server, scope, key, typeof value === "string" ? Buffer.from(value) : value);
    },

    delete: (scope, key) =>
      database.run("DELETE FROM records WHERE server = ? AND scope = ? AND key = ?", server, scope, key),
    transaction: (work) => database.transaction(work),
  };
}
