import type { Article } from "../article/article.ts";
import { addressesIn } from "../article/head.ts";
import type { Group } from "../groups/group.ts";
import { typedPattern } from "../interop/typed-pattern.ts";
import { Ranges } from "../marks/ranges.ts";
import { Ingest } from "../overview/ingest.ts";
import { type Header, Overview, TEXT_FIELDS } from "../overview/overview.ts";
import type { Circumstances } from "../scoring/compiler.ts";
import { textsOf } from "../scoring/content.ts";
import { stateless } from "../scoring/patterns.ts";
import { CONTENT_FIELDS, type Condition, type TextMatch } from "../scoring/rules.ts";
import { Scorer } from "../scoring/scorer.ts";

const ONLY_ROW = Uint32Array.of(0);
const MAX_CAPTURE = 60;
/** These read the body or call the user's code, or may hold conditions that do. */
const COSTLY = ["body", "rawBody", "raw", "when", "all", "any", "not", "parent", "ancestor"];
const ADDRESS_FIELDS = ["to", "cc", "from", "sender", "resent-to", "resent-cc", "resent-from"];

/** One message, as scoring's conditions see it. */
export class Candidate {
  readonly article: Article;
  readonly header: Header;
  readonly #overview = new Overview();
  readonly #circumstances: Circumstances;
  readonly #verdicts = new Map<Condition, boolean>();

  constructor(article: Article, circumstances: Circumstances) {
    this.article = article;
    this.#circumstances = circumstances;
    new Ingest(this.#overview).add([{ number: 1, bytes: article.bytes }], Ranges.span(1, 1));
    this.header = this.#overview.header(0);
  }

  /** Tries those on headers alone in one pass, since each pass starts a watchdog. A fault is left for `meets`. */
  async foresee(conditions: readonly Condition[]): Promise<void> {
    const plain = conditions.filter((each) => !COSTLY.some((field) => field in each));
    if (plain.length > 1) await this.#judge(plain).catch(() => {});
  }

  /** Throws if the condition does, or if it runs away. */
  async meets(condition: Condition): Promise<boolean> {
    if (!this.#verdicts.has(condition)) await this.#judge([condition]);
    return this.#verdicts.get(condition) === true;
  }

  async #judge(conditions: readonly Condition[]): Promise<void> {
    let fault: Error | undefined;
    const rules = conditions.map((each) => ({ rule: { ...each, score: 1 }, source: () => "the split" }));
    const scorer = new Scorer(rules, {
      ...this.#circumstances,
      fetch: async () => this.article,
      warn(problem) {
        fault ??= new Error(problem.message.replace(/^.*? is switched off: /, ""), { cause: problem });
      },
    });
    const found = await scorer.explain({ overview: this.#overview, listed: ONLY_ROW }, 0);
    if (fault) throw fault;
    const met = new Set(found.map(({ rule }) => rule.rule));
    for (const [i, each] of conditions.entries()) this.#verdicts.set(each, met.has(rules[i].rule));
  }

  /** What the first of a condition's regexps that captures anything does capture. */
  captures(condition: Condition): RegExpExecArray | undefined {
    const { article, header } = this;
    const { headers = {}, all = [], any = [] } = condition;
    const tries: (readonly [TextMatch | undefined, () => readonly string[]])[] = [
      ...TEXT_FIELDS.map((field) => [condition[field], () => [header[field]]] as const),
      [condition.references, () => header.references],
      ...Object.keys(headers).map((name) => [headers[name], () => textsOf(article, `${name.toLowerCase()}:`)] as const),
      ...CONTENT_FIELDS.map((field) => [condition[field], () => textsOf(article, field)] as const),
    ];
    for (const [match, texts] of tries) {
      for (const regexp of [match].flat().filter((each) => each instanceof RegExp)) {
        const found = texts()
          .map((text) => stateless(regexp).exec(text))
          .find((each) => each && each.length > 1);
        if (found) return found;
      }
    }
    return [...all, ...any].map((each) => this.captures(each)).find(Boolean);
  }

  /** Whether a group's parameters claim it. */
  isFor({ parameters }: Group): boolean {
    const texts = (...names: string[]) =>
      names.flatMap((name) => parameters[name]).filter((each) => typeof each === "string");
    const [own, wanted, unwanted] = [
      texts("to-address", "to-list", "extra-aliases"),
      texts("split-regexp"),
      texts("split-exclude"),
    ];
    if (own.length + wanted.length === 0) return false;
    const addresses = ADDRESS_FIELDS.flatMap((name) => addressesIn(this.article.bytes, name));
    const claimed = own.flatMap((text) => addressesIn(Buffer.from(`To: ${text}\n`), "to"));
    const matches = (patterns: string[], address: string) => patterns.some((each) => typedPattern(each).test(address));
    return addresses.some(
      ({ address }) =>
        !matches(unwanted, address) &&
        (matches(wanted, address) || claimed.some((each) => each.address.toLowerCase() === address.toLowerCase())),
    );
  }
}

/** Puts captures into a name. They are a stranger's text, so only letters, digits and inner dots and dashes stay. */
export function expand(name: string, captures: RegExpExecArray | undefined): string {
  return name.replace(/\$(?:(\d)|<(\w+)>)/g, (whole, index?: string, key = "") => {
    const text = [...((index ? captures?.[Number(index)] : captures?.groups?.[key]) ?? "").toLowerCase()];
    const words = text
      .slice(0, MAX_CAPTURE)
      .join("")
      .split(/[^\p{L}\p{M}\p{N}_.]+/u);
    const safe = words
      .join("-")
      .replace(/[.-]{2,}/g, "-")
      .replace(/^[.-]|[.-]$/g, "");
    if (!safe) throw new Error(`${whole} in ${name} captured nothing that a name can hold`);
    return safe;
  });
}
