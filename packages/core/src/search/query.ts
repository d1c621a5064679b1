import type { SearchTerm } from "../backend.ts";
import { MARK_KINDS, type Mark } from "../marks/marks.ts";
import { TopiError } from "../support/errors.ts";
import { wordsIn } from "./words.ts";

/** A query, taken apart. */
export type Query =
  | { readonly kind: "and" | "or"; readonly parts: readonly Query[] }
  | { readonly kind: "not"; readonly part: Query }
  /** All of these. */
  | { readonly kind: "terms"; readonly terms: readonly SearchTerm[] }
  | { readonly kind: "group"; readonly pattern: string }
  | { readonly kind: "mark"; readonly mark: Mark }
  | { readonly kind: "thread"; readonly messageId: string }
  | { readonly kind: "since" | "before"; readonly time: number }
  | { readonly kind: "score"; readonly least: number; readonly most: number };

type Token = "(" | ")" | "and" | "or" | "not" | Query;

const MAX_TOKENS = 500;
const MARKS: readonly Mark[] = ["unread", ...MARK_KINDS];
const FIELDS = "from to subject body group mark since before has score thread".split(" ");
/** The cheap first, so that the dear have less to look at. */
const ORDER = ["group", "mark", "thread", "terms", "and", "or", "not", "since", "before", "score"];
const TOKEN =
  /[()]|(-(?=[^\s)]))|(?:([a-z]+):(?!\/\/))?(?:["“]([^"”]*)(["”]\*?)?|(<[^\s>@]+@[^\s>]+>|[^\s()"“]+))|\S/giu;

/** Throws a TopiError that says what is wrong with it. */
export function parseQuery(text: string, now = new Date()): Query {
  const tokens = tokenize(text, now);
  if (tokens.length === 0) throw malformed("is empty");
  if (tokens.length > MAX_TOKENS) throw malformed(`has more than ${MAX_TOKENS} terms`);
  let at = 0;
  const take = (word: Token) => tokens[at] === word && ++at > 0;

  const either = (): Query => {
    const parts = [all()];
    while (take("or")) parts.push(all());
    return parts.length > 1 ? { kind: "or", parts } : parts[0];
  };
  const all = (): Query => {
    const parts = [one()];
    while (take("and") || (at < tokens.length && tokens[at] !== "or" && tokens[at] !== ")")) parts.push(one());
    return conjunction(parts);
  };
  const one = (): Query => {
    if (take("not")) return { kind: "not", part: one() };
    if (take("(")) {
      const inside = either();
      if (!take(")")) throw malformed('has a "(" that is not closed');
      return inside;
    }
    const token = tokens[at++];
    if (typeof token === "object") return token;
    throw malformed(token ? `needs a term before "${token}"` : `needs a term after "${tokens.at(-1)}"`);
  };

  const query = either();
  if (at < tokens.length) throw malformed('has a ")" that closes nothing');
  return query;
}

/** Whether it cannot be answered without the index. */
export function hasTerms(query: Query): boolean {
  return "parts" in query ? query.parts.some(hasTerms) : "part" in query ? hasTerms(query.part) : "terms" in query;
}

/** Its words go together, to be one question to the index or the server. */
function conjunction(given: readonly Query[]): Query {
  const terms = given.flatMap((part) => (part.kind === "terms" ? part.terms : []));
  const parts: Query[] = given.filter(({ kind }) => kind !== "terms");
  if (terms.length) parts.push({ kind: "terms", terms });
  parts.sort((a, b) => ORDER.indexOf(a.kind) - ORDER.indexOf(b.kind));
  return parts.length > 1 ? { kind: "and", parts } : parts[0];
}

function tokenize(text: string, now: Date): Token[] {
  return Array.from(text.matchAll(TOKEN), ([whole, minus, name, phrase, end, word]): Token => {
    const lower = whole.toLowerCase();
    if (lower === "(" || lower === ")" || lower === "and" || lower === "or" || lower === "not") return lower;
    if (minus) return "not";
    if (phrase !== undefined && !end) throw malformed("has a quotation mark that is not closed");
    if (lower.endsWith(":") && FIELDS.includes(lower.slice(0, -1))) throw malformed(`needs something after "${whole}"`);
    return leaf(name?.toLowerCase(), phrase ?? word ?? whole, whole.endsWith("*"), now);
  });
}

function leaf(field: string | undefined, value: string, isPrefix: boolean, now: Date): Query {
  switch (field) {
    case undefined:
    case "from":
    case "to":
    case "subject":
    case "body":
      if (wordsIn(value).length === 0) throw malformed(`has "${value}", in which there is no letter or digit`);
      return { kind: "terms", terms: [{ field: field ?? "text", text: value.replace(/\*+$/, ""), isPrefix }] };
    case "has":
      if (!/^attachments?$/i.test(value)) throw malformed(`has "has:${value}"`, "There is only has:attachment.");
      return { kind: "terms", terms: [{ field: "attachment", text: "" }] };
    case "group":
      return { kind: "group", pattern: value };
    case "mark": {
      const mark = MARKS.find((each) => each === value.toLowerCase());
      if (!mark) throw malformed(`has "${value}", which is no mark`, `The marks are ${MARKS.join(", ")}.`);
      return { kind: "mark", mark };
    }
    case "thread":
      return { kind: "thread", messageId: value.startsWith("<") ? value : `<${value}>` };
    case "since":
    case "before":
      return { kind: field, time: startOf(value, now) };
    case "score":
      return scoreRange(value);
    default:
      throw malformed(
        `has "${field}:", which is no field`,
        `The fields are ${FIELDS.join(", ")}. Put other text with a colon in quotes.`,
      );
  }
}

function scoreRange(value: string): Query {
  const [, sign = ">=", digits] = /^([<>]=?|=)?([-+]?\d+)$/.exec(value) ?? [];
  if (!digits)
    throw malformed(`has "${value}", which is no score`, "Write it like score:100, score:>0 or score:<=-50.");
  const [bound, beyond] = [Number(digits), sign.includes("=") ? 0 : 1e-6];
  return {
    kind: "score",
    least: sign.startsWith("<") ? -Infinity : bound + beyond,
    most: sign.startsWith(">") ? Infinity : bound - beyond,
  };
}

/** The local midnight at which a year, month or day begins. */
function startOf(value: string, now: Date): number {
  const ago = /^(\d{1,4})([dwmy])$/.exec(value.replace(/^today$/i, "0d").replace(/^yesterday$/i, "1d"));
  if (ago) {
    const back = (unit: string) => (ago[2] === unit ? Number(ago[1]) : 0);
    const day = now.getDate() - back("d") - 7 * back("w");
    return new Date(now.getFullYear() - back("y"), now.getMonth() - back("m"), day).getTime();
  }
  const [, year, month = "1", day = "1"] = /^(\d{4})(?:[-/](\d\d?)(?:[-/](\d\d?))?)?$/.exec(value) ?? [];
  const date = new Date(Number(year), Number(month) - 1, Number(day));
  if (date.getMonth() === Number(month) - 1 && date.getDate() === Number(day)) return date.getTime();
  throw malformed(`has "${value}", which is no date`, "Write it like 2024-03-31, 2024-03, 2024, yesterday, 3d or 2w.");
}

function malformed(problem: string, hint?: string): TopiError {
  return new TopiError("usage", `The query ${problem}`, { hint });
}
