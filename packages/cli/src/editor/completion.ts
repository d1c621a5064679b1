export interface Candidate {
  readonly text: string;
  /** Shown beside it. */
  readonly note?: string;
}

/** How well a candidate fits, the best first. */
const RANKS = { exact: 0, start: 1, words: 2, initials: 3, scattered: 4 };

const lowered = new WeakMap<readonly Candidate[], string[]>();

/**
 * Those that have the letters of each word of the input, in order: an exact match, those that begin with it, those
 * that hold its words whole, then those that it abbreviates (`clc`, `comp.lang.c`). A capital makes case count.
 */
export function filterCandidates(candidates: readonly Candidate[], input: string): Candidate[] {
  if (!input) return [...candidates];
  const blind = input === input.toLowerCase() ? lowerCased(candidates) : undefined;
  const words = input.split(" ").filter(Boolean);
  const ranks = Object.values(RANKS).map((): Candidate[] => []);
  for (let i = 0; i < candidates.length; i++) {
    const text = blind ? blind[i] : candidates[i].text;
    let rank = candidates[i].text === input ? RANKS.exact : text.startsWith(input) ? RANKS.start : RANKS.words;
    if (rank === RANKS.words) for (const word of words) rank = Math.max(rank, rankOf(text, word));
    ranks[rank]?.push(candidates[i]);
  }
  return ranks[0].concat(...ranks.slice(1));
}

/** Whether it holds each word of the input whole. */
export function holds({ text }: Candidate, input: string): boolean {
  return input.split(" ").every((word) => text.toLowerCase().includes(word.toLowerCase()));
}

function lowerCased(candidates: readonly Candidate[]): string[] {
  const known = lowered.get(candidates);
  const texts = known?.length === candidates.length ? known : candidates.map(({ text }) => text.toLowerCase());
  lowered.set(candidates, texts);
  return texts;
}

function rankOf(text: string, word: string): number {
  let at = -1;
  for (let i = 0; i < word.length; i++) {
    at = text.indexOf(word[i], at + 1);
    if (at < 0) return Infinity;
  }
  if (text.includes(word)) return RANKS.words;
  return abbreviates(text, word) ? RANKS.initials : RANKS.scattered;
}

/** Whether each letter starts a word of the text, or follows the letter before it. */
function abbreviates(text: string, word: string): boolean {
  let [matched, isOnTrack] = [0, true];
  for (let at = 0; at < text.length && matched < word.length; at++) {
    const isMatch: boolean = isOnTrack && text[at] === word[matched];
    if (isMatch) matched++;
    isOnTrack = isMatch || " .-_/:@<".includes(text[at]);
  }
  return matched === word.length;
}

/** The longest start that the matches beginning with `input` share, if that adds anything. */
export function extend(matches: readonly Candidate[], input: string): string | undefined {
  const texts = matches.map(({ text }) => text).filter((text) => text.toLowerCase().startsWith(input.toLowerCase()));
  let common = texts[0] ?? "";
  for (const text of texts) while (!text.startsWith(common)) common = [...common].slice(0, -1).join("");
  return common.length > input.length ? common : undefined;
}
