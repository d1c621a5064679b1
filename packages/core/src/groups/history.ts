const MAX_STEPS = 1000;

interface Step {
  /** Of its first change. */
  readonly what: string;
  readonly undos: (() => void)[];
}

/** The changes that the user has made since the start, for undoing. */
export class History {
  readonly #steps: Step[] = [];
  /** Undefined until `begin` is first called: till then each change is a step. */
  #open: Step | null | undefined;
  #silences = 0;

  /** The changes from now to the next call are one step. */
  begin(): void {
    this.#open = null;
  }

  record(what: string, undo: () => void): void {
    if (this.#silences) return;
    const step = this.#open ?? { what, undos: [] };
    if (step.undos.push(undo) === 1 && this.#steps.push(step) > MAX_STEPS) this.#steps.shift();
    if (this.#open === null) this.#open = step;
  }

  /** For changes that are not the user's doing. */
  silently<T>(work: () => T): T {
    this.#silences++;
    try {
      return work();
    } finally {
      this.#silences--;
    }
  }

  undo(): string | undefined {
    const step = this.#steps.pop();
    this.#open &&= null;
    for (const undo of step?.undos.toReversed() ?? []) this.silently(undo);
    return step?.what;
  }
}
