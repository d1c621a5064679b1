import { GROUP_SORTS, type Group, LEVELS, TopiError } from "@topi/core";
import { type Commands, command, family } from "../../editor/mode.ts";
import type { GroupBuffer } from "./buffer.ts";
import type { GroupCall } from "./entering.ts";

const LETTERS = {
  alphabet: "a",
  "real-name": "n",
  unread: "u",
  level: "l",
  score: "v",
  rank: "r",
  method: "m",
  server: "e",
};

const living = ({ session }: GroupBuffer) => session.reader.groups({ level: LEVELS.living });

const SCOPES = {
  "group-sort-groups": { prefix: "G S", what: "the groups of each topic", pick: living },
  "group-sort-selected-groups": {
    prefix: "G P",
    what: "the marked groups",
    pick: (buffer: GroupBuffer) => buffer.takeTargets(),
  },
  "topic-sort-groups": {
    prefix: "T S",
    what: "this topic's groups",
    pick: (buffer: GroupBuffer) => living(buffer).filter(({ topic }) => topic === (buffer.topic?.name ?? null)),
  },
};

function sort({ buffer, prefix }: GroupCall, groups: Group[], compare: (a: Group, b: Group) => number): void {
  buffer.session.reader.reorder(groups.sort(prefix === undefined ? compare : (a, b) => compare(b, a)));
}

export const sortingCommands: Commands<GroupBuffer> = {
  ...family(SCOPES, ({ prefix, what, pick }, scope) =>
    family(LETTERS, (letter, name) => {
      const { by, compare } = GROUP_SORTS[name as keyof typeof LETTERS];
      const doc = `Sort ${what} by ${by}; with C-u, in reverse.`;
      return {
        [`${scope}-by-${name}`]: command(`${prefix} ${letter}`, doc, (call: GroupCall) =>
          sort(call, pick(call.buffer), compare),
        ),
      };
    }),
  ),
  "group-sort-groups": command(["G S s", "C-c C-s"], "Sort the groups by level, and then by name.", (call) =>
    sort(call, living(call.buffer), (a, b) => a.level - b.level || GROUP_SORTS.alphabet.compare(a, b)),
  ),
  "group-transpose-groups": command("C-x C-t", "Swap this group with the one above it.", ({ buffer }) => {
    const { group, point } = buffer;
    const [above] = buffer.groups(point - 1, point);
    if (!above) throw new TopiError("usage", "There is no group on the line above");
    buffer.session.reader.reorder([group, above]);
    buffer.goTo(above);
  }),
};
