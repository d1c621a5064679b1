import type { Buffer } from "./buffer.ts";
import type { Editor } from "./editor.ts";

/** What was typed, or passed, to go with a command. */
export interface Arguments {
  /** The prefix argument, if one was given: `C-u` alone is 4. */
  readonly prefix?: number;
  /** The prefix argument was `C-u` with no digits. */
  readonly isBare?: boolean;
  /** The keys that ran it. */
  readonly keys?: string;
  /** The letter given with `M-i`. */
  readonly symbol?: string;
  /** From another command, in place of asking. */
  readonly argument?: string;
}

/** What a command is run with. */
export interface Call<B extends Buffer = Buffer> extends Arguments {
  readonly editor: Editor;
  readonly buffer: B;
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

/** Several may share a name, and then make one mode together. */
export interface Mode<B extends Buffer = Buffer> {
  /** As in `Buffer.mode`. The commands of "global" apply everywhere. */
  readonly name: string;
  readonly doc?: string;
  /** The mode whose keys and commands it has too. */
  readonly parent?: string;
  readonly commands: Commands<B>;
  /** For the hint line: a word or two for each of the main commands. */
  readonly hints?: Readonly<Record<string, string>>;
}

/** Runs in place of a command, which `next` runs. */
export type Advice = (call: Call, next: () => unknown) => unknown;

/** A command in one line: its keys, what it does, and how. */
export function command<B extends Buffer>(
  keys: string | readonly string[],
  doc: string,
  run: Command<B>["run"],
): Command<B> {
  return { doc, keys: [keys].flat(), run };
}

/** Makes a command of each row of a table. */
export function family<Row, B extends Buffer>(
  table: Readonly<Record<string, Row>>,
  make: (row: Row, name: string) => Commands<B>,
): Commands<B> {
  return Object.assign({}, ...Object.entries(table).map(([name, row]) => make(row, name)));
}
