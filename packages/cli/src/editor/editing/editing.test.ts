import { chmodSync } from "node:fs";
import fc from "fast-check";
import { expect, test, vi } from "vitest";
import { start } from "../../../../../test/support/keyboard.js";
import { write } from "../../../../../test/support/mail.js";
import { filterCandidates } from "../completion.ts";
import { EditBuffer } from "./buffer.ts";
import { EditableText } from "./text.ts";

/** `|` is the cursor. */
async function edit(before, keys, columns = 100) {
  const keyboard = await start({ servers: {} }, { columns });
  const buffer = new EditBuffer(before.replace("|", ""));
  buffer.content.cursor = before.indexOf("|");
  buffer.fillColumn = 12;
  keyboard.editor.windows.visit(buffer);
  keyboard.editor.layOut();
  await keyboard.press(keys);
  const { value, cursor } = buffer.content;
  return Object.assign(keyboard, { after: `${value.slice(0, cursor)}|${value.slice(cursor)}` });
}

test.each([
  ["|é👩‍👩‍👧x", "C-f <right> DEL C-b C-d", "|x"],
  ["|one, two three", "M-f M-f M-b 'x'", "one, x|two three"],
  ["a\nb|c\nd", "C-a '1' C-e '2' RET C-o", "a\n1bc2\n|\n\nd"],
  ["日本語|\n\nabcdefg", "C-n C-n", "日本語\n\nabcdef|g"],
  ["|a\n\nb\n\nc", "M-} M-} M-{", "a\n|\nb\n\nc"],
  ["a|b", "M-> '1' M-< '2' C-x C-x", "2ab1|"],
  ["|one\ntwo\nthree", "C-k C-k C-k M-> C-y", "\nthreeone\ntwo|"],
  ["|one\ntwo\nthree", "C-u 2 C-k", "|three"],
  ["one two| three", "M-DEL M-d C-a C-y", "two three|one "],
  ["|one two", "M-d C-f M-d C-y M-y", " one|"],
  ["|one two", "C-SPC M-f M-w C-e C-y", "one twoone|"],
  ["|one two", "C-SPC M-f C-w", "| two"],
  ["|one two", "C-SPC M-f C-g DEL", "on| two"],
  ["one|", "C-x h DEL TAB", "\t|"],
  ["|", "'abc' C-a 'd' C-_", "|abc"],
  ["|", "'abc' C-a C-k C-x u C-_ C-M-_", "abc|"],
  ["|One. Two?\nThree\n\nFour", "M-e M-e M-e M-a M-a M-k", "One. |\nThree\n\nFour"],
  ["a  |  b  c", "M-SPC M-f M-\\", "a b|c"],
  ["> one \n> t|wo", "M-^", "> one |two"],
  ["ab|", "C-t", "ba|"],
  ["|one TWO éa", "M-u M-l M-c", "ONE two Éa|"],
  ["> one two three fo|ur\n> five\n\nsix", "M-q", "> one two\n> three fo|ur\n> five\n\nsix"],
  ["|a\nb\n\n> c\n> d", "C-x h M-q", "|a b\n\n> c d"],
  ["|one two three", "C-s 'two' RET '!'", "one two!| three"],
])("%j with %s", async (before, keys, after) => {
  expect((await edit(before, keys)).after).toBe(after);
});

test("long lines wrap at spaces, and the cursor moves by rows", async () => {
  const keyboard = await edit("a|aaa bbbb cccc 日本語日本語日本語\tx\x1b", "C-n", 16);
  expect(keyboard.lines.slice(0, 3)).toEqual(["aaaa bbbb cccc", "日本語日本語日", "本語    x^["]);
  await keyboard.press("C-f C-n");
  expect(keyboard.editor.layOut().cursor).toEqual({ row: 2, column: 2, visible: true });
});

test("a file is inserted, and an external editor's work is kept even if it fails", async () => {
  write("notes/a.txt", "one\r\n");
  const editor = write("editor", '#!/bin/sh\necho two >> "$1"\nexit 1\n');
  chmodSync(editor, 0o755);
  vi.stubEnv("VISUAL", editor);
  const { after, echo } = await edit("|", "C-x i '~/no' RET TAB RET C-x C-e");
  vi.unstubAllEnvs();
  expect([after.replace("|", ""), echo]).toEqual(["one\ntwo\n", expect.stringContaining("Set VISUAL")]);
});

test("undo takes any edits back, and redo brings them again", () => {
  const step = fc.tuple(fc.nat(9), fc.nat(3), fc.string({ maxLength: 3 }), fc.constantFrom("type", "edit"));
  const property = fc.property(fc.array(step), (steps) => {
    const text = new EditableText("some text");
    for (const [at, length, inserted, action] of steps) {
      const from = Math.min(at, text.value.length);
      text.replace(from, from + length, inserted, action);
    }
    const edited = text.value;
    while (text.undo());
    expect(text.value).toBe("some text");
    while (text.redo());
    expect(text.value).toBe(edited);
  });
  fc.assert(property);
});

test("the minibuffer shares the kill ring and has a history, but keeps a secret out of both", async () => {
  const keyboard = await edit("|killed", "C-k");
  const answer = async (keys, question) => {
    const read = keyboard.editor.read({ prompt: "? ", history: "test", ...question });
    await keyboard.settle();
    await keyboard.press(`${keys} RET`);
    return read;
  };
  expect(await answer("C-y")).toBe("killed");
  expect(await answer("'old' C-u 'hush' C-h", { secret: true })).toBe("hus");
  expect(await answer("C-y '!'")).toBe("killed!");
  expect(await answer("'new' M-p M-p M-p")).toBe("killed");
  expect(await answer("'new' M-p M-n")).toBe("new");
  const free = { candidates: [{ text: "comp.lang.c" }], free: true };
  expect([await answer("'clc'", free), await answer("'clc' TAB", free)]).toEqual(["clc", "comp.lang.c"]);
});

test("completion ranks starts, then words, then initials, then scattered letters", () => {
  const texts = ["cycle.music", "comp.lang.c", "alt.clc", "clc.x", "clc", "other"];
  const found = filterCandidates(
    texts.map((text) => ({ text })),
    "clc",
  );
  expect(found.map(({ text }) => text)).toEqual(texts.slice(0, -1).reverse());
});
