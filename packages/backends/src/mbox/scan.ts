import { on } from "node:events";
import { existsSync } from "node:fs";
import { availableParallelism } from "node:os";
import { NovWriter } from "@topi/core";
import { Scanner } from "./scanner.ts";

/** The messages of an open file, from the separator at `from`. */
export interface Stretch {
  readonly fd: number;
  readonly from: number;
  readonly length: number;
}

/** Index entries for some messages, column by column. */
export interface Entries extends Record<"separator" | "begin" | "end", Float64Array> {
  readonly flags: Uint8Array;
  readonly keys: Uint32Array;
  /** Their overview lines. */
  readonly nov: Uint8Array<ArrayBuffer>;
}

/** Scanning less than this is over before a thread has started. */
export const LONG_SCAN = 24 << 20;
const CHUNK = 512;
/** The part of a long scan that is done here, while the other thread starts and gets ahead. */
const OWN_SHARE = 0.12;

/** A long scan runs on another core, so that this one can take in the headers that it finds. */
export async function* scan(stretch: Stretch, signal: AbortSignal): AsyncIterable<Entries> {
  const script = new URL("scan-worker.js", import.meta.url);
  if (stretch.length - stretch.from < LONG_SCAN || availableParallelism() < 2 || !existsSync(script)) {
    return yield* scanHere(stretch);
  }
  const { Worker } = await import("node:worker_threads");
  const { fd, from, length } = stretch;
  const split = new Scanner(fd, length, 0).search(from + Math.floor((length - from) * OWN_SHARE));
  const worker = new Worker(script, { workerData: { fd, from: split, length }, execArgv: [] });
  const messages = on(worker, "message", { signal });
  try {
    const reached = yield* scanHere(stretch, split);
    // What looked like a separator was inside a message with a Content-Length.
    if (reached !== split) return yield* scanHere({ fd, from: reached, length });
    for await (const [entries] of messages) {
      if (!entries) return;
      yield entries;
    }
  } finally {
    await messages.return?.();
    // The caller is about to close the file.
    await worker.terminate();
  }
}

/** Returns where the first message that starts at or after `until` does. */
export function* scanHere({ fd, from, length }: Stretch, until = length): Generator<Entries, number> {
  const scanner = new Scanner(fd, length);
  const nov = new NovWriter();
  let position = from;
  while (position < until) {
    const [separator, begin, end] = [0, 1, 2].map(() => new Float64Array(CHUNK));
    const [flags, keys] = [new Uint8Array(CHUNK), new Uint32Array(CHUNK * 2)];
    let count = 0;
    for (; count < CHUNK && position < until; count++) {
      separator[count] = position;
      position = scanner.read(position, nov);
      begin[count] = scanner.begin;
      end[count] = scanner.end;
      flags[count] = scanner.head.flags;
      keys[count * 2] = scanner.head.key.high;
      keys[count * 2 + 1] = scanner.head.key.low;
    }
    yield {
      separator: separator.subarray(0, count),
      begin: begin.subarray(0, count),
      end: end.subarray(0, count),
      flags: flags.subarray(0, count),
      keys: keys.subarray(0, count * 2),
      nov: nov.take(),
    };
  }
  return position;
}
