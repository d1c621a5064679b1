import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, onTestFinished, test } from "vitest";
import { ACCOUNT } from "./servers/common.js";
import { Dovecot } from "./servers/dovecot.js";
import { forgetProxies, rssOf, startHttp } from "./servers/http.js";
import { Inn } from "./servers/inn.js";
import { CORPUS, hasCorpus, hasDovecot, hasInn } from "./support/available.js";
import { mboxOf, message, write, writeMaildir } from "./support/mail.js";
import { json, Session, topi } from "./support/program.js";

forgetProxies();

async function started(starting) {
  const server = await starting;
  onTestFinished(() => server.stop());
  return server;
}

function writeConfig(servers) {
  const names = "defineBackend, defineConfig, imap, maildir, mbox, nntp, Ranges, rss";
  write(
    ".config/topi/config.ts",
    `import { ${names} } from "topi";\nexport default defineConfig({ servers: { ${servers} }, scoring: [{ subject: "by", score: 77 }] });`,
  );
}

test.skipIf(!hasInn || !hasDovecot)("one config, one terminal: NNTP, IMAP, maildir, mbox and a feed", async () => {
  const [inn, dovecot] = [await started(Inn.start()), await started(Dovecot.start())];
  const web = await started(
    startHttp({ "/feed": rssOf({ title: "by feed", description: "&lt;p>Fish &amp;amp; &lt;b>chips" }) }),
  );
  await inn.load("local.test", [message("by-nntp")]);
  await dovecot.as("user0", (client) => client.append("INBOX", message("by-imap").replaceAll("\n", "\r\n")));
  writeMaildir("Maildir", { "new/1": message("by-maildir") });
  write("box", mboxOf(message("by-mbox")));
  writeConfig(`
    news: nntp({ host: "localhost", port: ${inn.port}, ca: "${inn.ca}" }),
    work: imap({ host: "localhost", port: ${dovecot.port}, ca: "${dovecot.ca}", user: "user0", password: "${ACCOUNT.password}" }),
    mail: maildir({ path: "~/Maildir" }), old: mbox({ path: "~/box" }), feeds: rss({ feeds: { blog: "${web.url("/feed")}" } })`);
  await topi("add", "local.test");

  const session = new Session();
  await session.sees("9 groups, 13 unread");
  const texts = {
    "news:local.test": "Body of by-nntp",
    "work:INBOX": "Body of by-imap",
    "mail:INBOX": "Body of by-maildir",
    old: "Body of by-mbox",
    "feeds:blog": "Fish & chips",
  };
  for (const [name, text] of Object.entries(texts)) {
    await session
      .press("j")
      .type(`${name}\r `)
      .sees(text, /^R +77 /);
    await session.press("! q").sees("Topi  9 groups");
  }
  await session.press("j").type("work:INBOX\r\r").sees("1 article");
  await dovecot.as("user0", (client) => client.append("INBOX", message("pushed").replaceAll("\n", "\r\n")));
  await session.sees("2 articles", "pushed");
  await session.quit();
  expect(
    (await json("groups"))
      .filter(({ marks }) => marks.ticked === "1")
      .map(({ name }) => name)
      .sort(),
  ).toEqual(Object.keys(texts).sort());
  expect([...(await dovecot.as("user0", (client) => client.fetchOne("1", { flags: true }))).flags].sort()).toEqual([
    "\\Flagged",
    "\\Seen",
  ]);
});

test("C-d enters a digest, and q comes back", async () => {
  const body = `${["one", "two"].map((id) => `--x\n\n${message(id)}\n`).join("")}--x--\n`;
  const session = new Session([
    write("box", mboxOf(message("Digest 7", { "Content-Type": "multipart/digest; boundary=x", body }))),
  ]);
  await session.sees("1 article");
  await session.press("C-d N").sees("Digest 7  2 articles", "Body of two.");
  await session.press("q").sees("box  1 article");
});

test("a backend in the config is like any other, and keeps its state while it is gone", async () => {
  const notes = `notes: defineBackend({ address: "notes:", mail: true, open: async () => ({
    groups: async () => [{ name: "all" }],
    check: async () => ({ articles: Ranges.of([7]) }),
    async *headers() { yield [{ number: 7, bytes: Buffer.from("Subject: by hand") }]; },
    article: async () => Buffer.from("Subject: by hand\\n\\nText."),
  }) })`;
  writeConfig(notes);
  await topi("mark", "notes:all", "ticked", "7");
  writeConfig("");
  expect((await json("groups", "--all")).map(({ name }) => name)).toEqual(["help"]);
  writeConfig(notes);
  expect(await json("summary", "notes:all")).toMatchObject([{ number: 7, mark: "!", score: 77 }]);
});

describe("feeds", () => {
  test("one added by URL keeps its items and marks in the config; one that fails hides no other", async () => {
    const web = await started(startHttp({ "/a": rssOf({ title: "old", guid: "1" }) }));
    await topi("add", web.url("/a"));
    await topi("mark", web.url("/a"), "ticked", "1");
    web.routes["/a"] = rssOf({ title: "new", guid: "2" });
    writeConfig(`feeds: rss({ feeds: { a: "${web.url("/a")}", dead: "${web.url("/dead")}" } })`);
    expect((await json("summary", "feeds:a")).map(({ mark, subject }) => mark + subject)).toEqual(["!old", " new"]);
    web.routes["/a"] = { status: 500 };
    expect((await json("groups")).find(({ name }) => name === "feeds:a")).toMatchObject({
      total: 2,
      error: expect.stringMatching("500"),
    });
  });

  test("OPML goes in without a request, with folders as topics, and comes out again", async () => {
    const web = await started(startHttp({ "/a": rssOf({ title: "item" }) }));
    const feed = (title, path) => `<outline type="rss" text="${title}" title="${title}" xmlUrl="${web.url(path)}"/>`;
    const path = write(
      "feeds.opml",
      `<opml><body>${feed("Top", "/b")}<outline text="Tech"><outline text="Linux">${feed("A &amp; B", "/a")}</outline></outline></body></opml>`,
    );
    for (const _ of [1, 2])
      expect(await topi("import", path)).toEqual({ status: 0, stdout: "2 feeds, in 2 topics.\n", stderr: "" });
    expect((await topi("export", "opml")).stdout.replace(/\n */g, "")).toMatch(readFileSync(path, "utf8").slice(6));
    expect(web.requests).toEqual([]);
    expect((await json("groups")).find(({ name }) => name === "A & B")).toMatchObject({ topic: "Linux", total: 1 });
  });

  test.skipIf(!hasCorpus)("real OPML files import", async () => {
    const names = readdirSync(join(CORPUS, "feeds"), { recursive: true }).filter((name) => name.endsWith(".opml"));
    for (const name of names)
      expect(await topi("import", join(CORPUS, "feeds", name), "--offline"), name).toMatchObject({ status: 0 });
    expect((await topi("export", "opml", "--offline")).stdout.match(/xmlUrl/g).length).toBeGreaterThan(names.length);
  });
});
