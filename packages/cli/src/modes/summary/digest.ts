import type { Commands } from "../../editor/mode.ts";
import { SummaryBuffer } from "./buffer.ts";
import { wholeArticle } from "./reading.ts";

export const digestCommands: Commands<SummaryBuffer> = {
  "summary-enter-digest-group": {
    doc: "Enter a digest, a forward or the parts of this article as a group.",
    keys: ["C-d", "A D"],
    async run(call) {
      const { editor, buffer, signal } = call;
      const { session } = buffer.origin;
      const group = await session.reader.burst(await wholeArticle(call), { signal });
      await SummaryBuffer.enter(editor, { session }, group, true, signal);
    },
  },
};
