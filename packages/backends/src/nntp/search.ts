import { type Backend, Ranges, type SearchTerm } from "@topi/core";
import { inGroup } from "./groups.ts";
import { linesOf } from "./replies.ts";
import type { Session } from "./session.ts";

const HEADERS: Readonly<Record<SearchTerm["field"], readonly string[]>> = {
  text: ["Subject", "From"],
  from: ["From"],
  to: ["To", "Cc"],
  subject: ["Subject"],
  body: [],
  attachment: [],
};
/** A command line may have 512 bytes, and a letter takes four. */
const MAX_LETTERS = 100;

/** XPAT (RFC 2980 §2.9), which matches headers as they were written, encoded words and all. */
export function searchOf(session: Session): Backend["search"] {
  return {
    seesBodies: false,
    async find(group, terms, among, signal) {
      let left = among;
      for (const { field, text } of terms) {
        if (left.size === 0 || HEADERS[field].length === 0) return Ranges.empty;
        const commands = HEADERS[field].map((name) => `XPAT ${name} ${left.min}-${left.max} ${wildmat(text)}`);
        const [, ...replies] = await inGroup(session, group, commands, signal);
        const numbers = replies.flatMap((reply, i) => {
          if (reply.code === 423 || reply.code === 420) return [];
          if (reply.code !== 221) throw session.refusal(commands[i].split(" ", 2).join(" "), reply);
          return linesOf(reply, "latin1").flatMap((line) => Number.parseInt(line, 10) || []);
        });
        left = left.intersect(Ranges.of(numbers));
      }
      return left;
    },
  };
}

/** Blind to case. Only letters and digits stand for themselves, so nothing of the text is a wildmat's syntax. */
function wildmat(text: string): string {
  const parts = Array.from(text.trim(), (char) => {
    if (/[a-z]/i.test(char)) return `[${char.toLowerCase()}${char.toUpperCase()}]`;
    return /[\p{L}\p{N}]/u.test(char) ? char : "?";
  });
  return `*${parts.slice(0, MAX_LETTERS).join("")}*`;
}
