import { advanced, attempt, type Conversion, inGroups, joined, matching } from "./conversion.ts";
import { quoteEmacsRegexp } from "./emacs-regexp.ts";
import { quote } from "./lisp.ts";

interface Draft {
  readonly line: number;
  readonly score: number;
  readonly final: boolean;
  /** The tests of the rule, and of each `{` that is open in it. */
  readonly open: { operator: "&" | "|"; tests: string[] }[];
  readonly groups: string[];
  expires?: Date;
  isBroken?: boolean;
}

/** slrn hides an article at this score. */
const KILL = -9999;

export function looksLikeSlrn(text: string): boolean {
  return /^[ \t]*Score::?\s*=?\s*[-+]?\d/im.test(text);
}

/** `include` returns the text of a file that this one includes, or undefined if it has been read before. */
export function convertSlrn(text: string, include: (name: string) => string | undefined): Conversion {
  const { lists, problems }: Conversion = { lists: [], problems: [] };
  /** Undefined under a heading that cannot be read, whose rules must not apply anywhere else. */
  let groups: string[] | undefined = [];
  let draft: Draft | undefined;
  const finish = () => {
    const { operator, tests } = draft?.open[0] ?? { operator: "&", tests: [] };
    if (draft && draft.open.length > 1) problems.push({ line: draft.line, message: "skipped: a { is never closed" });
    else if (draft && !draft.isBroken)
      lists.push(advanced([...draft.groups, ...(tests.length ? [joined(operator, tests)] : [])], draft.score, draft));
    draft = undefined;
  };

  const read = (line: string, number: number) => {
    const [, negation, section] = /^\[(~?)(.*)\]/.exec(line) ?? [];
    const [, colons, equals, score] = /^Score(::?)\s*(=?)\s*([-+]?\d+)/i.exec(line) ?? [];
    const [, included] = /^include\s+(.*)/i.exec(line) ?? [];
    if (line.startsWith("[") || score || included || /^Score:/i.test(line)) finish();
    if (section !== undefined) {
      const any = joined(
        "|",
        section
          .split(/[,\s]+/)
          .filter(Boolean)
          .map(inGroups),
      );
      groups = [negation ? `(! ${any})` : any];
    } else if (line.startsWith("[")) {
      groups = undefined;
      refuse("its [ is never closed, so the rules under it are left out");
    } else if (score) {
      draft = {
        line: number,
        score: Number(score),
        final: equals === "=",
        groups: groups ?? [],
        isBroken: !groups,
        open: [{ operator: colons === "::" ? "|" : "&", tests: [] }],
      };
    } else if (included) {
      for (const each of include(included)?.split("\n") ?? []) take(each, number);
    } else if (draft) readTest(draft, line);
    else throw new SyntaxError("it belongs to no Score line");
  };
  const take = (raw: string, number: number) => {
    const line = raw.trim();
    // A rule that lacks one of its tests would match too much.
    if (line && !/^[%#]/.test(line) && !attempt(problems, number, () => read(line, number)) && draft)
      draft.isBroken = true;
  };

  for (const [i, line] of text.split("\n").entries()) take(line, i + 1);
  finish();
  return { lists: [`(expunge ${KILL + 1})`, ...lists], problems };
}

function readTest(draft: Draft, line: string): void {
  const [, negation, keyword = "", value] = /^(~?)([!-9;-~]+): ?\s*(.*)/.exec(line) ?? [];
  const name = keyword.toLowerCase();
  const add = (test: string) => draft.open[draft.open.length - 1].tests.push(negation ? `(! ${test})` : test);
  const number = () => (/^\d+/.test(value) ? Number.parseInt(value, 10) : refuse(`${keyword} needs a number`));
  if (line.startsWith("{")) draft.open.push({ operator: line.startsWith("{::") ? "|" : "&", tests: [] });
  else if (line.startsWith("}") && draft.open.length > 1) {
    const { operator, tests } = draft.open.pop() ?? draft.open[0];
    add(joined(operator, tests));
  } else if (name === "expires") draft.expires = readDate(value);
  else if (name === "lines" || name === "bytes") add(`("${name === "lines" ? name : "chars"}" ${number()} >)`);
  else if (name === "age") add(`("date" ${number()} <)`);
  else if (name === "newsgroup") add(`("group" ${quote(translate(value))})`);
  else if (name && name !== "has-body") add(matching(keyword, translate(value), /\\c/.test(value)));
  else refuse(name ? "Has-Body cannot be tested" : "it is no test");
}

/** MM/DD/YYYY or DD-MM-YYYY. */
function readDate(text: string): Date {
  const [, first, separator, second, year] =
    /^(\d\d?)([/-])(\d\d?)[/-](\d{4})/.exec(text) ?? refuse(`"${text}" is no date`);
  const [month, day] = separator === "/" ? [first, second] : [second, first];
  return new Date(Number(year), Number(month) - 1, Number(day));
}

/** S-Lang's regexps are Emacs's without alternatives, and with a few more classes. */
function translate(regexp: string): string {
  const classes: Record<string, string> = {
    c: "",
    C: "",
    d: "[0-9]",
    D: "[^0-9]",
    s: "\\s-",
    S: "\\S-",
    e: "\x1b",
    t: "\t",
    n: "\n",
  };
  return regexp.replace(
    /\\(.)/gs,
    (whole, char) => classes[char] ?? (/[(){}<>1-9]/.test(char) ? whole : quoteEmacsRegexp(char)),
  );
}

function refuse(why: string): never {
  throw new SyntaxError(why);
}
