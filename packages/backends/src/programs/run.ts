import { spawn } from "node:child_process";
import { once } from "node:events";
import { buffer } from "node:stream/consumers";
import { decodeText, TopiError } from "@topi/core";

export interface RunOptions {
  readonly input?: Uint8Array | string;
  /** Beside the process's own. Foreign text goes here or in `input`, and never in the command. */
  readonly env?: Readonly<Record<string, string>>;
  readonly signal?: AbortSignal;
}

/** Runs the user's own shell text. `output` is all that it printed, its errors too. */
export async function runShell(
  command: string,
  { input = "", env, signal }: RunOptions = {},
): Promise<{ status: number; output: string }> {
  const child = spawn("/bin/sh", ["-c", `exec 2>&1\n${command}`], {
    env: { ...process.env, ...env },
    signal,
    stdio: ["pipe", "pipe", "ignore"],
  });
  // It need not read all that it is given.
  child.stdin.on("error", () => {}).end(input);
  const [output, [status]] = await Promise.all([buffer(child.stdout), once(child, "close")]);
  return { status: status ?? 1, output: decodeText(output) };
}

/** The same, but a failure is an error that has the program's last words. */
export async function filterThrough(command: string, options: RunOptions): Promise<string> {
  const { status, output } = await runShell(command, options);
  if (status === 0) return output;
  throw new TopiError(
    "usage",
    `${command.split(" ")[0]} failed (status ${status}): ${output.trim().split("\n").at(-1)}`,
  );
}
