import { type Group, isAbort, type Line, messageOf, printable, TopiError } from "@topi/core";
import type { Config } from "../config/config.ts";
import type { Extension, Hooks, Ui } from "../config/extension.ts";
import { Buffer } from "../editor/buffer.ts";
import type { Editor } from "../editor/editor.ts";
import type { Advice, Call } from "../editor/mode.ts";
import { BrowseBuffer } from "../modes/browse/buffer.ts";
import { GroupBuffer } from "../modes/group/buffer.ts";
import type { Session } from "../modes/session.ts";
import { SummaryBuffer } from "../modes/summary/buffer.ts";

/** The config's own additions come last, and so win. */
export function extensionsOf(config: Config): Extension[] {
  return [...(config.extensions ?? []), { ...config, name: "config" }];
}

/** Keeps a running Topi's extensions: their hooks, advice and timers, and which of them have been switched off. */
export class Extensions {
  readonly #editor: Editor;
  readonly #session: Session;
  /** Is called when one has been switched off. */
  readonly #changed: () => void;
  /** Each that is on, with what undoes it. */
  readonly #running = new Map<Extension, (() => unknown)[]>();
  /** Errors that an extension only passed on. */
  readonly #foreign = new WeakSet<object>();

  constructor(editor: Editor, session: Session, changed: () => void) {
    this.#editor = editor;
    this.#session = session;
    this.#changed = changed;
  }

  get active(): Extension[] {
    return [...this.#running.keys()];
  }

  get advice(): Map<string, Advice[]> {
    const advice = new Map<string, Advice[]>();
    for (const extension of this.active) {
      for (const [name, round] of Object.entries(extension.advice ?? {})) {
        const run: Advice = (call, next) => this.call(extension, () => round(this.ui(call), () => this.#passOn(next)));
        advice.set(name, [...(advice.get(name) ?? []), run]);
      }
    }
    return advice;
  }

  load(extensions: readonly Extension[]): void {
    this.stop();
    for (const extension of extensions) this.#running.set(extension, []);
  }

  /** Call it once the screen is up. */
  start(): void {
    for (const [extension, cleanUps] of this.#running) {
      for (const timer of extension.timers ?? [])
        cleanUps.push(this.#schedule(timer, () => this.#inBackground(extension, timer.run)));
      const cleanUp = this.guard(extension, () => extension.setup?.(this.ui()))();
      if (typeof cleanUp === "function") cleanUps.push(cleanUp);
    }
  }

  stop(): void {
    for (const extension of this.active) this.#end(extension);
  }

  runHooks(name: keyof Hooks, ...values: unknown[]): void {
    for (const extension of this.active) {
      const hook = extension.hooks?.[name];
      if (hook) this.#inBackground(extension, (ui) => Reflect.apply(hook, extension.hooks, [ui, ...values]));
    }
  }

  /** Runs an extension's code. A TopiError is its way to say no; any other error switches it off. */
  async call(extension: Extension, work: () => unknown): Promise<void> {
    try {
      await work();
    } catch (error) {
      if (error instanceof TopiError || isAbort(error) || this.#foreign.has(Object(error))) throw error;
      this.#switchOff(extension, error);
    }
  }

  /** For a function that Topi calls in the middle of its own work. Once switched off, it gives undefined. */
  guard<Values extends unknown[], T>(
    extension: Extension,
    work: (...values: Values) => T,
  ): (...values: Values) => T | undefined {
    return (...values) => {
      try {
        return this.#running.has(extension) ? work(...values) : undefined;
      } catch (error) {
        this.#switchOff(extension, error);
        return undefined;
      }
    };
  }

  /** All active extensions' functions of one kind, guarded. */
  gather<F extends (...values: never[]) => unknown>(
    pick: (extension: Extension) => Readonly<Record<string, F>> | undefined,
  ): Record<string, F> {
    const entries = this.active.flatMap((each) =>
      Object.entries(pick(each) ?? {}).map(([name, work]) => [name, this.guard(each, work)]),
    );
    return Object.fromEntries(entries);
  }

  ui({ prefix, signal = new AbortController().signal }: Partial<Call> = {}): Ui {
    const editor = this.#editor;
    const { windows } = editor;
    const summary = () => [windows.selected, windows.selected.fallback].find((each) => each instanceof SummaryBuffer);
    return {
      reader: this.#session.reader,
      prefix,
      signal,
      get mode() {
        return windows.selected.mode;
      },
      get point() {
        return (summary() ?? windows.selected).point;
      },
      get group() {
        return summary()?.group ?? groupAt(windows.selected);
      },
      get summary() {
        return summary()?.summary;
      },
      get article() {
        return summary()?.article?.article;
      },
      message: (text) => editor.message(String(text)),
      read: (prompt, texts) => editor.read({ prompt, candidates: texts?.map((text) => ({ text })) }),
      run: (command, count) => this.#passOn(() => editor.execute(command, count)),
      show: (name, lines, mode = "list") => windows.visit(new ListBuffer(name, lines, mode)),
    };
  }

  async #passOn(work: () => unknown): Promise<void> {
    try {
      await work();
    } catch (error) {
      this.#foreign.add(Object(error));
      throw error;
    }
  }

  #inBackground(extension: Extension, work: (ui: Ui) => unknown): void {
    this.#editor.background((signal) => this.call(extension, () => work(this.ui({ signal }))));
  }

  /** Returns the function that stops it. */
  #schedule({ every, idle }: NonNullable<Extension["timers"]>[number], run: () => void): () => void {
    let isIdle = idle === undefined;
    const ticker = every === undefined ? undefined : setInterval(() => isIdle && run(), every * 1000);
    const becomeIdle = () => {
      isIdle = true;
      if (!ticker) run();
    };
    const pause = idle === undefined ? undefined : setTimeout(becomeIdle, idle * 1000);
    const stopListening = this.#editor.display.input.on(() => {
      isIdle = !pause?.refresh();
    });
    return () => {
      clearInterval(ticker);
      clearTimeout(pause);
      stopListening();
    };
  }

  #switchOff(extension: Extension, error: unknown): void {
    if (!this.#running.has(extension)) return;
    this.#end(extension);
    const who = extension.name === "config" ? "The config's own code" : `The extension ${extension.name}`;
    this.#editor.report(
      new Error(`${who} failed, and is switched off until the config is loaded again: ${messageOf(error)}`),
    );
    this.#changed();
  }

  #end(extension: Extension): void {
    const cleanUps = this.#running.get(extension) ?? [];
    this.#running.delete(extension);
    for (const cleanUp of cleanUps) this.#editor.background(async () => cleanUp());
  }
}

function groupAt(buffer: Buffer): Group | undefined {
  if (buffer instanceof BrowseBuffer) return buffer.groups[buffer.point];
  return buffer instanceof GroupBuffer ? buffer.groups(buffer.point, buffer.point + 1)[0] : undefined;
}

/** An extension's lines. */
class ListBuffer extends Buffer {
  readonly mode: string;
  readonly length: number;
  readonly #title: string;
  readonly #lines: readonly (string | Line)[];

  constructor(title: string, lines: readonly (string | Line)[], mode: string) {
    super();
    this.mode = mode;
    this.length = lines.length;
    this.#title = title;
    this.#lines = [...lines];
  }

  line(index: number): Line {
    const line = this.#lines[index];
    return Array.isArray(line) ? line : [{ text: printable(String(line)) }];
  }

  modeLine(): Line {
    return [{ text: this.#title, face: "mode-line-name" }];
  }
}
