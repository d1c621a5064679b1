import { once } from "node:events";
import { messageOf, printable, TopiError } from "@topi/core";

const CHUNK = 1 << 16;

/** Standard output, written in large pieces and no faster than it is read. */
export class Output {
  #pending = "";

  /** Foreign text in it is made harmless. */
  async line(text: string): Promise<void> {
    await this.#add(printable(text));
  }

  async json(value: object): Promise<void> {
    // JSON lets these stand, but a terminal would act on them.
    const encode = (char: string) => `\\u${char.charCodeAt(0).toString(16).padStart(4, "0")}`;
    await this.#add(JSON.stringify(value).replace(/[\x7f-\x9f\u2028-\u202e\u2066-\u2069]/g, encode));
  }

  async bytes(bytes: Uint8Array | string): Promise<void> {
    if (!process.stdout.write(bytes)) await once(process.stdout, "drain");
  }

  async flush(): Promise<void> {
    const text = this.#pending;
    this.#pending = "";
    if (text) await this.bytes(text);
  }

  async #add(line: string): Promise<void> {
    this.#pending += `${line}\n`;
    if (this.#pending.length >= CHUNK) await this.flush();
  }
}

/** Writes the cause, and the next step if one is known, to standard error. */
export function complain(problem: unknown, subject?: string): void {
  const hint = problem instanceof TopiError && problem.hint ? `${printable(problem.hint)}\n` : "";
  process.stderr.write(`topi: ${printable((subject ? `${subject}: ` : "") + messageOf(problem))}\n${hint}`);
  if (process.env.TOPI_DEBUG && problem instanceof Error) process.stderr.write(`${problem.stack}\n`);
}
