// A reader that works until it is killed. It loads, says so, and begins when it is told what to do.
import { once } from "node:events";
import { imap, maildir, mbox, nntp, openReader, pop3 } from "topi";

// So that a kill finds it at work, and not loading.
await import("imapflow");
process.send("ready");
const [{ task, places }] = await once(process, "message");
const byList = { headers: { "List-Id": /<(\w+)>/ }, into: "$1" };
const reader = await openReader({
  warn: (problem) => process.send({ problem: problem.message }),
  config: {
    servers: {
      work: imap(places.imap),
      mail: maildir({ path: "~/Maildir" }),
      old: mbox({ path: "~/old" }),
      news: nntp(places.nntp),
    },
    mail: {
      split: byList,
      sources: [
        { from: pop3(places.pop3), to: "mail" },
        { from: "~/spool", to: "work", default: "red" },
        { from: "work:INBOX" },
      ].sort((a, b) => Number(b.from === task.first) - Number(a.from === task.first)),
    },
  },
});
const ring = () =>
  Promise.all(["mail:red", "work:red", "work:blue", "old:red", "mail:blue"].map((name) => reader.group(name)));
const moveAround = async (groups) => {
  for (let i = task.start; i < task.start + groups.length; i++) {
    const from = groups[i % groups.length];
    await from.moveArticles(from.articles.first(3), groups[(i + 1) % groups.length]);
  }
};
const tell = ({ errors }) => errors.forEach(({ message }) => void process.send({ problem: message }));

const WORK = {
  fetch: async () => tell(await reader.fetch()),
  split: async () => tell(await (await reader.mailroom()).collect()),
  move: async () => moveAround(await ring()),
  async replay() {
    const groups = await ring();
    reader.offline = true;
    await moveAround(groups);
    reader.offline = false;
    await reader.errands.replay();
  },
  async prepare() {
    for (const { name } of reader.servers.slice(0, 3)) {
      for (const folder of ["red", "blue"]) await reader.locate(name).server.create(folder);
    }
    await reader.add("news:local.test");
  },
};

process.send("begun");
do await WORK[task.name]();
while (!task.once);
await reader.close();
process.exit(0);
