import { readFileSync } from "node:fs";
import { decodeTextFile, fileError, prefixOf } from "@topi/core";
import { editTextExternally } from "../external.ts";
import { type Command, command, type Mode } from "../mode.ts";
import type { EditBuffer } from "./buffer.ts";
import { readFileName } from "./file-name.ts";
import { kill } from "./kill-ring.ts";
import { editing, lineCommands, motion } from "./line-commands.ts";
import type { EditableText } from "./text.ts";

/** The mark stays behind, so that C-x C-x comes back. */
function jump(keys: string[], doc: string, to: (text: EditableText) => number): Command<EditBuffer> {
  return motion(keys, doc, (text) => {
    if (!text.isSelecting) text.mark = text.cursor;
    return to(text);
  });
}

function respace(text: EditableText, spaces: string): void {
  const { value, cursor } = text;
  const [before, after] = [value.slice(text.lineStart(), cursor), value.slice(cursor, text.lineEnd())];
  text.replace(
    cursor - before.length + before.trimEnd().length,
    cursor + after.length - after.trimStart().length,
    spaces,
  );
}

export const editMode: Mode<EditBuffer> = {
  name: "edit",
  doc: "Text that can be changed. Any other key that prints is inserted.",
  commands: {
    ...lineCommands,
    "beginning-of-buffer": jump(["M-<", "C-<home>"], "Go to the start of the text.", () => 0),
    "end-of-buffer": jump(["M->", "C-<end>"], "Go to the end of the text.", ({ value }) => value.length),
    "backward-paragraph": motion(["M-{", "C-<up>"], "Move back a paragraph.", (text, count) =>
      text.afterParagraphs(-count),
    ),
    "forward-paragraph": motion(["M-}", "C-<down>"], "Move forward a paragraph.", (text, count) =>
      text.afterParagraphs(count),
    ),
    "mark-whole-buffer": editing("C-x h", "Make all the text the region.", (text) =>
      Object.assign(text, { mark: text.value.length, cursor: 0, isSelecting: true }),
    ),
    "keyboard-quit": command("C-g", "End the region, and stop whatever is going on.", ({ editor, buffer }) => {
      buffer.content.isSelecting = false;
      editor.interrupt();
    }),
    newline: command(["RET", "C-j"], "Begin a new line.", ({ buffer, count }) => buffer.breakLine(Math.abs(count))),
    "backward-sentence": motion("M-a", "Move back a sentence.", (text, count) => text.afterSentences(-count)),
    "forward-sentence": motion("M-e", "Move forward a sentence.", (text, count) => text.afterSentences(count)),
    "kill-sentence": editing("M-k", "Kill to the end of the sentence.", (text, count) =>
      kill(text, text.afterSentences(count)),
    ),
    "just-one-space": editing("M-SPC", "Leave one space round the cursor.", (text) => respace(text, " ")),
    "delete-horizontal-space": editing("M-\\", "Delete the spaces round the cursor.", (text) => respace(text, "")),
    "delete-indentation": editing("M-^", "Join this line to the one above, less its quote marks.", (text) => {
      const start = text.lineStart();
      if (start === 0) return;
      text.replace(start - 1, start + prefixOf(text.value.slice(start, text.lineEnd())).length, "");
      respace(text, text.cursor === text.lineStart() ? "" : " ");
    }),
    "open-line": editing("C-o", "Break the line after the cursor.", (text) => {
      text.insert("\n");
      text.cursor--;
    }),
    "insert-tab": editing("TAB", "Insert a tab.", (text) => text.insert("\t", "type")),
    "fill-paragraph": command(
      "M-q",
      "Fill the paragraph or the region, keeping quote marks and bullets.",
      ({ buffer }) => buffer.fill(),
    ),
    "insert-file": command("C-x i", "Insert the text of a file.", async ({ editor, buffer }) => {
      const path = await readFileName(editor, "Insert file: ");
      try {
        buffer.content.insert(decodeTextFile(readFileSync(path)));
      } catch (error) {
        throw fileError(error, "read", path);
      }
    }),
    "edit-externally": command("C-x C-e", "Edit the text in $VISUAL or $EDITOR.", ({ editor, buffer }) =>
      editTextExternally(editor, buffer.content.value, buffer.fileName, (text) => {
        buffer.content.revise(text);
        buffer.update();
      }),
    ),
  },
};
