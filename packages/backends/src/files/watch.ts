import { existsSync, opendirSync, realpathSync } from "node:fs";
import { dirname } from "node:path";
import { watchFolder } from "@topi/core";

/** chokidar keeps a watcher for each file, which takes seconds on a large directory. */
const FEW_FILES = 500;

/** Watches a file through its directory, since editors and mail programs save by renaming. */
export function watchFile(path: string, changed: () => void): () => void {
  const stops = [...new Set([path, existsSync(path) ? realpathSync(path) : path])].map((file) =>
    withChokidar(dirname(file), (each) => each !== file && each !== dirname(file), changed),
  );
  return () => {
    for (const stop of stops) stop();
  };
}

/** Watches for files coming, going and being renamed. */
export function watchDirectory(path: string, changed: () => void, { large = false } = {}): () => void {
  return !large && hasFewFiles(path) ? withChokidar(path, () => false, changed) : watchFolder(path, changed, 0);
}

function withChokidar(directory: string, ignored: (path: string) => boolean, changed: () => void): () => void {
  if (!existsSync(directory)) return watchFolder(directory, changed);
  let stopFallback: (() => void) | undefined;
  let trailing: NodeJS.Timeout | undefined;
  // chokidar drops a change that comes within 50 ms of another, so each is followed by a second look.
  const notify = () => {
    changed();
    clearTimeout(trailing);
    trailing = setTimeout(changed, 150).unref();
  };
  const started = import("chokidar").then((chokidar) =>
    chokidar
      .watch(directory, { depth: 0, ignoreInitial: true, ignored })
      .on("all", notify)
      // Something may have happened while it was starting.
      .on("ready", changed)
      .on("error", () => {
        stopFallback ??= watchFolder(directory, changed);
      }),
  );
  return () => {
    stopFallback?.();
    clearTimeout(trailing);
    void started.then((watcher) => watcher.close());
  };
}

function hasFewFiles(path: string): boolean {
  try {
    const directory = opendirSync(path);
    let count = 0;
    while (count <= FEW_FILES && directory.readSync()) count++;
    directory.closeSync();
    return count <= FEW_FILES;
  } catch {
    return false;
  }
}
