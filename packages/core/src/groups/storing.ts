import { MARK_KINDS, type MarkKind } from "../marks/marks.ts";
import { Ranges } from "../marks/ranges.ts";
import { TopiError } from "../support/errors.ts";
import { markedExpirableWithin } from "./expiring.ts";
import type { Group } from "./group.ts";

const DAY_MS = 86_400_000;

export async function append(
  group: Group,
  bytes: Uint8Array,
  { marks = [], date }: { marks?: readonly MarkKind[]; date?: Date },
): Promise<number> {
  if (bytes.length === 0) throw new TopiError("usage", "An empty message cannot be stored");
  const number = await (await storageOf(group)).append(group.record.name, bytes, { marks, date });
  await group.check();
  group.changeMarks({ add: marks, remove: [] }, Ranges.of([number]));
  await group.settle();
  return number;
}

export async function replace(group: Group, number: number, bytes: Uint8Array): Promise<number> {
  const storage = await storageOf(group);
  if (bytes.length === 0) throw new TopiError("usage", "An empty message cannot be stored");
  await group.check();
  if (!group.articles.has(number)) throw new TopiError("not-found", `${group.name} has no article ${number}`);
  if (!storage.replace) {
    const added = await append(group, bytes, { marks: marksOn(group, number) });
    await remove(group, Ranges.of([number]));
    return added;
  }
  await storage.replace(group.record.name, number, bytes);
  await group.check();
  return number;
}

export async function remove(group: Group, articles: Ranges): Promise<void> {
  await (await storageOf(group)).delete(group.record.name, articles.intersect(group.articles));
  for (const number of articles.intersect(group.persistent)) group.record.keep(number);
  await group.check();
}

export async function move(group: Group, wanted: Ranges, target: Group): Promise<void> {
  const [storage] = await Promise.all([storageOf(group), storageOf(target)]);
  if (target === group) return;
  await group.check();
  const articles = wanted.intersect(group.articles);
  const kept = (await group.link.backend()).marks?.kinds ?? [];
  const allMarksGo = MARK_KINDS.every(
    (kind) => kept.includes(kind) || group.marks[kind].intersect(articles).size === 0,
  );
  if (storage.move && target.link === group.link && allMarksGo) {
    await storage.move(group.record.name, articles, target.record.name);
    await Promise.all([group.check(), target.check()]);
    return;
  }
  const dates = await datesOf(group, articles);
  const copied: number[] = [];
  try {
    for (const number of articles) {
      await append(target, (await group.article(number)).bytes, {
        marks: marksOn(group, number),
        date: dates.get(number),
      });
      copied.push(number);
    }
  } finally {
    if (copied.length) await remove(group, Ranges.of(copied));
  }
}

/** An article with no date is never old enough, and one that was marked within `days` is not yet. */
export async function expire(group: Group, days: number): Promise<Ranges> {
  const storage = await storageOf(group);
  await group.check();
  const { expirable, ticked, dormant } = group.marks;
  const dates = await datesOf(
    group,
    expirable
      .subtract(ticked)
      .subtract(dormant)
      .subtract(markedExpirableWithin(group.record.state, days))
      .intersect(group.articles),
  );
  const old = Ranges.of(
    [...dates].flatMap(([number, date]) => (Date.now() - date.getTime() > days * DAY_MS ? [number] : [])),
  );
  if (old.size) await remove(group, old);
  await storage.expunge?.(group.record.name);
  return old;
}

function storageOf(group: Group) {
  return group.link.writer("store or delete articles", ({ storage }) => storage);
}

function marksOn(group: Group, number: number): MarkKind[] {
  return MARK_KINDS.filter((kind) => group.marks[kind].has(number));
}

async function datesOf(group: Group, articles: Ranges): Promise<Map<number, Date>> {
  const headers = group.openHeaders();
  await headers.load(articles);
  const rows = Array.from(headers.overview.rows(articles), (row) => headers.overview.header(row));
  return new Map(rows.flatMap(({ number, date }) => (date ? [[number, date] as const] : [])));
}
