import type { Tally } from "../scoring/learned.ts";
import type { Database } from "./database.ts";

/** What learned scoring has been taught. */
export class LessonTable {
  readonly #database: Database;

  constructor(database: Database) {
    this.#database = database;
  }

  tallies(): Map<string, Tally> {
    const rows = this.#database.all<Tally & { feature: string }>("SELECT feature, liked, disliked FROM features");
    return new Map(rows.map((row) => [row.feature, row]));
  }

  /** An article counts once, in whatever group: a stronger or an opposite lesson replaces the one before. */
  teach(article: string, features: readonly string[], weight: number): void {
    const old =
      this.#database.get<{ weight: number }>("SELECT weight FROM lessons WHERE article = ?", article)?.weight ?? 0;
    if (Math.abs(weight) <= Math.abs(old) && (weight * old > 0 || Math.abs(weight) < 1)) return;
    this.#database.run("REPLACE INTO lessons (article, weight) VALUES (?, ?)", article, weight);
    const [liked, disliked] = [1, -1].map((sign) => Math.max(0, sign * weight) - Math.max(0, sign * old));
    const sql = `INSERT INTO features (feature, liked, disliked) VALUES (?, ?, ?)
                 ON CONFLICT DO UPDATE SET liked = liked + excluded.liked, disliked = disliked + excluded.disliked`;
    for (const feature of features) this.#database.run(sql, feature, liked, disliked);
  }

  forget(): void {
    this.#database.transaction(() => {
      for (const table of ["lessons", "features"]) this.#database.run(`DELETE FROM ${table}`);
    });
  }
}
