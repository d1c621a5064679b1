import { fromEmacsRegexp, quoteEmacsRegexp } from "./emacs-regexp.ts";
import { type Problem, quote } from "./lisp.ts";
import { dayOf } from "./score-entries.ts";

// What the readers of other programs' rules share. They write Gnus's advanced rules, with Topi's additions.

export interface Conversion {
  /** The lists of a score file. */
  readonly lists: string[];
  readonly problems: Problem[];
}

const NATIVE = /^(?:from|tin-from|subject|message-id|references|xref)$/;

/** It throws a SyntaxError for a regexp that cannot be read. */
export function matching(header: string, regexp: string, caseSensitive: boolean): string {
  fromEmacsRegexp(regexp, caseSensitive);
  const [name, type] = [header.toLowerCase(), caseSensitive ? "R" : "r"];
  return NATIVE.test(name)
    ? `(${quote(name)} ${quote(regexp)} ${type})`
    : `("extra" ${quote(regexp)} ${type} ${quote(header)})`;
}

export function joined(operator: "&" | "|", conditions: readonly string[]): string {
  return `(${operator} ${conditions.join("\n     ")})`;
}

export function inGroups(wildmat: string): string {
  return `("group" ${quote(fromWildmat(wildmat))})`;
}

export function advanced(
  conditions: readonly string[],
  score: number,
  { final, expires }: { final?: boolean; expires?: Date },
): string {
  return `(${joined("&", conditions)}\n  ${score}${final ? " :final t" : ""}${expires ? ` :expires ${dayOf(expires)}` : ""})`;
}

/** As an Emacs regexp. A `*` at an end just leaves that end loose, which keeps the regexp fast. */
export function fromWildmat(wildmat: string): string {
  const pieces = (wildmat.match(/\\.|\[\^?.[^\]]*\]|\*+|./gsu) ?? []).map((token) => {
    if (token.startsWith("*")) return ".*";
    return token === "?" ? "." : /^\[./su.test(token) ? token : quoteEmacsRegexp(token.replace(/^\\(?=.)/su, ""));
  });
  return ["^", ...pieces, "$"]
    .join("")
    .replace(/^\^\.\*|(?<!\\)\.\*\$$/g, "")
    .replace(/^\$$/, "");
}

export function scoreFileOf(origin: string, lists: readonly string[]): string {
  return `;; Converted from ${origin.replace(/\p{Cc}/gu, " ")}.\n(${lists.join("\n ")})\n`;
}

/** Runs `convert`, noting a SyntaxError as a problem. */
export function attempt(problems: Problem[], line: number, convert: () => void): boolean {
  try {
    convert();
    return true;
  } catch (error) {
    if (!(error instanceof SyntaxError)) throw error;
    problems.push({ line, message: `skipped: ${error.message}` });
    return false;
  }
}
