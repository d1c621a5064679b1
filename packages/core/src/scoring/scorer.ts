import type { Article } from "../article/article.ts";
import type { Overview } from "../overview/overview.ts";
import { abortable, slices } from "../support/async.ts";
import { isAbort, isKind, messageOf, TopiError } from "../support/errors.ts";
import { type Caller, type Circumstances, Compiler } from "./compiler.ts";
import { textsOf } from "./content.ts";
import { type Facts, Pass, type Test } from "./pass.ts";
import type { SourcedRule } from "./rules.ts";
import { runWithin } from "./watchdog.ts";

export interface Surroundings extends Circumstances {
  fetch(number: number, signal?: AbortSignal): Promise<Article>;
  /** Hears of a rule that is switched off, and of articles that could not be fetched. */
  warn(problem: Error): void;
}

/** What one rule gave one article. */
export interface Contribution {
  readonly rule: SourcedRule;
  readonly score: number;
}

export interface Job {
  readonly overview: Overview;
  /** The rows in the summary. */
  readonly listed: Uint32Array;
  readonly signal?: AbortSignal;
}

interface Live extends SourcedRule {
  readonly index: number;
  readonly test: Test;
  isOff: boolean;
  hasMatched: boolean;
  strikes: number;
  /** The evaluation that last tried it. */
  triedIn: number;
}

type Found = Contribution & { readonly rule: Live };

const SLICE_MS = 10;
/** A rule that is running when a slice has taken this long gets a strike. More than one, since machines stall. */
const [RUNAWAY_MS, MAX_STRIKES] = [400, 3];
const FETCHES = 16;
/** Looking at the clock costs as much as scoring an article. */
const CLOCK_EVERY = 8;

/** The rules of one group, compiled. A rule on headers costs time only on the articles whose text it matches. */
export class Scorer {
  /** Those that have matched any article. */
  readonly matched = new Set<SourcedRule["rule"]>();
  readonly rules: readonly SourcedRule[];
  readonly #surroundings: Surroundings;
  readonly #compiler: Compiler;
  readonly #facts: Facts = { contents: new Map(), answers: new Map() };
  /** By pattern id: the rule that it belongs to, and the same if it is a trigger. */
  readonly #owners: Live[] = [];
  readonly #triggered: (Live | undefined)[] = [];
  readonly #untriggered: Live[] = [];
  readonly #hasFinal: boolean;
  #running: Live | undefined;
  #evaluations = 0;
  #switchedOff = 0;
  #cannotFetch = false;
  /** Slices that ran over with no rule to blame, as on a huge article. Each makes the limit longer. */
  #stalls = 0;

