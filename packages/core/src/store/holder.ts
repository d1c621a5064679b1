import { uptime } from "node:os";
import { codeOf } from "../support/errors.ts";

/** A process ID may have been given to another program. */
const LONGEST_HOLD_MS = 6 * 3_600_000;

/** What this process writes beside work that it has taken on. */
export const newHolder = () => `${process.pid} ${Date.now()}`;

/** False once the process has died, so that another can finish its work. */
export function isHeld(holder: string | null | undefined): boolean {
  if (!holder) return false;
  const [pid, since] = holder.split(" ").map(Number);
  if (Date.now() - since > Math.min(LONGEST_HOLD_MS, uptime() * 1000)) return false;
  // In a container, a process that died may have had this one's ID.
  if (pid === process.pid) return since >= Math.floor(performance.timeOrigin);
  try {
    return process.kill(pid, 0);
  } catch (error) {
    return codeOf(error) !== "ESRCH";
  }
}
