import { type Direction, type Group, LEVELS, type Topic, TopiError } from "@topi/core";
import type { Editor } from "../../editor/editor.ts";
import { type Commands, command, type Mode } from "../../editor/mode.ts";
import { readPattern, readText } from "../asking.ts";
import { customize, editParameters, topicHolder } from "../parameters.ts";
import type { GroupBuffer } from "./buffer.ts";
import type { GroupCall } from "./entering.ts";
import { naming, setMarks, yank } from "./subscribing.ts";

const TOP = "(no topic)";

function topicAt({ topic }: GroupBuffer): Topic {
  if (!topic) throw new TopiError("usage", "This line is in no topic");
  return topic;
}

/** All living groups in the topic and in those inside it, listed or not. */
function groupsIn(buffer: GroupBuffer): Group[] {
  const { reader } = buffer.session;
  const { name } = topicAt(buffer);
  const isIn = (topic: string | null) => reader.topics.ancestry(topic).includes(name);
  return reader.groups({ level: LEVELS.living }).filter((group) => [group.topic, ...group.otherTopics].some(isIn));
}

async function readTopic(editor: Editor, buffer: GroupBuffer, prompt: string, more: string[] = []): Promise<string> {
  const names = [...buffer.session.reader.topics.list().map(({ name }) => name), ...more];
  return editor.read({ prompt, candidates: names.map((text) => ({ text })) });
}

async function move({ editor, buffer }: GroupCall, groups: Group[], isCopy: boolean): Promise<void> {
  const from = buffer.topic?.name;
  const topic = await readTopic(
    editor,
    buffer,
    `${isCopy ? "Copy" : "Move"} ${naming(groups)} to: `,
    isCopy ? [] : [TOP],
  );
  buffer.session.reader.transaction(() => {
    for (const group of groups) {
      const others = group.otherTopics;
      if (isCopy) group.otherTopics = [...others, topic];
      else if (from && others.includes(from) && topic !== TOP)
        group.otherTopics = others.with(others.indexOf(from), topic);
      else group.moveTo(topic === TOP ? null : topic);
    }
  });
  if (groups.length === 1 && !isCopy) buffer.goTo(groups[0]);
}

async function moveMatching(call: GroupCall, isCopy: boolean): Promise<void> {
  const pattern = await readPattern(call.editor, "Groups matching");
  const groups = call.buffer.session.reader.groups({ level: LEVELS.living }).filter(({ name }) => pattern.test(name));
  if (groups.length === 0) throw new TopiError("not-found", "No group matches");
  await move(call, groups, isCopy);
}

function fold(buffer: GroupBuffer, isFolded = !topicAt(buffer).folded): void {
  const { name } = topicAt(buffer);
  buffer.session.reader.topics.fold(name, isFolded);
  buffer.goTo(name);
}

function goToTopic({ buffer }: GroupCall, step: Direction): void {
  let index = buffer.point + step;
  while (buffer.entries[index] && !("topic" in buffer.entries[index])) index += step;
  if (!buffer.entries[index]) throw new TopiError("not-found", "No more topics");
  buffer.moveTo(index);
}

function toggle(buffer: GroupBuffer, what: "topics" | "emptyTopics"): void {
  buffer.view[what] = !buffer.view[what];
  buffer.invalidate();
}

const markTopic = (keys: string, isMarked: boolean) =>
  command(keys, `${isMarked ? "Mark" : "Unmark"} all the groups of the topic.`, ({ buffer }: GroupCall) =>
    setMarks(
      buffer,
      groupsIn(buffer).filter((group) => buffer.listed.has(group)),
      isMarked,
    ),
  );

const indent = (keys: string[]) =>
  command(keys, "Put the topic inside the one above it.", ({ buffer }: GroupCall) => {
    const { topics } = buffer.session.reader;
    const { name, parent } = topicAt(buffer);
    const siblings = topics.list().filter((each) => each.parent === parent);
    const above = siblings[siblings.findIndex((each) => each.name === name) - 1];
    if (!above) throw new TopiError("usage", `There is no topic above ${name} to put it in`);
    topics.move(name, above.name);
  });

const unindent = command(["M-TAB", "<backtab>"], "Take the topic out of its parent.", ({ buffer }: GroupCall) => {
  const { topics } = buffer.session.reader;
  const all = topics.list();
  const above = all.find(({ name }) => name === topicAt(buffer).parent);
  if (!above) throw new TopiError("usage", "This topic is inside no other");
  const next = all.slice(all.indexOf(above) + 1).find(({ parent }) => parent === above.parent);
  topics.move(topicAt(buffer).name, above.parent, next?.name);
});

