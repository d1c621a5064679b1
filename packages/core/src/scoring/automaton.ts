/** Finds any number of byte strings in one pass (Aho and Corasick), blind to ASCII case. */
export class Automaton {
  /** Bytes that no word has share class 0, which keeps the table narrow. */
  readonly #classes = new Uint8Array(256);
  readonly #width: number;
  readonly #next: Uint32Array;
  /** The words that end at a state. */
  readonly #words: (number[] | undefined)[] = [];
  /** The longest suffix of a state, itself included, at which a word ends; and the same without itself. */
  readonly #ending: Uint32Array;
  readonly #shorter: Uint32Array;

  /** `words` are in lower case, and none is empty. */
  constructor(words: readonly Uint8Array[]) {
    const classes = this.#classes;
    let width = 1;
    for (const word of words) for (const byte of word) classes[byte] ||= width++;
    classes.copyWithin(0x41, 0x61, 0x7b);

    const limit = words.reduce((sum, word) => sum + word.length, 1);
    const next = new Uint32Array(limit * width);
    let states = 1;
    for (const [index, word] of words.entries()) {
      let state = 0;
      for (const byte of word) state = next[state * width + classes[byte]] ||= states++;
      this.#words[state] ??= [];
      this.#words[state]?.push(index);
    }
    this.#width = width;
    this.#next = next;
    this.#ending = new Uint32Array(states);
    this.#shorter = new Uint32Array(states);
    this.#linkSuffixes(states);
  }

  /** Calls `found` with a word's index for each place that it occurs. */
  search(bytes: Uint8Array, start: number, end: number, found: (word: number) => void): void {
    const classes = this.#classes;
    const next = this.#next;
    const ending = this.#ending;
    const width = this.#width;
    for (let at = start, state = 0; at < end; at++) {
      state = next[state * width + classes[bytes[at]]];
      for (let hit = ending[state]; hit; hit = this.#shorter[hit]) this.#words[hit]?.forEach(found);
    }
  }

  /** Breadth first, gives each state the moves of its longest proper suffix where it has none. */
  #linkSuffixes(states: number): void {
    const next = this.#next;
    const width = this.#width;
    const suffix = new Uint32Array(states);
    const queue = new Uint32Array(states);
    for (let head = 0, tail = 1; head < tail; head++) {
      const state = queue[head];
      this.#shorter[state] = this.#ending[suffix[state]];
      this.#ending[state] = this.#words[state] ? state : this.#shorter[state];
      for (let byte = 1; byte < width; byte++) {
        const fallback = state && next[suffix[state] * width + byte];
        const child = next[state * width + byte];
        if (child) {
          suffix[child] = fallback;
          queue[tail++] = child;
        } else next[state * width + byte] = fallback;
      }
    }
  }
}
