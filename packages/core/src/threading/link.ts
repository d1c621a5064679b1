import type { Overview } from "../overview/overview.ts";

export const NONE = -1;

/** Who stands under whom. Both arrays are indexed by, and `parent` holds, positions in the rows given. */
export interface Links {
  readonly parent: Int32Array;
  /** 1 where the parent is no ancestor, but the first of the articles that share a missing one. */
  readonly adopted: Uint8Array;
}

/**
 * Puts each of `rows` under its nearest ancestor among them, and gathers those that share a missing one.
 * The overview's other rows still tell who descends from whom. The result has no loops.
 */
export function link(overview: Overview, rows: Uint32Array): Links {
  const ids = overview.messageId.data;
  const references = overview.references.data;
  const ends = overview.referenceEnds.data;

  // Of articles that share a Message-ID, the first gets the followups.
  const owner = new Int32Array(overview.messageId.pool.size).fill(NONE);
  for (let i = rows.length - 1; i >= 0; i--) owner[ids[rows[i]]] = i;
  owner[0] = NONE;

  const parent = new Int32Array(rows.length).fill(NONE);
  const adopted = new Uint8Array(rows.length);
  const orphans: number[] = [];
  let missing: MissingAncestors | undefined;
  for (let i = 0; i < rows.length; i++) {
    const row = rows[i];
    let nearest = 0;
    let found = NONE;
    for (let at = ends[row + 1] - 1; at >= ends[row] && found === NONE; at--) {
      const id = references[at];
      if (id === 0 || id === ids[row]) continue;
      found = owner[id];
      nearest ||= id;
    }
    if (found === NONE && nearest !== 0) {
      missing ??= new MissingAncestors(overview, owner);
      found = missing.presentAbove(references.subarray(ends[row], ends[row + 1]), ids[row]);
      if (found === NONE) orphans.push(i, nearest);
    }
    parent[i] = found;
  }
  breakLoops(parent);

  const elders = new Map<number, number>();
  for (let at = 0; missing && at < orphans.length; at += 2) {
    const family = missing.family(orphans[at + 1]);
    const elder = elders.get(family);
    if (elder === undefined) elders.set(family, orphans[at]);
    else {
      parent[orphans[at]] = elder;
      adopted[orphans[at]] = 1;
    }
  }
  return { parent, adopted };
}

/** What the References of all articles together say about the ones that are not there. */
class MissingAncestors {
  readonly #owner: Int32Array;
  /** For each ID, the ID above it, or 0. */
  readonly #above: Uint32Array;
  /** Union-find over the IDs that one orphan names together; 0 at a family's head. */
  readonly #family: Uint32Array;
  readonly #visited: Uint32Array;
  #visit = 0;

  constructor(overview: Overview, owner: Int32Array) {
    const ids = overview.messageId.data;
    const references = overview.references.data;
    const ends = overview.referenceEnds.data;
    const above = new Uint32Array(owner.length);
    for (let row = 0; row < overview.size; row++) {
      for (let at = ends[row] + 1; at < ends[row + 1]; at++) above[references[at]] ||= references[at - 1];
    }
    // An article's own word outranks what its descendants say.
    for (let row = 0; row < overview.size; row++) {
      for (let at = ends[row]; at < ends[row + 1]; at++)
        if (above[references[at]] === ids[row]) above[references[at]] = 0;
      if (ends[row + 1] > ends[row]) above[ids[row]] = references[ends[row + 1] - 1];
    }
    this.#owner = owner;
    this.#above = above;
    this.#family = new Uint32Array(owner.length);
    this.#visited = new Uint32Array(owner.length);
  }

  /** The nearest present article above these missing ones. If there is none, they become one family. */
  presentAbove(ancestors: Uint32Array, self: number): number {
    let kin = 0;
    for (let at = ancestors.length - 1; at >= 0; at--) {
      const id = ancestors[at];
      if (id === 0 || id === self) continue;
      const top = this.#top(id);
      if (top !== self && this.#owner[top] !== NONE) return this.#owner[top];
      kin ||= id;
      this.#join(kin, id);
      this.#join(kin, top);
    }
    return NONE;
  }

  family(id: number): number {
    const family = this.#family;
    let head = id;
    while (family[head] !== 0) {
      family[head] = family[family[head]] || family[head];
      head = family[head];
    }
    return head;
  }

  #join(a: number, b: number): void {
    const head = this.family(a);
    const other = this.family(b);
    if (head !== other) this.#family[head] = other;
  }

  /** The first present ID at or above `id`, or else the highest missing one. Shortens the path it walks. */
  #top(id: number): number {
    const above = this.#above;
    const visit = ++this.#visit;
    let top = id;
    while (this.#owner[top] === NONE && above[top] !== 0) {
      this.#visited[top] = visit;
      if (this.#visited[above[top]] === visit) above[top] = 0;
      else top = above[top];
    }
    for (let step = id; step !== top; ) {
      const next = above[step];
      above[step] = top;
      step = next;
    }
    return top;
  }
}

/** Makes a root of the first article in each loop. */
function breakLoops(parent: Int32Array): void {
  const reachedFrom = new Int32Array(parent.length).fill(NONE);
  for (let start = 0; start < parent.length; start++) {
    let at = start;
    while (at !== NONE && reachedFrom[at] === NONE) {
      reachedFrom[at] = start;
      at = parent[at];
    }
    if (at === NONE || reachedFrom[at] !== start) continue;
    let first = at;
    for (let step = parent[at]; step !== at; step = parent[step]) first = Math.min(first, step);
    parent[first] = NONE;
  }
}
