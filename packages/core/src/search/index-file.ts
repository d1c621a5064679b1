import { rmSync } from "node:fs";
import type { SearchTerm } from "../backend.ts";
import { Ranges } from "../marks/ranges.ts";
import { Database } from "../store/database.ts";
import { messageOf } from "../support/errors.ts";
import { wordsIn } from "./words.ts";

/** An article's number, and its folded text. */
export type Entry = [number: number, from: string, to: string, subject: string, body: string];

/** Which articles of a group are in the index: whole, or by their headers alone. */
export type Coverage = Record<"whole" | "heads", Ranges>;

/** A group, as the index knows it. What was indexed under another `stamp` is void. */
export interface Shelf {
  readonly epoch: string;
  readonly stamp: string;
}

/** One transaction. It can be sent to a thread. */
export interface Change extends Shelf {
  readonly depth: keyof Coverage;
  readonly entries: readonly Entry[];
  /** Articles to take out, in newsrc notation. */
  readonly gone?: string;
}

/** Its number goes up whenever the tables, or what is put in them, change. */
export const INDEX_NAME = "index-1.sqlite";
/** A word that no text folds to. */
export const ATTACHMENT = "§attachment";

const SCHEMA = `
  CREATE TABLE shelves (
    id INTEGER PRIMARY KEY, epoch TEXT NOT NULL UNIQUE, stamp TEXT NOT NULL, whole TEXT NOT NULL, heads TEXT NOT NULL
  );
  CREATE TABLE articles (id INTEGER PRIMARY KEY, shelf INTEGER NOT NULL, number INTEGER NOT NULL);
  CREATE INDEX articles_by_number ON articles (shelf, number);
  CREATE VIRTUAL TABLE words USING fts5 (
    "from", "to", subject, body, content = '', contentless_delete = 1, tokenize = 'ascii'
  );
  INSERT INTO words (words, rank) VALUES ('hashsize', 33554432), ('automerge', 16), ('crisismerge', 64);`;

type Row = Shelf & Record<keyof Coverage, string> & { id: number };

/** The words of articles, in FTS5, without the text itself. It is cache, and may be shared by processes. */
export class IndexFile {
  readonly #database: Database;

  constructor(path: string) {
    this.#database = new Database(path, [SCHEMA]);
  }

  static isDamage(error: unknown): boolean {
    return /malformed|not a database|corrupt|no such table|vtable constructor/i.test(messageOf(error));
  }

  static remove(path: string): void {
    for (const suffix of ["", "-wal", "-shm"]) rmSync(path + suffix, { force: true });
  }

  coverage({ epoch, stamp }: Shelf): Coverage {
    const row = this.#row(epoch);
    const held = (depth: keyof Coverage) => Ranges.parse(row?.stamp === stamp ? row[depth] : "");
    return { whole: held("whole"), heads: held("heads") };
  }

  /** The articles that have all of the terms, by the epoch of their group. */
  match(terms: readonly SearchTerm[]): Map<string, Ranges> {
    const rows = this.#database.all<{ epoch: string; numbers: string }>(
      `SELECT (SELECT epoch FROM shelves WHERE id = shelf) AS epoch, json_group_array(number) AS numbers
       FROM words CROSS JOIN articles ON articles.id = words.rowid WHERE words MATCH ? GROUP BY shelf`,
      terms.map(phraseOf).join(" AND "),
    );
    return new Map(rows.map(({ epoch, numbers }) => [epoch, Ranges.of(JSON.parse(numbers))]));
  }

  /** The coverage is written with the words, so work that is cut short goes on from its last change. */
  write({ epoch, stamp, depth, entries, gone = "" }: Change): void {
    const database = this.#database;
    database.transaction(() => {
      database.run("INSERT OR IGNORE INTO shelves VALUES (NULL, ?, ?, '', '')", epoch, stamp);
      const row = this.#row(epoch) as Row;
      const dropped = row.stamp === stamp ? Ranges.parse(gone) : Ranges.span(0, Number.MAX_SAFE_INTEGER - 1);
      for (const run of dropped.runs()) {
        const which = "FROM articles WHERE shelf = ? AND number BETWEEN ? AND ?";
        database.run(`DELETE FROM words WHERE rowid IN (SELECT id ${which})`, row.id, ...run);
        database.run(`DELETE ${which}`, row.id, ...run);
      }
      const held = {
        whole: Ranges.parse(row.whole).subtract(dropped),
        heads: Ranges.parse(row.heads).subtract(dropped),
      };
      // Another process may have been quicker.
      const fresh = entries.filter(([number]) => !held[depth].has(number));
      const [{ first }] = database.all<{ first: number }>("SELECT coalesce(max(id), 0) + 1 AS first FROM articles");
      const numbers = fresh.map(([number]) => number);
      const sql = "INSERT INTO articles SELECT ? + key, ?, value FROM json_each(?)";
      database.run(sql, first, row.id, JSON.stringify(numbers));
      for (const [i, [, ...texts]] of fresh.entries()) {
        const sql = `INSERT INTO words (rowid, "from", "to", subject, body) VALUES (CAST(? AS INTEGER), ?, ?, ?, ?)`;
        database.run(sql, first + i, ...texts);
      }
      held[depth] = held[depth].union(Ranges.of(numbers));
      const values = [stamp, String(held.whole), String(held.heads), row.id];
      database.run("UPDATE shelves SET stamp = ?, whole = ?, heads = ? WHERE id = ?", ...values);
    });
  }

  /** Moves the log into the file, which every later search would otherwise have to read first. */
  settle(): void {
    this.#database.all("PRAGMA wal_checkpoint(TRUNCATE)");
  }

  close(): void {
    this.#database.close();
  }

  #row(epoch: string): Row | undefined {
    return this.#database.get<Row>("SELECT * FROM shelves WHERE epoch = ?", epoch);
  }
}

/** Only letters and digits stand between the quotes, so nothing of a query is FTS5's syntax. */
function phraseOf({ field, text, isPrefix }: SearchTerm): string {
  if (field === "attachment") return `"${ATTACHMENT}"`;
  return `${field === "text" ? "" : `"${field}" : `}"${wordsIn(text).join(" ")}"${isPrefix ? " *" : ""}`;
}
