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
