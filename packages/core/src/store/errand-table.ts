import { Ranges } from "../marks/ranges.ts";
import type { Database } from "./database.ts";
import { isHeld, newHolder } from "./holder.ts";

export type ErrandKind = "move" | "copy" | "crosspost" | "delete";

/** A change to articles that has been asked for, and is not known to be done. */
export interface Errand {
  readonly id: number;
  readonly kind: ErrandKind;
  /** The full names that its groups have now. */
  readonly source: string;
  readonly target: string | null;
  readonly articles: Ranges;
  /** What the target held before the first try. Undefined until then. */
  readonly before: Ranges | undefined;
  readonly isHeld: boolean;
}

type Row = Pick<Errand, "id" | "kind" | "source" | "target"> &
  Record<"before" | "holder", string | null> & { articles: string };

const nameOf = (column: string) =>
  `(SELECT servers.name || iif(groups.name = '', '', ':' || groups.name)
    FROM groups JOIN servers ON servers.id = server WHERE groups.id = ${column}) AS ${column}`;

export class ErrandTable {
  readonly #database: Database;

  constructor(database: Database) {
    this.#database = database;
  }

  /** Oldest first. */
  all(): Errand[] {
    const sql = `SELECT id, kind, articles, before, holder, ${nameOf("source")}, ${nameOf("target")} FROM errands ORDER BY id`;
    return this.#database.all<Row>(sql).map(({ articles, before, holder, ...row }) => ({
      ...row,
      articles: Ranges.parse(articles),
      before: before === null ? undefined : Ranges.parse(before),
      isHeld: isHeld(holder),
    }));
  }

  add(kind: ErrandKind, source: number, articles: Ranges, target: number | null): number {
    const sql = "INSERT INTO errands (kind, source, articles, target) VALUES (?, ?, ?, ?) RETURNING id";
    return this.#database.all<{ id: number }>(sql, kind, source, String(articles), target)[0].id;
  }

  /** Takes an errand on, unless it is done, is being done, or must wait for an earlier one. */
  claim(id: number): Errand | undefined {
    return this.#database.transaction(() => {
      const all = this.all();
      const errand = all.find((each) => each.id === id);
      if (!errand || errand.isHeld) return undefined;
      if (all.some((other) => other.id < id && mustFollow(errand, other))) return undefined;
      this.#database.run("UPDATE errands SET holder = ? WHERE id = ?", newHolder(), id);
      return errand;
    });
  }

  begin(id: number, before: Ranges): void {
    this.#database.run("UPDATE errands SET before = ? WHERE id = ?", String(before), id);
  }

  release(id: number): void {
    this.#database.run("UPDATE errands SET holder = NULL WHERE id = ?", id);
  }

  remove(id: number): void {
    this.#database.run("DELETE FROM errands WHERE id = ?", id);
  }
}

/** It is about the same articles, or about what may be the copies that an interrupted one will look for. */
function mustFollow({ source, articles }: Errand, earlier: Errand): boolean {
  if (earlier.source === source) return earlier.articles.intersect(articles).size > 0;
  const { target, before, isHeld } = earlier;
  return target === source && before !== undefined && !isHeld && articles.subtract(before).size > 0;
}
