import { Ranges } from "../marks/ranges.ts";
import type { Overview } from "../overview/overview.ts";
import { describeRule } from "../scoring/describe.ts";
import type { Threads } from "../threading/threads.ts";
import type { Rulebook } from "./rulebook.ts";

/** One reason for an article's score. */
export interface Reason {
  /** Its name, or the rule as it was written. */
  readonly rule: string;
  /** File and line. */
  readonly source: string;
  readonly score: number;
}

/** The scores of an overview's rows under one rulebook. */
export class Scores {
  readonly rulebook: Rulebook;
  readonly overview: Overview;
  /** By row. The learned part is kept apart, since a guess must never hide an article or mark it as read. */
  #ruled: Float64Array = new Float64Array(0);
  #learned: Float64Array = new Float64Array(0);
  #done = Ranges.empty;

  constructor(rulebook: Rulebook, overview: Overview) {
    this.rulebook = rulebook;
    this.overview = overview;
  }

  of(row: number): number {
    return (this.#ruled[row] ?? 0) + (this.#learned[row] ?? 0);
  }

  /** Scores those of `articles` that have not been. `waiting` is as for a scorer. */
  async update(articles: Ranges, signal?: AbortSignal, waiting?: () => void): Promise<void> {
    const { overview, rulebook } = this;
    if (articles.equals(this.#done)) return;
    this.#ruled = grown(this.#ruled, overview.size);
    const rows = overview.rows(rulebook.scorer.isRelational ? articles : articles.subtract(this.#done));
    if (rulebook.taste) {
      this.#learned = grown(this.#learned, overview.size);
      rulebook.taste.score(overview, rows, this.#learned);
    }
    await rulebook.scorer.score({ overview, listed: overview.rows(articles), signal }, rows, this.#ruled, waiting);
    this.#done = articles;
  }

  /** The articles among `rows` whose rules give less than `threshold`. */
  below(rows: Uint32Array, threshold: number | undefined): Ranges {
    if (threshold === undefined) return Ranges.empty;
    const numbers: number[] = [];
    for (let i = 0; i < rows.length; i++)
      if (this.#ruled[rows[i]] < threshold) numbers.push(this.overview.number.data[rows[i]]);
    return Ranges.of(numbers);
  }

  /** The articles of threads that add up to less than `threshold`. */
  inThreadsBelow({ rows, depth }: Threads, threshold: number): Ranges {
    const numbers: number[] = [];
    for (let start = 0, end = 1; start < rows.length; start = end++) {
      while (depth[end] > 0) end++;
      const thread = rows.subarray(start, end);
      if (thread.reduce((sum, row) => sum + this.#ruled[row], 0) >= threshold) continue;
      for (const row of thread) numbers.push(this.overview.number.data[row]);
    }
    return Ranges.of(numbers);
  }

  async explain(row: number, signal?: AbortSignal): Promise<Reason[]> {
    const { overview, rulebook } = this;
    const found = await rulebook.scorer.explain({ overview, listed: overview.rows(this.#done), signal }, row);
    const reasons = found.map(({ rule, score }) => ({ rule: describeRule(rule), source: rule.source(), score }));
    const learned = this.#learned[row];
    return learned
      ? [...reasons, { rule: rulebook.taste?.reasons(overview.header(row)) ?? "", source: "learned", score: learned }]
      : reasons;
  }

  /** The rules that apply here, and matched none of the articles. */
  unused(): Omit<Reason, "score">[] {
    const { rules, matched } = this.rulebook.scorer;
    return rules
      .filter(({ rule }) => !matched.has(rule))
      .map((each) => ({ rule: describeRule(each), source: each.source() }));
  }
}

function grown(scores: Float64Array, size: number): Float64Array {
  if (scores.length >= size) return scores;
  const larger = new Float64Array(size);
  larger.set(scores);
  return larger;
}
