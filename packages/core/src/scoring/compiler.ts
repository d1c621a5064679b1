import type { Header } from "../overview/overview.ts";
import { some, type Verdict } from "./family.ts";
import { type Gate, Matcher } from "./matcher.ts";
import type { Pass, Test } from "./pass.ts";
import { stateless } from "./patterns.ts";
import {
  CONTENT_FIELDS,
  type Condition,
  type DateMatch,
  HEADER_FIELDS,
  type HeaderField,
  type NumberMatch,
  type TextMatch,
} from "./rules.ts";
import { inScope, type Scope } from "./scope.ts";

/** What conditions know beside the article. */
export interface Circumstances extends Scope {
  /** The group's topic, and those that it is inside. */
  readonly topics: readonly string[];
  /** The user's own address. */
  readonly me?: string;
}

export interface CompiledCondition {
  readonly test: Test;
  /** Patterns of which the article's own headers must match one, if that is so. It is tried on no other. */
  readonly triggers?: readonly number[];
}

/** Calls a function of the user's. Undefined until its promise has settled. */
export type Caller = (
  judge: (article: Header, group: Scope) => unknown,
  pass: Pass,
  row: number,
) => { value: unknown } | undefined;

const DAY_MS = 86_400_000;
const NEVER: CompiledCondition = { test: () => false, triggers: [] };

/** Turns conditions into tests, gathering all their patterns into one matcher for each header. */
export class Compiler {
  readonly matchers = new Map<HeaderField, Matcher>();
  /** By a name of CONTENT_FIELDS, or by a header's name and a colon. */
  readonly contentMatchers = new Map<string, Matcher>();
  /** How many patterns there are so far; the next one's id. */
  patterns = 0;
  /** Whether any condition looks at other articles. */
  isRelational = false;
  readonly #circumstances: Circumstances;
  readonly #gate: Gate;
  readonly #call: Caller;

  constructor(circumstances: Circumstances, gate: Gate, call: Caller) {
    this.#circumstances = circumstances;
    this.#gate = gate;
    this.#call = call;
  }

