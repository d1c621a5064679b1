// A timer and a hook: check every five minutes while no key is pressed, and tell the desktop of new mail.
import { execFile } from "node:child_process";
import { defineExtension } from "topi";

export default defineExtension({
  name: "new-mail",
  timers: [{ every: 300, idle: 60, run: (ui) => ui.reader.check({ level: 2 }) }],
  hooks: {
    newArticles(ui, group, articles) {
      const text = `${articles.size} new in ${group.name}`;
      execFile("notify-send", ["--", "Topi", text], (error) => error && ui.message(text));
    },
  },
});
