import type { Database } from "./database.ts";

/** Written down before a delivery, so that an interrupted one is finished the same way. */
export interface Plan {
  /** What each target held before, or null for one that is known to have got its copy. */
  readonly targets: Readonly<Record<string, string | null>>;
  readonly fingerprint: string;
  readonly trace: readonly string[];
  readonly isFlagged: boolean;
}

/** How far a message has come. One that "stays" was split to its own source. */
export type Receipt = Plan | "delivered" | "stays";

type Row = Record<"source" | "key" | "receipt", string>;

const MAX_LOGGED = 20_000;

/** What is known of incoming mail: how far each message has come, where it went and why. */
export class MailTable {
  readonly #database: Database;

  constructor(database: Database) {
    this.#database = database;
  }

  /** By the source's own keys. */
  receipts(source: string): Map<string, Receipt> {
    const sql = "SELECT key, receipt FROM receipts WHERE source = ?";
    return new Map(this.#database.all<Row>(sql, source).map(({ key, receipt }) => [key, JSON.parse(receipt)]));
  }

  setReceipt(source: string, key: string, receipt: Receipt): void {
    this.#database.run("REPLACE INTO receipts VALUES (?, ?, ?)", source, key, JSON.stringify(receipt));
  }

  /** The deliveries that were begun and not finished. */
  plans(): { source: string; key: string; plan: Plan }[] {
    const rows = this.#database.all<Row>("SELECT * FROM receipts WHERE receipt LIKE '{%'");
    return rows.map(({ source, key, receipt }) => ({ source, key, plan: JSON.parse(receipt) }));
  }

  /** Unless another process has gone on with it. */
  replacePlan(source: string, key: string, old: Plan, plan: Plan): void {
    const sql = "UPDATE receipts SET receipt = ? WHERE source = ? AND key = ? AND receipt = ?";
    this.#database.run(sql, JSON.stringify(plan), source, key, JSON.stringify(old));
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
