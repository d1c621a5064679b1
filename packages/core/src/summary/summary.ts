import { SEEN } from "../marks/marks.ts";
import { Ranges } from "../marks/ranges.ts";
import { copyHeader, type Header } from "../overview/overview.ts";
import { ADAPTED_MARKS, type Policy, type SourcedRule } from "../scoring/rules.ts";
import { Emitter, Queue } from "../support/async.ts";
import { TopiError } from "../support/errors.ts";
import { expandPath } from "../support/files.ts";
import { readTextFile } from "../text/text-file.ts";
import { type Threads, thread } from "../threading/threads.ts";
import { CHANGES, LETTERS, type Marking } from "./letters.ts";
import type { Rulebook } from "./rulebook.ts";
import { type Reason, Scores } from "./scores.ts";
import { sortRows } from "./sorting.ts";
import type { HeaderSource, SummarySource } from "./source.ts";

export interface SummaryOptions {
  /** Read articles too. */
  readonly all?: boolean;
  /** A Gnus score file to apply, beside the rules that the group has anyway. */
  readonly scoreFile?: string;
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

/** How many articles a change of rules raised, lowered, and took off the list. */
export type Rescored = Record<"up" | "down" | "hidden", number>;

/** How many of the latest articles are loaded, read or not, for rules that look at ancestors. */
const ANCESTORS = 10_000;
/** How many articles of one mark a visit learns from. */
const MAX_LESSONS = 2000;

/** A group's articles, scored and threaded, as lines in display order. */
export class Summary implements Iterable<SummaryLine> {
  /** @internal */
  readonly group: SummarySource;
  /** The lines have been arranged anew. @internal */
  readonly arranged = new Emitter();
  /** @internal */
  threads: Threads;
  /** Rules for this visit alone. @internal */
  readonly passingRules: SourcedRule[] = [];
  readonly #queue = new Queue();
  #headers: HeaderSource;
  #edition: string;
  #all: boolean;
  #selected = Ranges.empty;
  /** Asked for by name, and so listed whatever they score. */
  #referred = Ranges.empty;
  /** Applies beside those that the group's name finds. */
  #chosenFile: string | undefined;
  #scores: Scores;
  #isScored = false;
  /** The articles that score below the threshold, unless the user made them unread. */
  #low = Ranges.empty;
  #hidden = Ranges.empty;
  #lineOfRow = new Int32Array(0);
  /** How each article was last marked during this visit. */
  readonly #visit = new Map<Marking, Ranges>();

