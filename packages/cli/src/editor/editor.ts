import { Emitter, isAbort, type Line, messageOf, Queue, TopiError } from "@topi/core";
import type { Input } from "../terminal/input.ts";
import type { Display } from "../terminal/terminal.ts";
import type { Buffer } from "./buffer.ts";
import { composeFrame } from "./frame.ts";
import { KeyReader, type Reading } from "./key-reader.ts";
import type { Keymaps } from "./keymaps.ts";
import { Minibuffer, type Question } from "./minibuffer.ts";
import { Windows } from "./windows.ts";

const WHEEL_LINES = 3;
/** A command that takes longer says that it is waiting. */
const PATIENCE_MS = 400;
const MAX_LOG = 500;

/** The command loop. One command runs at a time, and keys typed meanwhile wait their turn. It knows nothing of news. */
export class Editor {
  readonly windows: Windows;
  readonly display: Display;
  readonly quitting = new Emitter();
  /** Resolves on `quit`. */
  readonly finished: Promise<void>;
  /** Every message so far. */
  readonly log: string[] = [];
  keymaps: Keymaps;
  notice: string | undefined;
  showHints = true;
  /** Counts the commands run, so that one can tell that it is being repeated. */
  commandCount = 0;
  readonly #typed: Input[] = [];
  readonly #keys = new KeyReader();
  readonly #questions = new Queue();
  #minibuffer: Minibuffer | undefined;
  /** Takes the next key sequence in place of running it. */
  #capture: ((reading: Reading) => void) | undefined;
  #captureKey: ((key: string) => void) | undefined;
  #message: Line | undefined;
  #busy = false;
  #slow = false;
  #finished = false;
  /** Shared by all the work that `C-g` stops. */
  #work = new AbortController();
  #drawing: NodeJS.Immediate | undefined;

