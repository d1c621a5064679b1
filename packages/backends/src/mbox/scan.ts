import { on } from "node:events";
import { existsSync } from "node:fs";
import { availableParallelism } from "node:os";
import { Scanner } from "./scanner.ts";

/** The messages of an open file, from the separator at `from`. */
export interface Stretch {
  readonly fd: number;
  readonly from: number;
  readonly length: number;
}

/** Index entries for some messages, column by column. */
export type Entries = Record<"separator" | "begin" | "end", Float64Array> & { flags: Uint8Array; keys: Uint32Array };

/** Scanning less than this is over before a thread has started. */
export const LONG_SCAN = 24 << 20;
const CHUNK = 512;

/** A long scan runs on another core, so that this one can parse the headers that it finds. */
export async function* scan(stretch: Stretch, signal: AbortSignal): AsyncIterable<Entries> {
  const script = new URL("scan-worker.js", import.meta.url);
  if (stretch.length - stretch.from < LONG_SCAN || availableParallelism() < 2 || !existsSync(script)) {
    return yield* scanHere(stretch);
  }
  const { Worker } = await import("node:worker_threads");
  const worker = new Worker(script, { workerData: stretch, execArgv: [] });
  try {
    for await (const [entries] of on(worker, "message", { signal })) {
      if (!entries) return;
      yield entries;
    }
  } finally {
    // The caller is about to close the file.
    await worker.terminate();
  }
}

export function* scanHere({ fd, from, length }: Stretch): Generator<Entries> {
  const scanner = new Scanner(fd, length);
  for (let position = from; position < length; ) {
    const [separator, begin, end] = [0, 1, 2].map(() => new Float64Array(CHUNK));
    const [flags, keys] = [new Uint8Array(CHUNK), new Uint32Array(CHUNK * 2)];
    let count = 0;
    for (; count < CHUNK && position < length; count++) {
      separator[count] = position;
      position = scanner.read(position);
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
    };
  }
}
