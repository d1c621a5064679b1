import type { Backend, CheckOptions, GroupStatus } from "../backend.ts";
import type { Group } from "../groups/group.ts";
import type { NeighbourHost } from "../groups/neighbours.ts";
import { isComposite } from "../groups/originals.ts";
import { MARK_KINDS } from "../marks/marks.ts";
import { Ranges } from "../marks/ranges.ts";
import type { Header } from "../overview/overview.ts";
import { TopiError } from "../support/errors.ts";

/** What a composite group is made of. */
export interface Recipe {
  readonly groups: readonly Group[];
  /** Picks among their articles. Without it, all are taken. */
  readonly query?: string;
  /** Why a part is missing. */
  readonly error?: Error;
}

/** One component, with the composite number of each of its articles, in their order. */
interface Part {
  readonly group: Group;
  readonly own: Float64Array;
  readonly numbers: Uint32Array;
}

const BATCH = 2000;
/** A newsgroup that seems larger than this is counted exactly, since most of its numbers may be gaps. */
const MAX_ESTIMATE = 100_000;

/** A backend whose articles are those of other groups: virtual groups, and the results of searches. */
export abstract class Composite implements Backend {
  /** What the last search of each group had to say of how it went. */
  readonly notes = new Map<string, readonly string[]>();
  readonly #host: NeighbourHost;
  readonly #assembled = new Map<string, Part[]>();
  /** The groups that are being read. What a query found stays in them, or `mark:unread` could not be read. */
  readonly #open = new Set<string>();
  /** What has been moved away from each of those, by the group that it went to. */
  readonly #dismissed = new Map<string, Map<Group, Ranges>>();
  #search: { readonly revision: number } | undefined;

  constructor(host: NeighbourHost) {
    this.#host = host;
  }

  abstract groups(): Promise<{ name: string }[]>;
  abstract recipe(name: string, signal?: AbortSignal): Promise<Recipe>;

  async check(name: string, options: CheckOptions): Promise<GroupStatus> {
    const recipe = await this.recipe(name, options.signal);
    const { groups, query } = recipe;
    await this.checkParts(recipe, options);
    const parts = await this.#assemble(name, recipe, options.signal);
    const used = query === undefined ? parts : parts.filter(({ own }) => own.length);
    return {
      articles: outward(used, (group) => group.articles),
      marks: Object.fromEntries(MARK_KINDS.map((kind) => [kind, outward(used, (group) => group.marks[kind])])),
      edition: groups.map((group) => group.edition).join(""),
      error: recipe.error ?? used.find(({ group }) => group.error)?.group.error,
    };
  }

  async *headers(name: string, wanted: Ranges, signal: AbortSignal) {
    for (const part of await this.#partsOf(name)) {
      const present = [...part.own.keys()].filter((i) => wanted.has(part.numbers[i]));
      if (present.length === 0) continue;
      const headers = part.group.openHeaders();
      // A part whose server is down gives what is cached, and hides no other part.
      if (!part.group.error) await headers.load(inward(part, wanted), signal);
      const { overview } = headers;
      for (let at = 0; at < present.length; at += BATCH) {
        const lines = present.slice(at, at + BATCH).map((i) => {
          const row = overview.rowOf(part.own[i]);
          return row === undefined ? "" : overviewLine(part.numbers[i], overview.header(row));
        });
        yield { nov: Buffer.from(lines.join("")) };
      }
    }
  }

  async article(name: string, number: number, signal: AbortSignal): Promise<Uint8Array> {
    for (const { group, own, numbers } of await this.#partsOf(name)) {
      if (numbers.includes(number)) return (await group.article(own[numbers.indexOf(number)], { signal })).bytes;
    }
    throw new TopiError("not-found", `${name} has no article ${number}`);
  }

  /** The original of each article. */
  async origins(name: string): Promise<Map<number, { group: Group; number: number }>> {
    const origins = new Map<number, { group: Group; number: number }>();
    for (const { group, own, numbers } of await this.#partsOf(name)) {
      for (const [i, number] of numbers.entries()) origins.set(number, { group, number: own[i] });
    }
    return origins;
  }

