import type { GroupStatus } from "../backend.ts";
import { type Marks, marksFrom, NO_MARKS } from "../marks/marks.ts";
import type { Ranges } from "../marks/ranges.ts";
import { Ingest } from "../overview/ingest.ts";
import { Overview } from "../overview/overview.ts";
import { isKind, TopiError } from "../support/errors.ts";
import type { Context } from "./context.ts";
import type { Group } from "./group.ts";
import { LEVELS } from "./levels.ts";
import type { Server } from "./server.ts";

/** The marks that articles have in one overview, for those of another that have the same Message-IDs. */
function carry(from: Overview, marks: Marks, to: Overview): Marks {
  return marksFrom((kind) => {
    const ids = new Set(
      from.rows(marks[kind]).map((row) => to.messageId.pool.find(from.messageId.pool.bytes(from.messageId.data[row]))),
    );
    ids.delete(0);
    return to.numbersOf(to.rows(to.numbers).filter((row) => ids.has(to.messageId.data[row])));
  });
}

export async function changeServer(from: Server, to: Server, signal?: AbortSignal): Promise<Group[]> {
  if (from === to) throw new TopiError("usage", "Those are the same server");
  const moved: Group[] = [];
  for (const old of from.known().filter(({ level }) => level <= LEVELS.living)) {
    const group = await to.open(old.record.name, signal).catch((error) => {
      if (!isKind(error, "not-found")) throw error;
    });
    if (!group) continue;
    await group.check({ signal });
    const [before, after] = [old.openHeaders(), group.openHeaders()];
    // A server that is gone for good has left what is cached.
    await before.load(old.articles, signal).catch((error) => {
      if (!isKind(error, "network", "login", "tls", "not-found")) throw error;
    });
    await after.load(group.articles.last(group.settings.articleLimit), signal);
    const carried = carry(before.overview, old.marks, after.overview);
    group.restoreMarks(
      marksFrom((kind) => carried[kind].union(group.marks[kind])),
      group.articles,
    );
    const { level, topic, position, parameters, score } = old.record.state;
    group.change("level", () => ({ level, topic, position, parameters, score }));
    moved.push(group);
  }
  return moved;
}

/**
 * News servers must not give a number twice, but a rebuilt one does. That shows when the last article known
 * has another Message-ID, and the marks then follow the Message-IDs.
 */
export async function followRenumbering(
  context: Context,
  group: Group,
  { articles }: GroupStatus,
  thorough: boolean,
  signal: AbortSignal,
): Promise<void> {
  const { link, record } = group;
  const { present, marks, kept } = record.state;
  const [high = 0, oldLow = 0, oldHigh = 0] = [articles.max, present.min, present.max];
  if (!link.cachesArticles || link.method.mail || !high || !oldHigh || (!thorough && high >= oldHigh)) return;
  const fetch = async (wanted: Ranges) => {
    const overview = new Overview();
    const ingest = new Ingest(overview);
    for await (const batch of (await link.backend()).headers(record.name, wanted, signal)) {
      ingest.add(batch, wanted.subtract(overview.numbers));
    }
    return overview;
  };
  const old = group.openHeaders().overview;
  const probe = old.numbers.intersect(articles).subtract(kept).last(1);
  const [row] = old.rows(probe);
  const now = probe.size ? await fetch(probe) : undefined;
  if (now?.size ? now.messageId.text(0) === old.messageId.text(row) : high >= oldLow) return;

  const fresh = old.size ? await fetch(articles.last(group.settings.articleLimit)) : old;
  group.forgetContents();
  context.store.transaction(() => {
    // Persistent articles move to numbers that the server will not reach.
    const copies = Array.from(kept, (number) => record.keptArticle(number));
    for (const number of kept) record.keep(number);
    for (const [i, bytes] of copies.entries()) record.keep(RENUMBERED + i, bytes);
    record.update(() => ({
      present: articles,
      marks: carry(old, marks, fresh),
      synced: NO_MARKS,
      seen: 0,
      bookmarks: "{}",
    }));
  });
  context.changed.emit();
  context.warn(new Error(`${group.name} was renumbered by its server. Marks were carried over by Message-ID.`));
}

const RENUMBERED = 2 ** 50;
