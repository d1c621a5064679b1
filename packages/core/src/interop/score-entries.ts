import { parseDate } from "../headers/date.ts";
import type { Header } from "../overview/overview.ts";
import { compilePattern, countWord, fold } from "../scoring/patterns.ts";
import type { Condition, DateMatch, NumberMatch, Rule, TextPattern } from "../scoring/rules.ts";
import { fromEmacsRegexp, quoteEmacsRegexp } from "./emacs-regexp.ts";
import { type Form, isNil, itemsOf, numberOf, stringOf, symbolOf } from "./lisp.ts";

// What is wrong with an entry is thrown as a SyntaxError.

export const DEFAULT_SCORE = 1000;
/** Gnus counts days from the last of 1 BCE. */
const EPOCH_DAY = 719_163;
const DAY_MS = 86_400_000;

const TEXT_KEYS: Record<string, keyof Condition> = {
  ...{ from: "from", subject: "subject", "message-id": "messageId", references: "references", xref: "xref" },
  ...{ body: "rawBody", head: "head", all: "raw", followup: "followup", thread: "thread" },
};
const LONG_TYPES: Record<string, string> = {
  string: "s",
  substring: "s",
  regexp: "r",
  exact: "e",
  word: "w",
  fuzzy: "f",
  t: "r",
};

export function isKey(key: string): boolean {
  return Object.hasOwn(TEXT_KEYS, key) || /^(?:lines|chars|date|extra)$/.test(key);
}

export function dayOf(date: Date): number {
  return Math.floor((date.getTime() - date.getTimezoneOffset() * 60_000) / DAY_MS) + EPOCH_DAY;
}

/** `(MATCH SCORE DAY TYPE EXTRA-HEADER)`, under a key such as "from". */
export function simpleRule(key: string, entry: Form, source: string): Rule {
  const [match, score, day, type, extra] = itemsOf(entry);
  if (!match) throw new SyntaxError("an entry must be a list");
  if (!isNil(day) && numberOf(day) === undefined) throw new SyntaxError("its date must be a number");
  const condition = conditionOn(key, match, type, extra, source);
  const points = pointsOf(score);
  const word = key === "subject" && typeOf(type) === "w" ? fold(stringOf(match, source) ?? "") : undefined;
  // As in Gnus, a word counts each time that it occurs.
  return { ...condition, score: word ? ({ subject }: Header) => points * countWord(fold(subject), word) : points };
}

/** `(CONDITION SCORE)`. Topi's imports may add `:final t` and `:expires DAY`. */
export function advancedRule(entry: Form, source: string): Rule {
  const [condition, score, ...rest] = itemsOf(entry);
  const option = (name: string) => rest.find((_, i) => symbolOf(rest[i - 1]) === name);
  const day = numberOf(option(":expires"));
  const expires = day === undefined ? undefined : new Date((day - EPOCH_DAY) * DAY_MS);
  return { ...advancedCondition(condition, source), score: pointsOf(score), final: !isNil(option(":final")), expires };
}

function advancedCondition(form: Form | undefined, source: string): Condition {
  const [head, ...rest] = itemsOf(form);
  const key = stringOf(head)?.toLowerCase();
  if (key === "group") return { groups: fromEmacsRegexp(textOf(rest[0], source), false) };
  if (key === "tin-from") return onAddressFirst(fromEmacsRegexp(textOf(rest[0], source), typeOf(rest[1]) === "R"));
  if (key !== undefined) return conditionOn(key, rest[0], rest[1], rest[2], source);

  const operator = symbolOf(head) ?? "";
  const parts = () => rest.map((each) => advancedCondition(each, source));
  if (operator === "&" || operator === "and") return { all: parts() };
  if (operator === "|" || operator === "or") return { any: parts() };
  if (rest.length === 1 && /^(?:!|not|¬)$/.test(operator)) return { not: parts()[0] };
  const generations = /^\^+$/.test(operator) ? operator.length : Number(/^(\d\d?)-$/.exec(operator)?.[1]);
  if (rest.length !== 1 || !generations)
    throw new SyntaxError(`"${operator}" with ${rest.length} arguments is no condition`);
  return Array.from({ length: generations }).reduce<Condition>((parent) => ({ parent }), parts()[0]);
}

