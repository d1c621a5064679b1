import type { Overview } from "../overview/overview.ts";
import { type Links, NONE } from "./link.ts";

/** Why a line has no article of its own. It borrows the row of the first one under it. */
export const [FALSE_ROOT, MISSING] = [1, 2];

export interface Forest extends Links {
  readonly rows: Uint32Array;
  readonly ghost: Uint8Array;
}

/** Adds a line above each gathered family if `roots`, and one for each missing parent if `sparse`. */
export function addGhosts(
  overview: Overview,
  rows: Uint32Array,
  links: Links,
  roots: boolean,
  sparse: boolean,
): Forest {
  const { parent, adopted } = links;
  const isElder = new Uint8Array(rows.length);
  for (let i = 0; i < rows.length; i++) if (adopted[i]) isElder[parent[i]] = 1;
  const [ids, references, ends] = [overview.messageId.data, overview.references.data, overview.referenceEnds.data];

  /** Each line, with the position in `rows` of its parent or the line of the ghost above it. */
  const lines: { row: number; ghost: number; above: number; under?: number; adopted: number }[] = [];
  const lineOf = new Uint32Array(rows.length);
  const ghosts = new Map<string, number>();
  for (const [i, row] of rows.entries()) {
    const named = ends[row + 1] > ends[row] ? references[ends[row + 1] - 1] : 0;
    const isGathered = adopted[i] === 1 || isElder[i] === 1;
    const lacksParent = named !== 0 && named !== ids[row] && (parent[i] === NONE || ids[rows[parent[i]]] !== named);
    const ghost = isGathered ? (roots ? FALSE_ROOT : 0) : sparse && lacksParent ? MISSING : 0;
    let under: number | undefined;
    if (ghost) {
      let elder = i;
      while (adopted[elder]) elder = parent[elder];
      const key = isGathered ? String(elder) : `${parent[i]} ${named}`;
      under = ghosts.get(key) ?? lines.push({ row, ghost, above: isGathered ? NONE : parent[i], adopted: 0 }) - 1;
      ghosts.set(key, under);
    }
    lineOf[i] = lines.push({ row, ghost: 0, above: parent[i], under, adopted: ghost ? 0 : adopted[i] }) - 1;
  }
  return {
    rows: Uint32Array.from(lines, ({ row }) => row),
    ghost: Uint8Array.from(lines, ({ ghost }) => ghost),
    adopted: Uint8Array.from(lines, (line) => line.adopted),
    parent: Int32Array.from(lines, ({ above, under }) => under ?? (above === NONE ? NONE : lineOf[above])),
  };
}
