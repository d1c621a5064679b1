import { Ranges } from "../marks/ranges.ts";
import { copyHeader, type Header, type Overview } from "../overview/overview.ts";
import { isSort, type Sort } from "../overview/sorting.ts";
import { ADAPTED_MARKS, type Policy, type SourcedRule } from "../scoring/rules.ts";
import type { ReaderSettings } from "../settings.ts";
import { Emitter, Queue } from "../support/async.ts";
import { TopiError } from "../support/errors.ts";
import { expandPath } from "../support/files.ts";
import { readTextFile } from "../text/text-file.ts";
import { MISSING } from "../threading/ghosts.ts";
import { type Threads, thread } from "../threading/threads.ts";
import { LETTERS } from "./letters.ts";
import { Lines, withoutFollowups } from "./lines.ts";
import type { Rulebook } from "./rulebook.ts";
import { type Reason, Scores } from "./scores.ts";
import { type Choice, Selection } from "./selection.ts";
import type { HeaderSource, SummarySource } from "./source.ts";
import { Threader } from "./threader.ts";
import { Visit } from "./visit.ts";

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

/** How many articles a change of rules raised, lowered, and took off the list. */
export type Rescored = Record<"up" | "down" | "hidden", number>;

/** @internal */
export interface LoadOptions {
  readonly signal?: AbortSignal;
  /** To be listed, whatever their marks and scores and the limit. */
  readonly also?: Ranges;
  progress?(done: number, total: number): void;
}

/** How many of the latest articles are loaded, read or not, to find ancestors among. */
const ANCESTORS = 10_000;
/** How many articles of one mark a visit learns from. */
const MAX_LESSONS = 2000;

/** A group's articles, scored and threaded, as lines in display order. */
export class Summary implements Iterable<SummaryLine> {
  /** @internal */
  readonly group: SummarySource;
  /** @internal */
  readonly selection: Selection;
  /** @internal */
  readonly visit: Visit;
  /** The lines have been arranged anew. @internal */
  readonly arranged = new Emitter();
  /** @internal */
  lines: Lines;
  /** Rules for this visit alone. @internal */
  readonly passingRules: SourcedRule[] = [];
  /** What their scores keep off the list. @internal */
  hidden = Ranges.empty;
  /** Each is all that is listed while it is the last. @internal */
  readonly limits: Ranges[] = [];
  readonly #queue = new Queue();
  #headers: HeaderSource;
  #edition: string;
  /** Applies beside those that the group's name finds. */
  #chosenFile: string | undefined;
  #scores: Scores;
  #isScored = false;
  #loaded = Ranges.empty;
  /** The crossposts that another line stands for. */
  #repeated = Ranges.empty;
  #folded = Ranges.empty;
  readonly #threader: Threader;
  #overrides: Partial<ReaderSettings>;
  /** Nothing is scored. */
  readonly #isPlain: boolean;

