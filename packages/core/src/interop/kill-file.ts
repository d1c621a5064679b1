import { attempt, type Conversion } from "./conversion.ts";
import { fromEmacsRegexp } from "./emacs-regexp.ts";
import { type Form, isNil, itemsOf, numberOf, quote, readLisp, stringOf, symbolOf } from "./lisp.ts";
import { DEFAULT_SCORE, isKey } from "./score-entries.ts";

/** Low enough to outweigh the usual raises. */
const KILLED = -100_000;

export function looksLikeKillFile(text: string): boolean {
  return /^[ \t]*\(gnus-(?:kill|raise|lower|expunge)\b|^\/.*\/\w*:j/m.test(text);
}

/** Turns a kill file of Gnus or rn into score entries. */
export function convertKillFile(text: string): Conversion {
  const isLisp = /^[ \t]*\(/m.test(text);
  const { forms, problems } = readLisp(isLisp ? text : "");
  const entries = new Map<string, string[]>();
  const lists: string[] = [];
  const add = (header: string, regexp: string, score: number, type = "r") => {
    const key = header.toLowerCase() || "all";
    fromEmacsRegexp(regexp, false);
    const [section, extra] = isKey(key) ? [key, ""] : ["extra", ` ${quote(header)}`];
    entries.set(section, [...(entries.get(section) ?? []), `(${quote(regexp)} ${score} nil ${type}${extra})`]);
  };

  for (const form of forms) {
    attempt(problems, form.line, () => {
      const [name, header, patterns, command] = itemsOf(form);
      if (symbolOf(name) === "gnus-expunge") return void lists.push(`(expunge ${KILLED / 2})`);
      const score = scoreOf(symbolOf(name), command);
      // An expiring kill is a list of patterns, each with its date.
      const regexps = patterns?.kind === "list" ? patterns.items.map((each) => itemsOf(each)[0] ?? each) : [patterns];
      for (const regexp of regexps.map((each) => stringOf(each))) {
        if (regexp === undefined || stringOf(header) === undefined)
          throw new SyntaxError("it needs a header and a regexp");
        add(stringOf(header) ?? "", regexp, score);
      }
    });
  }
  for (const [i, line] of isLisp ? [] : text.split("\n").entries()) {
    const [, regexp, flags] = /^\/(.*)\/(\w*):j/.exec(line) ?? [];
    const header = flags?.includes("a")
      ? "all"
      : flags?.includes("h")
        ? "head"
        : flags?.includes("f")
          ? "from"
          : "subject";
    if (regexp) attempt(problems, i + 1, () => add(header, regexp, KILLED, flags.includes("c") ? "R" : "r"));
    else if (line.trim() && !line.startsWith("THRU"))
      problems.push({ line: i + 1, message: "skipped: it kills nothing" });
  }
  return {
    lists: [...Array.from(entries, ([key, each]) => `(${[quote(key), ...each].join("\n  ")})`), ...new Set(lists)],
    problems,
  };
}

function scoreOf(name: string | undefined, argument: Form | undefined): number {
  if (name === "gnus-raise" || name === "gnus-lower")
    return (name === "gnus-raise" ? 1 : -1) * (numberOf(argument) ?? DEFAULT_SCORE);
  if (name !== "gnus-kill") throw new SyntaxError(`${name ?? "it"} is Lisp, which is never run`);
  const command = symbolOf(itemsOf(argument)[0]) ?? stringOf(argument) ?? "";
  if (isNil(argument) || /^[dk]$|mark-as-read|kill/.test(command)) return KILLED;
  throw new SyntaxError(`the command ${command} has no equivalent in a score`);
}
