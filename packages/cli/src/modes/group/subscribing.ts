import { count, LEVELS } from "@topi/core";
import type { Commands } from "../../editor/mode.ts";
import { toggleSubscription } from "../group-line.ts";
import type { GroupBuffer } from "./buffer.ts";
import { readGroup } from "./entering.ts";

export const subscribingCommands: Commands<GroupBuffer> = {
  "group-toggle-subscription-at-point": {
    doc: "Subscribe or unsubscribe.",
    keys: ["u", "S t"],
    run({ editor, buffer }) {
      const { group } = buffer;
      editor.message(toggleSubscription(group));
      buffer.goTo(group);
    },
  },
  "group-toggle-subscription": {
    doc: "Subscribe to a group by its name, or unsubscribe.",
    keys: ["U", "S s"],
    async run({ editor, buffer, signal }) {
      const group = await readGroup(editor, buffer, "Subscribe or unsubscribe: ", signal);
      editor.message(toggleSubscription(group));
      buffer.goTo(group);
    },
  },
  "group-make-group": {
    doc: "Add a path or a URL to the list.",
    keys: ["G m"],
    async run({ editor, buffer, signal }) {
      const { reader } = buffer.session;
      const groups = await reader.add((await editor.read({ prompt: "Add path or URL: " })).trim(), { signal });
      if (groups.length) buffer.goTo(groups[0]);
      editor.message(`Subscribed to ${groups.length === 1 ? groups[0].name : count(groups.length, "group")}`);
      editor.background((signal) => reader.check({ signal }));
    },
  },
  "group-set-current-level": {
    doc: "Set the level: 1 to 5 are subscribed, 6 and 7 unsubscribed, 8 zombie, 9 killed.",
    keys: ["S l"],
    async run({ editor, buffer, prefix }) {
      const { group } = buffer;
      group.setLevel(prefix ?? Number(await editor.read({ prompt: `Level of ${group.name} (now ${group.level}): ` })));
      buffer.goTo(group);
    },
  },
  "group-kill-group": {
    doc: "Take the group off the list. Its articles and marks stay.",
    keys: ["C-k", "S k"],
    run({ editor, buffer }) {
      const { group } = buffer;
      group.setLevel(LEVELS.killed);
      buffer.unlist(group);
      editor.message(`Killed ${group.name}. U brings it back.`);
    },
  },
  "group-catchup-current": {
    doc: "Mark the group's unread articles as read.",
    keys: ["c"],
    async run({ editor, buffer }) {
      const { group } = buffer;
      const { size } = group.unread;
      buffer.goTo(group);
      await group.catchUp();
      editor.message(`Marked ${count(size, "article")} in ${group.name} as read`);
    },
  },
  "group-find-new-groups": {
    doc: "Ask the servers for groups made since the last look.",
    keys: ["F"],
    async run({ editor, buffer, signal }) {
      const { reader } = buffer.session;
      await reader.check({ level: 0, signal });
      const zombies = reader.groups({ level: LEVELS.zombie }).filter(({ level }) => level === LEVELS.zombie);
      editor.message(zombies.length ? `${count(zombies.length, "new group")}: A z lists them` : "No new groups");
    },
  },
};
