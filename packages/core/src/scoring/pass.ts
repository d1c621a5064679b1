import type { Overview } from "../overview/overview.ts";
import { Family, type Verdict } from "./family.ts";
import type { Matcher } from "./matcher.ts";
import type { HeaderField } from "./rules.ts";

export type Test = (pass: Pass, row: number) => Verdict;

/** What has had to be fetched or awaited, by article number. It outlasts a pass. */
export interface Facts {
  /** The ids of the patterns that each fetched article matches. */
  readonly contents: Map<number, readonly number[]>;
  /** The answers of each async function. */
  readonly answers: Map<unknown, Map<number, unknown>>;
}

/** One go over an overview: what has been worked out on the way, and what is still needed. */
export class Pass {
  readonly overview: Overview;
  readonly facts: Facts;
  /** The articles to fetch, and the answers to wait for, before trying again. */
  readonly toFetch = new Set<number>();
  readonly toAwait: Promise<unknown>[] = [];
  readonly searches: { field: HeaderField; hitsOf: (entry: number) => readonly number[] }[];
  readonly #listed: Uint32Array;
  readonly #ancestries = new Map<Test, (row: number) => Verdict>();
  #family: Family | undefined;

  constructor(overview: Overview, listed: Uint32Array, matchers: ReadonlyMap<HeaderField, Matcher>, facts: Facts) {
    this.overview = overview;
    this.facts = facts;
    this.#listed = listed;
    this.searches = Array.from(matchers, ([field, matcher]) => ({
      field,
      hitsOf: matcher.over(overview[field === "references" ? "messageId" : field].pool),
    }));
  }

  get family(): Family {
    this.#family ??= new Family(this.overview, this.#listed);
    return this.#family;
  }

  /** The ids of the patterns that a row matches in the field of one of `searches`. */
  hits(search: number, row: number): readonly number[] {
    const { field, hitsOf } = this.searches[search];
    const { overview } = this;
    if (field !== "references") return hitsOf(overview[field].data[row]);
    const ends = overview.referenceEnds.data;
    // No References is one empty text, so that /^$/ finds the starts of threads.
    let all = ends[row] === ends[row + 1] ? hitsOf(0) : [];
    for (let at = ends[row]; at < ends[row + 1]; at++) {
      const hits = hitsOf(overview.references.data[at]);
      if (hits.length) all = all.concat(hits);
    }
    return all;
  }

  hasContent(id: number, row: number): Verdict {
    const number = this.overview.number.data[row];
    const hits = this.facts.contents.get(number);
    if (!hits) this.toFetch.add(number);
    return hits?.includes(id);
  }

  hasAncestor(test: Test, row: number): Verdict {
    const ancestry = this.#ancestries.get(test) ?? this.family.descendants((each) => test(this, each));
    this.#ancestries.set(test, ancestry);
    return ancestry(row);
  }

  /** Call it when new facts have come, or a walk was cut off. */
  reconsider(): void {
    this.#ancestries.clear();
  }
}