  /** The cheap parts go first, and those that fetch or call last. */
  compile(condition: Condition): CompiledCondition {
    if (!appliesTo(condition, this.#circumstances)) return NEVER;
    const {
      lines,
      chars,
      date,
      mine,
      orphan,
      followup,
      thread,
      all = [],
      any,
      not,
      parent,
      ancestor,
      headers = {},
      when,
    } = condition;
    const plain = (test: Test) => ({ test });
    this.isRelational ||= [orphan, followup, thread, parent, ancestor].some((each) => each !== undefined);
    const parts = [
      ...HEADER_FIELDS.map((field) => condition[field] !== undefined && this.#header(field, condition[field])),
      lines !== undefined && plain(within("lines", lines)),
      chars !== undefined && plain(within("chars", chars)),
      ...(date ? dateTests(date).map(plain) : []),
      mine !== undefined && this.#mine(mine),
      orphan !== undefined && plain((pass, row) => pass.family.isOrphan(row) === orphan),
      followup !== undefined && plain(followupTest(this.#header("from", followup).test)),
      thread !== undefined && this.compile({ any: [{ references: thread }, { ancestor: { references: thread } }] }),
      ...all.map((each) => this.compile(each)),
      any && anyOf(any.map((each) => this.compile(each))),
      not && plain(negation(this.compile(not).test)),
      parent && plain(onParent(this.compile(parent).test)),
      ancestor && plain(onAncestor(this.compile(ancestor).test)),
      ...Object.entries(headers).map(([name, match]) => this.#content(`${name.toLowerCase()}:`, match)),
      ...CONTENT_FIELDS.map((field) => condition[field] !== undefined && this.#content(field, condition[field])),
      when && plain((pass, row) => truthOf(this.#call(when, pass, row))),
    ];
    return allOf(parts.filter((part) => typeof part === "object"));
  }

  #header(field: HeaderField, match: TextMatch): CompiledCondition {
    const id = this.#add(this.matchers, field, match);
    const search = [...this.matchers.keys()].indexOf(field);
    return { test: (pass, row) => pass.hits(search, row).includes(id), triggers: [id] };
  }

  #content(field: string, match: TextMatch): CompiledCondition {
    const id = this.#add(this.contentMatchers, field, match);
    return { test: (pass, row) => pass.hasContent(id, row) };
  }

  #mine(wanted: boolean): CompiledCondition {
    const address = this.#circumstances.me?.replace(/[^\w@]/g, "\\$&");
    const isMine = address ? this.#header("from", new RegExp(`(?:^|[\\s<])${address}(?:$|[\\s>])`, "i")) : NEVER;
    return wanted ? isMine : { test: negation(isMine.test) };
  }

  #add<Key>(matchers: Map<Key, Matcher>, key: Key, match: TextMatch): number {
    const matcher = matchers.get(key) ?? new Matcher(this.#gate);
    matchers.set(key, matcher);
    matcher.add(match, this.patterns);
    return this.patterns++;
  }
}

export function appliesTo(
  { groups, topics }: Pick<Condition, "groups" | "topics">,
  group: Pick<Circumstances, "name" | "shortName" | "topics">,
): boolean {
  const isInTopic = topics === undefined || group.topics.some((name) => inScope(topics, { name, shortName: name }));
  return isInTopic && (groups === undefined || inScope(groups, group));
}

function allOf(parts: readonly CompiledCondition[]): CompiledCondition {
  if (parts.length === 1) return parts[0];
  const test: Test = (pass, row) => {
    for (const part of parts) {
      const verdict = part.test(pass, row);
      if (verdict !== true) return verdict;
    }
    return true;
  };
  return parts.includes(NEVER) ? NEVER : { test, triggers: parts.find(({ triggers }) => triggers)?.triggers };
}

function anyOf(parts: readonly CompiledCondition[]): CompiledCondition {
  return {
    test: (pass, row) => some(parts, ({ test }) => test(pass, row)),
    triggers: parts.every(({ triggers }) => triggers) ? parts.flatMap(({ triggers }) => triggers ?? []) : undefined,
  };
}

function truthOf(answer: { value: unknown } | undefined): Verdict {
  return answer && Boolean(answer.value);
}

function negation(test: Test): Test {
  return (pass, row) => {
    const verdict = test(pass, row);
    return verdict === undefined ? undefined : !verdict;
  };
}

function onParent(test: Test): Test {
  return (pass, row) => pass.family.parent(row) >= 0 && test(pass, pass.family.parent(row));
}

function onAncestor(test: Test): Test {
  return (pass, row) => pass.hasAncestor(test, row);
}

function followupTest(isAuthor: Test): Test {
  return (pass, row) => isAuthor(pass, row) || some(pass.family.cited(row), (each) => isAuthor(pass, each));
}

function within(column: "lines" | "chars" | "date", match: NumberMatch): Test {
  if (typeof match === "number") return ({ overview }, row) => overview[column].data[row] === match;
  const { above = -Infinity, below = Infinity } = match;
  return ({ overview }, row) => overview[column].data[row] > above && overview[column].data[row] < below;
}

function dateTests({ before, after, at, age, matches }: DateMatch): Test[] {
  const time = (moment?: Date | string) => (moment === undefined ? undefined : new Date(moment).getTime());
  const ago = (days?: number) => (days === undefined ? undefined : Date.now() - days * DAY_MS);
  const tests = [within("date", { above: time(after), below: time(before) })];
  if (at !== undefined) tests.push(within("date", new Date(at).getTime()));
  if (age) tests.push(within("date", { above: ago(age.below), below: ago(age.above) }));
  const regexp = matches && stateless(matches);
  return regexp ? [...tests, ({ overview }, row) => regexp.test(compactLocalTime(overview.date.data[row]))] : tests;
}

function compactLocalTime(time: number): string {
  return new Date(time - new Date(time).getTimezoneOffset() * 60_000).toISOString().replace(/[-:]|\..*/g, "");
}
