import { count, type Direction, TopiError } from "@topi/core";
import { type Commands, command } from "../../editor/mode.ts";
import { SummaryBuffer } from "./buffer.ts";
import { catchUp } from "./marking.ts";
import type { SummaryCall } from "./reading.ts";

function catchUpAndExit({ editor, buffer, prefix }: SummaryCall, all: boolean): void {
  const size = catchUp(buffer, all || prefix !== undefined);
  buffer.leave();
  editor.message(`Marked ${count(size, "article")} in ${buffer.group.name} as read`);
}

async function goToGroup({ editor, buffer, signal }: SummaryCall, step: Direction): Promise<void> {
  const next = buffer.origin.nextGroup?.(buffer.group, step);
  buffer.leave();
  if (!next) throw new TopiError("not-found", "No more groups with unread articles");
  await SummaryBuffer.enter(editor, buffer.origin, next, "usual", signal);
}

function catchUpAndGo(call: SummaryCall, step: Direction): Promise<void> {
  catchUp(call.buffer, call.prefix !== undefined);
  return goToGroup(call, step);
}

export const leavingCommands: Commands<SummaryBuffer> = {
  "summary-exit": command(["q", "Z Z", "Z Q"], "Leave the group.", ({ buffer }) => buffer.leave()),
  "summary-exit-no-update": command(
    ["Q", "Z E"],
    "Leave the group, and take back the marks of this visit.",
    ({ editor, buffer }) => {
      buffer.summary.visit.revert();
      buffer.leave();
      editor.message("The marks are as they were before the visit. C-_ brings yours back.");
    },
  ),
  "summary-back": command("<left>", "Close the article, or if there is none leave the group.", ({ editor, buffer }) =>
    buffer.visibleArticle ? editor.windows.hide(buffer.visibleArticle) : buffer.leave(),
  ),
  "summary-catchup-and-exit": command(["c", "Z c"], "Mark all unread articles as read, and leave the group.", (call) =>
    catchUpAndExit(call, false),
  ),
  "summary-catchup-all-and-exit": command(
    "Z C",
    "Mark all articles as read, ticked ones too, and leave the group.",
    (call) => catchUpAndExit(call, true),
  ),
  "summary-catchup-and-goto-next-group": command(
    "Z n",
    "Mark all unread articles as read, and enter the next group.",
    (call) => catchUpAndGo(call, 1),
  ),
  "summary-catchup-and-goto-prev-group": command(
    "Z p",
    "Mark all unread articles as read, and enter the previous group.",
    (call) => catchUpAndGo(call, -1),
  ),
  "summary-next-group": command("Z N", "Enter the next group with unread articles.", (call) => goToGroup(call, 1)),
  "summary-prev-group": command("Z P", "Enter the previous group with unread articles.", (call) => goToGroup(call, -1)),
  "summary-reselect-current-group": command(
    ["Z R", "C-x C-s"],
    "Leave the group and enter it again; with C-u, with read articles.",
    ({ editor, buffer, prefix, signal }) =>
      SummaryBuffer.enter(editor, buffer.origin, buffer.group, prefix === undefined ? "usual" : "all", signal),
  ),
  "summary-rescan-group": command(["M-g", "Z G"], "Look for new articles in this group.", ({ buffer, signal }) =>
    buffer.group.check({ signal }),
  ),
  "summary-save-newsrc": command(
    "Z s",
    "Write .newsrc files and server flags now. All else is saved as it changes.",
    async ({ editor, buffer }) => {
      await buffer.session.reader.save();
      editor.message("Saved");
    },
  ),
};
