import { MARK_KINDS, type MarkKind } from "../marks/marks.ts";
import { Ranges } from "../marks/ranges.ts";
import { TopiError } from "../support/errors.ts";
import type { Group } from "./group.ts";
import { fingerprint, headersOf, landedSince, numbersOf } from "./landing.ts";
import { isComposite, numberIn, originalsOf } from "./originals.ts";

export async function append(
  group: Group,
  bytes: Uint8Array,
  { marks = [], date }: { marks?: readonly MarkKind[]; date?: Date },
): Promise<number> {
  if (bytes.length === 0) throw new TopiError("usage", "An empty message cannot be stored");
  const number = await (await storageOf(group)).append(group.record.name, bytes, { marks, date });
  await group.refresh(false);
  await addMarks(group, number, marks);
  return number;
}

export function addMarks(group: Group, number: number, marks: readonly MarkKind[]): Promise<void> {
  group.changeMarks({ add: marks, remove: [] }, Ranges.of([number]));
  return group.settle();
}

export async function replace(group: Group, number: number, bytes: Uint8Array): Promise<number> {
  if (isComposite(group)) {
    const [[part, [own]]] = await originalsOf(group, [number]);
    const replaced = await replace(part, own, bytes);
    await group.refresh(false);
    return (await numberIn(group, part, replaced)) ?? number;
  }
  const storage = await storageOf(group);
  if (bytes.length === 0) throw new TopiError("usage", "An empty message cannot be stored");
  await group.check();
  if (!group.articles.has(number)) throw new TopiError("not-found", `${group.name} has no article ${number}`);
  if (!storage.replace) {
    const one = Ranges.of([number]);
    const date = (await datesOf(group, one)).get(number);
    const added = await append(group, bytes, { marks: marksOn(group, number), date });
    await remove(group, one);
    return added;
  }
  await storage.replace(group.record.name, number, bytes);
  await group.check();
  return number;
}

export async function remove(group: Group, articles: Ranges): Promise<void> {
  await (await storageOf(group)).delete(group.record.name, articles.intersect(group.held));
  for (const number of articles.intersect(group.persistent)) group.record.keep(number);
  await group.refresh(false);
}

/** Has the server move articles by itself, if it can and no mark would be lost. Returns their new numbers. */
export async function moveOnServer(group: Group, articles: Ranges, target: Group): Promise<Ranges | undefined> {
  if (target.link !== group.link || articles.intersect(group.persistent).size) return undefined;
  const storage = await storageOf(group);
  const kept = (await group.link.backend()).marks?.kinds ?? [];
  const goes = (kind: MarkKind) =>
    (kept.includes(kind) ? group.marks[kind].subtract(group.record.state.synced[kind]) : group.marks[kind]).intersect(
      articles,
    ).size === 0;
  if (!storage.move || !MARK_KINDS.every(goes)) return undefined;
  const ids = new Set((await headersOf(group, articles)).map(({ messageId }) => messageId));
  const before = target.held;
  await storage.move(group.record.name, articles, target.record.name);
  await Promise.all([group.refresh(false), target.refresh(false)]);
  // Other mail may have arrived there meanwhile.
  return numbersOf(
    (await headersOf(target, target.held.subtract(before))).filter(({ messageId }) => ids.has(messageId)),
  );
}

/** Copies with marks and dates, telling `copied` of each. With `before`, it goes on from an interrupted try. */
export async function copy(
  group: Group,
  articles: Ranges,
  target: Group,
  before: Ranges | undefined,
  copied: (number: number, copy: number, messageId?: string) => void,
): Promise<void> {
  const landed = before && (await landedSince(target, before));
  const dates = await datesOf(group, articles);
  for (const number of articles) {
    const article = await group.article(number);
    const marks = marksOn(group, number);
    const there = landed?.(fingerprint(article.bytes));
    if (there) await addMarks(target, there, marks);
    const stored = there ?? (await append(target, article.bytes, { marks, date: dates.get(number) }));
    copied(number, stored, article.header("message-id"));
  }
}

export function storageOf(group: Group) {
  return group.link.writer("store or delete articles", ({ storage }) => storage);
}

export function marksOn(group: Group, number: number): MarkKind[] {
  return MARK_KINDS.filter((kind) => group.marks[kind].has(number));
}

/** When they arrived, if the backend knows, and else the dates in their heads. */
export async function datesOf(group: Group, articles: Ranges): Promise<Map<number, Date>> {
  const headers = await headersOf(group, articles);
  const backend = group.link.offline ? undefined : await group.link.backend();
  const arrivals = (await backend?.storage?.dates?.(group.record.name, articles)) ?? [];
  return new Map([...headers.flatMap(({ number, date }) => (date ? [[number, date] as const] : [])), ...arrivals]);
}
