import type { Start } from "@topi/core";
import { kill } from "../../editor/editing/kill-ring.ts";
import { type Call, command, family, type Mode } from "../../editor/mode.ts";
import type { MessageBuffer } from "./buffer.ts";

export const actions = () => import("./actions.ts");

/** The key after C-c C-f that goes to each field. */
const FIELDS = {
  ...{ To: "C-t", Cc: "C-c", Bcc: "C-b", Subject: "C-s", From: "C-o", "Reply-To": "C-r" },
  ...{ Newsgroups: "C-n", "Followup-To": "C-f", Gcc: "C-w", "Mail-Followup-To": "RET" },
  ...{ Keywords: "C-k", Summary: "C-u", Distribution: "C-d" },
};

/** Commands that address the message as another kind of answer would be: the key, that kind, and the doc. */
const READDRESSINGS: Record<string, [key: string, kind: Start["kind"], doc: string]> = {
  "insert-to": ["C-c C-t", "reply", "Mail the answer to the author"],
  "insert-wide-reply": ["C-c C-f w", "wide-reply", "Mail the answer to the author and all the recipients"],
  "to-list-only": ["C-c C-l", "list-reply", "Mail the answer to the mailing list alone"],
  "insert-newsgroups": ["C-c C-n", "news-followup", "Post the answer to the original's newsgroups"],
};

/** For each kind of protection: its last key, its word in the Security field, and its name. */
const PROTECTIONS = {
  pgpmime: ["p", "pgp", "PGP/MIME"],
  pgp: ["o", "pgp-inline", "inline PGP"],
  smime: ["s", "smime", "S/MIME"],
};

