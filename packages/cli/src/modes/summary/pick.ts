import { TopiError } from "@topi/core";
import { type Commands, command, type Mode } from "../../editor/mode.ts";
import type { SummaryBuffer } from "./buffer.ts";
import { setProcess } from "./process.ts";
import type { SummaryCall } from "./reading.ts";

function pick({ buffer, prefix }: SummaryCall, isPicked: boolean): void {
  if (prefix !== undefined) buffer.moveTo(prefix - 1);
  setProcess(buffer, buffer.summary.lines.numbers(buffer.here, buffer.here + 1), isPicked);
  buffer.move(1);
}

function startReading({ buffer, prefix, signal }: SummaryCall): Promise<void> {
  const { summary } = buffer;
  const picked = summary.visit.takeProcess();
  if (picked.size === 0) throw new TopiError("usage", "Nothing is picked", { hint: ". picks an article." });
  if (prefix !== undefined) summary.visit.mark("caughtUp", summary.articles.subtract(picked));
  buffer.minorModes.delete("pick");
  summary.limit(picked);
  return buffer.select(0, signal);
}

export const pickCommands: Commands<SummaryBuffer> = {
  "pick-mode": command(
    "T P",
    "Turn pick mode on or off.",
    ({ buffer: { minorModes } }) => minorModes.delete("pick") || minorModes.add("pick"),
  ),
};

export const pickMode: Mode<SummaryBuffer> = {
  name: "pick",
  doc: "Pick the articles that you want, and then read just those.",
  hints: {
    ...{ "pick-article-or-thread": "pick", "pick-unmark-article-or-thread": "unpick", "pick-next-page": "page down" },
    ...{ "pick-start-reading": "read", "summary-exit": "groups", "describe-bindings": "keys" },
  },
  commands: {
    "pick-article-or-thread": command(".", "Pick this article or folded thread; with a count, that line.", (call) =>
      pick(call, true),
    ),
    "pick-unmark-article-or-thread": command("u", "Unpick it.", (call) => pick(call, false)),
    "pick-next-page": command("SPC", "Show the next page, or at the end start reading.", (call) =>
      call.buffer.atEnd ? startReading(call) : call.buffer.page(1),
    ),
    "pick-start-reading": command("RET", "Read what is picked. With C-u, mark the rest as read.", startReading),
  },
};
