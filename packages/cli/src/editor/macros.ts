import { TopiError } from "@topi/core";
import type { Input } from "../terminal/input.ts";
import { type Commands, command } from "./mode.ts";

/** With a count of 0 a macro runs until a command fails, or this often. */
const MAX_REPEATS = 10_000;

/** The keyboard macro: what is being recorded, and what is left to play. */
export class Macro {
  recording: Input[] | undefined;
  last: readonly Input[] = [];
  /** Reversed, so that taking the next is quick. */
  playing: Input[] = [];
  /** From `C-x e` until another key is typed. */
  repeatsOnE = false;

  end(keys = ""): void {
    if (!this.recording) throw new TopiError("usage", "No macro is being recorded");
    this.last = this.recording.slice(0, keys ? -keys.split(" ").length : undefined);
    this.recording = undefined;
  }

  play(times: number): void {
    if (this.last.length === 0) throw new TopiError("usage", "No macro has been recorded");
    const once = this.last.toReversed();
    for (let left = times || MAX_REPEATS; left > 0; left--) this.playing.push(...once);
  }
}

export const macroCommands: Commands = {
  "kmacro-start-macro": command(["C-x (", "<f3>"], "Record the keys that follow as a macro.", ({ editor }) => {
    editor.macro.recording = [];
    editor.message("Defining a macro. C-x ) ends it.");
  }),
  "kmacro-end-macro": command("C-x )", "End the macro.", ({ editor, keys }) => {
    editor.macro.end(keys);
    editor.message("Macro defined. C-x e runs it.");
  }),
  "kmacro-end-and-call-macro": command(
    ["C-x e", "<f4>"],
    "Run the macro, as often as the count says; with 0, until a command fails. Then e runs it again.",
    ({ editor: { macro }, keys, count }) => {
      const wasRecording = macro.recording !== undefined;
      if (wasRecording) macro.end(keys);
      if (!wasRecording || keys !== "<f4>") macro.play(count);
      macro.repeatsOnE = keys === "C-x e";
    },
  ),
};
