import type { Article } from "../article/article.ts";
import type { Context } from "../groups/context.ts";
import { placeOf } from "../groups/filing.ts";
import type { Group } from "../groups/group.ts";
import { LEVELS } from "../groups/levels.ts";
import type { Server } from "../groups/server.ts";
import { describeRule } from "../scoring/describe.ts";
import type { HeaderSource } from "../summary/source.ts";
import { isAbort, isKind, messageOf } from "../support/errors.ts";
import { Candidate, expand } from "./matching.ts";
import type { MailConfig, Split } from "./rules.ts";
import { validateSplit } from "./schema.ts";

/** Where a message goes, and why. */
export interface Routing {
  /** Full names. None for junk. */
  readonly groups: readonly string[];
  /** A line for each step. */
  readonly trace: readonly string[];
}

const JUNK = Symbol("junk");
/** How many of a group's latest messages a parent is looked for among. */
const PARENTS = 5000;
const MAX_DEPTH = 100;
const NO_HOME_FOR_REPLIES = /^(?:INBOX[./])?(?:sent.*|drafts|trash|junk|spam|archives?|all)$/i;

interface Walk {
  readonly message: Candidate;
  readonly trace: string[];
  readonly depth: number;
  readonly captures?: RegExpExecArray;
}

/** Applies one split to messages. */
export class Splitter {
  readonly server: Server;
  readonly #context: Context;
  readonly #config: MailConfig;
  readonly #origin: Group | undefined;
  readonly #headers = new Map<Group, HeaderSource>();

  /** `origin` is the group that the messages are in, if any. */
  constructor(context: Context, config: MailConfig, server: Server, origin?: Group) {
    this.#context = context;
    this.#config = config;
    this.server = server;
    this.#origin = origin;
  }

  get fallback(): string {
    const staying = this.#origin?.link === this.server.link ? this.#origin.record.name : "";
    return this.fullName(this.#config.default ?? (staying || "INBOX"));
  }

  fullName(given: string): string {
    const { server, name } = placeOf(this.#context, given, this.server);
    return `${server.name}:${name}`;
  }

  async route(article: Article): Promise<Routing> {
    const { name = "", shortName = "" } = this.#origin ?? {};
    const message = new Candidate(article, { name, shortName, topics: [], me: this.#context.scoring.me });
    const trace: string[] = [];
    try {
      const found = await this.#walk(this.#config.split ?? [], { message, trace, depth: 0 });
      const groups = [...new Set(found.filter((each) => each !== JUNK))];
      if (found.length) return { groups, trace };
      trace.push(`no rule takes it: ${this.fallback}`);
    } catch (error) {
      if (isAbort(error)) throw error;
      trace.push(`a rule failed (${messageOf(error)}): ${this.fallback}`);
      this.#context.warn(
        new Error(`A split rule failed, so "${message.header.subject}" goes to ${this.fallback}: ${messageOf(error)}`),
      );
    }
    return { groups: [this.fallback], trace };
  }

  async #walk(split: Split, walk: Walk): Promise<(string | typeof JUNK)[]> {
    const { message, depth } = walk;
    const say = (line: string) => walk.trace.push("  ".repeat(depth) + line.replace(/\s+/g, " "));
    const inner = { ...walk, depth: depth + 1 };
    if (depth > MAX_DEPTH) throw new Error("the split never ends");
    if (typeof split === "string") {
      const name = this.fullName(expand(split, walk.captures));
      say(`into ${name}`);
      return [name];
    }
    if (typeof split === "function") {
      const answer = (await split(message.article)) || [];
      validateSplit(answer, ["its answer"]);
      say(`the function ${split.name || "of the split"}`);
      return this.#walk(answer, inner);
    }
    if (isList(split)) {
      for (const [i, each] of split.entries()) {
        if (i === 0 || !isRule(split[i - 1])) await message.foresee(leadingRules(split.slice(i)));
        const found = await this.#walk(each, walk);
        if (found.length) return found;
      }
      return [];
    }
    if ("every" in split) {
      say("every one of:");
      await message.foresee(split.every.filter(isRule));
      const found = [];
      for (const each of split.every) found.push(await this.#walk(each, inner));
      return found.flat();
    }
    if (isRule(split)) {
      const { into, ...condition } = split;
      const isMet = await message.meets(split);
      say(`${isMet ? "match" : "no match"}: ${describeRule({ rule: { ...condition, score: 1 }, source: String })}`);
      return isMet ? this.#walk(into, { ...inner, captures: message.captures(condition) ?? walk.captures }) : [];
    }
    if ("junk" in split) {
      say("junk");
      return [JUNK];
    }
    const groups =
      "withParent" in split ? await this.#holdingParent(message) : this.#groups.filter((group) => message.isFor(group));
    const names = groups.map(({ name }) => name);
    say(`${"withParent" in split ? "with its parent" : "by group parameter"}: ${names.join(", ") || "none"}`);
    return names;
  }

  get #groups(): Group[] {
    return this.server.known().filter(({ level }) => level <= LEVELS.living);
  }

  async #holdingParent({ header: { references } }: Candidate): Promise<Group[]> {
    const homes = this.#groups.filter(
      (group) => group !== this.#origin && !NO_HOME_FOR_REPLIES.test(group.role ?? group.shortName),
    );
    for (const group of references.length ? homes : []) {
      const headers = this.#headers.get(group) ?? group.openHeaders();
      if (!this.#headers.has(group))
        await group.check().catch((error) => isKind(error, "not-found") || Promise.reject(error));
      this.#headers.set(group, headers);
      await headers.load(group.articles.last(PARENTS));
    }
    for (const id of references.toReversed()) {
      const group = homes.find((each) => this.#headers.get(each)?.overview.findId(id, each.articles) !== undefined);
      if (group) return [group];
    }
    return [];
  }
}

const isList = (split: Split): split is readonly Split[] => Array.isArray(split);

/** Those after anything else may well never be reached. */
function leadingRules(splits: readonly Split[]) {
  const end = splits.findIndex((each) => !isRule(each));
  return splits.slice(0, end < 0 ? undefined : end).filter(isRule);
}

const isRule = (split: Split): split is Extract<Split, { into: unknown }> =>
  typeof split === "object" && "into" in split;
