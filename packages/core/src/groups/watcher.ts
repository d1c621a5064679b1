import type { Group } from "./group.ts";
import { LEVELS } from "./levels.ts";
import type { Server } from "./server.ts";

/** A delivery is several events, and a sync is thousands. */
const SETTLE_MS = 100;

/** Checks subscribed groups, and those held open, whenever their backend says that they changed. */
export class Watcher {
  readonly #servers: () => readonly Server[];
  readonly #watched = new Map<Group, { isOpen: boolean; stop: () => void }>();
  readonly #held = new Set<Group>();

  constructor(servers: () => readonly Server[]) {
    this.#servers = servers;
  }

  /** Watches a group whatever its level, until the returned function is called. */
  hold(group: Group): () => void {
    this.#held.add(group);
    this.update();
    return () => void this.#held.delete(group);
  }

  /** Call it when levels or servers may have changed. */
  update(): void {
    const stale = new Set(this.#watched.keys());
    const known = this.#servers().flatMap((server) => server.known());
    // One that is held may be on a server that a new config has dropped.
    for (const group of [...known.filter(({ level }) => level <= LEVELS.subscribed), ...this.#held]) {
      if (group.link.offline || !group.link.isOpen) continue;
      const isOpen = this.#held.has(group);
      stale.delete(group);
      if (this.#watched.get(group)?.isOpen === isOpen) continue;
      this.#watched.get(group)?.stop();
      this.#watched.set(group, { isOpen, stop: watch(group, isOpen) });
    }
    for (const group of stale) {
      this.#watched.get(group)?.stop();
      this.#watched.delete(group);
    }
  }

  stop(): void {
    for (const { stop } of this.#watched.values()) stop();
    this.#watched.clear();
  }
}

function watch(group: Group, isOpen: boolean): () => void {
  let timer: NodeJS.Timeout | undefined;
  let stopped = false;
  // Failures are left in `group.error`, and in the server's by its own check.
  const ignore = () => {};
  const changed = () => {
    if (stopped) return;
    timer ??= setTimeout(() => {
      timer = undefined;
      group.refresh(false).catch(ignore);
    }, SETTLE_MS);
  };
  const started = group.link.backend().then((backend) => backend.watch?.(group.record.name, changed, isOpen), ignore);
  return () => {
    stopped = true;
    clearTimeout(timer);
    void started.then((stop) => stop?.());
  };
}
