import { SEEN } from "../marks/marks.ts";
import { Ranges } from "../marks/ranges.ts";
import { copyHeader, type Header } from "../overview/overview.ts";
import type { Scorer } from "../scoring/scorer.ts";
import { Emitter } from "../support/async.ts";
import { TopiError } from "../support/errors.ts";
import { type Threads, thread } from "../threading/threads.ts";
import { CHANGES, LETTERS, type Marking } from "./letters.ts";
import { sortRows } from "./sorting.ts";
import type { HeaderSource, SummarySource } from "./source.ts";

export interface SummaryOptions {
  /** Read articles too. */
  readonly all?: boolean;
  readonly signal?: AbortSignal;
}

export interface SummaryLine extends Header {
  readonly score: number;
  readonly depth: number;
  /** The Message-ID of the article that this one is shown under. */
  readonly parent: string | null;
  /** Gnus's character: a space is unread, `!` ticked, `?` dormant, `E` expirable, `Y` scored low, `O` read. */
  readonly mark: string;
}

/** "usual" is what a reader expects on entering: all mail, unread news, or all news if none is unread. */
export type Selection = "unread" | "all" | "usual";

/** Against a server that claims billions of articles. */
const MAX_ARTICLES = 20_000_000;

/** A group's articles, scored and threaded, as lines in display order. */
export class Summary implements Iterable<SummaryLine> {
  /** @internal */
  readonly group: SummarySource;
  /** The lines have been arranged anew. @internal */
  readonly arranged = new Emitter();
  /** @internal */
  threads: Threads;
  #headers: HeaderSource;
  #edition: string;
  #all: boolean;
  #selected = Ranges.empty;
  #scorer: Scorer;
  #scores = new Float64Array(0);
  #scored = Ranges.empty;
  /** The articles that score below the threshold, unless the user made them unread. */
  #low = Ranges.empty;
  #lineOfRow = new Int32Array(0);
  /** How each article was last marked during this visit. */
  readonly #visit = new Map<Marking, Ranges>();