  constructor(rules: readonly SourcedRule[], surroundings: Surroundings) {
    this.#surroundings = surroundings;
    this.#compiler = new Compiler(surroundings, (id) => this.#enter(this.#owners[id]), this.#call);
    const current = rules.filter(({ rule }) => rule.expires === undefined || new Date(rule.expires) > new Date());
    this.#hasFinal = current.some(({ rule }) => rule.final);
    this.rules = current.flatMap((sourced, index) => {
      const { test, triggers } = this.#compiler.compile(sourced.rule);
      const { rule, source, text } = sourced;
      const live = { rule, source, text, index, test, isOff: false, hasMatched: false, strikes: 0, triedIn: 0 };
      while (this.#owners.length < this.#compiler.patterns) this.#owners.push(live);
      for (const id of triggers ?? []) this.#triggered[id] = live;
      if (!triggers) this.#untriggered.push(live);
      return triggers?.length === 0 ? [] : [live];
    });
  }

  /** Whether an article's score depends on which others are there. */
  get isRelational(): boolean {
    return this.#compiler.isRelational;
  }

  /**
   * Writes the score of each of `rows` into `scores`, which has a cell for every row of the overview.
   * `waiting` is told before anything is fetched or awaited; the scores then lack what that will add.
   */
  async score(job: Job, rows: Uint32Array, scores: Float64Array, waiting?: () => void): Promise<void> {
    if (this.rules.length === 0) for (const row of rows) scores[row] = 0;
    else
      await this.#run(job, rows, waiting, (row, found) => {
        scores[row] = 0;
        for (let i = 0; i < found.length; i++) scores[row] += found[i].score;
      });
  }

  async explain(job: Job, row: number): Promise<Contribution[]> {
    let result: Contribution[] = [];
    await this.#run(job, Uint32Array.of(row), undefined, (_, found) => {
      result = found.toSorted((a, b) => a.rule.index - b.rule.index);
    });
    return result;
  }

  async #run(
    job: Job,
    rows: Uint32Array,
    waiting: (() => void) | undefined,
    take: (row: number, found: Found[]) => void,
  ): Promise<void> {
    const { overview, listed, signal } = job;
    const pass = new Pass(overview, listed, this.#compiler.matchers, this.#facts);
    for (let left: ArrayLike<number> = rows, told = false; left.length > 0; told = true) {
      const [given, unsure, switchedOff] = [left, [] as number[], this.#switchedOff];
      await this.#eachGuarded(given.length, pass, signal, (i) => {
        const found: Found[] = [];
        if (!this.#evaluate(pass, given[i], found)) unsure.push(given[i]);
        take(given[i], found);
      });
      if (unsure.length && !told) waiting?.();
      await this.#gather(pass, signal);
      // What a broken rule gave before it broke is taken back.
      left = switchedOff === this.#switchedOff ? unsure : rows;
    }
  }

  /** False if some rule has to wait for facts. */
  #evaluate(pass: Pass, row: number, found: Found[]): boolean {
    this.#evaluations++;
    let isSure = true;
    for (let search = 0; search < pass.searches.length; search++) {
      const hits = pass.hits(search, row);
      for (let i = 0; i < hits.length; i++)
        isSure = this.#attempt(this.#triggered[hits[i]], pass, row, found) && isSure;
    }
    for (let i = 0; i < this.#untriggered.length; i++)
      isSure = this.#attempt(this.#untriggered[i], pass, row, found) && isSure;
    if (this.#hasFinal && found.some(({ rule }) => rule.rule.final)) {
      const [first] = found.filter(({ rule }) => rule.rule.final).sort((a, b) => a.rule.index - b.rule.index);
      found.splice(0, found.length, first);
    }
    return isSure;
  }

  #attempt(live: Live | undefined, pass: Pass, row: number, found: Found[]): boolean {
    if (!live || live.triedIn === this.#evaluations || !this.#enter(live)) return true;
    live.triedIn = this.#evaluations;
    const verdict = live.test(pass, row);
    const score = verdict ? this.#pointsOf(live, pass, row) : 0;
    if (verdict === undefined || score === undefined) return false;
    if (verdict) found.push({ rule: live, score });
    if (verdict && !live.hasMatched) live.hasMatched = this.matched.add(live.rule).size > 0;
    return true;
  }

  #pointsOf(live: Live, pass: Pass, row: number): number | undefined {
    const { score } = live.rule;
    if (typeof score === "number") return score;
    this.#enter(live);
    const answer = this.#call(score, pass, row);
    if (!answer || Number.isFinite(answer.value)) return answer && Number(answer.value);
    this.#switchOff(live, `its score is ${answer.value}, and no number`);
    return 0;
  }

  readonly #call: Caller = (judge, pass, row) => {
    const live = this.#running;
    const number = pass.overview.number.data[row];
    const known = this.#facts.answers.get(judge);
    if (known?.has(number)) return known.get(number) instanceof Promise ? undefined : { value: known.get(number) };
    try {
      const value = judge(pass.overview.header(row), this.#surroundings);
      if (!(value instanceof Promise)) return { value };
      const answers = known ?? new Map<number, unknown>();
      this.#facts.answers.set(judge, answers.set(number, value));
      const settled = value.catch((error) => this.#switchOff(live, messageOf(error)));
      pass.toAwait.push(settled.then((answer) => answers.set(number, answer)));
      return undefined;
    } catch (error) {
      this.#switchOff(live, messageOf(error));
      return { value: 0 };
    }
  };

  async #gather(pass: Pass, signal?: AbortSignal): Promise<void> {
    const numbers = [...pass.toFetch];
    pass.toFetch.clear();
    const fetchSome = async () => {
      for (let number = numbers.pop(); number !== undefined; number = numbers.pop()) {
        const article = await this.#fetch(number, signal);
        const matchers = [...this.#compiler.contentMatchers];
        const tries = matchers.flatMap(([field, matcher]) =>
          (article ? textsOf(article, field) : []).map((text) => ({ matcher, text })),
        );
        const hits: number[] = [];
        await this.#eachGuarded(tries.length, pass, signal, (i) =>
          hits.push(...tries[i].matcher.inText(tries[i].text)),
        );
        this.#facts.contents.set(number, hits);
      }
    };
    try {
      await abortable(Promise.all([...pass.toAwait.splice(0), ...Array.from({ length: FETCHES }, fetchSome)]), signal);
    } catch (error) {
      // Another try must not wait for promises that this one gave up on.
      this.#facts.answers.clear();
      throw error;
    }
    pass.reconsider();
  }

  async #fetch(number: number, signal?: AbortSignal): Promise<Article | undefined> {
    try {
      return this.#cannotFetch ? undefined : await this.#surroundings.fetch(number, signal);
    } catch (error) {
      if (isAbort(error)) throw error;
      if (isKind(error, "not-found", "offline") || this.#cannotFetch) return undefined;
      this.#cannotFetch = true;
      this.#surroundings.warn(new Error(`Rules on bodies and other headers were skipped: ${messageOf(error)}`));
      return undefined;
    }
  }

  /** Does `work` for each index, in slices, so that keys are answered and a rule that runs away is caught. */
  async #eachGuarded(
    count: number,
    pass: Pass,
    signal: AbortSignal | undefined,
    work: (index: number) => void,
  ): Promise<void> {
    const pause = slices(signal);
    for (let index = 0; index < count; await pause()) {
      const finished = runWithin(RUNAWAY_MS * (1 + this.#stalls), () => {
        const end = performance.now() + SLICE_MS;
        do {
          this.#running = undefined;
          work(index);
        } while (++index < count && (index % CLOCK_EVERY > 0 || performance.now() < end));
      });
      if (finished) continue;
      pass.reconsider();
      if (!this.#running) this.#stalls++;
      else if (++this.#running.strikes >= MAX_STRIKES) this.#switchOff(this.#running, "it takes too long");
    }
  }

  #enter(live: Live): boolean {
    this.#running = live;
    return !live.isOff;
  }

  #switchOff(live: Live | undefined, why: string): void {
    if (!live || live.isOff) return;
    live.isOff = true;
    this.#switchedOff++;
    const name = live.rule.name ? `the rule "${live.rule.name}"` : "this rule";
    this.#surroundings.warn(new TopiError("config", `${live.source()}: ${name} is switched off: ${why}`));
  }
}
