import { Article } from "../article/article.ts";
import { SEEN } from "../marks/marks.ts";
import { Ranges } from "../marks/ranges.ts";
import type { Overview } from "../overview/overview.ts";
import { MAX_READ_IDS } from "../store/store.ts";
import { isAbort } from "../support/errors.ts";
import { type Context, NEVER } from "./context.ts";
import type { Group } from "./group.ts";

const isVirtual = ({ method }: Group["link"]) => method.address === "virtual:";

/** The copies of a group's articles in other groups, so that each is read once. Of mail, only crossposts are. */
export class Copies {
  readonly #context: Context;
  readonly #group: Group;

  constructor(context: Context, group: Group) {
    this.#context = context;
    this.#group = group;
  }

  /** Those of `articles` that were read in another group. */
  readElsewhere(overview: Overview, articles: Ranges): Ranges {
    if (articles.size === 0 || this.#group.link.method.mail || !this.#group.settings.suppressDuplicates)
      return Ranges.empty;
    const { pool, data } = overview.messageId;
    const read = new Set(this.#context.store.readIds().map((id) => pool.find(Buffer.from(id))));
    read.delete(0);
    return read.size ? overview.numbersOf(overview.rows(articles).filter((row) => read.has(data[row]))) : Ranges.empty;
  }

  /** In a virtual group, those of `fresh` that are crossposts of an earlier one, or of one that is `listed`. */
  repeated(overview: Overview, fresh: Ranges, listed: Ranges): Ranges {
    const { link, unread, marks } = this.#group;
    if (!isVirtual(link)) return Ranges.empty;
    const { messageId, xref } = overview;
    const known = new Set(Array.from(overview.rows(listed), (row) => messageId.data[row]));
    // The copy that is listed is a ticked one, or else an unread one.
    const rest = fresh.subtract(marks.ticked);
    const order = [fresh.intersect(marks.ticked), rest.intersect(unread), rest.subtract(unread)];
    const isRepeat = (row: number) => known.size === known.add(messageId.data[row]).size && xref.text(row) !== "";
    const repeats = order.map((articles) =>
      overview.numbersOf(overview.rows(articles).filter((row) => messageId.data[row] !== 0 && isRepeat(row))),
    );
    return repeats[1].union(repeats[2]);
  }

  /** Looks for a Message-ID on the other servers that can be asked for one, and in the local groups. */
  async find(messageId: string, signal = NEVER): Promise<Article | undefined> {
    const id = messageId.startsWith("<") ? messageId : `<${messageId}>`;
    const asked = new Set([this.#group.link]);
    for (const group of this.#context.neighbours.groups()) {
      const { link } = group;
      if (group === this.#group || (link.method.remote && !link.method.mail && asked.has(link))) continue;
      asked.add(link);
      try {
        // Of a remote mailbox, only what is cached is looked through.
        if (link.method.remote && link.method.mail && !group.openHeaders().overview.findId(id, group.articles))
          continue;
        return await Article.parse((await group.article(id, { signal })).bytes);
      } catch (error) {
        if (isAbort(error)) throw error;
      }
    }
    return undefined;
  }

  /** Marks the crossposts of articles that have been read, and remembers their Message-IDs. */
  share(overview: Overview, read: Ranges): void {
    const { store, neighbours } = this.#context;
    const { link } = this.#group;
    if (read.size === 0) return;
    const ids = Array.from(overview.rows(read.last(MAX_READ_IDS)), (row) => overview.messageId.text(row)).filter(
      Boolean,
    );
    store.addReadIds(ids);
    for (const { group: id, number } of link.method.mail ? store.mail.crossposts(ids) : []) {
      const group = neighbours.groups().find(({ record }) => record.id === id);
      if (group?.unread.has(number)) group.changeMarks(SEEN, Ranges.of([number]), true);
    }
    if (isVirtual(link)) {
      const isRead = new Set(Array.from(overview.rows(read), (row) => overview.messageId.data[row]));
      const rows = overview.rows(this.#group.unread.intersect(overview.numbers));
      const copies = overview.numbersOf(rows.filter((row) => isRead.has(overview.messageId.data[row])));
      const crossposts = this.repeated(overview, copies, read);
      if (crossposts.size) this.#group.changeMarks(SEEN, crossposts, true);
      return;
    }
    const others = link.method.mail
      ? []
      : neighbours.groups().filter((each) => each.link === link && each !== this.#group);
    const numbers = new Map(others.map(({ shortName }) => [shortName, [] as number[]]));
    for (const row of others.length ? overview.rows(read) : []) {
      for (const [, name, number] of overview.xref.text(row).matchAll(/(\S+):(\d+)/g))
        numbers.get(name)?.push(Number(number));
    }
    for (const group of others) {
      const copies = Ranges.of(numbers.get(group.shortName) ?? []).intersect(group.unread);
      if (copies.size) group.changeMarks(SEEN, copies, true);
    }
  }
}
