import { fit, type Group, holds, LEVELS, type Line, printable, type Reader } from "@topi/core";
import { statusOf } from "./formats.ts";

export const COUNT_COLUMNS = 7;

/** Process mark, status, unread count, name, and the description or what is wrong. */
export function groupLine(group: Group, name: string, nameColumns: number, isMarked = false): Line {
  const { level, articles, error } = group;
  const unread = group.unread.size;
  return [
    { text: isMarked ? "#" : " ", face: "key" },
    { text: statusOf(group), face: "quiet" },
    { text: String(unread).padStart(COUNT_COLUMNS), face: unread ? "count" : "quiet" },
    { text: holds(group, "ticked") ? "* " : "  ", face: "ticked" },
    { text: fit(printable(name), nameColumns), face: unread ? undefined : "read" },
    { text: `${String(articles.size).padStart(COUNT_COLUMNS + 1)}  `, face: "quiet" },
    { text: level === LEVELS.default || level > LEVELS.living ? "" : `level ${level}  `, face: "quiet" },
    error
      ? { text: error.message, face: "error" }
      : { text: String(group.parameter("comment") ?? group.description), face: "quiet" },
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

/** Asks its server, if the group has no description yet. */
export async function describe(reader: Reader, group: Group, signal: AbortSignal): Promise<string> {
  if (!group.description && !group.link.method.mail) await reader.locate(group.server).server.list({ signal });
  return `${group.name}: ${group.description || "no description"}`;
}
