import { kill } from "../../editor/editing/kill-ring.ts";
import { command, family, type Mode } from "../../editor/mode.ts";
import type { MessageBuffer } from "./buffer.ts";

export const actions = () => import("./actions.ts");

/** The key after C-c C-f that goes to each field. */
const FIELDS = {
  ...{ To: "C-t", Cc: "C-c", Bcc: "C-b", Subject: "C-s", From: "C-o", "Reply-To": "C-r" },
  ...{ Newsgroups: "C-n", "Followup-To": "C-f", Gcc: "C-w" },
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
    "message-queue": command("C-c C-q", "Queue the message, to be sent in the background.", async (call) =>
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

    "message-tab": command("TAB", "Complete an address or a group, or go on to the next field.", async (call) =>
      (await actions()).complete(call),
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
        `C-c RET s ${key}`,
        `Sign the message with ${title}.`,
        ({ buffer }) => buffer.setField("Security", `${word} sign`),
      ),
      [`mml-secure-message-encrypt-${name}`]: command(
        `C-c RET c ${key}`,
        `Sign and encrypt the message with ${title}; with C-u, only encrypt.`,
        ({ buffer, prefix }) => buffer.setField("Security", `${word} ${prefix ? "" : "sign "}encrypt`),
      ),
    })),
    "mml-unsecure-message": command("C-c RET C-n", "Neither sign nor encrypt.", ({ buffer }) =>
      buffer.setField("Security", null),
    ),
  },
};
