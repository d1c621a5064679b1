import type { Context } from "./context.ts";
import type { Group } from "./group.ts";

type Compare = (a: Group, b: Group) => number;

const byText =
  (key: (group: Group) => string): Compare =>
  (a, b) =>
    Number(key(a) > key(b)) - Number(key(a) < key(b));
const alphabet = byText(({ name }) => name.toLowerCase());

/** The orders that groups can be put in, each with what to call it. */
export const GROUP_SORTS = {
  alphabet: { by: "name", compare: alphabet },
  "real-name": { by: "name on the server", compare: byText(({ shortName }) => shortName.toLowerCase()) },
  unread: { by: "number of unread articles", compare: (a, b) => a.unread.size - b.unread.size },
  level: { by: "level", compare: (a, b) => a.level - b.level },
  score: { by: "how often you read them", compare: (a, b) => b.score - a.score },
  rank: { by: "level, and then score", compare: (a, b) => a.level - b.level || b.score - a.score },
  method: { by: "select method", compare: byText(({ link }) => link.method.address.replace(/s?:.*/s, "")) },
  server: { by: "server", compare: byText(({ server }) => server) },
} satisfies Record<string, { by: string; compare: Compare }>;

export function reorder({ store }: Context, groups: readonly Group[]): void {
  const placed = [...new Set(groups)].filter(({ record }) => record.state.position > 0);
  const places = placed.map(({ record }) => record.state.position).sort((a, b) => a - b);
  store.transaction(() => {
    for (const [i, group] of placed.entries()) {
      // Two may share a place, after a change of server.
      if (i > 0 && places[i] <= places[i - 1]) places[i] = places[i - 1] + 2 ** -10;
      if (group.record.state.position !== places[i]) group.change("place", () => ({ position: places[i] }));
    }
  });
}
