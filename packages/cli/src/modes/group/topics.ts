import { type Topic, TopiError } from "@topi/core";
import type { Commands } from "../../editor/mode.ts";
import type { GroupBuffer } from "./buffer.ts";

const TOP = "(no topic)";

function topicAt({ topic }: GroupBuffer): Topic {
  if (!topic) throw new TopiError("usage", "This line is in no topic");
  return topic;
}

export const topicCommands: Commands<GroupBuffer> = {
  "topic-mode": { doc: "Show or hide the topics.", keys: ["t"], run: ({ buffer }) => buffer.toggleTopics() },
  "topic-create-topic": {
    doc: "Make a topic, beside this one.",
    keys: ["T n"],
    async run({ editor, buffer }) {
      const name = (await editor.read({ prompt: "New topic: " })).trim();
      buffer.session.reader.topics.create(name, buffer.topic?.parent);
    },
  },
  "topic-move-group": {
    doc: "Move the group to a topic.",
    keys: ["T m"],
    async run({ editor, buffer }) {
      const { group, session } = buffer;
      const candidates = [...session.reader.topics.list().map(({ name }) => ({ text: name })), { text: TOP }];
      const topic = await editor.read({ prompt: `Move ${group.name} to: `, candidates });
      group.moveTo(topic === TOP ? null : topic);
      buffer.goTo(group);
    },
  },
  "topic-rename": {
    doc: "Rename the topic.",
    keys: ["T r"],
    async run({ editor, buffer }) {
      const { name } = topicAt(buffer);
      const to = (await editor.read({ prompt: "Rename to: ", initial: name })).trim();
      buffer.session.reader.topics.rename(name, to);
      buffer.goTo(to);
    },
  },
  "topic-delete": {
    doc: "Delete the topic. What it holds moves up.",
    keys: ["T DEL"],
    run: ({ buffer }) => buffer.session.reader.topics.delete(topicAt(buffer).name),
  },
  "topic-indent": {
    doc: "Put the topic inside the one above it.",
    keys: ["TAB", "T TAB"],
    run({ buffer }) {
      const { topics } = buffer.session.reader;
      const { name, parent } = topicAt(buffer);
      const siblings = topics.list().filter((each) => each.parent === parent);
      const above = siblings[siblings.findIndex((each) => each.name === name) - 1];
      if (!above) throw new TopiError("usage", `There is no topic above ${name} to put it in`);
      topics.move(name, above.name);
    },
  },
  "topic-unindent": {
    doc: "Take the topic out of its parent.",
    keys: ["M-TAB", "<backtab>"],
    run({ buffer }) {
      const { topics } = buffer.session.reader;
      const { name, parent } = topicAt(buffer);
      topics.move(name, topics.list().find((each) => each.name === parent)?.parent ?? null);
    },
  },
};
