import { TopiError } from "../support/errors.ts";

/** Gnus's levels: 1 to 5 are subscribed, 6 and 7 unsubscribed, 8 is a new group not yet looked at, 9 killed. */
export const LEVELS = { default: 3, subscribed: 5, unsubscribed: 6, living: 7, zombie: 8, killed: 9 } as const;

export function checkLevel(level: number): void {
  if (Number.isInteger(level) && level >= 1 && level <= LEVELS.killed) return;
  throw new TopiError("usage", `${level} is no level`, { hint: "Levels go from 1 to 9." });
}
