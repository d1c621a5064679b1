import { count, type Group, LEVELS, TopiError } from "@topi/core";
import { type Commands, command } from "../../editor/mode.ts";
import { readCommandKey, readGroup, readNumber, readPattern } from "../asking.ts";
import { toggleSubscription } from "../group-line.ts";
import type { GroupBuffer } from "./buffer.ts";
import type { GroupCall } from "./entering.ts";

export const naming = (groups: readonly Group[]) =>
  groups.length === 1 ? groups[0].name : count(groups.length, "group");

/** Changes groups as one write. They stay listed, whatever becomes of them. */
function each(buffer: GroupBuffer, groups: readonly Group[], change: (group: Group) => unknown): void {
  buffer.session.reader.transaction(() => groups.forEach(change));
}

export function kill({ editor, buffer }: GroupCall, groups: readonly Group[]): void {
  if (groups.length === 0) throw new TopiError("not-found", "There are no such groups");
  each(buffer, groups, (group) => {
    buffer.killed.push({ group, level: group.level });
    group.setLevel(LEVELS.killed);
    buffer.listed.delete(group);
  });
  editor.message(`Killed ${naming(groups)}. C-y brings ${groups.length === 1 ? "it" : "them"} back.`);
}

export function yank({ buffer, count }: GroupCall): void {
  const { reader } = buffer.session;
  const { entry, topic } = buffer;
  if (buffer.killed.length === 0) throw new TopiError("not-found", "Nothing has been killed");
  const kills = buffer.killed.splice(-Math.max(1, count));
  reader.transaction(() => {
    for (const each of kills) {
      if ("topic" in each) {
        reader.topics.move(each.topic, topic?.parent ?? null, topic?.name);
        continue;
      }
      const { group, level } = each;
      group.setLevel(level <= LEVELS.living ? level : LEVELS.default);
      group.moveTo(topic?.name ?? null);
      const others = reader
        .groups({ level: LEVELS.living })
        .filter((other) => other !== group && other.topic === group.topic);
      const at = entry && "group" in entry ? others.indexOf(entry.group) : others.length;
      if (at >= 0) reader.reorder(others.toSpliced(at, 0, group));
    }
  });
  buffer.goTo("topic" in kills[0] ? kills[0].topic : kills[0].group);
}

async function catchUp(
  { editor, buffer, prefix }: GroupCall,
  pick: (group: Group) => Group["articles"],
): Promise<void> {
  const groups = buffer.takeTargets(prefix);
  const total = groups.reduce((sum, group) => sum + pick(group).size, 0);
  if (groups.length === 1) buffer.goTo(groups[0]);
  await Promise.all(groups.map((group) => group.mark("read", pick(group))));
  editor.message(`Marked ${count(total, "article")} in ${naming(groups)} as read. C-_ undoes it.`);
}

export function setMarks(buffer: GroupBuffer, groups: readonly Group[], isMarked: boolean): void {
  for (const group of groups) buffer.marked[isMarked ? "add" : "delete"](group);
}

function markAndMove({ buffer, count }: GroupCall, isMarked: boolean): void {
  setMarks(buffer, count === 1 ? [buffer.group] : buffer.takeTargets(count), isMarked);
  buffer.move(count);
}

function region(buffer: GroupBuffer): Group[] {
  const lines = buffer.takeRegion();
  if (!lines) throw new TopiError("usage", "There is no region", { hint: "C-SPC starts one." });
  return buffer.groups(...lines);
}

const onLevel = ({ session }: GroupBuffer, level: number) =>
  session.reader.groups({ level }).filter((group) => group.level === level);

