import { closeSync, lstatSync, openSync, realpathSync } from "node:fs";
import type { Host } from "@topi/core";
import { attempt } from "../files/durable.ts";
import { withDotLock } from "../files/lock.ts";
import { Journal } from "./journal.ts";

/** Runs `work` on a mailbox that is locked, open for writing, and has no unfinished change. */
export function withLockedMailbox<T>(
  path: string,
  host: Host,
  work: (fd: number, journal: Journal) => T | Promise<T>,
): Promise<T> {
  return attempt("change", path, () => {
    const real = realpathSync(path);
    const lockAndWork = () =>
      withDotLock(real, host, async (confirm) => {
        const fd = openSync(real, "r+");
        try {
          const journal = new Journal(real, fd, confirm);
          const rescued = await journal.recover();
          if (rescued) {
            host.warn(`Another program rewrote ${path} after a change was cut short. See ${rescued} for any it lacks`);
          }
          return await work(fd, journal);
        } finally {
          closeSync(fd);
        }
      });
    // Other programs lock the name that they know it by.
    return lstatSync(path).isSymbolicLink() ? withDotLock(path, host, lockAndWork) : lockAndWork();
  });
}
