import type { Header } from "../overview/overview.ts";
import type { Summary } from "./summary.ts";

export type Direction = 1 | -1;

/** How far ahead unread articles are looked for, to be fetched early. */
const HORIZON = 2000;

/** The nearest line past `from` that passes `test`, or -1. */
export function seek(summary: Summary, from: number, step: Direction, test: (index: number) => boolean): number {
  for (let index = from + step; index >= 0 && index < summary.length; index += step) if (test(index)) return index;
  return -1;
}

export function seekUnread(summary: Summary, from: number, step: Direction): number {
  return summary.group.unread.size ? seek(summary, from, step, (index) => summary.isUnread(index)) : -1;
}

/** The first of the unread articles with the highest score, or -1. */
export function bestUnread(summary: Summary): number {
  let best = -1;
  for (let index = 0; index < summary.length; index++) {
    if ((best < 0 || summary.score(index) > summary.score(best)) && summary.isUnread(index)) best = index;
  }
  return best;
}

/** What is likely to be read after a line: the next article, and the unread ones after it. */
export function upcoming(summary: Summary, from: number, count: number): Header[] {
  const lines: number[] = [];
  for (let index = from + 1; index < Math.min(summary.length, from + HORIZON) && lines.length < count; index++) {
    if (index === from + 1 || summary.isUnread(index)) lines.push(index);
  }
  return lines.map((index) => summary.header(index));
}
