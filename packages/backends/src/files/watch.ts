import { existsSync, opendirSync, realpathSync, watch } from "node:fs";
import { dirname } from "node:path";

/** chokidar keeps a watcher for each file, which takes seconds on a large directory. */
const FEW_FILES = 500;
const POLL_MS = 5000;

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
  try {
    if (!large && hasFewFiles(path)) return withChokidar(path, () => false, changed);
    const watcher = watch(path, { persistent: false }, changed).on("error", changed);
    return () => watcher.close();
  } catch {
    // It is missing, or the system has run out of watches.
    return poll(changed);
  }
}

function withChokidar(directory: string, ignored: (path: string) => boolean, changed: () => void): () => void {
  if (!existsSync(directory)) return poll(changed);
  let stopPolling: (() => void) | undefined;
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
        stopPolling ??= poll(changed);
      }),
  );
  return () => {
    stopPolling?.();
    clearTimeout(trailing);
    void started.then((watcher) => watcher.close());
  };
}

function poll(changed: () => void): () => void {
  const timer = setInterval(changed, POLL_MS).unref();
  return () => clearInterval(timer);
}

function hasFewFiles(path: string): boolean {
  const directory = opendirSync(path);
  let count = 0;
  while (count <= FEW_FILES && directory.readSync()) count++;
  directory.closeSync();
  return count <= FEW_FILES;
}
