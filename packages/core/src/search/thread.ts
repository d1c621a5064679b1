import type { Group } from "../groups/group.ts";
import { Ranges } from "../marks/ranges.ts";
import type { Overview } from "../overview/overview.ts";
import { slices } from "../support/async.ts";
import { isAbort } from "../support/errors.ts";

/** How many of a remote group's newest headers are fetched to find a thread in. All cached ones count anyway. */
const REMOTE_WINDOW = 2000;

/** The articles of each group that References join to a Message-ID, through whichever of the groups. */
export async function gatherThread(
  messageId: string,
  groups: readonly Group[],
  signal: AbortSignal,
  failed: (group: Group, error: unknown) => void,
): Promise<Map<Group, Ranges>> {
  const overviews = await Promise.all(
    groups.map(async (group) => {
      const headers = group.openHeaders();
      const wanted = group.link.cachesArticles ? group.articles.last(REMOTE_WINDOW) : group.articles;
      await headers.load(group.error ? Ranges.empty : wanted, signal).catch((error) => {
        if (isAbort(error)) throw error;
        failed(group, error);
      });
      return headers.overview;
    }),
  );
  const pause = slices(signal);
  const ids = new Set([messageId]);
  const rows = groups.map(() => new Set<number>());
  for (let fresh = [messageId]; fresh.length; ) {
    const known = ids.size;
    const wanted = fresh.map((id) => Buffer.from(id));
    for (const [i, overview] of overviews.entries()) {
      for (const row of rowsNaming(overview, wanted)) {
        rows[i].add(row);
        for (const id of [overview.messageId.text(row), ...overview.referencesOf(row)]) if (id) ids.add(id);
      }
      await pause();
    }
    fresh = [...ids].slice(known);
  }
  return new Map(groups.map((group, i) => [group, overviews[i].numbersOf(Uint32Array.from(rows[i]))]));
}

/** Those that have one of the Message-IDs, or refer to one. */
function rowsNaming({ messageId, references, referenceEnds, size }: Overview, ids: readonly Buffer[]): number[] {
  const places = ids.map((id) => messageId.pool.find(id)).filter(Boolean);
  if (places.length === 0) return [];
  const isWanted = new Uint8Array(messageId.pool.size);
  for (const place of places) isWanted[place] = 1;
  const rows: number[] = [];
  const ends = referenceEnds.data;
  for (let row = 0; row < size; row++) {
    let names = isWanted[messageId.data[row]];
    for (let at = ends[row]; !names && at < ends[row + 1]; at++) names = isWanted[references.data[at]];
    if (names) rows.push(row);
  }
  return rows;
}
