import type { Group } from "./group.ts";
import type { Topic } from "./topics.ts";

export type OutlineEntry =
  | { readonly group: Group; readonly depth: number }
  | { readonly topic: Topic; readonly depth: number; readonly unread: number };

/** In the order that they were placed in. Those that never were come last. */
export function sortGroups(groups: Group[]): Group[] {
  const place = (group: Group) => group.record.state.position || Number.MAX_VALUE;
  return groups.sort((a, b) => place(a) - place(b));
}

/** Arranges groups under their topics, which sum the unread articles below them. Folded topics hide theirs. */
export function outline(topics: readonly Topic[], groups: readonly Group[]): OutlineEntry[] {
  const members = new Map<string | null, Group[]>();
  for (const group of groups) {
    if (!members.has(group.topic)) members.set(group.topic, []);
    members.get(group.topic)?.push(group);
  }
  const inside = (name: string | null, depth: number): { entries: OutlineEntry[]; unread: number } => {
    const own = members.get(name) ?? [];
    let entries: OutlineEntry[] = own.map((group) => ({ group, depth }));
    let unread = own.reduce((sum, group) => sum + group.unread.size, 0);
    for (const topic of topics.filter((each) => each.parent === name)) {
      const below = inside(topic.name, depth + 1);
      entries = entries.concat({ topic, depth, unread: below.unread }, topic.folded ? [] : below.entries);
      unread += below.unread;
    }
    return { entries, unread };
  };
  return inside(null, 0).entries;
}
