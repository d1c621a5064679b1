import { TopiError } from "@topi/core";
import type { EditableText } from "./text.ts";

const SIZE = 120;

/** One for all buffers and the minibuffer, the latest first. */
const ring: string[] = [];
let yanked = 0;

export function copyAsKill(text: string): void {
  if (text) ring.length = Math.min(SIZE, ring.unshift(text));
}

/** Kills from the cursor to a position on either side of it. */
export function kill(text: EditableText, to: number): void {
  const { cursor } = text;
  const [start, end] = [Math.min(cursor, to), Math.max(cursor, to)];
  const killed = text.isSecret ? "" : text.value.slice(start, end);
  if (text.last === "kill" && ring.length) ring[0] = to < cursor ? killed + ring[0] : ring[0] + killed;
  else copyAsKill(killed);
  text.replace(start, end, "", "kill");
}

export function yank(text: EditableText): void {
  if (ring.length === 0) throw new TopiError("usage", "The kill ring is empty");
  yanked = 0;
  text.mark = text.cursor;
  text.insert(ring[0], "yank");
}

export function yankOlder(text: EditableText): void {
  const { last, region } = text;
  if (last !== "yank" || !region) throw new TopiError("usage", "The last command was no yank");
  yanked = (yanked + 1) % ring.length;
  text.replace(...region, ring[yanked], "yank");
}
