import { TopiError } from "@topi/core";
import { describeBriefly } from "../../editor/help.ts";
import { type Call, command, family, type Mode } from "../../editor/mode.ts";
import { openUrl } from "../web/index.ts";
import type { ArticleBuffer } from "./buffer.ts";

function seekButton({ editor, buffer, count }: Call<ArticleBuffer>, step: 1 | -1): void {
  for (let left = count; left > 0; left--)
    if (!buffer.seekButton(step)) throw new TopiError("not-found", "No more buttons");
  const { link, face } = buffer.button ?? {};
  if (link && face !== "attachment") editor.message(link);
}

const messageIdOf = (link = "") =>
  /^news:[^/]+@/.test(link) ? link.slice("news:".length).replaceAll("%25", "%") : undefined;

function press({ editor, buffer, count, signal }: Call<ArticleBuffer>): unknown {
  const { button, treatments } = buffer;
  if (!button) return buffer.scroll(count);
  if (button.link === undefined) {
    const kind = button.text.includes("signature") ? "hide-signature" : "hide-citation";
    for (const name of treatments) if (name.startsWith(kind)) treatments.delete(name);
    return buffer.refresh();
  }
  if (buffer.focusedPart) return editor.execute("article-view-part");
  const messageId = messageIdOf(button.link);
  return messageId
    ? editor.execute("summary-refer-article", undefined, messageId)
    : openUrl(editor, button.link, signal);
}

export const articleMode: Mode<ArticleBuffer> = {
  name: "article",
  doc: "An article. The summary's keys work here too.",
  hints: {
    "article-goto-next-page": "page down",
    "article-goto-prev-page": "page up",
    "forward-button": "next link",
    "article-press-button": "follow",
    "summary-next-unread-article": "next",
    "article-show-summary": "summary",
    "summary-exit": "groups",
    "describe-bindings": "keys",
  },
  commands: {
    "article-goto-next-page": command(
      "SPC",
      "Show the next page, or at the end the next unread article.",
      ({ editor, buffer }) => (buffer.atEnd ? editor.execute("summary-next-unread-article") : buffer.page(1)),
    ),
    "article-goto-prev-page": command("DEL", "Show the previous page.", ({ buffer }) => buffer.page(-1)),
    "forward-button": command("TAB", "Go to the next link, address, part or fold.", (call) => seekButton(call, 1)),
    "backward-button": command(["<backtab>", "M-TAB"], "Go to the previous one.", (call) => seekButton(call, -1)),
    "article-press-button": command("RET", "Follow the button that TAB went to, or else scroll a line.", press),
    "article-refer-article": command(
      "C-c ^",
      "Fetch the Message-ID that TAB went to, or else the first in sight.",
      ({ editor, buffer }) => {
        while (!messageIdOf(buffer.button?.link))
          if (!buffer.seekButton(1)) throw new TopiError("not-found", "There is no Message-ID here");
        return editor.execute("article-press-button");
      },
    ),
    "article-show-summary": command(
      ["h", "s"],
      "Select the summary's window.",
      ({ editor, buffer }) => buffer.fallback && editor.windows.visit(buffer.fallback),
    ),
    "article-describe-briefly": describeBriefly,
  },
};

/** For each command on a part's button: its key, and its doc. The summary has a command of the same name. */
const ON_PART = {
  "view-part": ["v", "Show or hide the part, or open it in its program."],
  "save-part": ["o", "Save the part."],
  "inline-part": ["i", "Show the part as text, or hide it."],
  "view-part-externally": ["e", "Open the part in the program that mailcap names."],
  "view-part-as-charset": ["C", "Show the part as text in a charset of your choice."],
  "pipe-part": ["|", "Give the part to a shell command."],
};

export const mimeButtonMode: Mode<ArticleBuffer> = {
  name: "mime-button",
  doc: "On the button of a part, which TAB goes to.",
  hints: {
    "article-press-button": "view",
    "mime-save-part": "save",
    "mime-view-part-externally": "open",
    "mime-pipe-part": "pipe",
    "forward-button": "next",
    "article-show-summary": "summary",
    "describe-bindings": "keys",
  },
  commands: family(ON_PART, ([key, doc], name) => ({
    [`mime-${name}`]: command(key, doc, ({ editor }) => editor.execute(`article-${name}`)),
  })),
};
