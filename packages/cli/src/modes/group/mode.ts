import { type Group, LEVELS } from "@topi/core";
import type { Command, Mode } from "../../editor/mode.ts";
import type { GroupBuffer } from "./buffer.ts";
import { enteringCommands } from "./entering.ts";
import { folderCommands } from "./folders.ts";
import { subscribingCommands } from "./subscribing.ts";
import { topicCommands } from "./topics.ts";

/** A count replaces the highest level that is listed. */
function listing(
  doc: string,
  keys: string[],
  name: string,
  level: number,
  test = (_: Group) => true,
): Command<GroupBuffer> {
  return {
    doc,
    keys,
    run: ({ buffer, prefix = level }) => buffer.list({ name, level: prefix, test }),
  };
}

const isWaiting = ({ unread, marks, articles, server }: Group) =>
  unread.size > 0 || marks.ticked.intersect(articles).size > 0 || server === "help";

export const groupMode: Mode<GroupBuffer> = {
  name: "group",
  hints: {
    "group-read-group": "read",
    "group-select-group": "enter",
    "group-get-new-news": "check",
    "group-browse-foreign-server": "browse",
    "group-toggle-subscription-at-point": "subscribe",
    "group-catchup-current": "catch up",
    "group-list-groups": "unread",
    "group-list-all-groups": "all",
    "group-exit": "quit",
    "group-describe-briefly": "keys",
  },
  commands: {
    ...enteringCommands,
    "group-get-new-news": {
      doc: "Look for new articles in all subscribed groups, or with a count up to that level.",
      keys: ["g"],
      run: ({ editor, buffer, prefix }) =>
        editor.background((signal) => buffer.session.reader.check({ level: prefix, signal })),
    },
    "group-get-new-news-this-group": {
      doc: "Look for new articles in this group.",
      keys: ["M-g"],
      run: ({ buffer, signal }) => buffer.group.check({ signal }),
    },
    "group-list-groups": listing(
      "List the subscribed groups with unread or ticked articles.",
      ["l"],
      "(with unread)",
      LEVELS.subscribed,
      isWaiting,
    ),
    "group-list-all-groups": listing("List all subscribed and unsubscribed groups.", ["L"], "(all)", LEVELS.living),
    "group-list-zombies": listing(
      "List the new groups.",
      ["A z"],
      "(zombies)",
      LEVELS.zombie,
      ({ level }) => level === LEVELS.zombie,
    ),
    "group-list-killed": listing(
      "List the killed groups.",
      ["A k"],
      "(killed)",
      LEVELS.killed,
      ({ level }) => level === LEVELS.killed,
    ),
    "group-list-active": {
      doc: "List every group of every server.",
      keys: ["A A"],
      run({ editor, buffer }) {
        buffer.list({ name: "(active)", level: LEVELS.killed, test: () => true });
        for (const server of buffer.session.reader.servers) editor.background((signal) => server.list({ signal }));
      },
    },
    ...subscribingCommands,
    ...folderCommands,
    ...topicCommands,
    "group-sort-groups-by-score": {
      doc: "Sort the groups by how often you read them.",
      keys: ["G S v"],
      run: ({ buffer }) => buffer.session.reader.sortGroups((a, b) => b.score - a.score),
    },
    "group-sort-groups-by-rank": {
      doc: "Sort the groups by level, and then by score.",
      keys: ["G S r"],
      run: ({ buffer }) => buffer.session.reader.sortGroups((a, b) => a.level - b.level || b.score - a.score),
    },
    "group-score-flush-cache": {
      doc: "Read all score files again when they are next needed.",
      keys: ["W f"],
      run: ({ buffer }) => buffer.session.reader.scoreFiles.forget(),
    },
    "group-read-init-file": {
      doc: "Load the config again.",
      keys: ["r"],
      run: ({ buffer }) => buffer.session.reloadConfig(),
    },
    "group-describe-briefly": {
      doc: "List the keys that work here.",
      keys: ["?"],
      run: ({ editor }) => editor.execute("describe-bindings"),
    },
    "group-suspend": { doc: "Suspend to the shell.", keys: ["z"], run: ({ editor }) => editor.display.suspend() },
    "group-exit": { doc: "Quit Topi. Everything is saved already.", keys: ["q"], run: ({ editor }) => editor.quit() },
  },
};