export const messageMode: Mode<MessageBuffer> = {
  name: "message",
  doc: "A message being written. It is kept in the group drafts as you type.",
  parent: "edit",
  hints: {
    "message-send-and-exit": "send",
    "mml-attach-file": "attach",
    "edit-externally": "editor",
    "message-dont-send": "keep",
    "message-kill-buffer": "discard",
    "describe-bindings": "keys",
  },
  commands: {
    "message-send-and-exit": command(["C-c C-c", "C-c C-s"], "Send the message.", async (call) =>
      (await actions()).send(call),
    ),
    "message-queue": command("C-c M-q", "Queue the message, to be sent in the background.", async (call) =>
      (await actions()).queue(call),
    ),
    "delay-article": command(
      "C-c C-j",
      "Send the message later: in 3h or 2d, at 17:30, or on 2031-05-01.",
      async (call) => {
        const at = await call.editor.read({ prompt: "Send in or at (3h, 2d, 17:30, 2031-05-01): " });
        await (await actions()).queue(call, at);
      },
    ),
    "save-buffer": command("C-x C-s", "Store the draft now.", ({ editor, buffer }) => {
      buffer.save();
      editor.message("Kept in drafts");
    }),
    "message-dont-send": command("C-c C-d", "Keep the message in drafts, and leave it.", ({ editor, buffer }) => {
      buffer.save();
      buffer.finish();
      editor.message("Kept in drafts");
    }),
    "message-kill-buffer": command("C-c C-k", "Discard the message.", async ({ editor, buffer }) => {
      if (buffer.isWorthKeeping && !(await editor.confirm("Discard this message?"))) return;
      if (buffer.isWorthKeeping) buffer.draft.discard();
      buffer.finish();
    }),

    "message-tab": command(
      "TAB",
      "Complete an address or a group, or go on to the next empty field or the body.",
      async (call) => (await actions()).complete(call),
    ),
    "mml-attach-file": command(["C-c C-a", "C-c RET f"], "Attach a file.", async (call) =>
      (await actions()).attach(call),
    ),
    "message-yank-original": command(
      "C-c C-y",
      "Quote the article that is being answered.",
      async ({ buffer, signal }) => (await actions()).insertQuote(buffer, buffer.writing.originals ?? [], signal),
    ),
    "message-newline-and-reformat": command("M-RET", "Break a quoted line, to write in the gap.", async (call) =>
      (await actions()).splitQuote(call),
    ),
    "message-elide-region": command("C-c C-e", "Put [...] in place of the region.", async (call) =>
      (await actions()).elide(call),
    ),
    "message-quote-region": command("M-;", "Put quote marks before the lines of the region.", async (call) =>
      (await actions()).quoteRegion(call),
    ),
    "message-fill-yanked-message": command("C-c C-q", "Fill the paragraphs that are quoted.", async (call) =>
      (await actions()).fillQuotes(call),
    ),
    "message-delete-not-region": command("C-c C-v", "Delete the body but for the region.", async (call) =>
      (await actions()).keepRegion(call),
    ),
    "message-caesar-buffer-body": command(
      "C-c C-r",
      "Rotate the letters of the region or the body by 13.",
      async (call) => (await actions()).rotate(call),
    ),
    "message-insert-signature": command("C-c C-w", "Put the signature back.", async (call) =>
      (await actions()).insertSignature(call),
    ),
    "message-change-subject": command("C-c C-f s", "Give a new subject, and keep the old as (was: …).", async (call) =>
      (await actions()).changeSubject(call),
    ),
    ...family(READDRESSINGS, ([key, kind, doc], name) => ({
      [`message-${name}`]: command(key, `${doc}.`, async (call: Call<MessageBuffer>) =>
        (await actions()).readdress(call, kind),
      ),
    })),
    "message-beginning-of-line": command(
      "C-a",
      "Move to the start of the field's value, or else of the line.",
      ({ buffer: { content, fieldAtCursor } }) => {
        const start = content.lineStart();
        const name = (fieldAtCursor && /^[^\s:]+: ?/.exec(content.value.slice(start, content.cursor))?.[0]) || "";
        content.cursor = content.cursor > start + name.length ? start + name.length : start;
      },
    ),
    "message-kill-to-signature": command("C-c C-z", "Kill from the cursor to the signature.", ({ buffer }) => {
      const { content, signatureStart } = buffer;
      kill(
        content,
        Math.max(content.cursor, signatureStart < content.value.length ? signatureStart - 1 : signatureStart),
      );
    }),
    "message-goto-body": command("C-c C-b", "Go to the start of the body.", ({ buffer }) => {
      buffer.content.cursor = buffer.bodyStart;
    }),
    "message-goto-signature": command("C-c TAB", "Go to the signature.", ({ buffer }) => {
      buffer.content.cursor = buffer.content.lineEnd(buffer.signatureStart) + 1;
    }),
    ...family<string, MessageBuffer>(FIELDS, (key, name) => ({
      [`message-goto-${name.toLowerCase()}`]: command(
        `C-c C-f ${key}`,
        `Go to the ${name} field, adding it if need be.`,
        ({ buffer }) => buffer.goToField(name),
      ),
    })),

    ...family<string[], MessageBuffer>(PROTECTIONS, ([key, word, title], name) => ({
      [`mml-secure-message-sign-${name}`]: command(
        [`C-c RET s ${key}`, ...(word === "pgp" ? ["C-c RET C-s"] : [])],
        `Sign the message with ${title}.`,
        ({ buffer }) => buffer.setField("Security", `${word} sign`),
      ),
      [`mml-secure-message-encrypt-${name}`]: command(
        [`C-c RET c ${key}`, ...(word === "pgp" ? ["C-c RET C-c", "C-c RET C-e"] : [])],
        `Sign and encrypt the message with ${title}; with C-u, only encrypt.`,
        ({ buffer, prefix }) => buffer.setField("Security", `${word} ${prefix ? "" : "sign "}encrypt`),
      ),
    })),
    "mml-unsecure-message": command("C-c RET C-n", "Neither sign nor encrypt.", ({ buffer }) =>
      buffer.setField("Security", null),
    ),
  },
};
