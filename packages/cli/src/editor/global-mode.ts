import { helpCommands, readCommand } from "./help.ts";
import { searchCommands } from "./isearch.ts";
import { macroCommands } from "./macros.ts";
import { command, type Mode } from "./mode.ts";
import { windowCommands } from "./window-commands.ts";

export const globalMode: Mode = {
  name: "global",
  doc: "These keys work in every buffer that has no use of its own for them.",
  commands: {
    "next-line": command(["<down>", "C-n"], "Move down a line.", ({ buffer, count }) => buffer.move(count)),
    "previous-line": command(["<up>", "C-p"], "Move up a line.", ({ buffer, count }) => buffer.move(-count)),
    "scroll-up-command": command(["<next>", "C-v"], "Move down a page.", ({ buffer }) => buffer.page(1)),
    "scroll-down-command": command(["<prior>", "M-v"], "Move up a page.", ({ buffer }) => buffer.page(-1)),
    "beginning-of-buffer": command(["<home>", "M-<"], "Go to the top.", ({ buffer }) => buffer.moveTo(0)),
    "end-of-buffer": command(["<end>", "M->"], "Go to the bottom.", ({ buffer }) => buffer.moveTo(buffer.length)),
    "set-mark-command": command(
      "C-SPC",
      "Start a region of lines here, for the next command to act on.",
      ({ editor, buffer }) => {
        buffer.regionStart = buffer.point;
        editor.message("Mark set");
      },
    ),
    recenter: command("C-l", "Draw the screen again, with the cursor in the middle.", ({ editor, buffer }) => {
      if (buffer.hasCursor) buffer.top = buffer.point - (buffer.height >> 1);
      editor.display.repaint();
    }),
    ...searchCommands,
    ...windowCommands,
    ...macroCommands,
    "execute-extended-command": command("M-x", "Run a command by its name.", async ({ editor, prefix, isBare }) =>
      editor.run(await readCommand(editor, "M-x "), { prefix, isBare }),
    ),
    "universal-argument": command("C-u", "Give the next command a count: 4, or the digits that follow.", ({ editor }) =>
      editor.message("Type its key, then the count, then the command."),
    ),
    "keyboard-quit": command("C-g", "Stop whatever is going on.", ({ editor, buffer }) => {
      buffer.regionStart = buffer.highlight = undefined;
      editor.interrupt();
    }),
    "suspend-frame": command("C-z", "Suspend to the shell.", ({ editor }) => editor.display.suspend()),
    exit: command(["C-x C-c", "C-c C-c"], "Quit Topi. Everything is saved already.", ({ editor }) => editor.quit()),
    ...helpCommands,
  },
};
