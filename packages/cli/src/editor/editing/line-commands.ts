import { TopiError } from "@topi/core";
import type { Buffer } from "../buffer.ts";
import { type Command, type Commands, command } from "../mode.ts";
import { copyAsKill, kill, yank, yankOlder } from "./kill-ring.ts";
import type { EditableText } from "./text.ts";

export type Editable = Buffer & { readonly content: EditableText };

type Keys = string | readonly string[];

/** A command that needs only the text and the count. */
export function editing(
  keys: Keys,
  doc: string,
  run: (text: EditableText, count: number) => unknown,
): Command<Editable> {
  return command(keys, doc, ({ buffer, count }) => run(buffer.content, count));
}

export function motion(keys: Keys, doc: string, to: (text: EditableText, count: number) => number): Command<Editable> {
  return editing(keys, doc, (text, count) => {
    text.cursor = to(text, count);
  });
}

export function regionOf({ region }: EditableText): [start: number, end: number] {
  if (!region) throw new TopiError("usage", "There is no region", { hint: "Set the mark with C-SPC first." });
  return region;
}

function deleteChars(text: EditableText, count: number): void {
  const ends = [text.cursor, text.isSelecting ? (text.mark ?? text.cursor) : text.afterChars(count)];
  text.replace(Math.min(...ends), Math.max(...ends), "");
}

function changeCase(keys: Keys, doc: string, change: (words: string) => string): Command<Editable> {
  return editing(keys, doc, (text, count) => {
    const end = text.afterWords(Math.abs(count));
    text.replace(text.cursor, end, change(text.value.slice(text.cursor, end)));
  });
}

/** What the minibuffer has in common with a buffer of text. */
export const lineCommands: Commands<Editable> = {
  "backward-char": motion(["<left>", "C-b"], "Move back a character.", (text, count) => text.afterChars(-count)),
  "forward-char": motion(["<right>", "C-f"], "Move forward a character.", (text, count) => text.afterChars(count)),
  "backward-word": motion(["M-b", "C-<left>"], "Move back a word.", (text, count) => text.afterWords(-count)),
  "forward-word": motion(["M-f", "C-<right>"], "Move forward a word.", (text, count) => text.afterWords(count)),
  "beginning-of-line": motion(["C-a", "<home>"], "Move to the start of the line.", (text) => text.lineStart()),
  "end-of-line": motion(["C-e", "<end>"], "Move to the end of the line.", (text) => text.lineEnd()),

  "delete-backward-char": editing("DEL", "Delete the character before the cursor.", (text, count) =>
    deleteChars(text, -count),
  ),
  "delete-char": editing(["C-d", "<delete>"], "Delete the character at the cursor.", deleteChars),
  "kill-word": editing("M-d", "Kill the word after the cursor.", (text, count) => kill(text, text.afterWords(count))),
  "backward-kill-word": editing("M-DEL", "Kill the word before the cursor.", (text, count) =>
    kill(text, text.afterWords(-count)),
  ),
  "kill-line": command(
    "C-k",
    "Kill to the end of the line, or with a count that many lines.",
    ({ buffer: { content }, prefix }) => {
      let end = prefix === undefined ? Math.max(content.lineEnd(), content.cursor + 1) : content.cursor;
      for (let left = prefix ?? 0; left > 0; left--) end = content.lineEnd(end) + 1;
      kill(content, Math.min(end, content.value.length));
    },
  ),

  "set-mark-command": editing("C-SPC", "Begin a region here.", (text) => {
    text.isSelecting = !(text.isSelecting && text.mark === text.cursor);
    text.mark = text.cursor;
    text.last = undefined;
  }),
  "exchange-point-and-mark": editing("C-x C-x", "Go to the other end of the region.", (text) => {
    const [start, end] = regionOf(text);
    [text.cursor, text.mark] = text.cursor === start ? [end, start] : [start, end];
    text.isSelecting = true;
  }),
  "kill-region": editing("C-w", "Kill the region, or if none shows the word before the cursor.", (text) =>
    kill(text, text.isSelecting || text.last === "yank" ? (text.mark ?? text.cursor) : text.afterWords(-1)),
  ),
  "kill-ring-save": editing("M-w", "Copy the region to the kill ring.", (text) => {
    if (!text.isSecret) copyAsKill(text.value.slice(...regionOf(text)));
    text.isSelecting = false;
  }),
  yank: editing("C-y", "Insert what was killed last.", yank),
  "yank-pop": editing("M-y", "Swap what was just yanked for the kill before it.", yankOlder),
  undo: command(
    ["C-_", "C-x u"],
    "Undo a change.",
    ({ editor, buffer }) => buffer.content.undo() || editor.message("Nothing to undo"),
  ),
  "undo-redo": command(
    "C-M-_",
    "Take back an undo.",
    ({ editor, buffer }) => buffer.content.redo() || editor.message("Nothing to redo"),
  ),

  "transpose-chars": editing("C-t", "Swap the characters round the cursor, or the last two of a line.", (text) => {
    const middle = text.cursor === text.lineEnd() ? text.afterChars(-1) : text.cursor;
    const [start, end] = [text.afterChars(-1, middle), text.afterChars(1, middle)];
    text.replace(start, end, text.value.slice(middle, end) + text.value.slice(start, middle));
  }),
  "upcase-word": changeCase("M-u", "Put the next word in capitals.", (words) => words.toUpperCase()),
  "downcase-word": changeCase("M-l", "Put the next word in small letters.", (words) => words.toLowerCase()),
  "capitalize-word": changeCase("M-c", "Begin the next word with a capital.", (words) =>
    words.toLowerCase().replace(/(?<![\p{L}\p{M}\p{N}])\p{L}/gu, (letter) => letter.toUpperCase()),
  ),
};
