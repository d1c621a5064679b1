import { fit, type Group, LEVELS, type Line, printable } from "@topi/core";

export const COUNT_COLUMNS = 7;

/** Status, unread count, name, and the description or what is wrong. */
export function groupLine(group: Group, name: string, nameColumns: number): Line {
  const { level, articles, error } = group;
  const unread = group.unread.size;
  const status = level <= LEVELS.subscribed ? " " : level <= LEVELS.living ? "U" : level === LEVELS.zombie ? "Z" : "K";
  const hasTicks = group.marks.ticked.intersect(articles).size > 0;
  return [
    { text: ` ${status}`, face: "quiet" },
    { text: String(unread).padStart(COUNT_COLUMNS), face: unread ? "count" : "quiet" },
    { text: hasTicks ? "* " : "  ", face: "ticked" },
    { text: fit(printable(name), nameColumns), face: unread ? undefined : "read" },
    { text: `${String(articles.size).padStart(COUNT_COLUMNS + 1)}  `, face: "quiet" },
    { text: level === LEVELS.default || level > LEVELS.living ? "" : `level ${level}  `, face: "quiet" },
    error ? { text: error.message, face: "error" } : { text: group.description, face: "quiet" },
  ];
}

/** Room for the longest name, within reason. */
export function nameColumnsFor(longest: number, width: number): number {
  return Math.max(12, Math.min(longest, width > 90 ? width >> 1 : width - 36));
}

/** Subscribes or unsubscribes, and says which. */
export function toggleSubscription(group: Group): string {
  const subscribe = group.level > LEVELS.subscribed;
  group.setLevel(subscribe ? LEVELS.default : LEVELS.unsubscribed);
  return `${subscribe ? "Subscribed to" : "Unsubscribed from"} ${group.name}`;
}