  /** @internal */
  constructor(group: SummarySource, selection: Selection, scoreFile?: string) {
    this.group = group;
    this.#headers = group.openHeaders();
    this.#edition = group.edition;
    this.#chosenFile = scoreFile && expandPath(scoreFile);
    // One that was asked for must be there.
    if (this.#chosenFile) readTextFile(this.#chosenFile);
    this.#scores = this.#freshScores();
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
    return this.group.unread.intersect(this.#selected).subtract(this.#low).subtract(this.#hidden).size;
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
    const { signal, progress, also = Ranges.empty } = options;
    const { edition, articles } = this.group;
    this.#all ||= options.all === true;
    this.#referred = this.#referred.union(also);
    this.#selected = this.articles.union(this.#wanted()).union(also);
    if (edition !== this.#edition) [this.#headers, this.#edition] = [this.group.openHeaders(), edition];
    const ancestors = this.rulebook.scorer.isRelational ? articles.last(ANCESTORS) : Ranges.empty;
    try {
      await this.#headers.load(this.#selected.union(ancestors), signal, progress);
    } finally {
      this.#selected = this.articles;
      await this.arrange(signal);
    }
  }

  /** Scores and threads what has been loaded so far. @internal */
  arrange(signal?: AbortSignal, afresh = false): Promise<void> {
    return this.#queue.run(async () => {
      const scores = afresh || this.#scores.overview !== this.#headers.overview ? this.#freshScores() : this.#scores;
      const loaded = this.articles.intersect(scores.overview.numbers);
      let isComplete = false;
      try {
        await scores.update(loaded, signal, () => this.#show(scores, loaded, false));
        isComplete = true;
      } finally {
        this.#show(scores, loaded, isComplete);
      }
    });
  }

  /** Applies the rules as they are now. @internal */
  async rescore(signal?: AbortSignal): Promise<Rescored> {
    const [before, hidden] = [this.#scores, this.#hidden];
    await this.arrange(signal, true);
    if (this.rulebook.scorer.isRelational) await this.load({ signal });
    const after = this.#scores;
    const rows = before.overview === after.overview ? after.overview.rows(this.articles) : new Uint32Array(0);
    const moved = (sign: number) => rows.filter((row) => Math.sign(after.of(row) - before.of(row)) === sign).length;
    return { up: moved(1), down: moved(-1), hidden: this.#hidden.subtract(hidden).size };
  }

  /** Each rule that gave an article points, also if it was expunged. */
  async explain(number: number, { signal }: { signal?: AbortSignal } = {}): Promise<Reason[]> {
    const row = this.articles.has(number) ? this.#scores.overview.rowOf(number) : undefined;
    if (row === undefined)
      throw new TopiError("not-found", `The summary of ${this.group.name} has no article ${number}`);
    return this.#scores.explain(row, signal);
  }

  /** @internal */
  unusedRules(): Omit<Reason, "score">[] {
    return this.#scores.unused();
  }

  /** @internal */
  get rulebook(): Rulebook {
    return this.#scores.rulebook;
  }

  /** How many articles their scores keep off the list. @internal */
  get hiddenCount(): number {
    return this.#hidden.size;
  }

  /** The path of the score file that new entries go to. @internal */
  get scoreFile(): string {
    return this.#chosenFile ?? this.rulebook.homeFile;
  }

  /** @internal */
  set scoreFile(path: string) {
    this.#chosenFile = path;
  }

  /** @internal */
  header(index: number): Header {
    return this.#scores.overview.header(this.threads.rows[index]);
  }

  /** @internal */
  number(index: number): number {
    return this.#scores.overview.number.data[this.threads.rows[index]];
  }

  /** @internal */
  score(index: number): number {
    return this.#scores.of(this.threads.rows[index]);
  }

  /** An article's line, or -1. @internal */
  indexOf(number: number): number {
    return this.#lineOfRow[this.#scores.overview.rowOf(number) ?? -1] ?? -1;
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
    const kept = (["ticked", "dormant", "spam", "expirable"] as const).find((kind) => marks[kind].has(number));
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
    if (this.#visit.get("seen")?.size) this.group.visited();
    const { overview } = this.#scores;
    const marked = ADAPTED_MARKS.flatMap((mark) => {
      const rows = overview.rows((this.#visit.get(mark) ?? Ranges.empty).last(MAX_LESSONS));
      return Array.from(rows, (row) => ({ header: overview.header(row), mark }));
    });
    this.#visit.clear();
    this.rulebook.conclude(marked, this.#isScored);
  }

  #freshScores(): Scores {
    const more = this.#chosenFile ? [this.#chosenFile] : [];
    return new Scores(this.group.rulebook(more, this.passingRules), this.#headers.overview);
  }

  /** Scores that are not complete hide nothing, and mark nothing. */
  #show(scores: Scores, loaded: Ranges, isComplete: boolean): void {
    const { overview, rulebook } = scores;
    const { sort, gatherBySubject } = this.group.settings;
    const threadsOf = (articles: Ranges) =>
      thread(
        overview,
        sortRows(overview, overview.rows(articles), sort, (row) => scores.of(row)),
        gatherBySubject,
      );
    const { markBelow, expungeBelow, threadBelow }: Policy = isComplete ? rulebook.policy : {};
    const rows = overview.rows(loaded);
    const unwanted = threadBelow === undefined ? Ranges.empty : scores.inThreadsBelow(threadsOf(loaded), threadBelow);
    this.#scores = scores;
    this.#isScored = isComplete;
    this.#low = scores
      .below(rows, markBelow)
      .union(unwanted)
      .subtract(this.#visit.get("unread") ?? Ranges.empty);
    this.#hidden = scores
      .below(rows, expungeBelow)
      .union(unwanted)
      .subtract(this.group.marks.ticked)
      .subtract(this.#referred);

    const shown = loaded.subtract(this.#hidden);
    this.threads = threadsOf(shown);
    const sleeping = this.#all ? Ranges.empty : this.#dormantWithoutFollowups();
    if (sleeping.size) this.threads = threadsOf(shown.subtract(sleeping));
    const listed = this.threads.rows;
    this.#lineOfRow = new Int32Array(overview.size).fill(-1);
    for (let index = 0; index < listed.length; index++) this.#lineOfRow[listed[index]] = index;
    this.arranged.emit();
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
