import { Writable } from "node:stream";
import { printable, Queue } from "@topi/core";

const queue = new Queue();

/** Asks on the terminal, outside the UI. Undefined if there is none, or the user gives up. */
export function askOnTerminal(prompt: string, { secret }: { secret: boolean }): Promise<string | undefined> {
  return queue.run(async () => {
    if (!process.stdin.isTTY || !process.stderr.isTTY) return undefined;
    const { createInterface } = await import("node:readline");
    const output = secret ? new Writable({ write: (_, __, done) => done() }) : process.stderr;
    const lines = createInterface({ input: process.stdin, output, terminal: true });
    if (secret) process.stderr.write(printable(prompt));
    const answer = await new Promise<string | undefined>((resolve) => {
      lines.on("close", () => resolve(undefined)).question(printable(prompt), resolve);
    });
    lines.close();
    if (secret) process.stderr.write("\n");
    return answer;
  });
}
