import type { Overview } from "../overview/overview.ts";
import { type Links, NONE } from "./link.ts";

const PREFIX = /^(?:(?:\[[^[\]]*\] ?)*(?:re|fwd?) ?(?:\[[^[\]]*\] ?)?: ?|\[[^[\]]*\] ?(?=.))/;

/** The base subject of RFC 5256 §2.1, in lower case, and whether a sign of replying or forwarding was taken off. */
export function simplifySubject(subject: string): { base: string; isReply: boolean } {
  let base = subject.slice(0, 1000).toLowerCase().replace(/\s+/g, " ").trim();
  let isReply = false;
  for (let before = ""; before !== base; ) {
    before = base;
    const cut = base.endsWith("(fwd)") ? base.slice(0, -5) : base.replace(PREFIX, "");
    const next = cut === base ? base.replace(/^\[fwd:(.*)\]$/, "$1") : cut;
    isReply ||=
      next !== base && (base.endsWith("(fwd)") || !/^\[[^[\]]*\] ?$/.test(base.slice(0, base.length - next.length)));
    base = next.trim();
  }
  return { base, isReply };
}

/** Puts roots that share a subject under one of them: the first that is no reply, or else the first. */
export function gatherBySubject(overview: Overview, rows: Uint32Array, { parent, adopted }: Links): void {
  const kin = new Map<string, { elder: number; isReply: boolean; members: number[] }>();
  for (let i = 0; i < rows.length; i++) {
    if (parent[i] !== NONE) continue;
    const { base, isReply } = simplifySubject(overview.subject.text(rows[i]));
    const family = kin.get(base) ?? { elder: i, isReply, members: [] };
    if (family.isReply && !isReply) Object.assign(family, { elder: i, isReply });
    family.members.push(i);
    if (base) kin.set(base, family);
  }
  for (const { elder, members } of kin.values()) {
    for (const member of members) {
      if (member === elder) continue;
      parent[member] = elder;
      adopted[member] = 1;
    }
  }
}
