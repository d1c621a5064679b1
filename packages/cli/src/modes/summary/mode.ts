import type { Mode } from "../../editor/mode.ts";
import type { SummaryBuffer } from "./buffer.ts";
import { digestCommands } from "./digest.ts";
import { markingCommands } from "./marking.ts";
import { readingCommands } from "./reading.ts";
import { savingCommands } from "./saving.ts";
import { scoringCommands } from "./scoring.ts";

export const summaryMode: Mode<SummaryBuffer> = {
  name: "summary",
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
    ...markingCommands,
    ...digestCommands,
    ...savingCommands,
    ...scoringCommands,
    "summary-rescan-group": {
      doc: "Look for new articles in this group.",
      keys: ["M-g"],
      run: ({ buffer, signal }) => buffer.group.check({ signal }),
    },
    "summary-insert-old-articles": {
      doc: "List the read articles too.",
      keys: ["/ o"],
      run: ({ buffer, signal }) => buffer.load({ all: true }, signal),
    },
    "summary-back": {
      doc: "Close the article, or if there is none leave the group.",
      keys: ["<left>"],
      run: ({ editor, buffer }) => (buffer.visibleArticle ? editor.windows.only(buffer) : buffer.leave()),
    },
    "summary-exit": { doc: "Leave the group.", keys: ["q", "Z Z"], run: ({ buffer }) => buffer.leave() },
  },
};
