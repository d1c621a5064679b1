const LF = 0x0a;

/** How much must be at hand after a "From " to judge it. */
export const SEPARATOR_LOOKAHEAD = 2048;

const DATED = /^From(?: -?\s*$|.*? (?:Mon|Tue|Wed|Thu|Fri|Sat|Sun),? .*? \d\d?:\d\d)/s;
const CTIME = /^From \S+ +[A-Z][a-z]{2} [A-Z][a-z]{2} [ \d]\d \d\d:\d\d:\d\d \d{4}(?: [-+]\d{4})?\r?$/;
const FIELD = /^(?:[!-9;-~]+[ \t]*:|>From )/;
const KNOWN_FIELD =
  /^(?:return-path|received|delivered-to|envelope-to|path|from|to|date|subject|message-id|mime-version|newsgroups|status|x-[\w-]+):/i;
/** What `git format-patch` writes. In any other mailbox, it is a patch pasted into a message. */
const GIT = / Mon Sep 17 00:00:00 2001\r?$/;

export function isGitSeparator(bytes: Buffer, at: number): boolean {
  return GIT.test(bytes.toString("latin1", at, Math.max(at, bytes.indexOf(LF, at))));
}

/**
 * Whether the line at `at` starts a message. Many programs leave "From " unquoted in bodies, so it must
 * be followed by a header, and either carry a date or come after a blank line and before a usual header.
 */
export function isSeparator(bytes: Buffer, at: number, afterBlank: boolean, inPatchSeries: boolean): boolean {
  const lineEnd = bytes.indexOf(LF, at);
  if (lineEnd < 0 || lineEnd - at > SEPARATOR_LOOKAHEAD / 2) return false;
  const text = bytes.toString("latin1", at, lineEnd + 80);
  const line = text.slice(0, lineEnd - at);
  const next = text.slice(line.length + 1);
  // A message may have no head at all.
  if (afterBlank && /^\r?\n/.test(next)) return CTIME.test(line) && !GIT.test(line);
  if (!line.startsWith("From ") || !FIELD.test(next)) return false;
  if (DATED.test(line)) return inPatchSeries || !GIT.test(line);
  return afterBlank && KNOWN_FIELD.test(next);
}

/** Where the first message's separator is: past a byte-order mark and blank lines. -1 if this is no mbox. */
export function firstSeparator(start: Buffer): number {
  const text = start.toString("latin1", 0, SEPARATOR_LOOKAHEAD * 2);
  const [whole, lead = "", line = "", next = ""] = /^((?:\xef\xbb\xbf)?\s*)(?:(From [^\n]*)\n?(.*))?/s.exec(text) ?? [];
  if (!line) return whole === text ? text.length : -1;
  return DATED.test(line) || FIELD.test(next) ? lead.length : -1;
}

/** Takes one ">" from each quoted "From " line, as mboxrd says. */
export function unquote(message: Buffer): Buffer {
  const pieces: Buffer[] = [];
  let start = 0;
  for (let at = message.indexOf(">From "); at >= 0; at = message.indexOf(">From ", at + 1)) {
    let lineStart = at;
    while (message[lineStart - 1] === 0x3e) lineStart--;
    if (message[lineStart - 1] !== LF) continue;
    pieces.push(message.subarray(start, at));
    start = at + 1;
  }
  return start ? Buffer.concat([...pieces, message.subarray(start)]) : message;
}
