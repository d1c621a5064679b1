import { count, LEVELS } from "@topi/core";
import { describeBriefly } from "../../editor/help.ts";
import { command, type Mode } from "../../editor/mode.ts";
import { readServer } from "../asking.ts";
import { describe } from "../group-line.ts";
import { ServerBuffer } from "../server/buffer.ts";
import { editScoreFile } from "../summary/scoring.ts";
import type { GroupBuffer } from "./buffer.ts";
import { enteringCommands } from "./entering.ts";
import { folderCommands } from "./folders.ts";
import { foreignCommands } from "./foreign.ts";
import { listingCommands } from "./listing.ts";
import { sortingCommands } from "./sorting.ts";
import { naming, subscribingCommands } from "./subscribing.ts";
import { topicCommands } from "./topics.ts";

export const groupMode: Mode<GroupBuffer> = {
  name: "group",
  doc: "Your groups, under their topics. A command acts on as many groups as its count says, on the region, on those marked with #, or else on this line.",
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
    "group-get-new-news": command(
      "g",
      "Look for new articles in all subscribed groups, or with a count up to that level.",
      ({ editor, buffer, prefix }) =>
        editor.background((signal) => buffer.session.reader.check({ level: prefix, signal })),
    ),
    "group-get-new-news-this-group": command(
      "M-g",
      "Look for new articles in this group.",
      ({ buffer, prefix, signal }) => Promise.all(buffer.takeTargets(prefix).map((group) => group.check({ signal }))),
    ),
    "activate-all-groups": command(
      "C-c M-g",
      "Look for new articles in unsubscribed groups too.",
      ({ editor, buffer, prefix = LEVELS.living }) =>
        editor.background((signal) => buffer.session.reader.check({ level: prefix, signal })),
    ),
    "group-restart": command(
      "R",
      "Hang up, load the config again, and check all groups.",
      async ({ buffer: { session } }) => {
        await Promise.all(session.reader.servers.map((server) => server.disconnect(false)));
        await session.reloadConfig();
      },
    ),
    ...listingCommands,
    ...subscribingCommands,
    "group-find-new-groups": command(
      "F",
      "Ask the servers for new groups. With C-u, ask about each.",
      async ({ editor, buffer, prefix, signal }) => {
        const { reader } = buffer.session;
        await reader.check({ level: 0, signal });
        const zombies = reader.groups({ level: LEVELS.zombie }).filter(({ level }) => level === LEVELS.zombie);
        if (prefix === undefined || zombies.length === 0)
          return editor.message(
            zombies.length ? `${count(zombies.length, "new group")}: A z lists them` : "No new groups",
          );
        for (const group of zombies)
          group.setLevel((await editor.confirm(`Subscribe to ${group.name}?`)) ? LEVELS.default : LEVELS.killed);
      },
    ),
    "group-check-bogus-groups": command(
      "b",
      "Take off the list the groups that their servers no longer have.",
      async ({ editor, buffer, signal }) => {
        const lists = buffer.session.reader.servers.map((server) => server.bogusGroups({ signal }).catch(() => []));
        const groups = (await Promise.all(lists)).flat();
        if (groups.length === 0) return editor.message("No bogus groups");
        if (!(await editor.confirm(`Remove ${groups.map(({ name }) => name).join(", ")}?`))) return;
        for (const group of groups) {
          group.forget();
          buffer.listed.delete(group);
        }
      },
    ),
    "change-server": command(
      [],
      "Move to another news server, with subscriptions and marks.",
      async ({ editor, buffer, signal }) => {
        const { reader } = buffer.session;
        const from = await readServer(editor, reader, "From server: ");
        const groups = await reader.changeServer(from, await readServer(editor, reader, "To server: "), { signal });
        editor.message(`Carried ${naming(groups)} over. Those of ${from.name} are as they were.`);
      },
    ),
    ...foreignCommands,
    ...folderCommands,
    ...sortingCommands,
    ...topicCommands,
    "group-enter-server-mode": command("^", "List the servers.", ({ editor, buffer }) =>
      editor.windows.visit(new ServerBuffer(buffer.session)),
    ),
    "group-describe-group": command(
      ["H d", "C-c C-d"],
      "Say what the group is about.",
      async ({ editor, buffer, signal }) => editor.message(await describe(buffer.session.reader, buffer.group, signal)),
    ),
    "group-edit-local-kill": command(
      "M-k",
      "Edit the group's score file, which takes the place of a kill file.",
      ({ editor, buffer }) => editScoreFile(editor, buffer.group.rulebook([], []).homeFile),
    ),
    "group-edit-global-kill": command("M-K", "Edit all.SCORE.", ({ editor, buffer }) =>
      editScoreFile(editor, buffer.session.reader.scoreFiles.resolve("all.SCORE")),
    ),
    "score-flush-cache": command("W f", "Read all score files again when they are next needed.", ({ buffer }) =>
      buffer.session.reader.scoreFiles.forget(),
    ),
    "group-read-init-file": command("r", "Load the config again.", ({ buffer }) => buffer.session.reloadConfig()),
    "group-save-newsrc": command(
      "s",
      "Write .newsrc files and server flags now. All else is saved as it changes.",
      async ({ editor, buffer }) => {
        await buffer.session.reader.save();
        editor.message("Saved");
      },
    ),
    "group-describe-briefly": describeBriefly,
    "group-suspend": command("z", "Suspend to the shell.", ({ editor }) => editor.display.suspend()),
    "group-exit": command("q", "Quit Topi. Everything is saved already.", ({ editor }) => editor.quit()),
    "group-quit": command(
      "Q",
      "Quit Topi, without waiting for slow servers to take marks. They get them next time.",
      ({ editor, buffer }) => {
        for (const server of buffer.session.reader.servers) if (server.link.method.remote) void server.disconnect(true);
        editor.quit();
      },
    ),
  },
};
