import { TopiError } from "@topi/core";
import { type Call, type Commands, command } from "./mode.ts";

/** How much of the room one key moves. */
const STEP = 0.05;

function split({ editor: { windows } }: Call, direction: "rows" | "columns"): void {
  const other = windows.buffers.find((buffer) => !windows.shows(buffer));
  if (!other) throw new TopiError("usage", "There is no other buffer to show");
  windows.split(direction, other);
}

function demand(isDone: boolean): void {
  if (!isDone) throw new TopiError("usage", "This is the only window");
}

export const windowCommands: Commands = {
  "other-window": command("C-x o", "Select the next window.", ({ editor }) => editor.windows.selectNext()),
  "delete-window": command("C-x 0", "Close this window.", ({ editor, buffer }) => demand(editor.windows.hide(buffer))),
  "delete-other-windows": command("C-x 1", "Give this window the whole screen.", ({ editor, buffer }) =>
    editor.windows.only(buffer),
  ),
  "split-window-below": command("C-x 2", "Show the buffer seen last below this one.", (call) => split(call, "rows")),
  "split-window-right": command("C-x 3", "Show the buffer seen last beside this one.", (call) =>
    split(call, "columns"),
  ),
  "enlarge-window": command(["C-x ^", "C-x }"], "Make this window larger.", ({ editor, count }) =>
    demand(editor.windows.resize(count * STEP)),
  ),
  "shrink-window": command(["C-x -", "C-x {"], "Make this window smaller.", ({ editor, count }) =>
    demand(editor.windows.resize(-count * STEP)),
  ),
  "balance-windows": command("C-x +", "Make the windows the same size.", ({ editor }) =>
    demand(editor.windows.resize()),
  ),
  "switch-to-buffer": command(["C-x b", "C-x C-b"], "Go to another buffer.", async ({ editor }) => {
    const { windows } = editor;
    const buffers = windows.buffers.sort((a, b) => Number(windows.shows(a)) - Number(windows.shows(b)));
    const names = buffers.map(({ name, mode }) => `${name} (${mode})`);
    const candidates = names.map((name, i) => ({ text: names.indexOf(name) < i ? `${name} ${i}` : name }));
    const chosen = await editor.read({ prompt: "Switch to: ", candidates });
    windows.visit(buffers[candidates.findIndex(({ text }) => text === chosen)]);
  }),
  "kill-buffer": command("C-x k", "Close this buffer.", ({ editor, buffer }) => {
    if (buffer === editor.home) throw new TopiError("usage", "This buffer stays. q quits.");
    editor.windows.kill(buffer);
  }),
};
