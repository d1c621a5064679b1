import { type Direction, type Group, LEVELS } from "@topi/core";
import type { Editor } from "../../editor/editor.ts";
import type { Call, Command, Commands } from "../../editor/mode.ts";
import { BrowseBuffer } from "../browse/buffer.ts";
import { SummaryBuffer } from "../summary/buffer.ts";
import { readFirst } from "../summary/reading.ts";
import type { GroupBuffer } from "./buffer.ts";

type GroupCall = Call<GroupBuffer>;

/** Enters the group that a name, path or URL points at, or browses the server if it points at no one group. */
export async function visit(editor: Editor, buffer: GroupBuffer, source: string, signal: AbortSignal): Promise<void> {
  const { reader } = buffer.session;
  const { server, group } = reader.locate(source);
  if (group === undefined && server.defaultGroup === undefined)
    return BrowseBuffer.open(editor, buffer.session, server, signal);
  await SummaryBuffer.enter(editor, buffer, await reader.group(source, { signal }), false, signal);
}

/** Does what the line invites: enters a group, folds a topic, or browses a server. */
async function select({ editor, buffer, prefix, signal }: GroupCall): Promise<SummaryBuffer | undefined> {
  const { entry, session } = buffer;
  if (entry && "topic" in entry) session.reader.topics.fold(entry.topic.name, !entry.topic.folded);
  else if (entry && "server" in entry) await BrowseBuffer.open(editor, session, entry.server, signal);
  else return SummaryBuffer.enter(editor, buffer, buffer.group, prefix !== undefined, signal);
  return undefined;
}

function moving(doc: string, keys: string[], step: Direction, test: (group: Group) => boolean): Command<GroupBuffer> {
  return {
    doc,
    keys,
    run({ editor, buffer, count }) {
      for (let index = buffer.point + step, left = count; left > 0; index += step) {
        const entry = buffer.entries[index];
        if (!entry) return editor.message("No more groups of that kind");
        if (!("group" in entry) || !test(entry.group)) continue;
        buffer.moveTo(index);
        left--;
      }
    },
  };
}

const hasUnread = (group: Group) => group.unread.size > 0;

export const enteringCommands: Commands<GroupBuffer> = {
  "group-read-group": {
    doc: "Enter the group and show its first unread article. With C-u, list read articles too.",
    keys: ["SPC"],
    async run(call) {
      const entered = await select(call);
      if (entered) await readFirst(entered, call.signal);
    },
  },
  "group-select-group": {
    doc: "Enter the group, or fold the topic. With C-u, list read articles too.",
    keys: ["RET", "=", "<right>"],
    run: select,
  },
  "group-next-unread-group": moving("Move to the next group with unread articles.", ["n"], 1, hasUnread),
  "group-prev-unread-group": moving("Move to the previous group with unread articles.", ["p", "DEL"], -1, hasUnread),
  "group-next-group": moving("Move to the next group.", ["N"], 1, () => true),
  "group-prev-group": moving("Move to the previous group.", ["P"], -1, () => true),
  "group-first-unread-group": {
    doc: "Move to the first group with unread articles.",
    keys: ["."],
    run: ({ buffer }) => buffer.moveTo(buffer.entries.findIndex((entry) => "group" in entry && hasUnread(entry.group))),
  },
  "group-jump-to-group": {
    doc: "Go to a group by its name, listed or not.",
    keys: ["j"],
    async run({ editor, buffer, signal }) {
      buffer.goTo(await readGroup(editor, buffer, "Group: ", signal));
    },
  },
  "group-browse-foreign-server": {
    doc: "List all the groups of a server, given by its name, a URL or a path.",
    keys: ["B"],
    async run({ editor, buffer, signal }) {
      const { reader } = buffer.session;
      const candidates = reader.servers.map(({ name, address }) => ({ text: name, note: address }));
      const source = await editor.read({ prompt: "Browse server: ", candidates, free: true });
      await BrowseBuffer.open(editor, buffer.session, reader.locate(source).server, signal);
    },
  },
};

/** Asks for a group. A name that is not known is looked for on the servers. */
export async function readGroup(
  editor: Editor,
  buffer: GroupBuffer,
  prompt: string,
  signal: AbortSignal,
): Promise<Group> {
  const { reader } = buffer.session;
  const candidates = reader
    .groups({ level: LEVELS.killed })
    .map((group) => ({ text: group.name, note: group.description }));
  return reader.group(await editor.read({ prompt, candidates, free: true }), { signal });
}
