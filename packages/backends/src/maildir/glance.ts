import { join } from "node:path";
import { statOrNothing } from "../files/tree.ts";

/** A directory that changed more lately than this could change again within one tick of the file system's clock. */
const TICK_MS = 2000;

/** Deliveries, deletions and flags are all changes of names, which a directory's times show. */
export function glanceAt(folder: string): string | undefined {
  const times = ["new", "cur"].map((name) => statOrNothing(join(folder, name))?.ctimeMs ?? 0);
  return Date.now() - Math.max(...times) > TICK_MS ? times.join() : undefined;
}
