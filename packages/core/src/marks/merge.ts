import { type MarkKind, type Marks, marksFrom } from "./marks.ts";
import { Ranges } from "./ranges.ts";

/** A group's marks, beside what its backend (flags in file names, say) is known to hold. */
export interface SharedMarks {
  readonly marks: Marks;
  /** What the backend held when last seen: the base of a three-way merge. */
  readonly synced: Marks;
  /** Articles whose marks changed here and have yet to reach the backend. */
  readonly unsent: Ranges;
}

export interface MarkUpdate {
  readonly kind: MarkKind;
  readonly add: Ranges;
  readonly remove: Ranges;
}

/**
 * Takes in what other programs changed since the last look, and keeps what was changed here.
 * `asked` is what `synced` was when the backend was asked.
 */
export function mergeMarks(local: SharedMarks, present: Ranges, reported: Partial<Marks>, asked: Marks): SharedMarks {
  const synced = marksFrom((kind) => {
    const known = local.synced[kind];
    // What another process has stored since then may be newer than the report.
    const [gained, lost] = [known.subtract(asked[kind]), asked[kind].subtract(known)];
    // An absent article keeps its marks: it may be missing only while another program rewrites the file.
    return reported[kind]?.union(known.subtract(present)).union(gained).subtract(lost) ?? known;
  });
  const marks = marksFrom((kind) =>
    local.marks[kind]
      .union(synced[kind].subtract(local.synced[kind]))
      .subtract(local.synced[kind].subtract(synced[kind])),
  );
  return { marks, synced, unsent: local.unsent };
}

/** What the backend must be told, of the kinds it can hold. */
export function unsentUpdates({ marks, synced, unsent }: SharedMarks, kinds: readonly MarkKind[]): MarkUpdate[] {
  return kinds
    .map((kind) => ({
      kind,
      add: marks[kind].intersect(unsent).subtract(synced[kind]),
      remove: synced[kind].intersect(unsent).subtract(marks[kind]),
    }))
    .filter(({ add, remove }) => add.size + remove.size > 0);
}

/** Records that the backend took `updates`. Articles marked again in the meantime stay unsent. */
export function confirmUpdates(local: SharedMarks, updates: MarkUpdate[], kinds: readonly MarkKind[]): SharedMarks {
  const synced = marksFrom((kind) => {
    const update = updates.find((each) => each.kind === kind);
    return update ? local.synced[kind].union(update.add).subtract(update.remove) : local.synced[kind];
  });
  const left = unsentUpdates({ ...local, synced }, kinds);
  const unsent = left.reduce((all, { add, remove }) => all.union(add).union(remove), Ranges.empty);
  return { marks: local.marks, synced, unsent };
}