  /** @internal */
  constructor(group: SummarySource, selection: Selection) {
    this.group = group;
    this.#headers = group.openHeaders();
    this.#edition = group.edition;
    this.#scorer = group.scorer();
    this.#all = selection === "all" || (selection === "usual" && (group.showsRead || group.unread.size === 0));
    this.threads = thread(this.#headers.overview, new Uint32Array(0));
  }

  get length(): number {
    return this.threads.rows.length;
  }

  line(index: number): SummaryLine {
    if (!Number.isInteger(index) || index < 0 || index >= this.length) {
      throw new TopiError("usage", `The summary has no line ${index}`);
    }
    const above = this.threads.parent[index];
    return {
      ...copyHeader(this.header(index)),
      score: this.score(index),
      depth: this.threads.depth[index],
      parent: above < 0 ? null : this.header(above).messageId,
      mark: this.letter(index),
    };
  }

  *[Symbol.iterator](): IterableIterator<SummaryLine> {
    for (let index = 0; index < this.length; index++) yield this.line(index);
  }

  /** The articles that have lines, or will once they are loaded. @internal */
  get articles(): Ranges {
    return this.#selected.intersect(this.group.articles);
  }

  /** @internal */
  get unreadCount(): number {
    return this.group.unread.intersect(this.#selected).subtract(this.#low).size;
  }

  /** Whether the group has articles that `load` would add, or has lost some that are shown. @internal */
  get isStale(): boolean {
    return this.#edition !== this.group.edition || !this.#wanted().union(this.articles).equals(this.#selected);
  }

  /**
   * Brings the lines up to date with the group; those already shown stay. Whatever arrived is arranged
   * even if the rest fails. @internal
   */
  async load(
    options: SummaryOptions & { also?: Ranges; progress?: (done: number, total: number) => void } = {},
  ): Promise<void> {
    this.#all ||= options.all === true;
    const wanted = this.#wanted().union(options.also ?? Ranges.empty);
    this.#selected = this.articles.union(wanted);
    const { edition } = this.group;
    const headers = edition === this.#edition ? this.#headers : this.group.openHeaders();
    try {
      await headers.load(this.#selected, options.signal, options.progress);
    } finally {
      if (headers !== this.#headers) this.#scored = Ranges.empty;
      this.#headers = headers;
      this.#edition = edition;
      this.#selected = this.articles;
      this.arrange();
    }
  }

  /** Scores and threads what has been loaded so far. @internal */
  arrange(): void {
    const { overview } = this.#headers;
    const shown = this.articles.intersect(overview.numbers);
    if (this.#scores.length < overview.size) {
      const grown = new Float64Array(overview.size);
      grown.set(this.#scores);
      this.#scores = grown;
    }
    this.#scorer.score(overview, overview.rows(shown.subtract(this.#scored)), this.#scores);
    this.#scored = this.#scored.union(shown);

    const { markBelow, sort, gatherBySubject } = this.group.settings;
    const threadsOf = (articles: Ranges) =>
      thread(overview, sortRows(overview, overview.rows(articles), sort, this.#scores), gatherBySubject);
    this.threads = threadsOf(shown);
    const sleeping = this.#all ? Ranges.empty : this.#dormantWithoutFollowups();
    if (sleeping.size) this.threads = threadsOf(shown.subtract(sleeping));
    const { rows } = this.threads;
    this.#lineOfRow = new Int32Array(overview.size).fill(-1);
    for (let index = 0; index < rows.length; index++) this.#lineOfRow[rows[index]] = index;
    this.#low = this.select((index) => this.score(index) < markBelow).subtract(
      this.#visit.get("unread") ?? Ranges.empty,
    );
    this.arranged.emit();
  }

  /** Applies the rules as they are now. @internal */
  rescore(): void {
    this.#scorer = this.group.scorer();
    this.#scored = Ranges.empty;
    this.arrange();
  }

  /** @internal */
  header(index: number): Header {
    return this.#headers.overview.header(this.threads.rows[index]);
  }

  /** @internal */
  number(index: number): number {
    return this.#headers.overview.number.data[this.threads.rows[index]];
  }

  /** @internal */
  score(index: number): number {
    return this.#scores[this.threads.rows[index]];
  }

  /** An article's line, or -1. @internal */
  indexOf(number: number): number {
    return this.#lineOfRow[this.#headers.overview.rowOf(number) ?? -1] ?? -1;
  }

  /** The number of an article whose headers are at hand, shown or not. @internal */
  findId(messageId: string): number | undefined {
    return this.#headers.overview.findId(messageId, this.group.articles);
  }

  /** @internal */
  isUnread(index: number): boolean {
    return this.group.unread.has(this.number(index)) && !this.#low.has(this.number(index));
  }

  /** @internal */
  letter(index: number): string {
    const number = this.number(index);
    const { marks } = this.group;
    const kept = (["ticked", "dormant", "expirable"] as const).find((kind) => marks[kind].has(number));
    if (kept) return LETTERS[kept];
    if (!marks.read.has(number)) return this.#low.has(number) ? LETTERS.low : LETTERS.unread;
    const how = (["seen", "read", "killed", "caughtUp"] as const).find((each) => this.#visit.get(each)?.has(number));
    return LETTERS[how ?? "old"];
  }

  /** The articles on the lines from `start` to before `end` that pass `test`. @internal */
  select(test: (index: number) => boolean, start = 0, end = this.length): Ranges {
    const numbers: number[] = [];
    for (let index = start; index < end; index++) if (test(index)) numbers.push(this.number(index));
    return Ranges.of(numbers);
  }

  /** Killing and catching up touch only what is unread. @internal */
  mark(marking: Marking, wanted: Ranges): void {
    const articles = marking === "killed" || marking === "caughtUp" ? wanted.intersect(this.group.unread) : wanted;
    this.group.changeMarks(CHANGES[marking], articles);
    if (marking === "unread") this.#low = this.#low.subtract(articles);
    for (const [other, marked] of this.#visit) this.#visit.set(other, marked.subtract(articles));
    this.#visit.set(marking, articles.union(this.#visit.get(marking) ?? Ranges.empty));
  }

  /** Ends a visit: what scored low is now read. Until then, a change of rules can bring it back. @internal */
  leave(): void {
    const low = this.#low.intersect(this.group.unread);
    if (low.size) this.group.changeMarks(SEEN, low);
  }

  #wanted(): Ranges {
    const { articles, unread, marks } = this.group;
    const wanted = this.#all ? articles : unread.union(marks.ticked.union(marks.dormant).intersect(articles));
    return wanted.last(MAX_ARTICLES);
  }

  #dormantWithoutFollowups(): Ranges {
    const dormant = this.group.marks.dormant.subtract(this.#visit.get("dormant") ?? Ranges.empty);
    if (dormant.size === 0) return dormant;
    const { parent, adopted } = this.threads;
    const awake = new Uint8Array(this.length);
    for (let index = this.length - 1; index >= 0; index--) {
      if (!dormant.has(this.number(index))) awake[index] = 1;
      if (awake[index] && parent[index] >= 0 && !adopted[index]) awake[parent[index]] = 1;
    }
    return this.select((index) => !awake[index]);
  }
}
