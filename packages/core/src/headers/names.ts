/** The name to show for a From field: its display name, its old-style comment, or else its address. */
export function authorName(from: string): string {
  const text = from.slice(0, 500).trim();
  const angle = /^(.*?)<([^<>]*)>/.exec(text);
  const comment = /\((.+)\)$/.exec(text)?.[1];
  const name = angle?.[1].trim() || comment || angle?.[2] || text;
  return name
    .replace(/^(["'])(.+)\1$/, "$2")
    .replace(/\\(.)/g, "$1")
    .trim();
}

/** A subject without its reply prefixes, for telling whether two articles are about the same thing. */
export function baseSubject(subject: string): string {
  return subject
    .replace(/^(?:\s*(?:re|aw|sv|antw)(?:\[\d+\]|\^\d+)?\s?:)+/i, "")
    .replace(/\s+/g, " ")
    .trim();
}

const PREFIX = /^(?:(?:\[[^[\]]*\] ?)*(?:re|fwd?) ?(?:\[[^[\]]*\] ?)?: ?|\[[^[\]]*\] ?(?=.))/;

/** The base subject of RFC 5256 §2.1, in lower case, and whether a sign of replying or forwarding was taken off. */
export function simplifySubject(subject: string): { base: string; isReply: boolean } {
  let base = subject
    .slice(0, 1000)
    .toLowerCase()
    .replace(/\s{2,}|[^\S ]/g, " ")
    .trim();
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

export const subjectKey = (subject: string): string => simplifySubject(subject).base;

/** The same, less what is in brackets, digits, punctuation and a "(was: …)". */
export const fuzzySubjectKey = (subject: string): string =>
  subjectKey(subject)
    .replace(/[([]was:.*|\([^()]*\)|\[[^[\]]*\]/g, "")
    .replace(/[^\p{L}]+/gu, "");
