import { type Backend, type Host, type MarkKind, Ranges } from "@topi/core";
import { type Files, highestFile } from "./folder.ts";
import { NESTED, NumberedGroups } from "./groups.ts";
import { Sequences, unseenNames } from "./sequences.ts";

const KINDS = ["read", "ticked", "replied"] as const;

export function openMh(root: string, host: Host): Backend {
  const groups = new NumberedGroups(root, host, NESTED);
  /** A mark is written to the first of its sequences. "flagged" is mutt's name, and "tick" MH-E's. */
  const names: Partial<Record<MarkKind, string[]>> = {
    read: unseenNames(),
    ticked: ["flagged", "tick"],
    replied: ["replied"],
  };

  const setMark = (sequences: Sequences, kind: MarkKind, on: Ranges, off: Ranges) => {
    const [add, remove] = kind === "read" ? [off, on] : [on, off];
    for (const [i, name] of names[kind]?.entries() ?? []) sequences.change(name, i ? Ranges.empty : add, remove);
  };

  const forget = (sequences: Sequences, files: Ranges) => {
    for (const name of sequences.names) sequences.change(name, Ranges.empty, files);
  };

  return {
    ...groups.reading,
    folders: groups.folders,

    async check(group, { signal }) {
      const folder = groups.folder(group);
      const files = await folder.list(signal);
      const sequences = new Sequences(folder.path);
      const marks = KINDS.map((kind) => {
        const members = (names[kind] ?? []).reduce((all, name) => all.union(sequences.get(name)), Ranges.empty);
        const marked = [...files].filter(([, { own }]) => members.has(own) !== (kind === "read"));
        return [kind, Ranges.of(marked.map(([number]) => number))];
      });
      return { ...folder.statusOf(files), marks: Object.fromEntries(marks) };
    },

    marks: {
      kinds: KINDS,
      async update(group, updates) {
        const folder = groups.folder(group);
        const touched = updates.reduce((all, { add, remove }) => all.union(add).union(remove), Ranges.empty);
        await Sequences.edit(folder.path, host, async (sequences) => {
          const files = await folder.locate(touched);
          for (const { kind, add, remove } of updates) setMark(sequences, kind, own(files, add), own(files, remove));
        });
      },
    },

    storage: {
      async append(group, bytes, { marks, date }) {
        const folder = groups.folder(group);
        const added = await folder.add(bytes, highestFile(await folder.list()) + 1, date);
        const file = Ranges.of([added.own]);
        await Sequences.edit(folder.path, host, (sequences) => {
          forget(sequences, file);
          for (const kind of KINDS) {
            if (marks.includes(kind)) setMark(sequences, kind, file, Ranges.empty);
            else setMark(sequences, kind, Ranges.empty, file);
          }
        });
        return added.number;
      },

      replace: async (group, number, bytes) => void (await groups.folder(group).replace(number, bytes)),

      async delete(group, articles) {
        const folder = groups.folder(group);
        const files = await folder.delete(articles);
        await Sequences.edit(folder.path, host, (sequences) => forget(sequences, files));
      },
    },
  };
}

function own(files: Files, articles: Ranges): Ranges {
  return Ranges.of([...articles].flatMap((number) => files.get(number)?.own ?? []));
}
