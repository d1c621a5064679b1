import type { Header, Overview } from "../overview/overview.ts";
import { subjectWords } from "./words.ts";

/** How much liked and disliked articles had a feature, by weight. */
export interface Tally {
  readonly liked: number;
  readonly disliked: number;
}

/** What each way of marking says of an article. Passing over it says less than killing it. */
export const LESSONS: Readonly<Record<string, number>> = {
  ticked: 3,
  seen: 1,
  caughtUp: -0.25,
  read: -0.5,
  killed: -1,
  spam: -3,
};

/** The feature that every article has. */
export const EVERY = "";
/** Evidence of this weight is believed by half. */
const PRIOR = 1;
/** The summed log-odds that give three quarters of the bound. */
const SCALE = 6;

export function featuresOf({ subject, from }: Pick<Header, "subject" | "from">): string[] {
  return [...subjectWords(subject), ...authorFeatures(from)];
}

function authorFeatures(from: string): string[] {
  const [address, domain] = /[^\s<>()"]{1,100}@([^\s<>()"]{1,200})/.exec(from.slice(0, 500).toLowerCase()) ?? [];
  return address ? [address, `@${domain.split(".").slice(-3).join(".")}`] : [];
}

/** Naive Bayes over the words of the subject, the author and the author's site. It needs only the overview. */
export class Taste {
  readonly #tallies: ReadonlyMap<string, Tally>;
  readonly #bound: number;

  constructor(tallies: ReadonlyMap<string, Tally>, bound: number) {
    this.#tallies = tallies;
    this.#bound = bound;
  }

  /** Writes the score of each of `rows` into `scores`. */
  score(overview: Overview, rows: Uint32Array, scores: Float64Array): void {
    const memo = (column: Overview["from"], features: (text: string) => string[]) => {
      const sums = new Float64Array(column.pool.size).fill(Number.NaN);
      return (row: number) => {
        const entry = column.data[row];
        if (Number.isNaN(sums[entry])) sums[entry] = this.#sum(features(column.pool.text(entry)));
        return sums[entry];
      };
    };
    const [bySubject, byAuthor] = [memo(overview.subject, subjectWords), memo(overview.from, authorFeatures)];
    for (const row of rows)
      scores[row] = Math.round(this.#bound * Math.tanh((bySubject(row) + byAuthor(row)) / SCALE)) + 0;
  }

  /** The features that count most, such as `+emacs -cheap`. */
  reasons(header: Header): string {
    const weighed = featuresOf(header).map((feature) => ({ feature, weight: this.#weight(feature) }));
    const main = weighed.filter(({ weight }) => weight).sort((a, b) => Math.abs(b.weight) - Math.abs(a.weight));
    return main
      .slice(0, 5)
      .map(({ feature, weight }) => `${weight > 0 ? "+" : "-"}${feature}`)
      .join(" ");
  }

  #sum(features: readonly string[]): number {
    return features.reduce((sum, feature) => sum + this.#weight(feature), 0);
  }

  /** The log-odds of liking an article with this feature, against those of liking any. */
  #weight(feature: string): number {
    const [tally, every] = [this.#tallies.get(feature), this.#tallies.get(EVERY)];
    if (!tally || !every) return 0;
    const usual = (every.liked + PRIOR) / (every.liked + every.disliked + 2 * PRIOR);
    const here = (tally.liked + PRIOR * usual) / (tally.liked + tally.disliked + PRIOR);
    return Math.log(here / (1 - here)) - Math.log(usual / (1 - usual));
  }
}
