import type { Database } from "./database.ts";

const MAX_LOGGED = 20_000;

/** What is known of incoming mail: how far each message has come, where it went and why. */
export class MailTable {
  readonly #database: Database;

  constructor(database: Database) {
    this.#database = database;
  }

  /** By a source's own keys: the plan of a delivery that was begun, or null once it is done. */
  receipts(source: string): Map<string, string | null> {
    const sql = "SELECT key, plan FROM receipts WHERE source = ?";
    const rows = this.#database.all<{ key: string; plan: string | null }>(sql, source);
    return new Map(rows.map(({ key, plan }) => [key, plan]));
  }

  setReceipt(source: string, key: string, plan: string | null): void {
    this.#database.run("REPLACE INTO receipts (source, key, plan) VALUES (?, ?, ?)", source, key, plan);
  }

  dropReceipts(source: string, keys: readonly string[]): void {
    const sql = "DELETE FROM receipts WHERE source = ? AND key IN (SELECT value FROM json_each(?))";
    if (keys.length) this.#database.run(sql, source, JSON.stringify(keys));
  }

  /** Where the first message with this Message-ID was split to, and why. */
  logged(messageId: string | undefined): { groups: string[]; trace: string[] } | undefined {
    const sql = "SELECT groups, trace FROM split_log WHERE message_id = ?";
    const row = this.#database.get<{ groups: string; trace: string }>(sql, messageId ?? null);
    return row && { groups: JSON.parse(row.groups), trace: JSON.parse(row.trace) };
  }

  log(messageId: string, groups: readonly string[], trace: readonly string[]): void {
    const sql = "INSERT OR IGNORE INTO split_log (message_id, groups, trace) VALUES (?, ?, ?)";
    this.#database.run(sql, messageId, JSON.stringify(groups), JSON.stringify(trace));
    this.#database.run("DELETE FROM split_log WHERE id <= (SELECT max(id) FROM split_log) - ?", MAX_LOGGED);
  }

  addCrosspost(messageId: string, group: number, number: number): void {
    this.#database.run("REPLACE INTO crossposts VALUES (?, ?, ?)", messageId, group, number);
  }

  /** Where the crossposted ones among these messages are. */
  crossposts(messageIds: readonly string[]): { group: number; number: number }[] {
    const sql = `SELECT group_id AS "group", number FROM crossposts WHERE message_id IN (SELECT value FROM json_each(?))`;
    return this.#database.all(sql, JSON.stringify(messageIds));
  }
}
