import { command, type Mode } from "../../editor/mode.ts";
import { describe } from "../group-line.ts";
import { customize, editParameters, groupHolder } from "../parameters.ts";
import type { SummaryBuffer } from "./buffer.ts";
import { digestCommands } from "./digest.ts";
import { leavingCommands } from "./leaving.ts";
import { limitingCommands } from "./limiting.ts";
import { markingCommands } from "./marking.ts";
import { partCommands } from "./parts.ts";
import { pickCommands } from "./pick.ts";
import { processCommands } from "./process.ts";
import { readingCommands } from "./reading.ts";
import { savingCommands } from "./saving.ts";
import { scoringCommands } from "./scoring.ts";
import { threadingCommands } from "./threading.ts";
import { washingCommands } from "./washing.ts";

export const summaryMode: Mode<SummaryBuffer> = {
  name: "summary",
  doc: "A group's articles. A command acts on as many as its count says, on the region, on those marked with #, or else on this line.",
  hints: {
    "summary-next-page": "read",
    "summary-next-unread-article": "next",
    "summary-mark-as-read-forward": "done",
    "summary-tick-article-forward": "tick",
    "summary-kill-same-subject-and-select": "kill",
    "summary-catchup-and-exit": "catch up",
    "summary-refer-parent-article": "parent",
    "summary-toggle-header": "headers",
    "summary-insert-old-articles": "old",
    "summary-exit": "groups",
    "describe-bindings": "keys",
  },
  commands: {
    ...readingCommands,
    ...leavingCommands,
    ...markingCommands,
    ...processCommands,
    ...limitingCommands,
    ...threadingCommands,
    ...pickCommands,
    ...digestCommands,
    ...washingCommands,
    ...partCommands,
    ...savingCommands,
    ...scoringCommands,
    "summary-customize-parameters": command(
      "C-M-a",
      "Set one parameter or setting for the group.",
      ({ editor, buffer }) => customize(editor, buffer.session, groupHolder(buffer.group)),
    ),
    "summary-edit-parameters": command("C-M-e", "Edit the group's parameters.", ({ editor, buffer }) =>
      editParameters(editor, buffer.session, groupHolder(buffer.group)),
    ),
    "summary-describe-group": command(
      ["H d", "C-c C-d"],
      "Say what the group is about.",
      async ({ editor, buffer, signal }) => editor.message(await describe(buffer.session.reader, buffer.group, signal)),
    ),
    "summary-describe-briefly": command("H h", "List the keys that work here.", ({ editor }) =>
      editor.execute("describe-bindings"),
    ),
    "symbolic-argument": command(
      "M-i",
      "Give the next command a letter: `M-i a` has I and L write to all.SCORE.",
      async ({ editor, prefix }) => {
        const symbol = await editor.readKey([{ text: "M-i-" }]);
        const { command: name, ...rest } = await editor.readKeys(`M-i ${symbol}-`);
        if (name) await editor.run(name, { ...rest, prefix: rest.prefix ?? prefix, symbol });
      },
    ),
  },
};
