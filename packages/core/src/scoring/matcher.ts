import { isPlain } from "../headers/decode.ts";
import type { Pool } from "../overview/pool.ts";
import { Automaton } from "./automaton.ts";
import { requiredLiterals } from "./literals.ts";

const NO_HITS: readonly number[] = [];

/** A string or regexp, and what to report when it matches. */
export interface Pattern {
  readonly pattern: string | RegExp;
  readonly id: number;
}

interface Candidate {
  readonly id: number;
  /** Has the last word, if there is one. */
  readonly regexp?: RegExp;
}

/** All the patterns for one header, compiled together. */
export class Matcher {
  readonly #automaton: Automaton;
  readonly #byWord: Candidate[] = [];
  /** Those that no literal can rule out. */
  readonly #always: Candidate[] = [];

  constructor(patterns: readonly Pattern[]) {
    const words: Buffer[] = [];
    for (const { pattern, id } of patterns) {
      const isString = typeof pattern === "string";
      const candidate = { id, regexp: isString ? undefined : stateless(pattern) };
      const literals = isString ? [fold(pattern)] : requiredLiterals(pattern);
      if (!literals?.[0]) this.#always.push(candidate);
      else {
        for (const literal of literals) {
          words.push(Buffer.from(literal));
          this.#byWord.push(candidate);
        }
      }
    }
    this.#automaton = new Automaton(words);
  }

  /** Returns a function from an entry of `pool` to the ids that match it. Each entry is searched once. */
  over(pool: Pool): (entry: number) => readonly number[] {
    const results = [NO_HITS, NO_HITS];
    const resultOf = new Uint32Array(pool.size);
    const candidates: Candidate[] = [];
    const found = (word: number) => {
      if (!candidates.includes(this.#byWord[word])) candidates.push(this.#byWord[word]);
    };

    const search = (entry: number) => {
      const heap = pool.heap.data;
      const start = entry && pool.ends.data[entry - 1];
      const end = pool.ends.data[entry];
      let text: string | undefined;
      candidates.length = 0;
      if (isPlain(heap, start, end)) this.#automaton.search(heap, start, end, found);
      else {
        text = pool.text(entry).normalize();
        const folded = Buffer.from(fold(text));
        this.#automaton.search(folded, 0, folded.length, found);
      }
      if (candidates.length + this.#always.length === 0) return NO_HITS;
      const hits: number[] = [];
      for (const { id, regexp } of candidates.concat(this.#always)) {
        if (regexp) text ??= pool.text(entry);
        if (!regexp || regexp.test(text ?? "")) hits.push(id);
      }
      return hits;
    };

    return (entry) => {
      if (resultOf[entry] === 0) {
        const hits = search(entry);
        resultOf[entry] = hits.length ? results.push(hits) - 1 : 1;
      }
      return results[resultOf[entry]];
    };
  }
}

/** With g or y, a regexp would carry its position from one article to the next. */
export function stateless(regexp: RegExp): RegExp {
  return regexp.global || regexp.sticky ? new RegExp(regexp, regexp.flags.replace(/[gy]/g, "")) : regexp;
}

function fold(text: string): string {
  return text.normalize().toLowerCase().replaceAll("ς", "σ").replaceAll("ſ", "s");
}