  /** Has a query pass over these articles, for as long as its group is being read. */
  dismiss(name: string, part: Group, articles: Ranges): void {
    if (!this.#open.has(name)) return;
    const dismissed = this.#dismissed.get(name) ?? new Map<Group, Ranges>();
    this.#dismissed.set(name, dismissed.set(part, articles.union(dismissed.get(part) ?? Ranges.empty)));
  }

  readonly marks: Backend["marks"] = {
    kinds: MARK_KINDS,
    update: async (name, updates) => {
      for (const part of await this.#partsOf(name)) {
        if (part.own.length === 0) continue;
        for (const { kind, add, remove } of updates) {
          if (add.size) part.group.changeMarks({ add: [kind], remove: [] }, inward(part, add));
          if (remove.size) part.group.changeMarks({ add: [], remove: [kind] }, inward(part, remove));
        }
        if (!part.group.link.method.remote) await part.group.settle();
      }
    },
  };

  watch(name: string, changed: () => void, isOpen: boolean): () => void {
    const look = () => [
      this.#host.groups().length,
      this.#search?.revision,
      this.#host.parameters(name).query,
      ...(this.#assembled.get(name) ?? []).map(({ group }) => group.record.state),
    ];
    let seen: unknown[] = [];
    const compare = () => {
      const now = look();
      if (now.length !== seen.length || now.some((each, i) => each !== seen[i])) changed();
      seen = now;
    };
    const wasOpen = this.#open.delete(name);
    if (isOpen) this.#open.add(name);
    else this.#dismissed.delete(name);
    // What was kept for the reader goes now, and the index may have grown since the check.
    if ((wasOpen || isOpen) && this.notes.has(name)) compare();
    return this.#host.onChange(compare);
  }

  /** A quick check waits for no remote part: those are checked in their own right, and `watch` tells of it. */
  protected async checkParts({ groups }: Recipe, { thorough, signal }: CheckOptions): Promise<void> {
    const isVast = ({ articles, link }: Group) => !link.method.mail && articles.size > MAX_ESTIMATE;
    const stale = groups.filter((group) => thorough || !group.link.method.remote || isVast(group));
    await Promise.allSettled(stale.map((group) => group.refresh(thorough || isVast(group), signal)));
    signal.throwIfAborted();
  }

  async #partsOf(name: string): Promise<Part[]> {
    return this.#assembled.get(name) ?? this.#assemble(name, await this.recipe(name));
  }

  async #assemble(name: string, { groups, query }: Recipe, signal?: AbortSignal): Promise<Part[]> {
    const chosen = query === undefined ? undefined : await this.#find(name, query, groups, signal);
    const held = groups.map((group, i) =>
      Float64Array.from((chosen?.[i] ?? group.articles).last(group.settings.articleLimit)),
    );
    const keys = groups.flatMap(({ record }, i) => Array.from(held[i], (number) => `${record.epoch}:${number}`));
    let rest = this.#host.number(name, keys);
    const parts = groups.map((group, i) => {
      const numbers = rest.subarray(0, held[i].length);
      rest = rest.subarray(numbers.length);
      return { group, own: held[i], numbers };
    });
    this.#assembled.set(name, parts);
    return parts;
  }

  async #find(name: string, query: string, groups: readonly Group[], signal?: AbortSignal): Promise<Ranges[]> {
    const search = await this.#host.search();
    this.#search = search;
    const { articles, notes } = await search.find(query, groups, signal);
    this.notes.set(name, notes);
    const kept = new Map(this.#open.has(name) ? this.#assembled.get(name)?.map(({ group, own }) => [group, own]) : []);
    return groups.map((group, i) =>
      articles[i]
        .union(Ranges.of(kept.get(group) ?? []).intersect(group.articles))
        .subtract(this.#dismissed.get(name)?.get(group) ?? Ranges.empty),
    );
  }
}

/** Whether it holds the user's articles, and not those of other groups, the tutorial or unsent drafts. @internal */
export function isOriginal(group: Pick<Group, "link">): boolean {
  return !isComposite(group) && !/^(?:help|drafts):$/.test(group.link.method.address);
}

function inward({ own, numbers }: Part, articles: Ranges): Ranges {
  return Ranges.of(own.filter((_, i) => articles.has(numbers[i])));
}

function outward(parts: readonly Part[], pick: (group: Group) => Ranges): Ranges {
  return Ranges.of(
    parts.flatMap(({ group, own, numbers }) => {
      const picked = pick(group);
      return picked.size ? [...numbers.filter((_, i) => picked.has(own[i]))] : [];
    }),
  );
}

function overviewLine(number: number, header: Header): string {
  const { subject, from, date, messageId, references, chars, lines, xref, to, cc } = header;
  const fields = [subject, from, date?.toUTCString() ?? "", messageId, references.join(" "), chars, lines];
  return `${[number, ...fields, `Xref: ${xref}`, `To: ${to}`, `Cc: ${cc}`].join("\t")}\n`;
}
