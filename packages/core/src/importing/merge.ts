import { LEVELS } from "../groups/levels.ts";
import type { Server } from "../groups/server.ts";
import type { Topics } from "../groups/topics.ts";
import type { GnusGroup } from "../interop/eld.ts";
import { MARK_KINDS, marksFrom } from "../marks/marks.ts";
import { Ranges } from "../marks/ranges.ts";
import type { Store } from "../store/store.ts";

export type Imported = Omit<GnusGroup, "server"> & {
  /** The level says only whether it is subscribed to. */
  readonly isRough?: boolean;
};

/**
 * Takes another reader's state of a group. What that file said last time is kept under `scope`, and only what
 * differs from it is applied, so doing it again undoes nothing that was done in Topi since. Says whether any did.
 */
export function mergeGroup(
  { store, topics }: { store: Store; topics: Topics },
  server: Server,
  scope: string,
  imported: Imported,
): boolean {
  const { name, level, score, topic, parameters, isRough } = imported;
  const records = store.records(server.id);
  const text = JSON.stringify(imported);
  const stored = Buffer.from(records.get(scope, name) ?? []).toString();
  if (stored === text) return false;
  const base: Partial<Omit<Imported, "marks">> & { marks?: Record<string, string> } = JSON.parse(stored || "{}");
  records.set(scope, name, text);

  const group = server.group(name);
  const isSameSide = group.level <= LEVELS.living && group.level <= LEVELS.subscribed === level <= LEVELS.subscribed;
  const isPlaced = !isRough && level <= LEVELS.living && (topic !== base.topic || !stored);
  group.record.update((state) => ({
    marks: marksFrom((kind) => {
      const [now, before] = [imported.marks[kind] ?? Ranges.empty, Ranges.parse(base.marks?.[kind] ?? "")];
      return state.marks[kind].union(now.subtract(before)).subtract(before.subtract(now));
    }),
    ...(score !== base.score && { score: score ?? 0 }),
    ...(JSON.stringify(parameters) !== JSON.stringify(base.parameters) && {
      parameters: JSON.stringify(parameters ?? {}),
    }),
    ...(isPlaced && { topic: topics.ensure(topic ? [topic] : []), position: store.topics.nextGroupPosition() }),
  }));
  if (level !== base.level && !(isRough && isSameSide)) group.setLevel(level);
  return true;
}

export function countMarks({ marks }: Imported): number {
  return MARK_KINDS.reduce((sum, kind) => sum + (kind === "read" ? 0 : (marks[kind]?.size ?? 0)), 0);
}
