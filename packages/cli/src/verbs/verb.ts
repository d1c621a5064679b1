import type { Reader } from "@topi/core";
import type { ConfigFile } from "../config/config-file.ts";
import type { Output } from "./output.ts";

export interface Flag {
  readonly doc: string;
  /** What its value is called, if it takes one. */
  readonly value?: string;
}

/** What a verb is run with. */
export interface Invocation {
  readonly operands: readonly string[];
  readonly flags: Readonly<Record<string, string | boolean | undefined>>;
  readonly out: Output;
  readonly configFile: ConfigFile;
  readonly verbs: Verbs;
  /** Loads the config and opens the state. It is closed when the verb ends. */
  reader(): Promise<Reader>;
}

/** A verb is declared once: parsing and `--help` both read this. */
export interface Verb {
  /** Those in brackets are optional. */
  readonly operands: readonly string[];
  readonly doc: string;
  readonly flags?: Readonly<Record<string, Flag>>;
  /** Resolves to the exit status, if that is not 0. */
  run(invocation: Invocation): Promise<unknown>;
}

export type Verbs = Readonly<Record<string, Verb>>;

export const JSON_FLAG: Flag = { doc: "Print one JSON object a line." };
export const SCORE_FLAG: Flag = { value: "FILE", doc: "Apply this Gnus score file too." };
