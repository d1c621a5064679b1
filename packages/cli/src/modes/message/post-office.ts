import { setTimeout as sleep } from "node:timers/promises";
import { count, isDraftsGroup, Queue, type Reader, type Sent, TopiError } from "@topi/core";
import type { Editor } from "../../editor/editor.ts";

/** A message that can still be called back. */
interface Held {
  /** Makes it due now. */
  release(): unknown;
  recall(): unknown;
}

const ROUND_MS = 15_000;
/** How long leaving waits for what is on its way. */
const LAST_CHANCE_MS = 20_000;

const offices = new WeakMap<Editor, PostOffice>();

/** Sends what is queued as it falls due, while the reader runs. */
export class PostOffice {
  readonly #editor: Editor;
  readonly #reader: Reader;
  readonly #rounds = new Queue();
  readonly #timer: NodeJS.Timeout;
  readonly #held = new Map<Held, NodeJS.Timeout>();
  #tell: (results: readonly (Sent | Error)[]) => void;

  constructor(editor: Editor, reader: Reader) {
    this.#editor = editor;
    this.#reader = reader;
    this.#tell = (results) => announce(editor, results);
    this.#timer = setInterval(() => this.#look(), ROUND_MS);
    offices.set(editor, this);
    setImmediate(() => this.#look());
  }

  hold(due: Date, held: Held): void {
    const release = () => this.#held.delete(held) && this.#editor.background(() => this.flush(true));
    // A timer may fire a little early by the clock.
    this.#held.set(held, setTimeout(release, due.getTime() - Date.now() + 20));
  }

  /** Calls back the latest. */
  recall(): unknown {
    const [held, timer] = [...this.#held].at(-1) ?? [];
    if (!held) throw new TopiError("not-found", "No message is waiting to be sent");
    clearTimeout(timer);
    this.#held.delete(held);
    return held.recall();
  }

  /** Resolves to the number of messages that were tried. `C-g` does not stop it, lest one be cut off unnoticed. */
  flush(patient: boolean): Promise<number> {
    return this.#rounds.run(async () => {
      const results = await (await this.#reader.outbox()).flush({ patient });
      this.#tell(results);
      return results.length;
    });
  }

  /** Sends what was held, once the terminal is the shell's again. It throws the first failure. */
  async close(): Promise<void> {
    clearInterval(this.#timer);
    offices.delete(this.#editor);
    let failure: Error | undefined;
    this.#tell = (results) => {
      failure ??= results.find((result) => result instanceof Error);
    };
    for (const [held, timer] of this.#held) {
      clearTimeout(timer);
      await held.release();
    }
    const timer = new AbortController();
    const late = sleep(LAST_CHANCE_MS, undefined, timer).then(() => {
      throw new TopiError("network", "A message could not be sent in time", { hint: "It stays in drafts." });
    });
    await Promise.race([this.#held.size ? this.flush(true) : this.#rounds.run(async () => {}), late]).finally(() =>
      timer.abort(),
    );
    if (failure) throw failure;
  }

  /** The code for writing is loaded only if there are drafts. */
  #look(): void {
    const isOpen = offices.has(this.#editor);
    if (isOpen && this.#reader.groups().some((group) => isDraftsGroup(group) && group.articles.size)) {
      this.#editor.background(() => this.flush(true));
    }
  }
}

export function postOffice(editor: Editor): PostOffice {
  const office = offices.get(editor);
  if (!office) throw new TopiError("usage", "Topi is closing");
  return office;
}

export function announce(editor: Editor, results: readonly (Sent | Error)[]): void {
  const sent = results.flatMap((result) => (result instanceof Error ? [] : [result]));
  if (sent.length > 1) editor.message(`Sent ${count(sent.length, "message")}`);
  else if (sent.length) editor.message(`Sent to ${[...sent[0].newsgroups, ...sent[0].recipients].join(", ")}`);
  for (const result of results) {
    if (result instanceof Error) editor.report(result);
    else if (result.problem) editor.message(result.problem, "error");
  }
}
