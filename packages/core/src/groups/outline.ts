import type { Group } from "./group.ts";
import type { Topic } from "./topics.ts";

export type OutlineEntry =
  | { readonly group: Group; readonly depth: number; readonly inTopic?: string | null }
  | { readonly topic: Topic; readonly depth: number; readonly unread: number; readonly groups: readonly Group[] };

/** In the order that they were placed in. Those that never were come last. */
export function sortGroups(groups: Group[]): Group[] {
  const place = (group: Group) => group.record.state.position || Number.MAX_VALUE;
  return groups.sort((a, b) => place(a) - place(b));
}

/** Arranges groups under their topics, which sum the unread articles below them. Folded topics hide theirs. */
export function outline(topics: readonly Topic[], groups: readonly Group[]): OutlineEntry[] {
  const members = new Map<string | null, Group[]>();
  for (const group of groups) {
    for (const topic of [group.topic, ...group.otherTopics])
      if (!members.get(topic)?.push(group)) members.set(topic, [group]);
  }
  const inside = (name: string | null, depth: number): { entries: OutlineEntry[]; groups: Group[] } => {
    let groups = members.get(name) ?? [];
    let entries: OutlineEntry[] = groups.map((group) => ({ group, depth, inTopic: name }));
    for (const topic of topics.filter((each) => each.parent === name)) {
      const below = inside(topic.name, depth + 1);
      const distinct = [...new Set(below.groups)];
      const unread = distinct.reduce((sum, group) => sum + group.unread.size, 0);
      entries = entries.concat({ topic, depth, unread, groups: distinct }, topic.folded ? [] : below.entries);
      groups = groups.concat(distinct);
    }
    return { entries, groups };
  };
  return inside(null, 0).entries;
}

/** The same, under the first word of each name. */
export function byHierarchy(groups: readonly Group[]): OutlineEntry[] {
  const members = new Map<string, Group[]>();
  for (const group of groups.toSorted((a, b) => (a.name < b.name ? -1 : 1))) {
    const name = `${group.server}:${group.shortName.split(/[./]/)[0]}`;
    if (!members.get(name)?.push(group)) members.set(name, [group]);
  }
  return [...members].flatMap(([name, groups]) => [
    {
      topic: { name, parent: null, depth: 0, folded: false },
      depth: 0,
      groups,
      unread: groups.reduce((sum, { unread }) => sum + unread.size, 0),
    },
    ...groups.map((group) => ({ group, depth: 1 })),
  ]);
}
