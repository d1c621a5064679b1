export interface Candidate {
  readonly text: string;
  /** Shown beside it. */
  readonly note?: string;
}

/** Those that hold every word of the input: an exact match first, then those that begin with it. A capital makes case count. */
export function filterCandidates(candidates: readonly Candidate[], input: string): Candidate[] {
  const isBlind = input === input.toLowerCase();
  const words = input.split(" ");
  const ranks: Candidate[][] = [[], [], []];
  for (const candidate of candidates) {
    const text = isBlind ? candidate.text.toLowerCase() : candidate.text;
    const rank = candidate.text === input ? 0 : text.startsWith(input) ? 1 : 2;
    if (words.every((word) => text.includes(word))) ranks[rank].push(candidate);
  }
  return ranks.flat();
}

/** The longest start that the matches beginning with `input` share, if that adds anything. */
export function extend(matches: readonly Candidate[], input: string): string | undefined {
  const texts = matches.map(({ text }) => text).filter((text) => text.toLowerCase().startsWith(input.toLowerCase()));
  let common = texts[0] ?? "";
  for (const text of texts) while (!text.startsWith(common)) common = [...common].slice(0, -1).join("");
  return common.length > input.length ? common : undefined;
}
