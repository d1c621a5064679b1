import { type Direction, type Group, TopiError } from "@topi/core";
import type { Editor } from "../../editor/editor.ts";
import { type Call, type Command, type Commands, command } from "../../editor/mode.ts";
import { readGroup, readServer } from "../asking.ts";
import { BrowseBuffer } from "../browse/buffer.ts";
import { choiceOf, SummaryBuffer } from "../summary/buffer.ts";
import { readFirst } from "../summary/reading.ts";
import type { GroupBuffer } from "./buffer.ts";

export type GroupCall = Call<GroupBuffer>;

/** Enters the group that a name, path or URL points at, or browses the server if it points at no one group. */
export async function visit(editor: Editor, buffer: GroupBuffer, source: string, signal: AbortSignal): Promise<void> {
  const { reader } = buffer.session;
  const { server, group } = reader.locate(source);
  if (group === undefined && server.defaultGroup === undefined)
    return BrowseBuffer.open(editor, buffer.session, server, signal);
  await SummaryBuffer.enter(editor, buffer, await reader.group(source, { signal }), "usual", signal);
}

/** Enters a group, or browses a server. */
async function select(call: GroupCall): Promise<SummaryBuffer | undefined> {
  const { editor, buffer, signal } = call;
  const { entry, session } = buffer;
  if (!entry || !("server" in entry)) return SummaryBuffer.enter(editor, buffer, buffer.group, choiceOf(call), signal);
  await BrowseBuffer.open(editor, session, entry.server, signal);
  return undefined;
}

function moving(
  keys: string[],
  doc: string,
  step: Direction,
  test: (group: Group, from: GroupBuffer) => boolean,
): Command<GroupBuffer> {
  return command(keys, doc, ({ buffer, count }) => {
    const way = step * Math.sign(count);
    for (let index = buffer.point + way, left = Math.abs(count); left > 0; index += way) {
      const entry = buffer.entries[index];
      if (!entry) throw new TopiError("not-found", "No more groups of that kind");
      if (!("group" in entry) || !test(entry.group, buffer)) continue;
      buffer.moveTo(index);
      left--;
    }
  });
}

const hasUnread = (group: Group) => group.unread.size > 0;
const isAlike = (group: Group, buffer: GroupBuffer) => hasUnread(group) && group.level === buffer.group.level;

function goToFirst(buffer: GroupBuffer, groups: Group[]): void {
  const first = groups.find(hasUnread);
  if (!first) throw new TopiError("not-found", "No group has unread articles");
  buffer.goTo(first);
}

export const enteringCommands: Commands<GroupBuffer> = {
  "group-read-group": command("SPC", "Enter the group, and show its first unread article.", async (call) => {
    const entered = await select(call);
    if (entered) await readFirst(entered, call.signal);
  }),
  "group-select-group": command(
    ["RET", "=", "<right>"],
    "Enter the group. With C-u, list read articles too; with a count, that many of the newest.",
    select,
  ),
  "group-quick-select-group": command("M-RET", "Enter the group, with no scoring and no threads.", (call) =>
    SummaryBuffer.enter(call.editor, call.buffer, call.buffer.group, choiceOf(call), call.signal, { isPlain: true }),
  ),
  "group-visible-select-group": command(
    "M-SPC",
    "Enter the group, hiding nothing for its score or for being dormant.",
    async (call) => {
      const { summary } = (await select(call)) ?? {};
      summary?.limitTo(summary.articles);
    },
  ),
  "group-next-unread-group": moving(["n"], "Move to the next group with unread articles.", 1, hasUnread),
  "group-prev-unread-group": moving(["p", "DEL"], "Move to the previous group with unread articles.", -1, hasUnread),
  "group-next-group": moving(["N"], "Move to the next group.", 1, () => true),
  "group-prev-group": moving(["P"], "Move to the previous group.", -1, () => true),
  "group-next-unread-group-same-level": moving(["M-n"], "Move to the next unread group on this level.", 1, isAlike),
  "group-prev-unread-group-same-level": moving(
    ["M-p"],
    "Move to the previous unread group on this level.",
    -1,
    isAlike,
  ),
  "group-first-unread-group": command(".", "Move to the first group with unread articles.", ({ buffer }) =>
    goToFirst(buffer, buffer.groups()),
  ),
  "group-best-unread-group": command(",", "Move to the unread group with the lowest level.", ({ buffer }) =>
    goToFirst(
      buffer,
      buffer.groups().sort((a, b) => a.level - b.level),
    ),
  ),
  "group-jump-to-group": command(
    "j",
    "Go to a group by its name, listed or not.",
    async ({ editor, buffer, signal }) => {
      const { reader } = buffer.session;
      const group = await readGroup(editor, reader, "Group: ", signal);
      for (const topic of reader.topics.ancestry(group.topic)) reader.topics.fold(topic, false);
      buffer.goTo(group);
    },
  ),
  "group-browse-foreign-server": command(
    "B",
    "List all the groups of a server, given by its name, a URL or a path.",
    async ({ editor, buffer: { session }, signal }) =>
      BrowseBuffer.open(editor, session, await readServer(editor, session.reader, "Browse server: "), signal),
  ),
};
