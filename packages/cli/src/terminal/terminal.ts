import { constants } from "node:os";
import { Emitter } from "@topi/core";
import { type Input, InputDecoder } from "./input.ts";
import { type Frame, Screen, type Theme } from "./screen.ts";

/** The alternate screen, bracketed paste, and no wrapping at the last column. */
const ENTER = "\x1b[?1049h\x1b[?2004h\x1b[?7l\x1b[2J";
const LEAVE = "\x1b[m\x1b[?7h\x1b[?2004l\x1b[?25h\x1b[?1049l";
const MOUSE_ON = "\x1b[?1000h\x1b[?1006h";
const MOUSE_OFF = "\x1b[?1006l\x1b[?1000l";
const ASK_BACKGROUND = "\x1b]11;?\x07";
const ESCAPE_MS = 50;

/** What the editor needs of a terminal. */
export interface Display {
  readonly width: number;
  readonly height: number;
  readonly input: Emitter<Input>;
  /** The screen has to be drawn again. */
  readonly damaged: Emitter;
  draw(frame: Frame): void;
  repaint(): void;
  suspend(): void;
  /** Gives the terminal to another program until `work` is done. */
  lend<T>(work: () => Promise<T>): Promise<T>;
}

/** The real terminal. Once opened, it is restored however the process ends, short of SIGKILL. */
export class Terminal implements Display {
  readonly input = new Emitter<Input>();
  readonly damaged = new Emitter();
  readonly #screen = new Screen();
  readonly #decoder = new InputDecoder();
  #escapeTimer: NodeJS.Timeout | undefined;
  #active = false;
  #lent = false;
  #mouse = false;

  get width(): number {
    return process.stdout.columns || 80;
  }

  get height(): number {
    return process.stdout.rows || 24;
  }

  open(): void {
    process.on("exit", () => this.close());
    for (const signal of ["SIGTERM", "SIGHUP", "SIGINT", "SIGQUIT"] as const) {
      // From the keyboard, these are meant for the program that has the terminal.
      process.on(
        signal,
        () => (this.#lent && /INT|QUIT/.test(signal)) || process.exit(128 + constants.signals[signal]),
      );
    }
    process.on("SIGTSTP", this.suspend).on("SIGCONT", () => this.#enter());
    process.stdout.on("resize", () => this.repaint());
    const hangUp = () => process.exit(128 + constants.signals.SIGHUP);
    process.stdin.setEncoding("utf8").on("end", hangUp).on("error", hangUp);
    process.stdin.on("data", (text: string) => {
      clearTimeout(this.#escapeTimer);
      this.#emit(this.#decoder.push(text));
      if (this.#decoder.waiting) this.#escapeTimer = setTimeout(() => this.#emit(this.#decoder.flush()), ESCAPE_MS);
    });
    this.#enter();
    // The Linux console would print the question.
    if (process.env.TERM !== "linux") process.stdout.write(ASK_BACKGROUND);
  }

  configure(theme: Theme, mouse: boolean): void {
    if (this.#active && mouse !== this.#mouse) process.stdout.write(mouse ? MOUSE_ON : MOUSE_OFF);
    this.#mouse = mouse;
    this.#screen.setTheme(theme);
    this.damaged.emit();
  }

  draw(frame: Frame): void {
    if (this.#active) process.stdout.write(this.#screen.draw(frame, this.width));
  }

  repaint(): void {
    this.#screen.forget();
    this.damaged.emit();
  }

  readonly suspend = (): void => {
    this.close();
    process.off("SIGTSTP", this.suspend);
    // The whole job stops, as it would on a cooked ^Z: `npm start` is a part of it.
    process.kill(0, "SIGTSTP");
    process.on("SIGTSTP", this.suspend);
    this.#enter();
  };

  async lend<T>(work: () => Promise<T>): Promise<T> {
    this.close();
    this.#lent = true;
    try {
      return await work();
    } finally {
      this.#lent = false;
      this.#enter();
    }
  }

  close(): void {
    if (!this.#active) return;
    this.#active = false;
    process.stdout.write(this.#screen.leave() + MOUSE_OFF + LEAVE);
    process.stdin.setRawMode(false).pause();
  }

  #enter(): void {
    if (this.#lent) return;
    // Off first, or Node would take the terminal to be raw still after a shell has had it.
    process.stdin.setRawMode(false).setRawMode(true).resume();
    process.stdout.write((this.#active ? "" : ENTER) + (this.#mouse ? MOUSE_ON : ""));
    this.#active = true;
    // The window may have been resized while another program had it.
    process.kill(process.pid, "SIGWINCH");
    this.repaint();
  }

  #emit(inputs: readonly Input[]): void {
    for (const input of inputs) this.input.emit(input);
  }
}
