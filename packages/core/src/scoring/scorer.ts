import type { Overview } from "../overview/overview.ts";
import { messageOf } from "../support/errors.ts";
import { ConfigError } from "../support/schema.ts";
import { Matcher } from "./matcher.ts";
import { MATCHED_FIELDS, type MatchedField, type NumberMatch, type Rule } from "./rules.ts";
import { inScope, type Scope } from "./scope.ts";

type Test = (overview: Overview, row: number) => boolean;

interface Compiled {
  readonly score: number;
  /** One bit for each text field that has to match. */
  readonly fields: number;
  /** The rest of the rule, tried once those have. */
  readonly tests: Test[];
}

/** The rules that apply to one group, compiled. A rule costs time only on articles whose text it matches. */
export class Scorer {
  readonly #rules: Compiled[];
  readonly #matchers: { field: MatchedField; bit: number; matcher: Matcher }[];

  /** `warn` hears of a `when` function that throws. Its rule is then switched off. */
  constructor(rules: readonly Rule[], scope: Scope, warn: (error: Error) => void) {
    const scoped = [...rules.entries()].filter(([, { groups }]) => groups === undefined || inScope(groups, scope));
    this.#rules = scoped.map(([index, rule]) => ({
      score: rule.score,
      fields: MATCHED_FIELDS.reduce((bits, field, i) => (rule[field] === undefined ? bits : bits | (1 << i)), 0),
      tests: [...columnTests(rule), ...whenTest(rule, index, scope, warn)],
    }));
    this.#matchers = MATCHED_FIELDS.flatMap((field, i) => {
      const patterns = scoped.flatMap(([, rule], id) => [rule[field] ?? []].flat().map((pattern) => ({ pattern, id })));
      return patterns.length ? [{ field, bit: 1 << i, matcher: new Matcher(patterns) }] : [];
    });
  }

  /** Writes the score of each of `rows` into `scores`, which has a cell for every row of the overview. */
  score(overview: Overview, rows: Uint32Array, scores: Float64Array): void {
    const rules = this.#rules;
    const textless = rules.filter((rule) => rule.fields === 0);
    const searches = this.#matchers.map(({ field, bit, matcher }) => ({
      bit,
      hitsOf: matcher.over(overview[field === "references" ? "messageId" : field].pool),
      entries: overview[field].data,
      ends: field === "references" ? overview.referenceEnds.data : undefined,
    }));
    // Which of a rule's fields have matched, and for which row.
    const matched = new Uint8Array(rules.length);
    const matchedRow = new Int32Array(rules.length).fill(-1);
    const apply = ({ score, tests }: Compiled, row: number) => {
      for (const test of tests) if (!test(overview, row)) return;
      scores[row] += score;
    };

    for (let i = 0; i < rows.length; i++) {
      const row = rows[i];
      scores[row] = 0;
      for (const { bit, hitsOf, entries, ends } of searches) {
        for (let at = ends ? ends[row] : row, end = ends ? ends[row + 1] : row + 1; at < end; at++) {
          for (const id of hitsOf(entries[at])) {
            const before = matchedRow[id] === row ? matched[id] : 0;
            if (before & bit) continue;
            matchedRow[id] = row;
            matched[id] = before | bit;
            if (matched[id] === rules[id].fields) apply(rules[id], row);
          }
        }
      }
      for (const rule of textless) apply(rule, row);
    }
  }
}

function columnTests({ lines, chars, date }: Rule): Test[] {
  const time = (moment?: Date | string) => (moment === undefined ? undefined : new Date(moment).getTime());
  const within = (column: "lines" | "chars" | "date", match: NumberMatch | undefined): Test[] => {
    if (match === undefined) return [];
    if (typeof match === "number") return [(overview, row) => overview[column].data[row] === match];
    const { above = -Infinity, below = Infinity } = match;
    return [(overview, row) => overview[column].data[row] > above && overview[column].data[row] < below];
  };
  const period = date && { above: time(date.after), below: time(date.before) };
  return [...within("lines", lines), ...within("chars", chars), ...within("date", period)];
}

function whenTest({ when, name }: Rule, index: number, scope: Scope, warn: (error: Error) => void): Test[] {
  if (!when) return [];
  const group = { name: scope.name };
  let broken = false;
  const test: Test = (overview, row) => {
    if (broken) return false;
    try {
      const result: unknown = when(overview.header(row), group);
      if (!(result instanceof Promise)) return Boolean(result);
      result.catch(() => {});
      throw new Error("it returned a promise, not true or false");
    } catch (error) {
      broken = true;
      const which = name ? `("${name}") ` : "";
      warn(new ConfigError(["scoring", index, "when"], `${which}failed and is switched off: ${messageOf(error)}`));
      return false;
    }
  };
  return [test];
}
