// Advice, a sort, a line format and a treatment: for those who read slowly.
import { defineExtension } from "topi";

export default defineExtension({
  name: "careful",
  advice: {
    async "summary-catchup-and-exit"(ui, next) {
      if ((await ui.read(`Catch up on ${ui.group?.name}? `, ["no", "yes"])) === "yes") await next();
    },
  },
  sorts: { depth: (a, b) => b.references.length - a.references.length },
  // For `%u&minutes;` in summaryLineFormat.
  formats: { summary: { minutes: ({ lines }) => `${Math.ceil(lines / 20)} min` } },
  treatments: { calm: (text) => text.replace(/!+/g, ".") },
});
