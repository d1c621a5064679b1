import { describeBriefly } from "../../editor/help.ts";
import type { Call, Mode } from "../../editor/mode.ts";
import { toggleSubscription } from "../group-line.ts";
import { choiceOf, SummaryBuffer } from "../summary/buffer.ts";
import { readFirst } from "../summary/reading.ts";
import type { BrowseBuffer } from "./buffer.ts";

function enter(call: Call<BrowseBuffer>): Promise<SummaryBuffer> {
  const { editor, buffer, signal } = call;
  return SummaryBuffer.enter(editor, { session: buffer.session }, buffer.group, choiceOf(call), signal);
}

export const browseMode: Mode<BrowseBuffer> = {
  name: "browse",
  doc: "All the groups of one server.",
  hints: {
    "browse-toggle-subscription-at-point": "subscribe",
    "browse-select-group": "enter",
    "browse-jump-to-group": "find",
    "browse-exit": "back",
    "describe-bindings": "keys",
  },
  commands: {
    "browse-read-group": {
      doc: "Enter the group, and show its first unread article.",
      keys: ["SPC"],
      run: async (call) => readFirst(await enter(call), call.signal),
    },
    "browse-select-group": { doc: "Enter the group.", keys: ["RET", "=", "<right>"], run: enter },
    "browse-toggle-subscription-at-point": {
      doc: "Subscribe or unsubscribe, and move down.",
      keys: ["u"],
      run({ editor, buffer }) {
        editor.message(toggleSubscription(buffer.group));
        buffer.move(1);
      },
    },
    "browse-next-group": { doc: "Move down.", keys: ["n"], run: ({ buffer, count }) => buffer.move(count) },
    "browse-prev-group": { doc: "Move up.", keys: ["p"], run: ({ buffer, count }) => buffer.move(-count) },
    "browse-jump-to-group": {
      doc: "Find a group by a part of its name.",
      keys: ["j", "/"],
      async run({ editor, buffer }) {
        const candidates = buffer.groups.map((group) => ({ text: group.shortName, note: group.description }));
        const name = await editor.read({ prompt: "Group: ", candidates });
        buffer.moveTo(buffer.groups.findIndex((group) => group.shortName === name));
      },
    },
    "browse-describe-briefly": describeBriefly,
    "browse-exit": {
      doc: "Go back to the group list.",
      keys: ["q", "Q", "l", "L", "C-c C-c", "<left>"],
      run: ({ editor, buffer }) => editor.windows.kill(buffer),
    },
  },
};
