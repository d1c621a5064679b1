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
const ADDRESS_FIELDS = ["to", "cc", "from", "sender", "resent-to", "resent-cc", "resent-from"];

/** One message, as scoring's conditions see it. */
export class Candidate {
  readonly article: Article;
  readonly header: Header;
  readonly #overview = new Overview();
  readonly #circumstances: Circumstances;

  constructor(article: Article, circumstances: Circumstances) {
    this.article = article;
    this.#circumstances = circumstances;
    new Ingest(this.#overview).add([{ number: 1, bytes: article.bytes }], Ranges.span(1, 1));
    this.header = this.#overview.header(0);
  }

  /** Throws if the condition does, or if it runs away. */
  async meets(condition: Condition): Promise<boolean> {
    let fault: Error | undefined;
    const scorer = new Scorer([{ rule: { ...condition, score: 1 }, source: () => "the split" }], {
      ...this.#circumstances,
      fetch: async () => this.article,
      warn(problem) {
        fault ??= new Error(problem.message.replace(/^.*? is switched off: /, ""), { cause: problem });
      },
    });
    const scores = new Float64Array(1);
    await scorer.score({ overview: this.#overview, listed: ONLY_ROW }, ONLY_ROW, scores);
    if (fault) throw fault;
    return scores[0] > 0;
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