  /** @internal */
  constructor(group: SummarySource, choice: Choice, { scoreFile = "", isPlain = false, hasGhosts = false } = {}) {
    this.#threader = new Threader(hasGhosts);
    this.#isPlain = isPlain;
    this.#overrides = isPlain ? { threads: false } : {};
    this.group = group;
    this.selection = new Selection(group, choice);
    this.visit = new Visit(group);
    this.#headers = group.openHeaders();
    this.#edition = group.edition;
    this.#chosenFile = scoreFile ? expandPath(scoreFile) : undefined;
    // One that was asked for must be there.
    if (this.#chosenFile) readTextFile(this.#chosenFile);
    this.#scores = this.#freshScores();
    this.lines = new Lines(this.overview, thread(this.overview, new Uint32Array(0)), this.#folded);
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

  /** Lists only those of the listed articles that pass `test`, or that are among these. They are threaded anew. */
  limit(test: Ranges | ((header: Header) => boolean)): void {
    const { overview, lines } = this;
    this.limitTo(
      test instanceof Ranges ? test.intersect(lines.articles) : this.where((row) => test(overview.header(row))),
    );
  }

  /** Goes back to what was listed before the last limit. False if there is none. */
  popLimit(): boolean {
    if (!this.limits.pop()) return false;
    this.#layOut();
    return true;
  }

  /** As the setting `sort`, for this summary alone. */
  sort(sort: Sort): void {
    if (!isSort(sort)) throw new TopiError("usage", `${sort} is no way to sort`);
    this.override({ sort });
  }

  /** Each rule that gave an article points, also if it was expunged. */
  async explain(number: number, { signal }: { signal?: AbortSignal } = {}): Promise<Reason[]> {
    const row = this.articles.has(number) ? this.overview.rowOf(number) : undefined;
    if (row === undefined)
      throw new TopiError("not-found", `The summary of ${this.group.name} has no article ${number}`);
    return this.#scores.explain(row, signal);
  }

  /** @internal */
  get overview(): Overview {
    return this.#scores.overview;
  }

  /** @internal */
  get threads(): Threads {
    return this.lines.threads;
  }

  /** The group's, under what was changed for this visit. @internal */
  get settings(): ReaderSettings {
    return { ...this.group.settings, ...this.#overrides };
  }

  /** The articles that have lines, could have, or will once they are loaded. @internal */
  get articles(): Ranges {
    return this.selection.articles;
  }

  /** @internal */
  get unreadCount(): number {
    return this.visit.unread.intersect(this.articles).subtract(this.hidden).subtract(this.#repeated).size;
  }

  /** Whether the group has articles that `load` would add, or has lost some that are shown. @internal */
  get isStale(): boolean {
    return this.#edition !== this.group.edition || this.selection.isStale;
  }

  /** Whether `load` would need nothing of the backend. @internal */
  get isCached(): boolean {
    this.selection.update();
    return this.articles.size > 0 && this.articles.subtract(this.overview.numbers).size === 0;
  }

  /** @internal */
  get rulebook(): Rulebook {
    return this.#scores.rulebook;
  }

  /** The path of the score file that new entries go to. @internal */
  get scoreFile(): string {
    return this.#chosenFile ?? this.rulebook.homeFile;
  }

  /** @internal */
  set scoreFile(path: string) {
    this.#chosenFile = path;
  }

  /** The articles whose replies are out of sight. @internal */
  get folded(): Ranges {
    return this.#folded;
  }

  /** @internal */
  set folded(articles: Ranges) {
    this.#folded = articles;
    this.#setLines(this.lines.tree);
  }

  /** @internal */
  override(settings: Partial<ReaderSettings>): void {
    this.#overrides = { ...this.#overrides, ...settings };
    this.#layOut();
  }

  /** Lists exactly these, of the loaded articles. @internal */
  limitTo(articles: Ranges): void {
    this.limits.push(articles);
    this.#layOut();
  }

  /** Those of `among` whose rows pass `test`. @internal */
  where(test: (row: number) => boolean, among = this.lines.articles): Ranges {
    return this.overview.numbersOf(this.overview.rows(among).filter(test));
  }

  /**
   * Brings the lines up to date with the group; those already shown stay. Whatever arrived is arranged
   * even if the rest fails. @internal
   */
  async load({ signal, progress, also = Ranges.empty }: LoadOptions = {}): Promise<void> {
    const { group, selection, limits } = this;
    selection.referred = selection.referred.union(also);
    selection.update();
    selection.add(also);
    if (limits.length) limits.push(also.union(limits.pop() ?? also));
    if (group.edition !== this.#edition) [this.#headers, this.#edition] = [group.openHeaders(), group.edition];
    const { oldHeaders } = this.settings;
    const older = oldHeaders || this.rulebook.scorer.isRelational ? group.articles.last(ANCESTORS) : Ranges.empty;
    const { overview } = this.#headers;
    try {
      await this.#headers.load(selection.articles.union(older), signal, progress);
      if (oldHeaders) selection.add(overview.ancestorsOf(overview.rows(selection.articles)));
    } finally {
      selection.prune();
      await this.arrange(signal);
    }
  }

  /** Fetches headers without listing them. @internal */
  async fetchHeaders(articles: Ranges, signal?: AbortSignal): Promise<Overview> {
    await this.#headers.load(articles, signal);
    return this.#headers.overview;
  }

  /** Scores and threads what has been loaded so far. @internal */
  arrange(signal?: AbortSignal, afresh = false): Promise<void> {
    return this.#queue.run(async () => {
      const scores = afresh || this.overview !== this.#headers.overview ? this.#freshScores() : this.#scores;
      const loaded = this.articles.intersect(scores.overview.numbers);
      let isComplete = false;
      try {
        if (!this.#isPlain) await scores.update(loaded, signal, () => this.#show(scores, loaded, false));
        isComplete = !this.#isPlain;
      } finally {
        this.#show(scores, loaded, isComplete);
      }
    });
  }

  /** Applies the rules as they are now. @internal */
  async rescore(signal?: AbortSignal): Promise<Rescored> {
    const [before, hidden] = [this.#scores, this.hidden];
    await this.arrange(signal, true);
    if (this.rulebook.scorer.isRelational) await this.load({ signal });
    const after = this.#scores;
    const moved = { up: 0, down: 0, hidden: this.hidden.subtract(hidden).size };
    for (const row of before.overview === after.overview ? after.overview.rows(this.articles) : []) {
      const change = after.of(row) - before.of(row);
      if (change) moved[change > 0 ? "up" : "down"]++;
    }
    return moved;
  }

  /** @internal */
  unusedRules(): Omit<Reason, "score">[] {
    return this.#scores.unused();
  }

  /** @internal */
  header(index: number): Header {
    return this.overview.header(this.threads.rows[index]);
  }

  /** @internal */
  number(index: number): number {
    return this.overview.number.data[this.threads.rows[index]];
  }

  /** @internal */
  score(index: number): number {
    return this.scoreOfRow(this.threads.rows[index]);
  }

  /** @internal */
  scoreOfRow(row: number): number {
    return this.#scores.of(row);
  }

  /** An article's line, or the one that it is folded into, or -1. @internal */
  indexOf(number: number): number {
    return this.lines.indexOf(number);
  }

  /** The number of an article whose headers are at hand, shown or not. @internal */
  findId(messageId: string): number | undefined {
    return this.#headers.overview.findId(messageId, this.group.articles);
  }

  /** Whether its article is, or one that is folded into it. @internal */
  isUnread(index: number): boolean {
    if (this.lines.hiddenIn(index))
      return this.lines.numbers(index, index + 1).some((each) => this.visit.isUnread(each));
    return !this.threads.ghost[index] && this.visit.isUnread(this.number(index));
  }

  /** @internal */
  letter(index: number): string {
    const ghost = this.threads.ghost[index];
    return ghost ? (ghost === MISSING ? LETTERS.sparse : " ") : this.visit.letter(this.number(index));
  }

  /** Ends a visit: what scored low is now read, and so are the copies in other groups of what was read. @internal */
  leave(): void {
    const { group, overview, visit } = this;
    const marked = ADAPTED_MARKS.flatMap((mark) =>
      Array.from(overview.rows(visit.marked(mark).last(MAX_LESSONS)), (row) => ({
        header: overview.header(row),
        mark,
      })),
    );
    group.copies.share(overview, visit.commit());
    group.visited(this.#loaded.max ?? 0, visit.marked("seen").size > 0);
    visit.end();
    this.rulebook.conclude(marked, this.#isScored);
  }

  #freshScores(): Scores {
    const more = this.#chosenFile ? [this.#chosenFile] : [];
    return new Scores(this.group.rulebook(more, this.passingRules), this.#headers.overview);
  }

  /** Scores that are not complete hide nothing, and mark nothing. */
  #show(scores: Scores, loaded: Ranges, isComplete: boolean): void {
    const { group, visit } = this;
    const { overview, rulebook } = scores;
    const { markBelow, expungeBelow, threadBelow }: Policy = isComplete ? rulebook.policy : {};
    const rows = overview.rows(loaded);
    const { gather } = this.settings;
    const unwanted =
      threadBelow === undefined ? Ranges.empty : scores.inThreadsBelow(thread(overview, rows, { gather }), threadBelow);
    const fresh = loaded.subtract(Ranges.span(0, visit.seen)).intersect(group.unread);
    const listed = this.#loaded.intersect(loaded).subtract(this.#repeated);
    this.#repeated = group.copies.repeated(overview, loaded.subtract(listed), listed);
    [this.#scores, this.#isScored, this.#loaded] = [scores, isComplete, loaded];
    visit.low = scores.below(rows, markBelow).union(unwanted).subtract(visit.marked("unread"));
    visit.duplicates = group.copies.readElsewhere(overview, fresh).subtract(visit.marked("unread"));
    this.hidden = scores
      .below(rows, expungeBelow)
      .union(unwanted)
      .subtract(group.marks.ticked)
      .subtract(this.selection.referred);
    this.#layOut();
  }

  #layOut(): void {
    const { overview, settings, selection, visit } = this;
    const threadsOf = (articles: Ranges) =>
      this.#threader.threadsOf(overview, articles, settings, (row) => this.scoreOfRow(row));
    const limit = this.limits.at(-1);
    const shown = (limit?.intersect(this.#loaded) ?? this.#loaded.subtract(this.hidden)).subtract(
      this.#repeated.subtract(selection.referred),
    );
    const tree = threadsOf(shown);
    const dormant = limit || selection.isAll ? Ranges.empty : this.group.marks.dormant;
    const sleeping = withoutFollowups(
      overview,
      tree,
      dormant.subtract(visit.marked("dormant")).subtract(selection.referred),
    );
    this.#setLines(sleeping.size ? threadsOf(shown.subtract(sleeping)) : tree);
  }

  #setLines(tree: Threads): void {
    this.lines = new Lines(this.overview, tree, this.#folded);
    this.arranged.emit();
  }
}
