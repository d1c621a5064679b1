// The commands that begin a message in other modes. Only their declarations are loaded at the start.
import type { Group, Start } from "@topi/core";
import { editMode } from "../../editor/editing/mode.ts";
import type { Editor } from "../../editor/editor.ts";
import { type Call, type Command, command, family, type Mode } from "../../editor/mode.ts";
import type { GroupBuffer } from "../group/buffer.ts";
import type { Session } from "../session.ts";
import type { SummaryBuffer } from "../summary/buffer.ts";
import { actions, messageMode } from "./mode.ts";
import { postOffice } from "./post-office.ts";

type Keys = string | readonly string[];
type Kind = Start["kind"];

/** Opens a `mailto:` URL in a message buffer. `group` chooses the posting style. */
export async function openMailto(editor: Editor, session: Session, url: string, group?: Group): Promise<void> {
  await (await actions()).compose(editor, session, { kind: "mailto", url, group });
}

function lazy(
  keys: Keys,
  doc: string,
  run: (loaded: Awaited<ReturnType<typeof actions>>, call: Call<SummaryBuffer>) => unknown,
): Command<SummaryBuffer> {
  return command(keys, doc, async (call) => run(await actions(), call));
}

/** Each has a twin that quotes, on the same keys with a capital. */
const ANSWERS: Record<string, [kind: Kind, keys: string[], doc: string]> = {
  "summary-reply": ["reply", ["r", "S r"], "Mail a reply to the author"],
  "summary-wide-reply": ["wide-reply", ["S w"], "Mail a reply to the author and all the recipients"],
  "summary-very-wide-reply": ["very-wide-reply", ["S v"], "Mail a reply to everyone in the chosen articles"],
  "summary-reply-to-list": ["list-reply", ["S l"], "Mail a reply to the mailing list alone"],
  "summary-followup": ["followup", ["f", "S f"], "Post a followup, or in a mail group reply to all"],
  "summary-followup-to-mail": ["news-followup", ["S n"], "Post a followup, even to what came by mail"],
  "summary-followup-and-reply": ["followup-and-reply", ["S b"], "Post a followup, and mail it to the author too"],
};
const LIST_REQUESTS = {
  help: ["h", "Ask the mailing list for its help text."],
  owner: ["o", "Write to the owner of the mailing list."],
  post: ["p", "Write to the mailing list."],
  subscribe: ["s", "Ask to join the mailing list."],
  unsubscribe: ["u", "Ask to leave the mailing list."],
};
const RESPONSES: Record<string, [kind: Kind, key: string, doc: string]> = {
  accept: ["accepted", "a", "Accept the invitation in the article."],
  tentative: ["tentative", "t", "Accept the invitation tentatively."],
  decline: ["declined", "d", "Decline the invitation."],
};

const summaryMode: Mode<SummaryBuffer> = {
  name: "summary",
  commands: {
    "summary-post-news": lazy(["a", "S p"], "Post to this group, or to its mailing list.", ({ post }, call) =>
      post(call, "post"),
    ),
    "summary-mail-other-window": lazy(["m", "S m"], "Write a mail.", ({ post }, call) => post(call, "mail")),
    ...family(ANSWERS, ([kind, keys, doc], name) => ({
      [name]: lazy(keys, `${doc}.`, ({ answer }, call) => answer(call, { kind }, kind === "very-wide-reply")),
      [`${name}-with-original`]: lazy(
        keys.map((key) => key.toUpperCase()),
        `${doc}, with a quote.`,
        ({ answer }, call) => answer(call, { kind, quote: true }),
      ),
    })),
    "summary-mail-forward": lazy(
      ["C-c C-f", "S o m"],
      "Forward by mail, attached; with C-u, inline.",
      ({ forward }, call) => forward(call, "forward"),
    ),
    "summary-post-forward": lazy("S o p", "Forward to a newsgroup, attached; with C-u, inline.", ({ forward }, call) =>
      forward(call, "post-forward"),
    ),
    "uu-digest-mail-forward": lazy("S O m", "Forward the chosen articles in one mail, attached.", ({ answer }, call) =>
      answer(call, { kind: "forward", inline: false }, true),
    ),
    "uu-digest-post-forward": lazy("S O p", "Forward the chosen articles in one post, attached.", ({ answer }, call) =>
      answer(call, { kind: "post-forward", inline: false }, true),
    ),
    "summary-resend-message-edit": lazy("S D e", "Edit the article, to send it as a new mail.", ({ answer }, call) =>
      answer(call, { kind: "reissue" }),
    ),
    "summary-resend-message": lazy("S D r", "Send the article on to someone else, unchanged.", ({ resend }, call) =>
      resend(call),
    ),
    "summary-resend-bounced-mail": lazy(
      "S D b",
      "Edit the message inside a bounce, to send it again.",
      ({ answer }, call) => answer(call, { kind: "bounce" }),
    ),
    "summary-cancel-article": lazy(["C", "S c"], "Cancel an article of your own.", ({ cancel }, call) => cancel(call)),
    "summary-supersede-article": lazy("S s", "Edit an article of your own, to replace it.", ({ answer }, call) =>
      answer(call, { kind: "supersede" }),
    ),
    "summary-yank-message": lazy("S y", "Quote the article in a message that is being written.", ({ yank }, call) =>
      yank(call),
    ),
    "summary-mail-crosspost-complaint": lazy(
      "S M-c",
      "Write to the author about too wide a crosspost.",
      ({ complain }, call) => complain(call),
    ),
    "summary-article-posted-p": lazy(
      "B p",
      "Ask the news server whether this mail was posted too.",
      ({ checkPosted }, call) => checkPosted(call),
    ),
    "uu-post-news": lazy("S u", "Post a file, uuencoded, as a series of articles.", ({ postSeries }, call) =>
      postSeries(call),
    ),
    ...family(LIST_REQUESTS, ([key, doc], name) => ({
      [`mailing-list-${name}`]: lazy(`C-c C-n ${key}`, doc, ({ askList }, call) =>
        askList(call, `List-${name[0].toUpperCase()}${name.slice(1)}`),
      ),
    })),
    ...family(RESPONSES, ([kind, key, doc], name) => ({
      [`icalendar-reply-${name}`]: lazy(`S i ${key}`, doc, ({ respond }, call) => respond(call, kind)),
    })),
    "summary-force-verify-and-decrypt": lazy("W s", "Verify and decrypt the article again.", ({ verify }, call) =>
      verify(call),
    ),
    "article-verify-x-pgp-sig": lazy("W p", "Verify the X-PGP-Sig of a control message.", ({ verify }, call) =>
      verify(call, "X-PGP-Sig"),
    ),
  },
};

