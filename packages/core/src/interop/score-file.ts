import { ADAPTED_FIELDS, type AdaptiveTable, type Policy, type SourcedRule } from "../scoring/rules.ts";
import { type Form, isNil, itemsOf, type List, numberOf, type Problem, readLisp, stringOf, symbolOf } from "./lisp.ts";
import { advancedRule, isKey, simpleRule } from "./score-entries.ts";

export interface Entry extends SourcedRule {
  /** Such as "from"; undefined for an advanced rule and for `orphan`. */
  readonly key?: string;
  readonly form: Form;
}

const ADAPTED_MARKS: Record<string, keyof AdaptiveTable> = {
  ...{ read: "seen", del: "read", ticked: "ticked", dormant: "dormant", expirable: "expirable" },
  ...{ killed: "killed", catchup: "caughtUp", spam: "spam" },
};
const MARK_LETTERS: Record<string, string> = {
  R: "read",
  r: "del",
  "!": "ticked",
  "?": "dormant",
  E: "expirable",
  K: "killed",
  C: "catchup",
  $: "spam",
};
const LOCALS: Record<string, "markBelow" | "expungeBelow" | "threadBelow"> = {
  "gnus-summary-mark-below": "markBelow",
  "gnus-summary-expunge-below": "expungeBelow",
  "gnus-thread-expunge-below": "threadBelow",
};

/** A Gnus score file as read. What is wrong in it is skipped, and listed in `problems`. */
export class ScoreFile {
  /** What messages call it. */
  readonly name: string;
  readonly text: string;
  /** The one list that the file is. */
  readonly root: List | undefined;
  readonly entries: Entry[] = [];
  readonly problems: Problem[];
  readonly files: string[] = [];
  readonly excluded: string[] = [];
  readonly policy: { -readonly [Key in keyof Policy]: Policy[Key] } = {};
  /** Whether it says `(adapt t)`, or gives a table. */
  wantsAdapting = false;
  readOnly = false;

  constructor(name: string, text: string) {
    const { forms, problems } = readLisp(text);
    const [first, second] = forms;
    this.name = name;
    this.text = text;
    this.problems = problems;
    this.root = first?.kind === "list" ? first : undefined;
    if (!this.root && !isNil(first)) problems.push({ line: first.line, message: "a score file must be one list" });
    else if (second) problems.push({ line: second.line, message: "what follows the first list is ignored" });
    // `mark` and `expunge` outrank `mark-and-expunge`, wherever they stand.
    const isBoth = (form: Form) => Number(symbolOf(itemsOf(form)[0]) === "mark-and-expunge");
    for (const form of itemsOf(this.root).toSorted((a, b) => isBoth(b) - isBoth(a)))
      this.#attempt(form, () => this.#read(form));
  }

  /** The top-level list that starts with this symbol, or with this string in any case. */
  section(head: string): Form | undefined {
    return itemsOf(this.root).find(
      (form) => (symbolOf(itemsOf(form)[0]) ?? stringOf(itemsOf(form)[0])?.toLowerCase()) === head,
    );
  }

  #read(form: Form): void {
    const [head, ...rest] = itemsOf(form);
    const key = stringOf(head)?.toLowerCase();
    if (head?.kind === "list") this.#add(form, advancedRule(form, this.text));
    else if (key === undefined) this.#readAtom(symbolOf(head) ?? "", rest, form);
    else if (!isKey(key)) throw new SyntaxError(`"${key}" is no header that can be scored on; use "extra" or "head"`);
    else for (const entry of rest) this.#attempt(entry, () => this.#add(entry, simpleRule(key, entry, this.text), key));
  }

  #readAtom(name: string, values: readonly Form[], form: Form): void {
    const number = () => numberOf(values[0]) ?? fail(`${name} needs a number`);
    const names = () => values.map((value) => stringOf(value) ?? fail(`${name} needs file names`));
    const atoms: Record<string, () => unknown> = {
      mark: () => Object.assign(this.policy, { markBelow: number() }),
      expunge: () => Object.assign(this.policy, { expungeBelow: number() }),
      "mark-and-expunge": () => Object.assign(this.policy, { markBelow: number(), expungeBelow: number() }),
      "thread-mark-and-expunge": () => Object.assign(this.policy, { threadBelow: number() }),
      orphan: () => this.#add(form, { orphan: true, score: number() }),
      files: () => this.files.push(...names()),
      "exclude-files": () => this.excluded.push(...names()),
      "adapt-file": () => Object.assign(this.policy, { adaptFile: names()[0] }),
      "read-only": () => Object.assign(this, { readOnly: !isNil(values[0]) }),
      adapt: () => this.#readAdapt(values),
      local: () => values.map((pair) => this.#attempt(pair, () => this.#readLocal(itemsOf(pair)))),
      eval: () => fail("eval forms are never run"),
      decay: () => isNil(values[0]) || number(),
      touched: () => {},
    };
    if (!Object.hasOwn(atoms, name)) fail(name ? `${name} is unknown` : "this is neither a header's list nor an atom");
    const isFirst = this.section(name) === form || !/mark|expunge|orphan/.test(name);
    if (!isFirst) fail(`as in Gnus, only the first ${name} counts`);
    if (!isNil(values[0]) || name === "eval") atoms[name]();
  }

  #readLocal([variable, value]: readonly Form[]): void {
    const name = symbolOf(variable) ?? "";
    if (!Object.hasOwn(LOCALS, name)) fail(`the variable ${name} means nothing to Topi`);
    this.policy[LOCALS[name]] = numberOf(value);
  }

  #readAdapt(values: readonly Form[]): void {
    this.wantsAdapting = symbolOf(values[0]) !== "ignore";
    if (!this.wantsAdapting) this.policy.adapt = "off";
    if (values[0].kind !== "list") return;
    const rows = (itemsOf(values[0])[0]?.kind === "list" ? itemsOf(values[0]) : values).map(itemsOf);
    const table = rows.flatMap(([mark, ...pairs]) => {
      const name =
        /^gnus-(.*)-mark$/.exec(symbolOf(mark) ?? "")?.[1] ?? MARK_LETTERS[String.fromCharCode(numberOf(mark) ?? 0)];
      const points = pairs.map(itemsOf).map(([field, score]) => {
        const known = ADAPTED_FIELDS.find((each) => each.toLowerCase() === symbolOf(field)?.replace("-", ""));
        return [
          known ?? fail(`adapt cannot learn from ${symbolOf(field)}`),
          numberOf(score) ?? fail("adapt needs numbers"),
        ];
      });
      return Object.hasOwn(ADAPTED_MARKS, name) ? [[ADAPTED_MARKS[name], Object.fromEntries(points)]] : [];
    });
    this.policy.adaptBy = Object.fromEntries(table);
  }

  #add(form: Form, rule: SourcedRule["rule"], key?: string): void {
    const written = this.text.slice(form.start, form.end);
    this.entries.push({
      rule,
      key,
      form,
      text: key ? `${key} ${written}` : written,
      source: () => `${this.name}:${form.line}`,
    });
  }

  #attempt(form: Form, read: () => void): void {
    try {
      read();
    } catch (error) {
      if (!(error instanceof SyntaxError)) throw error;
      this.problems.push({ line: form.line, message: `skipped: ${error.message}` });
    }
  }
}

function fail(message: string): never {
  throw new SyntaxError(message);
}
