/** NEL, LS and PS, which end a line as LF does (Unicode §5.8). */
export const UNICODE_BREAK = /[\u0085\u2028\u2029]/;

/** The lines of text that is to be shown. Formats whose syntax goes by lines know only CR and LF. */
export function splitLines(text: string): string[] {
  return text.split(/\r?\n|[\u0085\u2028\u2029]/);
}
