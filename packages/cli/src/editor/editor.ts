import { Emitter, isAbort, type Line, messageOf, Queue, TopiError } from "@topi/core";
import type { Input } from "../terminal/input.ts";
import type { Display } from "../terminal/terminal.ts";
import type { Buffer } from "./buffer.ts";
import { composeFrame } from "./frame.ts";
import { KeyReader, type Reading } from "./key-reader.ts";
import type { Keymaps } from "./keymaps.ts";
import { Macro } from "./macros.ts";
import { Minibuffer, type Question } from "./minibuffer.ts";
import type { Advice, Arguments } from "./mode.ts";
import { Windows } from "./windows.ts";

const WHEEL_LINES = 3;
/** A command that takes longer says that it is waiting. */
const PATIENCE_MS = 400;
/** After a prefix key and this long a pause, a panel shows what can follow. */
const HESITATION_MS = 500;
const MAX_LOG = 500;

/** The command loop. One command runs at a time, and keys typed meanwhile wait their turn. It knows nothing of news. */
export class Editor {
  readonly windows: Windows;
  readonly display: Display;
  /** The first buffer, which is never killed. */
  readonly home: Buffer;
  readonly macro = new Macro();
  readonly quitting = new Emitter();
  /** A command is about to be run for a key. */
  readonly commanding = new Emitter();
  /** Resolves on `quit`. */
  readonly finished: Promise<void>;
  /** Every message so far. */
  readonly log: string[] = [];
  keymaps: Keymaps;
  /** For each command, what runs round it, the outermost last. */
  advice: ReadonlyMap<string, readonly Advice[]> = new Map();
  notice: string | undefined;
  /** What goes on behind the keys. It is shown when there is no message. */
  activity: Line | undefined;
  /** How far the command that is running has come. */
  progress: string | undefined;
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
  /** Is set once the user has hesitated after a prefix key. */
  #showsPanel = false;
  #hesitation: NodeJS.Timeout | undefined;
  /** From the buffers' checkpoints, while a command runs. */
  #rollBacks: (() => void)[] = [];
  #busy = false;
  #slow = false;
  #finished = false;
  /** Shared by all the work that `C-g` stops. */
  #work = new AbortController();
  #drawing: NodeJS.Immediate | undefined;

