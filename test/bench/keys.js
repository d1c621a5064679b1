// From a key to the end of the frame that shows its effect, on a pseudo-terminal.
import { setTimeout as sleep } from "node:timers/promises";
import { spawn } from "@lydell/node-pty";
import { TOPI } from "./readers.js";
import { environment } from "./screen.js";

const FRAME_END = "\x1b[?2026l";
/** Sent only by a frame that changes a row. */
const ROW = "\x1b[2K";

export class Driver {
  #output = "";
  #wake = () => {};

  constructor(home, args) {
    const env = { ...environment(home), TERM: "xterm-256color" };
    this.pty = spawn(TOPI[0], [TOPI[1], ...args], { cols: 120, rows: 40, cwd: home, env });
    this.pty.onData((data) => {
      this.#output += data;
      this.#wake();
    });
  }

  /** Milliseconds until a whole frame has held `text`. */
  async time(keys, text = ROW) {
    this.#output = "";
    const began = performance.now();
    this.pty.write(keys);
    await new Promise((resolve, reject) => {
      const timer = setTimeout(
        () => reject(new Error(`No frame showed ${JSON.stringify(text)} after ${JSON.stringify(keys)}`)),
        60_000,
      );
      this.#wake = () =>
        this.#output.includes(text) && this.#output.endsWith(FRAME_END) && resolve(clearTimeout(timer));
    });
    return performance.now() - began;
  }

  /** The 99th percentile over `rounds` of these keys, typed as fast as a key repeats. */
  async slowest(keys, rounds) {
    const times = [];
    for (let round = 0; round < rounds; round++) {
      for (const key of keys) {
        await sleep(25);
        times.push(await this.time(key));
      }
    }
    return times.sort((a, b) => a - b)[Math.ceil(times.length * 0.99) - 1];
  }

  stop() {
    this.pty.kill("SIGKILL");
  }
}