export const subscribingCommands: Commands<GroupBuffer> = {
  "group-toggle-subscription-at-point": command(
    ["u", "S t"],
    "Subscribe or unsubscribe.",
    ({ editor, buffer, prefix }) => {
      const groups = buffer.takeTargets(prefix);
      each(buffer, groups, (group) => editor.message(toggleSubscription(group)));
      if (groups.length === 1) buffer.goTo(groups[0]);
    },
  ),
  "group-toggle-subscription": command(
    ["U", "S s"],
    "Subscribe to a group by its name, or unsubscribe.",
    async ({ editor, buffer, signal }) => {
      const group = await readGroup(editor, buffer.session.reader, "Subscribe or unsubscribe: ", signal);
      editor.message(toggleSubscription(group));
      buffer.goTo(group);
    },
  ),
  "group-set-current-level": command(
    "S l",
    "Set the level: 1 to 5 are subscribed, 6 and 7 unsubscribed, 8 zombie, 9 killed.",
    async ({ editor, buffer, prefix }) => {
      const groups = buffer.takeTargets();
      const level = await readNumber(editor, `Level of ${naming(groups)} (now ${groups[0]?.level}): `, prefix);
      each(buffer, groups, (group) => group.setLevel(level));
      if (groups.length === 1) buffer.goTo(groups[0]);
    },
  ),
  "group-kill-group": command(["C-k", "S k"], "Take the group off the list. Its articles and marks stay.", (call) =>
    kill(call, call.buffer.takeTargets(call.prefix)),
  ),
  "group-kill-region": command(["C-w", "S w"], "Kill the groups in the region.", (call) =>
    kill(call, region(call.buffer)),
  ),
  "group-kill-all-zombies": command("S z", "Kill all the new groups.", (call) =>
    kill(call, onLevel(call.buffer, LEVELS.zombie)),
  ),
  "group-kill-level": command("S C-k", "Kill all the groups on one level.", async (call) =>
    kill(call, onLevel(call.buffer, await readNumber(call.editor, "Kill all groups on level: ", call.prefix))),
  ),
  "group-yank-group": command(
    ["C-y", "S y"],
    "Put what was killed last above this line; with a count, that many.",
    yank,
  ),
  "group-catchup-current": command("c", "Mark the group's unread articles as read.", (call) =>
    catchUp(call, ({ unread }) => unread),
  ),
  "group-catchup-current-all": command(
    "C",
    "Mark all of the group's articles as read, ticked and dormant ones too.",
    (call) =>
      catchUp(call, ({ unread, marks, articles }) =>
        unread.union(marks.ticked).union(marks.dormant).intersect(articles),
      ),
  ),
  "group-clear-data": command("M-c", "Take every mark off the group's articles.", ({ editor, buffer, prefix }) => {
    const groups = buffer.takeTargets(prefix);
    each(buffer, groups, (group) => group.clearMarks());
    editor.message(`Cleared the marks of ${naming(groups)}. C-_ undoes it.`);
  }),

  "group-mark-group": command(
    ["#", "M m"],
    "Give the group the process mark, for the next command to act on.",
    (call) => markAndMove(call, true),
  ),
  "group-unmark-group": command(["M-#", "M u"], "Take the process mark off.", (call) => markAndMove(call, false)),
  "group-unmark-all-groups": command("M U", "Take all process marks off.", ({ buffer }) => buffer.marked.clear()),
  "group-mark-buffer": command("M b", "Mark all listed groups; with C-u, unmark them.", ({ buffer, prefix }) =>
    setMarks(buffer, buffer.groups(), prefix === undefined),
  ),
  "group-mark-region": command("M w", "Mark the groups in the region; with C-u, unmark them.", ({ buffer, prefix }) =>
    setMarks(buffer, region(buffer), prefix === undefined),
  ),
  "group-mark-regexp": command("M r", "Mark the listed groups that match a regexp.", async ({ editor, buffer }) => {
    const pattern = await readPattern(editor, "Mark groups matching");
    setMarks(
      buffer,
      buffer.groups().filter(({ name }) => pattern.test(name)),
      true,
    );
  }),
  "group-universal-argument": command(
    "M-&",
    "Run the command of the next key on each marked group.",
    async ({ editor, buffer, prefix }) => {
      const run = await readCommandKey(editor, "Command for each group: ");
      for (const group of buffer.takeTargets(prefix)) {
        buffer.goTo(group);
        await run();
      }
    },
  ),
};
