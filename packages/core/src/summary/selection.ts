import { Ranges } from "../marks/ranges.ts";
import type { SummarySource } from "./source.ts";

/**
 * "usual" is what a reader expects on entering: all mail, unread news, or all news if none is unread.
 * A number is that many of the newest articles, or if it is negative of the oldest.
 */
export type Choice = "unread" | "all" | "usual" | number;

/** Which of a group's articles a summary is about. It only grows, but for those that the group loses. */
export class Selection {
  /** Asked for by name, and so listed whatever they score. */
  referred = Ranges.empty;
  isAll: boolean;
  readonly #group: SummarySource;
  #chosen = Ranges.empty;
  /** No article outside this is added unasked. */
  #window: Ranges;

  constructor(group: SummarySource, choice: Choice) {
    const { articles, unread, showsRead, settings } = group;
    this.#group = group;
    this.isAll = choice !== "unread" && (choice !== "usual" || showsRead || unread.size === 0);
    this.#window = from(0);
    if (typeof choice === "number" && choice < 0) this.#window = articles.first(-choice);
    else {
      const limit = typeof choice === "number" ? choice : settings.articleLimit;
      const wanted = this.#wanted();
      if (wanted.size > limit) this.#window = from(wanted.last(limit).min ?? Number.MAX_SAFE_INTEGER);
    }
  }

  get articles(): Ranges {
    return this.#chosen.intersect(this.#group.articles);
  }

  /** How many articles the window keeps out. */
  get leftOut(): number {
    return this.#wanted(from(0)).subtract(this.#window).subtract(this.#chosen).size;
  }

  /** Whether the group has articles that `update` would add, or has lost some. */
  get isStale(): boolean {
    return !this.#wanted().union(this.articles).equals(this.#chosen);
  }

  update(): void {
    this.#chosen = this.articles.union(this.#wanted());
  }

  /** Drops what the group has lost. */
  prune(): void {
    this.#chosen = this.articles;
  }

  add(articles: Ranges): void {
    this.#chosen = this.#chosen.union(articles);
  }

  /** Adds the newest `count` of those that are not here, read or not. */
  widen(count = this.#group.settings.articleLimit): Ranges {
    const rest = this.#group.articles.subtract(this.#chosen);
    if (rest.size <= count) [this.isAll, this.#window] = [true, from(0)];
    this.add(rest.last(count));
    return rest.last(count);
  }

  #wanted(window = this.#window): Ranges {
    const { articles, unread, marks, persistent } = this.#group;
    const kept = marks.ticked.union(marks.dormant).union(persistent).intersect(articles);
    return (this.isAll ? articles : unread.union(kept)).intersect(window);
  }
}

function from(first: number): Ranges {
  return Ranges.span(first, Number.MAX_SAFE_INTEGER - 1);
}
