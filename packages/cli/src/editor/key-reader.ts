import { withMeta } from "../terminal/input.ts";
import type { Arguments } from "./mode.ts";

/** `command` is undefined for keys that are not bound. */
export interface Reading extends Arguments {
  readonly command?: string;
  readonly keys: string;
}

/** Gathers keys into a command and its prefix argument. */
export class KeyReader {
  #keys: string[] = [];
  #meta = false;
  /** How often `C-u` was pressed, and the sign and digits typed since. */
  #prefix: { presses: number; typed: string } | undefined;

  /** What has been typed towards the next command. */
  get pending(): string {
    const prefix = this.#prefix && `C-u ${this.#prefix.typed}`.trim();
    return [prefix, ...this.#keys, this.#meta && "ESC"].filter(Boolean).join(" ");
  }

  /** The same, without a prefix argument. */
  get keys(): string {
    return this.#keys.join(" ");
  }

  /** Undefined while more keys are needed. `lookup` says true for the start of a longer binding. */
  read(typed: string, lookup: (keys: string) => string | true | undefined, isTyping = false): Reading | undefined {
    const key = this.#meta && typed !== "ESC" ? withMeta(typed) : typed;
    const keys = [...this.#keys, key].join(" ");
    const found = lookup(keys);
    this.#meta = key === "ESC" && !found && !this.#meta;
    if (this.#meta) return undefined;

    const [, meta, digit] = /^(M-)?([\d-])$/.exec(keys) ?? [];
    const sofar = this.#prefix?.typed ?? "";
    const isCount = digit && !(digit === "-" && sofar) && (this.#prefix || (!found && (meta || !isTyping)));
    if (isCount && lookup("C-u") === "universal-argument") this.#prefix = { presses: 0, typed: sofar + digit };
    else if (found === "universal-argument") this.#prefix = { presses: (this.#prefix?.presses ?? 0) + 1, typed: "" };
    else if (found === true) this.#keys.push(key);
    else {
      const prefix = this.#prefix && (sofar ? Number(sofar === "-" ? -1 : sofar) : 4 ** this.#prefix.presses);
      this.reset();
      return { command: found, keys, prefix, isBare: prefix !== undefined && !sofar };
    }
    return undefined;
  }

  reset(): void {
    this.#keys = [];
    this.#meta = false;
    this.#prefix = undefined;
  }
}
