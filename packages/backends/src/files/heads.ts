import { closeSync, fstatSync, openSync, readSync } from "node:fs";
import { type Head, type Host, isKind, messageOf } from "@topi/core";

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
