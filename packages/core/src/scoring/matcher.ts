import { isPlain } from "../headers/decode.ts";
import type { Pool } from "../overview/pool.ts";
import { Automaton } from "./automaton.ts";
import { type Compiled, compilePattern, fold } from "./patterns.ts";
import type { TextMatch } from "./rules.ts";

const NO_HITS: readonly number[] = [];

/** Asked before a pattern's own test is run, with the pattern's id. False skips it. */
export type Gate = (id: number) => boolean;

/** All the patterns for one header, compiled together. Each is known by the id that it was added with. */
export class Matcher {
  readonly #gate: Gate;
  readonly #words: Buffer[] = [];
  readonly #byWord: (Compiled & { id: number })[] = [];
  /** Those that no literal can rule out. */
  readonly #always: (Compiled & { id: number })[] = [];
  #automaton: Automaton | undefined;

  constructor(gate: Gate) {
    this.#gate = gate;
  }

  add(match: TextMatch, id: number): void {
    for (const pattern of [match].flat()) {
      const candidate = { ...compilePattern(pattern), id };
      if (candidate.literals.length === 0) this.#always.push(candidate);
      for (const literal of candidate.literals) {
        this.#words.push(Buffer.from(literal));
        this.#byWord.push(candidate);
      }
    }
  }

  /** The ids that match. */
  inText(text: string): readonly number[] {
    const folded = Buffer.from(fold(text));
    return this.#search(folded, 0, folded.length, () => text.normalize());
  }

  /** The same for the entries of a pool, each of which is searched once, and decoded only if it must be. */
  over(pool: Pool): (entry: number) => readonly number[] {
    const results = [NO_HITS, NO_HITS];
    const resultOf = new Uint32Array(pool.size);
    return (entry) => {
      // The pool may have grown since.
      if (!resultOf[entry]) {
        const heap = pool.heap.data;
        const start = entry && pool.ends.data[entry - 1];
        const end = pool.ends.data[entry];
        const hits = isPlain(heap, start, end)
          ? this.#search(heap, start, end, () => pool.text(entry))
          : this.inText(pool.text(entry));
        resultOf[entry] = hits.length ? results.push(hits) - 1 : 1;
        return hits;
      }
      return results[resultOf[entry]];
    };
  }

  #search(bytes: Uint8Array, start: number, end: number, decode: () => string): readonly number[] {
    let found: Set<Compiled & { id: number }> | undefined;
    this.#automaton ??= new Automaton(this.#words);
    this.#automaton.search(bytes, start, end, (word) => {
      found ??= new Set();
      found.add(this.#byWord[word]);
    });
    if (!found && this.#always.length === 0) return NO_HITS;
    const hits: number[] = [];
    let text: string | undefined;
    for (const { id, test } of [...(found ?? []), ...this.#always]) {
      if (test) text ??= decode();
      if (!test || (this.#gate(id) && test(text ?? ""))) hits.push(id);
    }
    return hits;
  }
}
