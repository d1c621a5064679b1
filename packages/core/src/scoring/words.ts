import { fold, simplifyFuzzily } from "./patterns.ts";

/** Too common in English to say anything of an article. */
const STOP_WORDS = new Set(
  `a about after all also an and any are as at be been but by can could did do does for from fwd had has have he her his
  how i if in into is it its just me my no not of on one or our out re she so than that the their them then there these they
  this to too up us was we were what when where which who why will with would you your`.split(/\s+/),
);

/** The words of a subject that say something, folded, each once. */
export function subjectWords(subject: string): string[] {
  const words = fold(simplifyFuzzily(subject)).match(/\p{L}{2,}/gu) ?? [];
  return [...new Set(words)].filter((word) => !STOP_WORDS.has(word));
}
