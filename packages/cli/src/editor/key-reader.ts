import { withMeta } from "../terminal/input.ts";

export type Reading =
  | { readonly command: string; readonly keys: string; readonly prefix: number | undefined }
  | { readonly command?: undefined; readonly keys: string };

/** Gathers keys into a command and its prefix argument. */
export class KeyReader {
  #keys: string[] = [];
  #meta = false;
  #prefix: { value: number; typed: boolean } | undefined;

  /** What has been typed towards the next command. */
  get pending(): string {
    const prefix = this.#prefix && `C-u${this.#prefix.typed ? ` ${this.#prefix.value}` : ""}`;
    return [prefix, ...this.#keys, this.#meta && "ESC"].filter(Boolean).join(" ");
  }

  /** Undefined while more keys are needed. `lookup` says true for the start of a longer binding. */
  read(typed: string, lookup: (keys: string) => string | true | undefined): Reading | undefined {
    const key = this.#meta && typed !== "ESC" ? withMeta(typed) : typed;
    const keys = [...this.#keys, key].join(" ");
    const found = lookup(keys);
    this.#meta = key === "ESC" && !found && !this.#meta;
    if (this.#meta) return undefined;

    const digit = /^(M-)?(\d)$/.exec(keys);
    if (digit && (this.#prefix || !found) && lookup("C-u") === "universal-argument") {
      this.#prefix = { value: (this.#prefix?.typed ? this.#prefix.value * 10 : 0) + Number(digit[2]), typed: true };
    } else if (found === "universal-argument") this.#prefix = { value: (this.#prefix?.value ?? 1) * 4, typed: false };
    else if (found === true) this.#keys.push(key);
    else {
      const prefix = this.#prefix?.value;
      this.reset();
      return found ? { command: found, keys, prefix } : { keys };
    }
    return undefined;
  }

  reset(): void {
    this.#keys = [];
    this.#meta = false;
    this.#prefix = undefined;
  }
}
