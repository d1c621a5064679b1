import { Ranges } from "../marks/ranges.ts";
import type { GroupState } from "../store/group-record.ts";

const today = () => Math.floor(Date.now() / 86_400_000);

/** Adds to a change the day on which articles became expirable, so that old mail too gets its days of grace. */
export function noteExpiring(state: GroupState, change: Partial<GroupState>): Partial<GroupState> {
  const expirable = change.marks?.expirable;
  if (!expirable || expirable.equals(state.marks.expirable)) return change;
  const days = daysOf(state);
  days.set(today(), expirable.subtract(state.marks.expirable).union(days.get(today()) ?? Ranges.empty));
  const left = Array.from(
    days,
    ([day, articles]) => [day, articles.intersect(expirable).intersect(change.present ?? state.present)] as const,
  );
  return { ...change, expiring: JSON.stringify(Object.fromEntries(left.filter(([, { size }]) => size > 0))) };
}

export function markedExpirableWithin(state: GroupState, days: number): Ranges {
  const recent = [...daysOf(state)].filter(([day]) => today() - day < days);
  return recent.reduce((all, [, articles]) => all.union(articles), Ranges.empty);
}

function daysOf({ expiring }: GroupState): Map<number, Ranges> {
  return new Map(Object.entries<string>(JSON.parse(expiring)).map(([day, text]) => [Number(day), Ranges.parse(text)]));
}
