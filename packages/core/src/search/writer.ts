import { once } from "node:events";
import { existsSync } from "node:fs";
import { messageOf, TopiError } from "../support/errors.ts";
import type { Change, IndexFile } from "./index-file.ts";

export interface Writer {
  /** Resolves when the next change may be made ready. This one may still be on its way. */
  write(change: Change): Promise<void>;
  /** Resolves when all are written. */
  end(): Promise<void>;
}

/** Fewer articles than this are written before a thread has started. */
const WORTH_A_THREAD = 100;

/** Much work goes to another thread, so that SQLite holds up neither the keys nor the reading of articles. */
export async function writerFor(file: IndexFile, path: string, articles: number): Promise<Writer> {
  const script = new URL("index-worker.js", import.meta.url);
  if (articles < WORTH_A_THREAD || !existsSync(script))
    return { write: async (change) => file.write(change), end: async () => {} };

  const { Worker } = await import("node:worker_threads");
  const worker = new Worker(script, { workerData: path, execArgv: [] });
  const ended = once(worker, "exit").catch((cause) => {
    throw new TopiError("storage", messageOf(cause), { cause });
  });
  // It is awaited later.
  ended.catch(() => {});
  let written: Promise<unknown> = Promise.resolve();
  return {
    async write(change) {
      await Promise.race([ended, written]);
      written = new Promise((resolve) => worker.once("message", resolve));
      worker.postMessage(change);
    },
    async end() {
      worker.postMessage(null);
      await ended;
    },
  };
}