  constructor(display: Display, keymaps: Keymaps, buffer: Buffer) {
    this.display = display;
    this.keymaps = keymaps;
    this.home = buffer;
    this.windows = new Windows(buffer);
    this.finished = new Promise((resolve) => this.quitting.on(resolve));
    display.damaged.on(() => this.redisplay());
    display.input.on((input) => this.#receive(input));
  }

  /** The modes in force, the most specific first. */
  get modes(): string[] {
    const modes = this.#buffers().flatMap((buffer) => this.#modesOf(buffer));
    return this.#minibuffer ? modes : [...modes, "global"];
  }

  /** No command is running, and no key is waiting for one. */
  get isIdle(): boolean {
    return (!this.#busy || this.#isAsking) && this.#typed.length + this.macro.playing.length === 0;
  }

  /** Shows a message until the next key. */
  message(text: string, face?: string): void {
    this.#message = [{ text, face }];
    if (this.log.push(text) > MAX_LOG) this.log.shift();
    this.redisplay();
  }

  report(error: unknown): void {
    this.macro.playing = [];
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

  readKey(prompt: Line): Promise<string> {
    this.#message = prompt;
    return new Promise((resolve) => {
      this.#captureKey = resolve;
      queueMicrotask(() => this.#pump());
    });
  }

  /** Has a key that was read be read again. */
  unread(key: string): void {
    this.macro.playing.push({ key });
  }

  async confirm(prompt: string): Promise<boolean> {
    const isYes = (await this.choose(prompt, { y: "yes", n: "no" })).toLowerCase() === "y";
    if (!isYes) this.#rollBack();
    return isYes;
  }

  /** Shows the choices, and reads the key of one. A capital is taken for its small letter, and comes back as typed. */
  async choose(prompt: string, choices: Readonly<Record<string, string>>): Promise<string> {
    const spans = Object.entries(choices).flatMap(([key, label]) => [
      { text: `  ${key}`, face: "key" },
      { text: `\u00a0${label}` },
    ]);
    const key = await this.readKey([{ text: prompt, face: "prompt" }, ...spans]);
    if (Object.hasOwn(choices, key.toLowerCase())) return key;
    throw key === "C-g" || key === "ESC"
      ? new DOMException("Quit", "AbortError")
      : new TopiError("usage", `${key} is none of the choices`);
  }

  execute(name: string, prefix?: number, argument?: string): unknown {
    return this.run(name, { prefix, argument });
  }

  /** Runs a command on the nearest buffer whose modes have it. */
  run(name: string, given: Arguments): unknown {
    const buffers = this.#buffers();
    const found = this.keymaps.find(name, [...this.modes, "global"]);
    const buffer = buffers.find((each) => found && this.#modesOf(each).includes(found.mode)) ?? buffers[0];
    if (!found) {
      throw new TopiError(
        "usage",
        this.keymaps.find(name) ? `${name} does not work in this buffer` : `There is no command named ${name}`,
      );
    }
    buffer.update();
    const call = { ...given, editor: this, buffer, count: given.prefix ?? 1, signal: this.#work.signal };
    const advised = (this.advice.get(name) ?? []).reduce(
      (next: () => unknown, advice) => () => advice(call, next),
      () => found.command.run(call),
    );
    return advised();
  }

  /** Does work as a command would: keys wait for it, and a failure is shown. */
  perform(work: (signal: AbortSignal) => unknown): void {
    try {
      const result = work(this.#work.signal);
      if (result instanceof Promise) void this.#await(result);
    } catch (error) {
      this.#fail(error);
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
    this.#typed.length = this.macro.playing.length = 0;
    clearTimeout(this.#hesitation);
    this.#finished = true;
  }

  /** Stops all work, and drops what was typed ahead. */
  interrupt(): void {
    this.#work.abort();
    this.#work = new AbortController();
    if (this.#busy) this.#typed.length = 0;
    this.macro.playing = [];
    this.macro.recording = undefined;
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
    const waiting = this.#slow ? [{ text: `${this.progress ?? "Working"}… C-g stops it.`, face: "quiet" }] : undefined;
    const message = pending ?? this.#message ?? waiting ?? this.activity;
    const scene = {
      windows: this.windows,
      minibuffer: this.#minibuffer,
      notice: this.notice,
      message,
      hints: message ? [] : this.#hints(),
      continuations: this.#showsPanel ? this.keymaps.continuations(this.modes, this.#keys.keys) : [],
    };
    return composeFrame(scene, this.display.width, this.display.height);
  }

  get #isAsking(): boolean {
    return Boolean(this.#minibuffer ?? this.#capture ?? this.#captureKey);
  }

  #buffers(): Buffer[] {
    const buffers = [];
    for (let each: Buffer | undefined = this.#minibuffer ?? this.windows.selected; each; each = each.fallback)
      buffers.push(each);
    return buffers;
  }

  #modesOf({ minorModes, mode }: Buffer): string[] {
    return [...minorModes, mode].flatMap((each) => this.keymaps.lineage(each));
  }

  #hints(): { key: string; label: string }[] {
    // Its minor modes may follow its cursor.
    this.windows.selected.update();
    const { modes, keymaps } = this;
    const hints = this.showHints ? modes.map((mode) => keymaps.modes.get(mode)?.hints).find(Boolean) : undefined;
    return Object.entries(hints ?? {}).flatMap(([command, label]) => {
      const [key] = keymaps.keysFor(modes, command);
      return key ? [{ key, label }] : [];
    });
  }

  #receive(input: Input): void {
    if (this.#finished) return;
    const isQuit = "key" in input && input.key === "C-g" && !this.#isAsking;
    if (isQuit && (this.#slow || this.macro.playing.length)) this.interrupt();
    else if (!("background" in input)) this.#typed.push(input);
    this.#pump();
  }

  #pump(): void {
    while (!this.#busy || this.#isAsking) {
      const played = this.macro.playing.pop();
      const input = played ?? this.#typed.shift();
      if (!input) break;
      if (!played) {
        this.macro.recording?.push(input);
        this.macro.repeatsOnE &&= "key" in input && input.key === "e" && !this.#isAsking;
      }
      if (!played && this.macro.repeatsOnE) this.macro.play(1);
      else if ("key" in input) this.#press(input.key);
      else if ("paste" in input) this.perform(() => this.#buffers()[0].insert?.(input.paste));
      else if ("mouse" in input && !this.#isAsking) this.#point(input);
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
    const [buffer] = this.#buffers();
    buffer.update();
    const prefixKeys = this.#keys.keys;
    if (key === "C-g") this.#keys.reset();
    const reading = this.#keys.read(key, (keys) => this.keymaps.lookup(this.modes, keys), buffer.insert !== undefined);
    this.#awaitHesitation();
    if (!reading) return;
    this.#message = undefined;
    const { command, keys, prefix = 1 } = reading;
    if (this.#capture && !minibuffer) {
      this.#capture(reading);
      this.#capture = undefined;
      return;
    }
    if (!minibuffer) {
      this.commandCount++;
      this.commanding.emit();
      this.#rollBacks = this.#buffers().flatMap((each) => each.checkpoint?.() ?? []);
    }
    this.perform(() => {
      if (command !== undefined) return this.run(command, reading);
      if (buffer.insert && (keys === "SPC" || [...keys].length === 1))
        return buffer.insert((keys === "SPC" ? " " : keys).repeat(Math.max(0, prefix)));
      if (minibuffer) return;
      if (prefixKeys && (key === "C-h" || key === "?"))
        return this.execute("describe-bindings", undefined, `${prefixKeys} `);
      throw new TopiError("usage", `${keys} is undefined. C-h b lists the keys.`);
    });
    if (!this.#busy) this.#rollBacks = [];
  }

  #fail(error: unknown): void {
    // A slip in the minibuffer does not end the command that is asking.
    if (!this.#minibuffer) this.#rollBack();
    this.report(error);
  }

  #rollBack(): void {
    for (const rollBack of this.#rollBacks.splice(0)) rollBack();
  }

  /** A panel that is up stays for the keys that follow. */
  #awaitHesitation(): void {
    clearTimeout(this.#hesitation);
    if (!this.#keys.keys) this.#showsPanel = false;
    else
      this.#hesitation = setTimeout(() => {
        this.#showsPanel = true;
        this.redisplay();
      }, HESITATION_MS);
  }

  /** A click selects a line, and on the selected line does what RET does. */
  #point({ mouse, row, column = 0 }: { mouse: string; row: number; column?: number }): void {
    const place = this.windows.at(row, column);
    if (!place) return;
    const { buffer } = place;
    const line = buffer.top + row - place.row;
    if (mouse !== "<mouse-1>") {
      buffer.scroll(mouse === "<wheel-up>" ? -WHEEL_LINES : WHEEL_LINES);
      return;
    }
    this.windows.selected = buffer;
    if (row === place.row + place.height || line >= buffer.length) return;
    buffer.clicked = line;
    if (buffer.click) {
      this.perform(() => {
        const result = buffer.click?.(line, column - place.column);
        return typeof result === "string" ? this.execute(result) : result;
      });
    } else if (buffer.hasCursor && line === buffer.point) this.#press("RET");
    else if (buffer.hasCursor) buffer.moveTo(line);
  }

  async #await(result: Promise<unknown>): Promise<void> {
    this.#busy = true;
    this.progress = undefined;
    const timer = setInterval(() => {
      this.#slow = !this.#isAsking;
      if (this.#slow && this.#typed.some((input) => "key" in input && input.key === "C-g")) this.interrupt();
      this.redisplay();
    }, PATIENCE_MS);
    await result.catch((error) => this.#fail(error));
    clearInterval(timer);
    this.#busy = this.#slow = false;
    this.#rollBacks = [];
    this.#pump();
  }
}
