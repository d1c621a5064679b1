import { lstatSync, lutimesSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { hostname, uptime } from "node:os";
import { dirname } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { codeOf, type Host, TopiError } from "@topi/core";
import { draftIn, renameIfFree, unless } from "./durable.ts";

const PATIENCE_MS = 15_000;
const RETRY_MS = 50;
/** The age at which delivery agents break a lock too. */
const STALE_MS = 300_000;
const TOUCH_MS = 10_000;

/** In a container, the process that left a lock may have had this one's id. */
let locksHeld = 0;

/**
 * Runs `work` while holding `PATH.lock`, as delivery agents and mail readers do.
 * `work` calls `confirm` before a step that it cannot take back: a stopped process may have had its lock broken.
 */
export async function withDotLock<T>(
  path: string,
  host: Host,
  work: (confirm: () => void) => T | Promise<T>,
): Promise<T> {
  const lock = `${path}.lock`;
  const owner = `${process.pid}:${hostname()}\n`;
  for (const deadline = Date.now() + PATIENCE_MS; !take(path, lock, owner); await sleep(RETRY_MS)) {
    // In a transaction, so that of two Topis the slower cannot remove the lock that the faster has just taken.
    if (isStale(lock)) host.records.transaction(() => isStale(lock) && rmSync(lock, { force: true }));
    else if (Date.now() > deadline) {
      throw new TopiError("storage", `${path} is locked by another program`, {
        hint: `Try again. If no mail program is running, remove ${lock}.`,
      });
    }
  }
  locksHeld++;
  const isOurs = () => ownerOf(lock) === owner;
  const touch = () => isOurs() && unless(["ENOENT", "EROFS", "EIO"], () => lutimesSync(lock, new Date(), new Date()));
  const timer = setInterval(touch, TOUCH_MS).unref();
  try {
    return await work(() => {
      if (!touch()) throw new TopiError("storage", `Another program broke the lock on ${path}`, { hint: "Try again." });
    });
  } finally {
    locksHeld--;
    clearInterval(timer);
    if (isOurs()) rmSync(lock, { force: true });
  }
}

/** The lock appears with its owner in it, so that one left by a kill is known to be stale at once. */
function take(path: string, lock: string, owner: string): boolean {
  if (lstatSync(lock, { throwIfNoEntry: false })) return false;
  const draft = draftIn(dirname(lock));
  try {
    writeFileSync(draft, owner, { flag: "wx", mode: 0o644 });
    return renameIfFree(draft, lock);
  } catch (cause) {
    if (codeOf(cause) !== "EACCES") throw cause;
    throw new TopiError("storage", `Cannot change ${path} safely: you may not make a lock file in ${dirname(lock)}`, {
      hint: "Nothing was changed. Have movemail or a delivery rule put this mail in a folder of your own.",
      cause,
    });
  } finally {
    unless(["EACCES"], () => rmSync(draft, { force: true }));
  }
}

function ownerOf(lock: string): string {
  let owner = "";
  unless(["ENOENT", "EACCES", "EISDIR"], () => {
    owner = readFileSync(lock, "latin1");
  });
  return owner;
}

function isStale(lock: string): boolean {
  const stats = lstatSync(lock, { throwIfNoEntry: false });
  if (!stats) return false;
  const age = Date.now() - stats.mtimeMs;
  const [, pid, machine] = /^\s*([1-9]\d{0,8})(?::(\S+))?\s*$/.exec(ownerOf(lock)) ?? [];
  if (!pid || (machine && machine !== hostname())) return age > STALE_MS;
  if (isRunning(Number(pid))) return age > Math.max(STALE_MS, uptime() * 1000);
  // A bare process id may be one of another machine.
  return machine !== undefined || age > STALE_MS;
}

function isRunning(pid: number): boolean {
  if (pid === process.pid) return locksHeld > 0;
  try {
    return process.kill(pid, 0);
  } catch (error) {
    return codeOf(error) !== "ESRCH";
  }
}
