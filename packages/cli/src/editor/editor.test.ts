import { Emitter, lineText } from "@topi/core";
import { expect, test, vi } from "vitest";
import { Buffer } from "./buffer.ts";
import { Editor } from "./editor.ts";
import { globalMode } from "./global-mode.ts";
import { helpMode } from "./help.ts";
import { Keymaps } from "./keymaps.ts";
import { minibufferMode } from "./minibuffer.ts";

class Numbers extends Buffer {
  mode = "numbers";
  length = 1_000_000;
  line = vi.fn((index) => [{ text: `line ${index}` }]);
  modeLine = () => [{ text: "Numbers" }];
}

function start(commands = {}, bindings = {}, height = 10) {
  const display = { width: 60, height, input: new Emitter(), damaged: new Emitter(), draw() {} };
  const buffer = new Numbers();
  const keymaps = new Keymaps([{ name: "numbers", commands }, globalMode, helpMode, minibufferMode], bindings);
  const editor = new Editor(display, keymaps, buffer);
  const press = async (keys) => {
    for (const key of keys.split(" ")) display.input.emit({ key });
    await new Promise(setImmediate);
  };
  const screen = () => editor.layOut().rows.map(({ line }) => lineText(line));
  return { editor, buffer, press, screen };
}

test("only the lines in sight are built", async () => {
  const { buffer, press, screen } = start();
  await press("M->");
  buffer.line.mockClear();
  expect(screen()[7]).toBe("line 999999");
  expect(buffer.line).toHaveBeenCalledTimes(8);
});

test.each([
  ["C-u C-n", 4],
  ["C-u C-u C-n", 16],
  ["C-u 1 2 C-n C-n", 13],
  ["M-7 C-n", 7],
  ["ESC 3 C-n", 3],
  ["C-u 5 C-g C-n", 1],
  ["C-u 2 M-x n e x t - l TAB RET", 2],
  ["M-x l i n e SPC n e RET", 1],
])("%s moves %i lines", async (keys, lines) => {
  const { buffer, press } = start();
  await press(keys);
  expect(buffer.point).toBe(lines);
});

test("the minibuffer edits by character, and hides a secret", async () => {
  const { editor, press, screen } = start();
  const answer = editor.read({ prompt: "Password: ", secret: true });
  await press("C-l");
  await press("a 👍 c <left> DEL b C-e 1");
  expect(screen().at(-1)).toBe("Password: ••••");
  await press("RET");
  expect(await answer).toBe("abc1");
});

test("keys wait for a slow command, and C-g stops it and drops them", async () => {
  let finish = () => {};
  const run = ({ signal }) =>
    new Promise((resolve, reject) => {
      finish = resolve;
      signal.addEventListener("abort", () => reject(signal.reason));
    });
  const { buffer, press, screen } = start({ slow: { doc: "", keys: ["s"], run } });
  await press("s C-n");
  expect(buffer.point).toBe(0);
  finish();
  await press("s C-n C-g");
  await vi.waitFor(() => expect(screen().at(-1)).toBe("Quit"), 5000);
  expect(buffer.point).toBe(1);
});

test("a command that throws is reported, and the next one runs", async () => {
  const { buffer, press, screen } = start({ bad: { doc: "", keys: ["b"], run: () => JSON.parse("{") } });
  await press("b");
  expect(screen().join("")).toMatch("JSON");
  await press("C-n");
  expect(buffer.point).toBe(1);
});

test("the config rebinds and unbinds, and help follows", async () => {
  const { buffer, press, screen } = start({}, { numbers: { "C-c  <return>": "end-of-buffer", "C-n": null } });
  await press("C-n");
  expect(screen().at(-1)).toMatch("C-n is undefined");
  await press("C-c RET C-h k C-c RET");
  expect([buffer.point, screen().at(-1)]).toEqual([999_999, "C-c RET runs end-of-buffer: Go to the bottom."]);
});

test.each([1, 2, 3])("a screen of %i rows is filled exactly", async (height) => {
  const { press, screen } = start({}, {}, height);
  await press("M-x");
  expect(screen()).toHaveLength(height);
});
