import type { Article, Group, Header, Line, Ranges, Reader, Summary, SummaryLine, Topic } from "@topi/core";
import type { Style } from "../terminal/screen.ts";

/** The running reader, as commands, hooks and timers see it. */
export interface Ui {
  readonly reader: Reader;
  /** Of the selected buffer. */
  readonly mode: string;
  /** The line that the cursor is on, from 0. */
  readonly point: number;
  /** The one that is open, or that the cursor is on. */
  readonly group: Group | undefined;
  readonly summary: Summary | undefined;
  /** The one that is shown. */
  readonly article: Article | undefined;
  /** The prefix argument, if one was given: `C-u` alone is 4. */
  readonly prefix: number | undefined;
  /** Fires on `C-g`. */
  readonly signal: AbortSignal;
  message(text: string): void;
  /** Giving up aborts the command. */
  read(prompt: string, candidates?: readonly string[]): Promise<string>;
  run(command: string, prefix?: number): Promise<void>;
  /** Opens a buffer of lines, with the keys of a mode. `q` closes it. */
  show(name: string, lines: readonly (string | Line)[], mode?: string): void;
}

export interface Hooks {
  start?(ui: Ui): unknown;
  exit?(ui: Ui): unknown;
  groupEntered?(ui: Ui, group: Group): unknown;
  groupLeft?(ui: Ui, group: Group): unknown;
  articleShown?(ui: Ui, article: Article): unknown;
  /** A check found unread articles that the last one did not. */
  newArticles?(ui: Ui, group: Group, articles: Ranges): unknown;
}

type ByName<T> = Readonly<Record<string, T>>;

/** What a config can add to the reader, itself or through an extension. */
export interface Additions {
  /** A command with no mode works everywhere. One in a mode that Topi lacks makes that mode, for `show`. */
  readonly commands?: ByName<{ doc: string; mode?: string; keys?: readonly string[]; run(ui: Ui): unknown }>;
  /** For each mode, keys in Emacs's spelling and the commands that they run. Null unbinds. */
  readonly keys?: ByName<ByName<string | null> | undefined>;
  /** Runs in place of a command, which `next` runs. */
  readonly advice?: ByName<(ui: Ui, next: () => Promise<void>) => unknown>;
  readonly hooks?: Hooks;
  /** Each changes an article's text, and makes the command `article-treat-NAME` and a name for the setting `treat`. */
  readonly treatments?: ByName<(text: string, article: Article) => string>;
  /** Each makes the command `summary-sort-by-NAME`. */
  readonly sorts?: ByName<(a: Header, b: Header) => number>;
  /** What `%u&NAME;` stands for in each kind of line format. */
  readonly formats?: {
    readonly group?: ByName<(group: Group) => string | number>;
    readonly topic?: ByName<(topic: Topic) => string | number>;
    readonly summary?: ByName<(line: SummaryLine) => string | number>;
  };
  /** Over those of the theme. */
  readonly faces?: ByName<Style>;
  /** `every` so many seconds, or once no key has been pressed for `idle` seconds. With both, it is both. */
  readonly timers?: readonly { every?: number; idle?: number; run(ui: Ui): unknown }[];
  /** Runs on loading. The function that it returns runs on reloading, on quitting, and on being switched off. */
  setup?(ui: Ui): (() => unknown) | undefined;
}

export interface Extension extends Additions {
  readonly name: string;
}

/** Gives an extension its type. */
export function defineExtension(extension: Extension): Extension {
  return extension;
}