function conditionOn(
  key: string,
  match: Form | undefined,
  typeForm: Form | undefined,
  extra: Form | undefined,
  source: string,
): Condition {
  const type = typeOf(typeForm);
  if (!isKey(key)) throw new SyntaxError(`"${key}" is no header that can be scored on`);
  if (key === "lines" || key === "chars") return { [key]: amount(match, type ?? ">") };
  if (key === "date") return { date: dateMatch(match, type ?? "before", source) };
  // Gnus once kept the field's name in this one.
  const text = key === "xref" ? textOf(match, source).replace(/^(\^?)xref: /i, "$1") : textOf(match, source);
  const isWholeLine = /^(?:body|head|all)$/.test(key) && /^e$/i.test(type ?? "");
  const pattern = isWholeLine
    ? fromEmacsRegexp(`^${quoteEmacsRegexp(text)}$`, type === "E")
    : textPattern(text, type ?? "s");
  if (key === "references" && !isOneId(text, type)) return onAllReferences(pattern);
  if (key !== "extra") return { [TEXT_KEYS[key]]: pattern };
  const name = (stringOf(extra) ?? symbolOf(extra))?.toLowerCase();
  if (!name) throw new SyntaxError('an "extra" entry must name its header');
  return name === "to" || name === "cc" ? { [name]: pattern } : { headers: { [name]: pattern } };
}

/** Whether trying it on each Message-ID is the same as trying it on the whole field, as Gnus does. */
function isOneId(text: string, type = "s"): boolean {
  return /^[sS]$/.test(type) && !/>.|.<| /.test(text);
}

function onAllReferences(pattern: TextPattern): Condition {
  const { literals, test } = compilePattern(pattern);
  const holds = test ?? ((text: string) => fold(text).includes(literals[0]));
  const isWithinAnId = literals.length > 0 && literals.every((literal) => isOneId(literal));
  return { references: isWithinAnId ? literals : undefined, when: ({ references }) => holds(references.join(" ")) };
}

/** tin matches From as `address (Name)`, however it was written. */
function onAddressFirst(regexp: RegExp): Condition {
  const rewritten = (from: string) =>
    from
      .slice(0, 500)
      .replace(/^"?(.*?)"? *<([^<>]*)>$/, (_, name, address) => (name ? `${address} (${name})` : address));
  const words = compilePattern(regexp).literals.map(
    (literal) => literal.split(/[ ()<>"]/).sort((a, b) => b.length - a.length)[0],
  );
  return {
    from: words.length ? words : undefined,
    when: ({ from }) => regexp.test(from) || regexp.test(rewritten(from)),
  };
}

function typeOf(form: Form | undefined): string | undefined {
  if (isNil(form)) return undefined;
  const name = symbolOf(form);
  if (name === undefined) throw new SyntaxError("its match type must be a symbol");
  const short = LONG_TYPES[name.toLowerCase()];
  return typeof short === "string" ? (/^[A-Z]/.test(name) ? short.toUpperCase() : short) : name;
}

function textPattern(text: string, type: string): TextPattern {
  const caseSensitive = type === type.toUpperCase();
  if (type === "s") return text;
  if (/^r$/i.test(type)) return fromEmacsRegexp(text, caseSensitive);
  if (type === "S") return { substring: text, caseSensitive };
  if (/^e$/i.test(type)) return { exact: text, caseSensitive };
  if (/^f$/i.test(type)) return { fuzzy: text, caseSensitive };
  if (/^w$/i.test(type)) return { word: text, caseSensitive };
  throw new SyntaxError(`${type} is no match type for text`);
}

function amount(match: Form | undefined, type: string): NumberMatch {
  const n = numberOf(match);
  if (n === undefined) throw new SyntaxError("its match must be a number");
  const kinds: Record<string, NumberMatch> = {
    "=": n,
    ">": { above: n },
    ">=": { above: n - 1 },
    "<": { below: n },
    "<=": { below: n + 1 },
  };
  if (!Object.hasOwn(kinds, type)) throw new SyntaxError(`${type} is no match type for a number`);
  return kinds[type];
}

function dateMatch(match: Form | undefined, type: string, source: string): DateMatch {
  const days = numberOf(match);
  if (days !== undefined && /^[<>]$/.test(type)) return { age: type === ">" ? { above: days } : { below: days } };
  const text = textOf(match, source);
  if (/^r$/i.test(type)) return { matches: fromEmacsRegexp(text, false) };
  if (!/^(?:before|after|at)$/.test(type)) throw new SyntaxError(`${type} is no match type for a date`);
  const time = parseDate(Buffer.from(text.replace(/^(\d{4})(\d\d)(\d\d)T(\d\d)(\d\d)/, "$1-$2-$3T$4:$5:")));
  if (Number.isNaN(time)) throw new SyntaxError(`"${text}" is no date`);
  return { [type]: new Date(time) };
}

function textOf(form: Form | undefined, source: string): string {
  const text = stringOf(form, source);
  if (text === undefined) throw new SyntaxError("its match must be a string");
  return text;
}

function pointsOf(form: Form | undefined): number {
  const points = isNil(form) ? DEFAULT_SCORE : numberOf(form);
  if (points === undefined || !Number.isInteger(points)) throw new SyntaxError("its score must be a whole number");
  return points;
}
