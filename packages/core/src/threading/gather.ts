import { fuzzySubjectKey, simplifySubject, subjectKey } from "../headers/names.ts";
import { keysOf } from "../overview/derived.ts";
import type { Header, Overview } from "../overview/overview.ts";
import { type Links, NONE } from "./link.ts";

/** What joins threads whose start is missing. A function gives a root's key; an empty key joins nothing. */
export type Gathering = "none" | "references" | "subject" | "fuzzy" | ((root: Header) => string);

/** Puts roots that share a key under one of them: the first that is no reply, or else the first. */
export function gather(overview: Overview, rows: Uint32Array, { parent, adopted }: Links, how: Gathering): void {
  if (how === "none") for (let i = 0; i < rows.length; i++) if (adopted[i]) [parent[i], adopted[i]] = [NONE, 0];
  if (how === "none" || how === "references") return;
  const { subject } = overview;
  const keys = typeof how === "function" ? [] : keysOf(subject, how === "fuzzy" ? fuzzySubjectKey : subjectKey);
  const families = new Map<string, number[]>();
  for (let i = 0; i < rows.length; i++) {
    if (parent[i] !== NONE) continue;
    const key = typeof how === "function" ? how(overview.header(rows[i])) : keys[subject.data[rows[i]]];
    if (key && !families.get(key)?.push(i)) families.set(key, [i]);
  }
  for (const members of families.values()) {
    if (members.length === 1) continue;
    const elder = members.find((i) => !simplifySubject(subject.text(rows[i])).isReply) ?? members[0];
    for (const member of members) if (member !== elder) [parent[member], adopted[member]] = [elder, 1];
  }
}
