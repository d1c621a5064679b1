import { existsSync, watch } from "node:fs";
import { dirname } from "node:path";

const POLL_MS = 5000;

/**
 * Calls `changed` once a burst of changes in a directory has begun to settle. One that is missing is waited for.
 * Returns the function that stops.
 */
export function watchFolder(directory: string, changed: () => void, settleMs = 100): () => void {
  let timer: NodeJS.Timeout | undefined;
  let stop = () => {};
  const notify = () => {
    timer ??= setTimeout(() => {
      timer = undefined;
      changed();
    }, settleMs).unref();
  };
  const nearest = (path: string): string => (existsSync(path) ? path : nearest(dirname(path)));
  const start = () => {
    const watched = nearest(directory);
    const heard = () => {
      const hasMoved = nearest(directory) !== watched;
      if (hasMoved) {
        stop();
        start();
      }
      if (hasMoved || watched === directory) notify();
    };
    try {
      const watcher = watch(watched, { persistent: false }, heard).on("error", heard);
      stop = () => watcher.close();
      // The next step of the path may have been made meanwhile.
      if (nearest(directory) !== watched) heard();
    } catch {
      // The system has run out of watches.
      const poll = setInterval(changed, POLL_MS).unref();
      stop = () => clearInterval(poll);
    }
  };
  start();
  return () => {
    stop();
    clearTimeout(timer);
  };
}
