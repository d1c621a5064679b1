// node test/stores/make.js VERSION: uses every kind of stored state, and freezes the home that results.
// Run it, as root, for a release that stores something new. What it has made is never changed.
import { execFileSync } from "node:child_process";
import { existsSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { DatabaseSync } from "@photostructure/sqlite";
import { openReader } from "../../dist/index.js";
import { Driver } from "../bench/keys.js";
import { ACCOUNT } from "../servers/common.js";
import { Dovecot } from "../servers/dovecot.js";
import { forgetProxies, rssOf, startHttp } from "../servers/http.js";
import { ScriptedNntp } from "../servers/scripted-nntp.js";
import { home, mboxOf, message, reply, write, writeMaildir } from "../support/mail.js";
import { contents } from "./contents.js";

const stem = fileURLToPath(new URL(process.argv[2], import.meta.url));
if (existsSync(`${stem}.tar.gz`)) throw new Error(`${stem}.tar.gz is frozen`);
for (const name of Object.keys(process.env)) if (name.startsWith("XDG_")) delete process.env[name];
Object.assign(process.env, { HOME: mkdtempSync("/tmp/topi-store-"), TZ: "UTC" });
forgetProxies();

function writeHome({ news, dovecot, web }) {
  write(
    ".config/topi/config.ts",
    `import { antenna, defineConfig, imap, maildir, mbox, nntp, rss, virtual } from "topi";
export default defineConfig({
  servers: {
    news: nntp({ host: "127.0.0.1", port: ${news.port}, tls: "none" }),
    work: imap({ host: "127.0.0.1", port: ${dovecot.port}, tls: "none", user: "user0", password: "${ACCOUNT.password}" }),
    mail: maildir({ path: "~/Maildir" }),
    old: mbox({ path: "~/mail" }),
    feeds: rss({ feeds: { blog: "${web.url("/feed")}" } }),
    watch: antenna({ pages: ["${web.url("/page")}"] }),
    saved: virtual({ groups: { both: ["mail:INBOX", "old:2020"] } }),
  },
  identity: { name: "Ada", address: "ada@example.org" },
  sendmail: ["sh", "-c", "cat > /dev/null"],
  mail: { to: "mail", sources: [{ from: "~/spool", leave: true }], split: [{ subject: "pointers", into: "list.c" }] },
  settings: { learnedScoring: true, suppressDuplicates: true },
  sync: { folder: "~/Sync" },
});\n`,
  );
  write(".config/topi/scores/all.SCORE", '(("subject" ("café" 1000 nil s)) ("from" ("spammer" -1000 nil s)))\n');
  write(
    "mail/2020",
    mboxOf(message("first"), reply("second", "first"), message("gone"), message("café"), message("last")),
  );
  write("spool", mboxOf(message("pointers")));
  writeMaildir("Maildir", { "cur/1:2,S": message("seen"), "new/2": message("offer", { From: "spammer@example.org" }) });
}

/** Runs the reader. Each step is keys, and what the screen then shows. */
async function type(args, ...steps) {
  const driver = new Driver(home(), args);
  for (const [keys, shown] of steps) await driver.time(keys, shown);
  await new Promise((resolve) => {
    driver.pty.onExit(resolve);
    driver.pty.write("\x18\x03");
  });
}

async function useGroups(reader, web) {
  for (const source of ["news:misc.test", "work", "old", "mail"]) await reader.add(source);
  await reader.check();
  const [news, work, old, mail, feed] = await Promise.all(
    ["news:misc.test", "work:INBOX", "old:2020", "mail:INBOX", "feeds:blog"].map((name) => reader.group(name)),
  );
  reader.topics.create("Usenet");
  reader.topics.create("Tests", "Usenet");
  reader.topics.create("Années 2020");
  reader.topics.fold("Usenet", true);
  reader.topics.setParameter("Usenet", "comment", "inherited");
  news.moveTo("Tests");
  news.setLevel(2);
  old.moveTo("Années 2020");
  old.otherTopics = ["Usenet"];
  old.setParameter("to-list", "list@example.org");
  feed.setLevel(6);

  await news.summary();
  const kinds = ["read", "ticked", "dormant", "expirable", "replied", "forwarded", "saved", "spam"];
  for (const [i, kind] of kinds.entries()) await news.mark(kind, [i + 1]);
  await news.keep([2]);
  news.markForDownload([9]);
  await work.mark("ticked", [1]);
  await old.summary();
  await old.delete([3]);
  await old.mark("ticked", [2]);
  await old.mark("dormant", [5]);
  await old.copyArticles([1], mail, { crosspost: true });
  await feed.mark("read", [1]);

  // An item that has left its feed, and a page that has changed.
  Object.assign(web.routes, { "/feed": rssOf({ title: "Newer", guid: 2 }), "/page": "<p>After" });
  await feed.check();
  await (await reader.mailroom()).collect();
  await reader.check();
  await reader.sync();
}

/** Leaves drafts, a mark and a move waiting. */
async function workOffline(reader) {
  const [work, mail] = [await reader.group("work:INBOX"), await reader.group("mail:INBOX")];
  const outbox = await reader.outbox();
  reader.offline = true;
  await work.mark("replied", [1]);
  await work.moveArticles([2], mail);
  (await outbox.draft("To: grace@example.org\nSubject: Unfinished\n\nHalf a sen")).save();
  const later = await outbox.draft(
    `To: grace@example.org\nSubject: Later\nGcc: mail:list.c\nAttach: ${write("note.txt", "Attached.\n")}\n\nHello.\n`,
  );
  await outbox.queue(later, { at: new Date("2099-01-01") });
  rmSync(home("note.txt"));
}

function requireEveryTable(name) {
  const database = new DatabaseSync(home(".local/share/topi", name));
  const tables = database.prepare("SELECT name FROM sqlite_schema WHERE type = 'table'").all();
  const empty = tables.filter(({ name }) => !database.prepare(`SELECT 1 FROM ${name}`).get());
  database.close();
  if (empty.length) throw new Error(`Nothing was stored in ${empty.map(({ name }) => name).join(", ")}`);
}

const news = await ScriptedNntp.start();
const dovecot = await Dovecot.start();
const login = { headers: { "Set-Cookie": "visitor=1; Expires=Thu, 01 Jan 2099 00:00:00 GMT" }, body: "<p>Hello" };
const web = await startHttp({ "/feed": rssOf({ title: "Older", guid: 1 }), "/page": "<p>Before", "/login": login });
try {
  for (let i = 1; i <= 10; i++) news.add(message(`news${i}`));
  await dovecot.as("user0", async (client) => {
    for (const id of ["kept", "moving"]) await client.append("INBOX", message(id));
  });
  writeHome({ news, dovecot, web });
  await type(["browse", web.url("/login")], ["", "Hello"], ["a\r", "Bookmarked"], ["\x1bSmine\r", "Saved"]);
  await type(["old:2020"], ["", "5 articles"], [" ", "Body of first"], ["\x1b>d"]);
  const reader = await openReader();
  await useGroups(reader, web);
  await workOffline(reader);
  await reader.close();
} finally {
  news.stop();
  await Promise.all([dovecot.stop(), web.stop()]);
}

rmSync(home(".cache"), { recursive: true });
for (const name of ["state.sqlite", "browser.sqlite"]) requireEveryTable(name);
execFileSync("tar", ["-czf", `${stem}.tar.gz`, "--numeric-owner", "-C", home(), "."]);
writeFileSync(`${stem}.json`, `${JSON.stringify(await contents(), null, 2)}\n`);
rmSync(home(), { recursive: true });
