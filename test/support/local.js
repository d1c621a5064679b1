import { readFileSync } from "node:fs";
import { home } from "./mail.js";

export const read = (...steps) => readFileSync(home(...steps), "latin1");

/** An mbox less the message that has this text in it. */
export function withoutEntry(mbox, text) {
  return mbox
    .split(/^(?=From )/m)
    .filter((entry) => !entry.includes(text))
    .join("");
}

/** A whole summary as text: each line's number, mark and subject. */
export async function numberedLines(group) {
  return Array.from(await (await group).summary({ all: true }), ({ number, mark, subject }) => number + mark + subject);
}
