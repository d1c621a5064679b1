import type { SearchTerm } from "../backend.ts";
import type { Group } from "../groups/group.ts";
import { Ranges } from "../marks/ranges.ts";
import type { Overview } from "../overview/overview.ts";
import { inScope } from "../scoring/scope.ts";
import { Scores } from "../summary/scores.ts";
import { isAbort, messageOf } from "../support/errors.ts";
import { count } from "../text/printable.ts";
import { Holdings } from "./holdings.ts";
import type { Coverage, IndexFile } from "./index-file.ts";
import type { Query } from "./query.ts";
import { gatherThread } from "./thread.ts";

/** What servers have said, by group and question, so that a saved search asks only about new articles. */
export type Answers = Map<string, { asked: Ranges; found: Ranges }>;

const MAX_ANSWERS = 5000;
const IN_HEAD = ["from", "to", "subject"];

/** One run of a query. Each part of it narrows a set of articles, group by group. */
export class Inquiry {
  readonly #groups: readonly Group[];
  readonly #file: () => IndexFile;
  readonly #answers: Answers;
  readonly #signal: AbortSignal;
  readonly #matches = new Map<Query, Map<string, Ranges>>();
  readonly #threads = new Map<Query, Promise<Map<Group, Ranges>>>();
  readonly #notes = new Set<string>();
  /** Articles whose text could not be looked at. */
  readonly #unseen = new Map<Group, Ranges>();

  constructor(groups: readonly Group[], file: () => IndexFile, answers: Answers, signal: AbortSignal) {
    this.#groups = groups;
    this.#file = file;
    this.#answers = answers;
    this.#signal = signal;
  }

  /** Which servers were asked, and what was left out. */
  get notes(): string[] {
    const unseen = (isRemote: boolean, say: (articles: string) => string) => {
      const sets = [...this.#unseen].filter(([{ link }]) => link.cachesArticles === isRemote);
      const total = sets.reduce((sum, [, { size }]) => sum + size, 0);
      return total ? [say(count(total, "article"))] : [];
    };
    return [
      ...this.#notes,
      ...unseen(true, (articles) => `The text of ${articles} was not searched (not downloaded)`),
      ...unseen(false, (articles) => `Not yet indexed: ${articles}`),
    ];
  }

  /** Those of `among` that the query holds for. */
  async select(query: Query, group: Group, among: Ranges): Promise<Ranges> {
    if (among.size === 0) return among;
    switch (query.kind) {
      case "and": {
        let left = among;
        for (const part of query.parts) left = await this.select(part, group, left);
        return left;
      }
      case "or": {
        let found = Ranges.empty;
        for (const part of query.parts) found = found.union(await this.select(part, group, among.subtract(found)));
        return found;
      }
      case "not":
        return among.subtract(await this.select(query.part, group, among));
      case "group":
        return inScope([query.pattern, `${query.pattern}:*`], group) ? among : Ranges.empty;
      case "mark":
        return among.intersect(query.mark === "unread" ? group.unread : group.marks[query.mark]);
      case "terms":
        return this.#withTerms(query, group, among);
      case "thread":
        return among.intersect((await this.#thread(query)).get(group) ?? Ranges.empty);
      case "since":
      case "before": {
        const overview = await this.#headers(group, among);
        const dates = overview.date.data;
        const holds = (row: number) => (query.kind === "since" ? dates[row] >= query.time : dates[row] < query.time);
        return overview.numbersOf(overview.rows(among).filter(holds));
      }
      case "score": {
        const rulebook = group.rulebook([], []);
        // Rules about threads need the articles around.
        const scored = rulebook.scorer.isRelational ? group.articles : among;
        const overview = await this.#headers(group, scored);
        const scores = new Scores(rulebook, overview);
        await scores.update(scored.intersect(overview.numbers), this.#signal);
        const holds = (row: number) => scores.of(row) >= query.least && scores.of(row) <= query.most;
        return overview.numbersOf(overview.rows(among).filter(holds));
      }
    }
  }

  #thread(query: Query & { kind: "thread" }): Promise<Map<Group, Ranges>> {
    const thread =
      this.#threads.get(query) ??
      gatherThread(query.messageId, this.#groups, this.#signal, (group, error) => this.#failed(group, error));
    this.#threads.set(query, thread);
    return thread;
  }

  async #withTerms(query: Query & { kind: "terms" }, group: Group, among: Ranges): Promise<Ranges> {
    const { terms } = query;
    const holdings = new Holdings(group);
    const matches = this.#matches.get(query) ?? this.#file().match(terms);
    this.#matches.set(query, matches);
    const coverage = this.#file().coverage(holdings);
    const { whole, heads } = coverage;
    const found = among.intersect(matches.get(holdings.epoch) ?? Ranges.empty).intersect(whole.union(heads));

    const isAboutHeads = terms.every(({ field }) => IN_HEAD.includes(field));
    const open = among.subtract(isAboutHeads ? whole.union(heads) : whole).subtract(found);
    const answer =
      open.size && group.link.cachesArticles ? await this.#ask(holdings, terms, open, coverage) : undefined;
    const unseen = answer && (answer.sawBodies || isAboutHeads) ? Ranges.empty : open.subtract(answer?.found ?? found);
    this.#unseen.set(group, unseen.union(this.#unseen.get(group) ?? Ranges.empty));
    return found.union(answer?.found ?? Ranges.empty);
  }

  /** Undefined if the server cannot be asked. */
  async #ask({ group, stamp }: Holdings, terms: readonly SearchTerm[], open: Ranges, { heads }: Coverage) {
    const { link, record } = group;
    try {
      if (link.offline) return undefined;
      if (group.error) throw group.error;
      const { search } = await link.backend();
      if (!search) return undefined;
      const wanted = search.seesBodies ? open : open.subtract(heads);
      const key = JSON.stringify([stamp, terms]);
      let { asked, found } = this.#answers.get(key) ?? { asked: Ranges.empty, found: Ranges.empty };
      const fresh = wanted.subtract(asked);
      if (fresh.size) {
        found = found.union((await search.find(record.name, terms, fresh, this.#signal)).intersect(fresh));
        asked = asked.union(fresh);
        if (this.#answers.size > MAX_ANSWERS) this.#answers.clear();
        this.#answers.set(key, { asked, found });
      }
      if (wanted.size) this.#notes.add(`Asked the server ${group.server}${search.seesBodies ? "" : " (headers only)"}`);
      return { found: found.intersect(wanted), sawBodies: search.seesBodies };
    } catch (error) {
      this.#failed(group, error);
      return undefined;
    }
  }

  async #headers(group: Group, wanted: Ranges): Promise<Overview> {
    const headers = group.openHeaders();
    try {
      if (group.error && group.link.cachesArticles) throw group.error;
      await headers.load(wanted.last(group.settings.articleLimit), this.#signal);
    } catch (error) {
      this.#failed(group, error);
    }
    return headers.overview;
  }

  #failed(group: Group, error: unknown): void {
    if (isAbort(error)) throw error;
    this.#notes.add(`Could not ask ${group.server}: ${messageOf(error)}`);
  }
}