  constructor(display: Display, keymaps: Keymaps, buffer: Buffer) {
    this.display = display;
    this.keymaps = keymaps;
    this.windows = new Windows(buffer);
    this.finished = new Promise((resolve) => this.quitting.on(resolve));
    display.damaged.on(() => this.redisplay());
    display.input.on((input) => this.#receive(input));
  }

  /** The modes in force, the most specific first. */
  get modes(): string[] {
    return this.#minibuffer ? [this.#minibuffer.mode] : [...this.#buffers().map(({ mode }) => mode), "global"];
  }

  /** Shows a message until the next key. */
  message(text: string, face?: string): void {
    this.#message = [{ text, face }];
    if (this.log.push(text) > MAX_LOG) this.log.shift();
    this.redisplay();
  }

  report(error: unknown): void {
    const hint = error instanceof TopiError && error.hint ? `. ${error.hint}` : "";
    if (isAbort(error)) this.message("Quit");
    else this.message(messageOf(error) + hint, "error");
  }

  /** Reads an answer in the minibuffer. Giving up aborts the command. */
  read(question: Question): Promise<string> {
    return this.#questions.run(
      () =>
        new Promise((resolve, reject) => {
          this.#keys.reset();
          this.#minibuffer = new Minibuffer(question, (answer) => {
            this.#minibuffer = undefined;
            if (answer === undefined) reject(new DOMException("Quit", "AbortError"));
            else resolve(answer);
          });
          this.#pump();
        }),
    );
  }

  /** Reads a key sequence without running it. */
  readKeys(prompt: string): Promise<Reading> {
    this.message(prompt, "prompt");
    return new Promise((resolve) => {
      this.#capture = resolve;
      queueMicrotask(() => this.#pump());
    });
  }

  /** Shows the choices, and reads the key of one. A capital is taken for its small letter, and comes back as typed. */
  async choose(prompt: string, choices: Readonly<Record<string, string>>): Promise<string> {
    const spans = Object.entries(choices).flatMap(([key, label]) => [
      { text: `  ${key}`, face: "key" },
      { text: `\u00a0${label}` },
    ]);
    this.#message = [{ text: prompt, face: "prompt" }, ...spans];
    const key = await new Promise<string>((resolve) => {
      this.#captureKey = resolve;
      queueMicrotask(() => this.#pump());
    });
    if (Object.hasOwn(choices, key.toLowerCase())) return key;
    throw key === "C-g" || key === "ESC"
      ? new DOMException("Quit", "AbortError")
      : new TopiError("usage", `${key} is none of the choices`);
  }

  /** Runs a command on the nearest buffer whose mode has it. */
  execute(name: string, prefix?: number): unknown {
    const found = this.keymaps.find(name);
    const buffers = this.#minibuffer ? [this.#minibuffer] : this.#buffers();
    const buffer = found?.mode === "global" ? buffers[0] : buffers.find(({ mode }) => mode === found?.mode);
    if (!found || !buffer) throw new TopiError("usage", `${name} does not work in this buffer`);
    buffer.update();
    return found.command.run({ editor: this, buffer, prefix, count: prefix ?? 1, signal: this.#work.signal });
  }

  /** Does work as a command would: keys wait for it, and a failure is shown. */
  perform(work: (signal: AbortSignal) => unknown): void {
    try {
      const result = work(this.#work.signal);
      if (result instanceof Promise) void this.#await(result);
    } catch (error) {
      this.report(error);
    }
  }

  /** Does work while keys are answered. `C-g` still stops it. */
  background(work: (signal: AbortSignal) => Promise<unknown>): void {
    work(this.#work.signal)
      .catch((error) => isAbort(error) || this.report(error))
      .finally(() => this.redisplay());
  }

  quit(): void {
    this.quitting.emit();
    this.#work.abort();
    this.#typed.length = 0;
    this.#finished = true;
  }

  /** Stops all work, and drops what was typed ahead. */
  interrupt(): void {
    this.#work.abort();
    this.#work = new AbortController();
    if (this.#busy) this.#typed.length = 0;
    this.#keys.reset();
    this.message("Quit");
  }

  /** Draws once the present burst of work is over. */
  redisplay(): void {
    this.#drawing ??= setImmediate(() => this.drawNow());
  }

  drawNow(): void {
    clearImmediate(this.#drawing);
    this.#drawing = undefined;
    if (!this.#finished) this.display.draw(this.layOut());
  }

  /** Gives each buffer in sight the size of its window. */
  layOut() {
    const pending = this.#keys.pending ? [{ text: `${this.#keys.pending}-` }] : undefined;
    const waiting = this.#slow ? [{ text: "Working… C-g stops it.", face: "quiet" }] : undefined;
    const message = pending ?? this.#message ?? waiting;
    const scene = {
      windows: this.windows,
      minibuffer: this.#minibuffer,
      notice: this.notice,
      message,
      hints: this.#hints(),
    };
    return composeFrame(scene, this.display.width, this.display.height);
  }

  get #isAsking(): boolean {
    return Boolean(this.#minibuffer ?? this.#capture ?? this.#captureKey);
  }

  #buffers(): Buffer[] {
    const buffers = [];
    for (let each: Buffer | undefined = this.windows.selected; each; each = each.fallback) buffers.push(each);
    return buffers;
  }

  #hints(): { key: string; label: string }[] {
    const { modes, keymaps } = this;
    const hints = this.showHints ? keymaps.modes.get(modes[0])?.hints : undefined;
    return Object.entries(hints ?? {}).flatMap(([command, label]) => {
      const [key] = keymaps.keysFor(modes, command);
      return key ? [{ key, label }] : [];
    });
  }

  #receive(input: Input): void {
    if (this.#finished) return;
    const isQuit = "key" in input && input.key === "C-g" && !this.#isAsking;
    if (isQuit && this.#slow) this.interrupt();
    else if (!("background" in input)) this.#typed.push(input);
    this.#pump();
  }

  #pump(): void {
    while (!this.#busy || this.#isAsking) {
      const input = this.#typed.shift();
      if (!input) break;
      if ("key" in input) this.#press(input.key);
      else if ("paste" in input) this.#minibuffer?.insert(input.paste);
      else if ("mouse" in input && !this.#minibuffer) this.#point(input.mouse, input.row);
    }
    this.redisplay();
  }

  #press(key: string): void {
    const minibuffer = this.#minibuffer;
    if (this.#captureKey && !minibuffer) {
      this.#captureKey(key);
      this.#captureKey = this.#message = undefined;
      return;
    }
    if (key === "C-g") this.#keys.reset();
    const reading = this.#keys.read(key, (keys) => this.keymaps.lookup(this.modes, keys));
    if (!reading) return;
    this.#message = undefined;
    if (this.#capture && !minibuffer) {
      this.#capture(reading);
      this.#capture = undefined;
    } else if (reading.command !== undefined) {
      if (!minibuffer) this.commandCount++;
      this.perform(() => this.execute(reading.command, reading.prefix));
    } else if (!minibuffer) this.message(`${reading.keys} is undefined. C-h b lists the keys.`);
    else if (key === "SPC" || [...key].length === 1) minibuffer.insert(key === "SPC" ? " " : key);
  }

  /** A click selects a line, and on the selected line does what RET does. */
  #point(button: string, row: number): void {
    const place = this.windows.at(row);
    if (!place) return;
    const { buffer } = place;
    const line = buffer.top + row - place.row;
    if (button !== "<mouse-1>") {
      buffer.scroll(button === "<wheel-up>" ? -WHEEL_LINES : WHEEL_LINES);
      return;
    }
    this.windows.selected = buffer;
    if (!buffer.hasCursor || row === place.row + place.height || line >= buffer.length) return;
    if (line === buffer.point) this.#press("RET");
    else buffer.moveTo(line);
  }

  async #await(result: Promise<unknown>): Promise<void> {
    this.#busy = true;
    const timer = setInterval(() => {
      this.#slow = !this.#isAsking;
      if (this.#slow && this.#typed.some((input) => "key" in input && input.key === "C-g")) this.interrupt();
      this.redisplay();
    }, PATIENCE_MS);
    await result.catch((error) => this.report(error));
    clearInterval(timer);
    this.#busy = this.#slow = false;
    this.#pump();
  }
}
