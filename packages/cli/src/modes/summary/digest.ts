import { type Commands, command } from "../../editor/mode.ts";
import { SummaryBuffer } from "./buffer.ts";
import { wholeArticle } from "./reading.ts";

export const digestCommands: Commands<SummaryBuffer> = {
  "summary-enter-digest-group": command(
    ["C-d", "A D"],
    "Enter a digest, a forward or the parts of this article as a group.",
    async (call) => {
      const { editor, buffer, signal } = call;
      const { session } = buffer;
      await SummaryBuffer.enter(
        editor,
        { session },
        await session.reader.burst(await wholeArticle(call), { signal }),
        "all",
        signal,
      );
    },
  ),
  "summary-read-document": command(
    "C-M-d",
    "Enter what is inside all the marked articles as one group.",
    async ({ editor, buffer, prefix, signal }) => {
      const { session, group } = buffer;
      const articles = await Promise.all(buffer.takeTargets(prefix).map((number) => group.article(number, { signal })));
      await SummaryBuffer.enter(editor, { session }, await session.reader.burstAll(articles, signal), "all", signal);
    },
  ),
};
