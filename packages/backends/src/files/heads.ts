import { closeSync, existsSync, fstatSync, openSync, readSync } from "node:fs";
import { availableParallelism } from "node:os";
import { setImmediate } from "node:timers/promises";
import { type Head, type HeaderBatch, type Host, isKind, messageOf } from "@topi/core";

const BATCH_BYTES = 1 << 21;
/** Of a longer message only this much is read for the overview, and its lines are estimated. */
export const MAX_FOR_HEADERS = 1 << 18;

/** The start of a message and its whole size. */
export type Start = Omit<Head, "number">;

export function readFileStart(path: string, memory: Buffer): Start {
  const fd = openSync(path, "r");
  try {
    const length = readSync(fd, memory, 0, memory.length, 0);
    const bytes = new Uint8Array(memory.buffer, memory.byteOffset, length);
    return { bytes, size: length < memory.length ? length : fstatSync(fd).size };
  } finally {
    closeSync(fd);
  }
}

/** The heads of articles that are a file each, last first. One that cannot be read hides no other. */
export async function* readHeads(
  numbers: readonly number[],
  { host, signal }: { host: Host; signal: AbortSignal },
  read: (number: number, memory: Buffer) => Start | Promise<Start>,
): AsyncIterable<Head[]> {
  const memory = Buffer.allocUnsafe(BATCH_BYTES);
  for (let left = numbers.length; left > 0; ) {
    signal.throwIfAborted();
    const heads: Head[] = [];
    for (let used = 0; left > 0 && used + MAX_FOR_HEADERS <= memory.length; ) {
      const number = numbers[--left];
      try {
        const start = read(number, memory.subarray(used, used + MAX_FOR_HEADERS));
        const { bytes, size } = start instanceof Promise ? await start : start;
        heads.push({ number, bytes, size });
        used += bytes.length;
      } catch (error) {
        if (!isKind(error, "not-found")) host.warn(messageOf(error));
      }
    }
    yield heads.reverse();
  }
}

/** What the second thread is given. `next` counts the files that either has claimed, from the last. */
export interface Shared {
  readonly directory: string;
  /** Joined by NUL, since one string is passed far sooner than many. */
  readonly names: string;
  readonly next: Int32Array;
}

export interface Share {
  /** The places of the files that it has overview lines for. */
  readonly done: number[];
  readonly nov: Uint8Array<ArrayBuffer>;
}

const SHARE = 500;
/** Fewer files are read before a thread has started. */
const MANY_FILES = 8000;

export function claim(next: Int32Array, total: number): number[] {
  const end = total - Atomics.add(next, 0, SHARE);
  const start = Math.max(0, end - SHARE);
  return Array.from({ length: Math.max(0, end - start) }, (_, i) => start + i);
}

/** The same as `here` gives, with many files shared out between two cores. `names` go with `numbers`. */
export async function* readManyHeads(
  { directory, names, numbers }: { directory: string; names: readonly string[]; numbers: readonly number[] },
  here: (numbers: readonly number[]) => AsyncIterable<Head[]>,
): AsyncIterable<HeaderBatch> {
  const script = new URL("heads-worker.js", import.meta.url);
  if (numbers.length < MANY_FILES || availableParallelism() < 2 || !existsSync(script)) return yield* here(numbers);
  const { Worker } = await import("node:worker_threads");
  const next = new Int32Array(new SharedArrayBuffer(4));
  const worker = new Worker(script, {
    workerData: { directory, names: names.join("\0"), next } satisfies Shared,
    execArgv: [],
  });
  const shares: Share[] = [];
  const isRead = new Uint8Array(numbers.length);
  const ended = new Promise((resolve) =>
    worker
      .on("message", (share) => shares.push(share))
      .on("error", resolve)
      .on("exit", resolve),
  );
  try {
    for (let isOver = false; !isOver || shares.length; ) {
      const share = shares.shift();
      const places = share?.done ?? claim(next, numbers.length);
      const batch = places.map((place) => numbers[place]);
      for (const place of places) isRead[place] = 1;
      if (share) yield { nov: share.nov, numbers: Uint32Array.from(batch) };
      else if (places.length) yield* here(batch);
      else isOver = await ended.then(() => true);
      await setImmediate();
    }
    yield* here(numbers.filter((_, place) => !isRead[place]));
  } finally {
    await worker.terminate();
  }
}
