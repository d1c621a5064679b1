// The commands that handle mail. Only their declarations are loaded at the start.
import type { Buffer } from "../../editor/buffer.ts";
import { type Call, type Command, command, type Mode } from "../../editor/mode.ts";
import type { GroupBuffer } from "../group/buffer.ts";
import type { SummaryBuffer } from "../summary/buffer.ts";

/** Makes commands whose code is loaded when the first of them is run. */
export function loading<Actions, B extends Buffer>(load: () => Promise<Actions>) {
  return (
    keys: string | readonly string[],
    doc: string,
    run: (actions: Actions, call: Call<B>) => unknown,
  ): Command<B> => command(keys, doc, async (call) => run(await load(), call));
}

const inSummary = loading<typeof import("./articles.ts"), SummaryBuffer>(() => import("./articles.ts"));
const inGroups = loading<typeof import("./groups.ts"), GroupBuffer>(() => import("./groups.ts"));

const summary: Mode<SummaryBuffer> = {
  name: "summary",
  commands: {
    "summary-move-article": inSummary(
      "B m",
      "Move the article to another group, with its marks.",
      ({ transfer }, call) => transfer(call, "Move"),
    ),
    "summary-copy-article": inSummary(
      "B c",
      "Copy the article to another group, with its marks.",
      ({ transfer }, call) => transfer(call, "Copy"),
    ),
    "summary-crosspost-article": inSummary(
      "B B",
      "Copy the article, so that reading either marks both.",
      ({ transfer }, call) => transfer(call, "Crosspost"),
    ),
    "summary-trash-article": inSummary(["<delete>", "B d"], "Move the article to the trash.", ({ file }, call) =>
      file(call, "trash"),
    ),
    "summary-archive-article": inSummary(["y", "B a"], "Move the article to the archive.", ({ file }, call) =>
      file(call, "archive"),
    ),
    "summary-delete-article": inSummary(["B DEL", "B <delete>"], "Delete the article for good.", ({ remove }, call) =>
      remove(call),
    ),
    "summary-edit-article": inSummary(["e", "B w"], "Edit the article as it is stored.", ({ edit }, call) =>
      edit(call),
    ),
    "summary-import-article": inSummary("B i", "Store a file in the group, as an article.", ({ importFile }, call) =>
      importFile(call),
    ),
    "summary-respool-article": inSummary("B r", "Send the article through the split again.", ({ respool }, call) =>
      respool(call),
    ),
    "summary-respool-query": inSummary("B q", "Say where respooling would take the article.", ({ query }, call) =>
      query(call),
    ),
    "summary-respool-trace": inSummary(
      "B t",
      "Show how the article was split, and how it would be now.",
      ({ trace }, call) => trace(call),
    ),
    "summary-expire-articles": inSummary(
      "B e",
      "Expire the group's articles that have waited long enough; with C-u, only count them.",
      ({ expire }, call) => expire(call),
    ),
    "summary-expire-articles-now": inSummary(
      "B C-M-e",
      "Expire all the group's expirable articles, without the wait.",
      ({ expireNow }, call) => expireNow(call),
    ),
  },
};

const group: Mode<GroupBuffer> = {
  name: "group",
  commands: {
    "group-expire-articles": inGroups(
      "C-c C-x",
      "Expire the group's articles; with C-u, only count them.",
      ({ expire }, call) => expire(call, call.buffer.takeTargets(call.isBare ? undefined : call.prefix)),
    ),
    "group-expire-all-groups": inGroups(
      "C-c C-M-x",
      "Expire articles in all subscribed groups; with C-u, only count them.",
      ({ expire }, call) => expire(call, call.buffer.session.reader.groups()),
    ),
    "sieve-generate": inGroups(
      "D g",
      "Show the Sieve script that the groups' parameters make.",
      ({ showSieve }, call) => showSieve(call),
    ),
    "sieve-update": inGroups("D u", "Put those rules into the server's Sieve script.", ({ uploadSieve }, call) =>
      uploadSieve(call),
    ),
    "group-brew-soup": inGroups("G s b", "Write the group's unread articles to a SOUP packet.", ({ brewSoup }, call) =>
      brewSoup(call),
    ),
    "soup-pack-replies": inGroups(
      "G s r",
      "Move the queued messages into a SOUP reply packet.",
      ({ packReplies }, call) => packReplies(call),
    ),
    "soup-send-replies": inGroups("G s s", "Send the messages of a SOUP reply packet.", ({ sendReplies }, call) =>
      sendReplies(call),
    ),
  },
};

const topic: Mode<GroupBuffer> = {
  name: "topic",
  commands: {
    "topic-expire-articles": inGroups(
      "C-c C-x",
      "Expire articles in the topic's groups; with C-u, only count them.",
      ({ expire, groupsInTopic }, call) => expire(call, groupsInTopic(call.buffer)),
    ),
  },
};

export const MAIL_MODES: Mode[] = [summary, group, topic];
