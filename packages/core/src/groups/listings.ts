import type { Group } from "./group.ts";
import { LEVELS } from "./levels.ts";

/** Which groups a list shows. */
export interface Listing {
  /** The highest level that it looks at. */
  readonly level: number;
  test(group: Group): boolean;
}

export const holds = ({ marks, articles }: Group, kind: "ticked" | "dormant") =>
  marks[kind].intersect(articles).size > 0;

export function isWaiting(group: Group): boolean {
  return group.unread.size > 0 || holds(group, "ticked") || Boolean(group.parameter("visible"));
}

export const upTo = (level: number, test: Listing["test"] = () => true): Listing => ({
  level,
  test: (group) => group.level <= level && test(group),
});

export const onLevel = (level: number, test: Listing["test"] = () => true): Listing =>
  upTo(level, (group) => group.level === level && test(group));

/** Narrows what is `listed` to another listing, takes that out of it, or adds it. */
export function combine(listed: ReadonlySet<Group>, how: "limit" | "flush" | "plus", other: Listing): Listing {
  const tests = {
    limit: (group: Group) => listed.has(group) && other.test(group),
    flush: (group: Group) => listed.has(group) && !other.test(group),
    plus: (group: Group) => listed.has(group) || other.test(group),
  };
  const highest = [...listed].reduce((most, { level }) => Math.max(most, level), 0);
  return { level: Math.min(LEVELS.killed, Math.max(highest, how === "plus" ? other.level : 0)), test: tests[how] };
}