const articleMode: Mode = {
  name: "article",
  commands: {
    "article-mail": command("C-c RET", "Mail a reply to the author.", ({ editor }) => editor.execute("summary-reply")),
  },
};

const draftMode: Mode<SummaryBuffer> = {
  name: "draft",
  doc: "In the summary of the group drafts.",
  hints: {
    "draft-edit-message": "edit",
    "draft-send-message": "send",
    "draft-delete-message": "delete",
    "summary-next-page": "read",
    "summary-exit": "groups",
    "describe-bindings": "keys",
  },
  commands: {
    "draft-edit-message": lazy(["e", "D e"], "Go on writing the draft.", ({ editDraft }, call) => editDraft(call)),
    "draft-send-message": lazy("D s", "Send the draft.", ({ sendDrafts }, call) =>
      sendDrafts(call, call.buffer.takeTargets(call.prefix)),
    ),
    "draft-send-all-messages": lazy("D S", "Send all the drafts that are not ticked.", async ({ sendDrafts }, call) => {
      const { articles, marks } = call.buffer.group;
      const numbers = [...articles.subtract(marks.ticked)];
      if (await call.editor.confirm(`Send ${numbers.length} of ${articles.size} drafts?`))
        await sendDrafts(call, numbers);
    }),
    "draft-toggle-sending": command(
      "D t",
      "Tick the draft, so that D S passes it over, or untick it.",
      ({ buffer: { group, current } }) => group.mark(group.marks.ticked.has(current) ? "unread" : "ticked", [current]),
    ),
    "draft-delete-message": command("D d", "Delete the draft.", async ({ editor, buffer, prefix }) => {
      const numbers = buffer.takeTargets(prefix);
      if (await editor.confirm(`Delete ${numbers.length > 1 ? `${numbers.length} drafts` : "this draft"}?`))
        await buffer.group.delete(numbers);
    }),
  },
};

/** With a prefix, the message takes the posting style of the group at the cursor. */
function begin(keys: Keys, doc: string, kind: Kind): Command<GroupBuffer> {
  return command(keys, doc, async ({ editor, buffer, prefix, signal }) => {
    const group = prefix === undefined ? undefined : buffer.group;
    await (await actions()).compose(editor, buffer.session, { kind, group }, signal);
  });
}

const groupMode: Mode<GroupBuffer> = {
  name: "group",
  commands: {
    "group-mail": begin("m", "Write a mail; with C-u, in this group's posting style.", "mail"),
    "group-post-news": begin("a", "Write an article; with C-u, to this group or its mailing list.", "post"),
    "group-news": begin("i", "Write an article; with C-u, in this group's posting style.", "news"),
    "group-send-queue": command("J S", "Send the queued messages that are due.", async ({ editor }) => {
      if ((await postOffice(editor).flush(false)) === 0) editor.message("Nothing was sent");
    }),
  },
};

const globalMode: Mode = {
  name: "global",
  commands: {
    "compose-mail": command("C-x m", "Write a mail.", async ({ editor, signal }) =>
      (await actions()).compose(editor, (editor.home as GroupBuffer).session, { kind: "mail" }, signal),
    ),
    "message-undo-send": command(
      "C-c C-u",
      "Call back the message that was just sent, within undoSendSeconds.",
      ({ editor }) => postOffice(editor).recall(),
    ),
  },
};

export const WRITING_MODES = [messageMode, editMode, draftMode, summaryMode, articleMode, groupMode, globalMode];
