import type { Buffer } from "./buffer.ts";
import type { Editor } from "./editor.ts";
import { helpCommands } from "./help.ts";
import type { Mode } from "./mode.ts";

export const globalMode: Mode = {
  name: "global",
  commands: {
    "next-line": { doc: "Move down a line.", keys: ["<down>", "C-n"], run: ({ buffer, count }) => buffer.move(count) },
    "previous-line": { doc: "Move up a line.", keys: ["<up>", "C-p"], run: ({ buffer, count }) => buffer.move(-count) },
    "scroll-up-command": { doc: "Move down a page.", keys: ["<next>", "C-v"], run: ({ buffer }) => buffer.page(1) },
    "scroll-down-command": { doc: "Move up a page.", keys: ["<prior>", "M-v"], run: ({ buffer }) => buffer.page(-1) },
    "beginning-of-buffer": { doc: "Go to the top.", keys: ["<home>", "M-<"], run: ({ buffer }) => buffer.moveTo(0) },
    "end-of-buffer": {
      doc: "Go to the bottom.",
      keys: ["<end>", "M->"],
      run: ({ buffer }) => buffer.moveTo(buffer.length),
    },
    "other-window": {
      doc: "Select the next window.",
      keys: ["C-x o"],
      run: ({ editor }) => editor.windows.selectNext(),
    },
    recenter: {
      doc: "Draw the screen again, with the cursor in the middle.",
      keys: ["C-l"],
      run: ({ editor, buffer }) => recenter(editor, buffer),
    },
    "execute-extended-command": {
      doc: "Run a command by its name.",
      keys: ["M-x"],
      async run({ editor, prefix }) {
        const { keymaps, modes } = editor;
        const candidates = modes.flatMap((mode) =>
          Object.entries(keymaps.modes.get(mode)?.commands ?? {}).map(([text, { doc }]) => {
            const [key] = keymaps.keysFor(modes, text);
            return { text, note: key ? `(${key}) ${doc}` : doc };
          }),
        );
        await editor.execute(await editor.read({ prompt: "M-x ", candidates }), prefix);
      },
    },
    "universal-argument": {
      doc: "Give the next command a count: 4, or the digits that follow.",
      keys: ["C-u"],
      run: ({ editor }) => editor.message("Type its key, then the count, then the command."),
    },
    "keyboard-quit": { doc: "Stop whatever is going on.", keys: ["C-g"], run: ({ editor }) => editor.interrupt() },
    "suspend-frame": { doc: "Suspend to the shell.", keys: ["C-z"], run: ({ editor }) => editor.display.suspend() },
    exit: {
      doc: "Quit Topi. Everything is saved already.",
      keys: ["C-x C-c", "C-c C-c"],
      run: ({ editor }) => editor.quit(),
    },
    ...helpCommands,
  },
};

function recenter(editor: Editor, buffer: Buffer): void {
  if (buffer.hasCursor) buffer.top = buffer.point - (buffer.height >> 1);
  editor.display.repaint();
}
