import type { Buffer } from "./buffer.ts";
import type { Editor } from "./editor.ts";

/** What a command is run with. */
export interface Call<B extends Buffer = Buffer> {
  readonly editor: Editor;
  readonly buffer: B;
  /** The prefix argument, if one was given: `C-u` alone is 4. */
  readonly prefix: number | undefined;
  /** The prefix argument, or 1. */
  readonly count: number;
  /** Fires on `C-g`. */
  readonly signal: AbortSignal;
}

/** A command is declared once: M-x, help, `topi keys` and the reference page all read this. */
export interface Command<B extends Buffer = Buffer> {
  readonly doc: string;
  readonly keys?: readonly string[];
  run(call: Call<B>): unknown;
}

export type Commands<B extends Buffer = Buffer> = Readonly<Record<string, Command<B>>>;

export interface Mode<B extends Buffer = Buffer> {
  /** As in `Buffer.mode`. The commands of "global" apply everywhere. */
  readonly name: string;
  readonly commands: Commands<B>;
  /** For the hint line: a word or two for each of the main commands. */
  readonly hints?: Readonly<Record<string, string>>;
}
