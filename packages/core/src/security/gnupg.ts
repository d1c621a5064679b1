import { spawn } from "node:child_process";
import { once } from "node:events";
import type { Duplex } from "node:stream";
import type { Host } from "../backend.ts";
import { codeOf, TopiError } from "../support/errors.ts";

export type Protocol = "pgp" | "smime";

export interface Caller {
  /** For a passphrase that the agent does not have. */
  readonly ask: Host["ask"];
  readonly signal?: AbortSignal;
}

export interface Job {
  readonly protocol: Protocol;
  readonly args: readonly string[];
  readonly input?: Uint8Array;
  /** A second input, which `args` name as `SECOND_INPUT`. */
  readonly second?: Uint8Array;
}

export interface Outcome {
  readonly ok: boolean;
  readonly output: Buffer;
  /** The lines of the status channel, as words. Unlike stderr, no message can write there. */
  readonly status: readonly string[][];
  /** The program's last words. */
  readonly said: string;
}

export const SECOND_INPUT = "-&4";

/** Neither may go to the network: that would tell a sender when their message is read. */
const PROGRAMS = {
  pgp: ["gpg", "--no-auto-key-retrieve", "--auto-key-locate", "clear,local"],
  smime: ["gpgsm", "--disable-crl-checks"],
};
const COMMON = ["--batch", "--no-tty", "--disable-dirmngr", "--status-fd", "3", "--enable-special-filenames"];
/** A small compressed packet can hold gigabytes. */
const MAX_OUTPUT = 256 << 20;
const NO_PINENTRY = 85;

/** Runs gpg or gpgsm. A pinentry would fight for the terminal, so a passphrase is asked for here. */
export async function gnupg(job: Job, { ask, signal }: Caller): Promise<Outcome> {
  const outcome = await run(job, ["--pinentry-mode", "error"], signal);
  if (outcome.ok || job.second || !lacksPassphrase(outcome)) return outcome;
  const passphrase = await ask("Passphrase of your key: ", { secret: true });
  if (passphrase === undefined) return { ...outcome, said: "it needs a passphrase" };
  const second = Buffer.from(`${passphrase}\n`);
  return run({ ...job, second }, ["--pinentry-mode", "loopback", "--passphrase-fd", "4"], signal);
}

/** The arguments of the first status line with this keyword. */
export function statusOf({ status }: Pick<Outcome, "status">, keyword: string): string[] | undefined {
  return status.find(([first]) => first === keyword)?.slice(1);
}

function lacksPassphrase({ status, said }: Outcome): boolean {
  const faults = status.filter(([keyword]) => keyword === "ERROR" || keyword === "FAILURE");
  return faults.some(([, , code]) => (Number.parseInt(code, 10) & 0xffff) === NO_PINENTRY) || /pinentry/i.test(said);
}

async function run({ protocol, args, input, second }: Job, pinentry: string[], signal?: AbortSignal): Promise<Outcome> {
  const [program, ...own] = PROGRAMS[protocol];
  const child = spawn(program, [...own, ...COMMON, ...pinentry, ...args], { stdio: Array(5).fill("pipe"), signal });
  const { stdin, stdout, stderr } = child;
  const [status, extra] = child.stdio.slice(3) as Duplex[];
  // It may end without reading everything, and then says why.
  stdin.on("error", () => {}).end(input);
  extra.on("error", () => {}).resume();
  extra.end(second);
  let size = 0;
  const [output, words, lines] = [stdout, stderr, status].map((stream) => {
    const chunks: Buffer[] = [];
    stream.on("data", (chunk: Buffer) => {
      size += chunk.length;
      if (size > MAX_OUTPUT) child.kill("SIGKILL");
      else chunks.push(chunk);
    });
    return chunks;
  });
  const [code] = await once(child, "close").catch((error) => {
    if (codeOf(error) !== "ENOENT") throw error;
    throw new TopiError("config", `${program} is not installed`, { hint: "It is a part of GnuPG." });
  });
  if (size > MAX_OUTPUT) throw new TopiError("format", `It unpacks to more than ${MAX_OUTPUT >> 20} MB`);
  const linesOf = (chunks: Buffer[]) => Buffer.concat(chunks).toString().trim().split("\n");
  return {
    ok: code === 0,
    output: Buffer.concat(output),
    status: linesOf(lines).map((line) => line.split(" ").slice(1)),
    said: (linesOf(words).at(-1) ?? "").replace(/^gpg(?:sm)?: /, ""),
  };
}
