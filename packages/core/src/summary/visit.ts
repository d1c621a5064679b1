import { type Marks, SEEN } from "../marks/marks.ts";
import { Ranges } from "../marks/ranges.ts";
import { CHANGES, LETTERS, type Marking, SECOND_LETTERS } from "./letters.ts";
import type { SummarySource } from "./source.ts";

/** What has been done to a group's articles since it was entered. */
export class Visit {
  /** The process marks, and the sets of them that were saved or used, the latest last. */
  process = Ranges.empty;
  readonly savedProcess: Ranges[] = [];
  /** These count as read, and become so on leaving. Until then a change of rules can bring them back. */
  low = Ranges.empty;
  duplicates = Ranges.empty;
  /** The highest number that an earlier visit listed. */
  readonly seen: number;
  readonly #group: SummarySource;
  readonly #atEntry: Marks;
  /** How each article was last marked. */
  readonly #marked = new Map<Marking, Ranges>();

  constructor(group: SummarySource) {
    this.#group = group;
    this.#atEntry = group.marks;
    this.seen = group.seen;
  }

  get unread(): Ranges {
    return this.#group.unread.subtract(this.low).subtract(this.duplicates);
  }

  marked(marking: Marking): Ranges {
    return this.#marked.get(marking) ?? Ranges.empty;
  }

  isUnread(number: number): boolean {
    return this.#group.unread.has(number) && !this.low.has(number) && !this.duplicates.has(number);
  }

  letter(number: number): string {
    const { marks } = this.#group;
    const kept = (["ticked", "dormant", "spam", "expirable"] as const).find((kind) => marks[kind].has(number));
    if (kept) return LETTERS[kept];
    if (!marks.read.has(number))
      return LETTERS[this.low.has(number) ? "low" : this.duplicates.has(number) ? "duplicate" : "unread"];
    const how = (["seen", "read", "killed", "caughtUp", "canceled"] as const).find((each) =>
      this.marked(each).has(number),
    );
    return LETTERS[how ?? "old"];
  }

  secondLetter(number: number): string {
    const { marks, persistent } = this.#group;
    const sets = { ...marks, process: this.process, persistent, download: this.#group.downloadMarks };
    const kind = (["process", "download", "persistent", "replied", "forwarded", "saved"] as const).find((each) =>
      sets[each].has(number),
    );
    return kind ? SECOND_LETTERS[kind] : this.seen > 0 && number > this.seen ? SECOND_LETTERS.unseen : " ";
  }

  /** Killing and catching up touch only what is unread. Returns what was marked. */
  mark(marking: Marking, wanted: Ranges): Ranges {
    const articles = marking === "killed" || marking === "caughtUp" ? wanted.intersect(this.#group.unread) : wanted;
    this.#group.changeMarks(CHANGES[marking], articles, true);
    if (marking === "unread")
      [this.low, this.duplicates] = [this.low.subtract(articles), this.duplicates.subtract(articles)];
    for (const [other, marked] of this.#marked) this.#marked.set(other, marked.subtract(articles));
    this.#marked.set(marking, articles.union(this.marked(marking)));
    return articles;
  }

  /** Saves the process marks, and takes them off. */
  takeProcess(): Ranges {
    const { process } = this;
    if (process.size) this.savedProcess.push(process);
    this.process = Ranges.empty;
    return process;
  }

  /** Makes read what has counted as such, and returns all that the user read or passed over. */
  commit(): Ranges {
    const group = this.#group;
    const passed = this.low.union(this.duplicates).intersect(group.unread);
    const read = this.#touched.intersect(group.marks.read).subtract(this.#atEntry.read);
    if (passed.size) group.changeMarks(SEEN, passed);
    return read;
  }

  /** Takes back every mark of this visit. */
  revert(): void {
    this.#group.restoreMarks(this.#atEntry, this.#touched);
    this.end();
  }

  end(): void {
    this.#marked.clear();
    this.low = this.duplicates = Ranges.empty;
  }

  get #touched(): Ranges {
    return [...this.#marked.values()].reduce((all, marked) => all.union(marked), Ranges.empty);
  }
}