export const topicCommands: Commands<GroupBuffer> = {
  "topic-mode": command("t", "Show or hide the topics.", ({ buffer }) => toggle(buffer, "topics")),
  "topic-toggle-display-empty-topics": command("T H", "Show or hide the topics that list no group.", ({ buffer }) =>
    toggle(buffer, "emptyTopics"),
  ),
  "topic-create-topic": command("T n", "Make a topic, beside this one.", async ({ editor, buffer }) => {
    buffer.session.reader.topics.create(await readText(editor, "New topic: "), buffer.topic?.parent);
  }),
  "topic-rename": command("T r", "Rename the topic.", async ({ editor, buffer }) => {
    const { name } = topicAt(buffer);
    const to = await readText(editor, "Rename to: ", name);
    buffer.session.reader.topics.rename(name, to);
    buffer.goTo(to);
  }),
  "topic-delete": command("T DEL", "Delete the topic. What it holds moves up.", ({ buffer }) =>
    buffer.session.reader.topics.delete(topicAt(buffer).name),
  ),
  "topic-move-group": command("T m", "Move the group to a topic.", (call) =>
    move(call, call.buffer.takeTargets(call.prefix), false),
  ),
  "topic-copy-group": command("T c", "List the group in another topic too.", (call) =>
    move(call, call.buffer.takeTargets(call.prefix), true),
  ),
  "topic-move-matching": command("T M", "Move the groups that match a regexp to a topic.", (call) =>
    moveMatching(call, false),
  ),
  "topic-copy-matching": command("T C", "List the groups that match a regexp in another topic too.", (call) =>
    moveMatching(call, true),
  ),
  "topic-remove-group": command("T D", "Take the group out of this topic.", ({ buffer, prefix }) => {
    const { name } = topicAt(buffer);
    for (const group of buffer.takeTargets(prefix)) {
      const [first = null, ...rest] = [group.topic, ...group.otherTopics].filter((each) => each !== name);
      if (first !== group.topic) group.moveTo(first);
      group.otherTopics = rest.filter((each) => each !== null);
    }
  }),
  "topic-hide-topic": command("T h", "Fold the topic.", ({ buffer }) => fold(buffer, true)),
  "topic-show-topic": command("T s", "Unfold the topic.", ({ buffer }) => fold(buffer, false)),
  "topic-goto-next-topic": command("T M-n", "Move to the next topic.", (call) => goToTopic(call, 1)),
  "topic-goto-previous-topic": command("T M-p", "Move to the previous topic.", (call) => goToTopic(call, -1)),
  "topic-jump-to-topic": command("T j", "Go to a topic by its name.", async ({ editor, buffer }) => {
    const { topics } = buffer.session.reader;
    const topic = await readTopic(editor, buffer, "Topic: ");
    for (const above of topics.ancestry(topic).slice(0, -1)) topics.fold(above, false);
    buffer.goTo(topic);
  }),
  "topic-mark-topic": markTopic("T #", true),
  "topic-unmark-topic": markTopic("T M-#", false),
  "topic-indent": indent(["TAB", "T TAB"]),
  "topic-unindent": unindent,
};

export const topicMode: Mode<GroupBuffer> = {
  name: "topic",
  doc: "The cursor is on a topic. Commands for groups act on all those in it.",
  hints: {
    ...{ "topic-select-group": "fold", "topic-get-new-news-this-topic": "check", "topic-create-topic": "new" },
    ...{ "topic-rename": "rename", "topic-indent": "indent", "group-exit": "quit", "group-describe-briefly": "keys" },
  },
  commands: {
    "topic-select-group": command(["RET", "="], "Fold or unfold the topic.", ({ buffer }) => fold(buffer)),
    "topic-read-group": command("SPC", "Fold or unfold the topic.", ({ buffer }) => fold(buffer)),
    "topic-get-new-news-this-topic": command(
      "M-g",
      "Look for new articles in the topic's groups.",
      ({ buffer, signal }) => Promise.all(groupsIn(buffer).map((group) => group.refresh(false, signal))),
    ),
    "topic-kill-group": command("C-k", "Pick up the topic, for C-y to put it elsewhere.", ({ editor, buffer }) => {
      const { name } = topicAt(buffer);
      buffer.killed.push({ topic: name });
      editor.message(`C-y moves ${name} to above another topic. T DEL deletes it.`);
    }),
    "topic-yank-group": command(
      "C-y",
      "Put the group that was killed last in this topic, or the topic above it.",
      yank,
    ),
    "topic-mark-topic": markTopic("#", true),
    "topic-unmark-topic": markTopic("M-#", false),
    "topic-edit-parameters": command(
      "G p",
      "Edit the parameters that the topic's groups inherit.",
      ({ editor, buffer }) =>
        editParameters(editor, buffer.session, topicHolder(buffer.session.reader, topicAt(buffer).name)),
    ),
    "topic-customize": command("G c", "Set one parameter or setting for the topic's groups.", ({ editor, buffer }) =>
      customize(editor, buffer.session, topicHolder(buffer.session.reader, topicAt(buffer).name)),
    ),
  },
};
