// A buffer and a mode: `C-c t` lists the ticked articles of all groups, and RET opens one.
import { defineExtension, type Group } from "topi";

let found: { group: Group; number: number }[] = [];

export default defineExtension({
  name: "ticked",
  commands: {
    "ticked-list": {
      doc: "List the ticked articles of all groups.",
      keys: ["C-c t"],
      async run(ui) {
        found = ui.reader.groups().flatMap((group) => [...group.marks.ticked].map((number) => ({ group, number })));
        const articles = await Promise.all(found.map(({ group, number }) => group.article(number)));
        ui.show(
          "Ticked",
          articles.map(({ subject }, i) => [{ text: `${found[i].group.name}  `, face: "ticked" }, { text: subject }]),
          "ticked",
        );
      },
    },
    "ticked-read": {
      doc: "Show this article's text.",
      mode: "ticked",
      keys: ["RET"],
      async run(ui) {
        const { subject, text } = await found[ui.point].group.article(found[ui.point].number);
        ui.show(subject, text.split("\n"));
      },
    },
  },
});
