import { imap, maildir, nntp } from "@topi/backends";
import { describeConnection, validateAgent } from "@topi/core";
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from "vitest";
import { openReader } from "../packages/cli/src/config/reader.ts";
import { compilePredicate } from "../packages/core/src/offline/predicate.ts";
import { ACCOUNT } from "./servers/common.js";
import { Dovecot } from "./servers/dovecot.js";
import { Inn } from "./servers/inn.js";
import { Relay } from "./servers/relay.js";
import { hasDovecot, hasInn } from "./support/available.js";
import { message, writeMaildir } from "./support/mail.js";
import { accountOn } from "./support/mail-servers.js";
import { linesOf, readerOf } from "./support/reader.js";
import { ME, mailServer } from "./support/writing.js";

test.each([
  ["short and not low", true],
  ["long or high and false", false],
  ["not (long or spam or old)", true],
  ["true or true and false", true],
])("the predicate %s", (text, expected) => {
  expect(compilePredicate(text)({ lines: 5, score: 0, xref: "host a:1 b:2", date: null })).toBe(expected);
});

test.each([
  [{ predicate: "short and" }, /^agent.categories.x.predicate "short and" ends too soon/],
  [{ predicate: "short constructor" }, /cannot have "constructor" there/],
  [{ score: [{ from: "a" }] }, /^agent.categories.x.score\[0\].score is missing/],
])("the category %j is refused", (x, error) => expect(() => validateAgent({ categories: { x } })).toThrow(error));

describe.skipIf(!hasDovecot || !hasInn)("real Dovecot and INN", () => {
  let dovecot: Dovecot;
  let inn: Inn;
  beforeAll(async () => {
    [dovecot, inn] = await Promise.all([Dovecot.start(), Inn.start()]);
  });
  afterAll(() => Promise.all([dovecot?.stop(), inn?.stop()]));
  const news = () => nntp({ host: "localhost", port: inn.port, ca: inn.ca, ...ACCOUNT });
  const long = { body: "line\n".repeat(300) };

  test("the Agent downloads what is short or marked or what a category picks, and drops what was read", async () => {
    for (const name of ["local.plain", "local.picked"]) {
      inn.newGroup(name);
      await inn.load(name, [
        message(`a.${name}`),
        message(`b.${name}`, long),
        message(`c.${name}`, long),
        message(`d.${name}`),
      ]);
    }
    const picked = { groups: "*.picked", predicate: "high", score: [{ subject: "b.", score: 1 }] };
    const reader = readerOf({ servers: { news: news() }, agent: { expireDays: -1, categories: { picked } } });
    const groups = [...(await reader.add("local.plain")), ...(await reader.add("local.picked"))];
    const [plain] = groups;
    await plain.mark("read", [4]);
    plain.markForDownload([3]);
    const agent = await reader.agent();
    for (const group of groups) await agent.download(group);
    expect([...groups.map((group) => agent.downloaded(group)), plain.downloadMarks].map(String)).toEqual([
      "1,3",
      "2",
      "",
    ]);
    await plain.mark("read", [1]);
    expect([agent.expire(plain), String(agent.downloaded(plain))]).toEqual([1, "3"]);
    reader.offline = true;
    expect((await plain.article(3)).subject).toBe("c.local.plain");
    await expect(plain.article(2)).rejects.toMatchObject({ kind: "offline" });
  });

  test("what is done while the servers are stopped is there once after they start, beside another client's changes", async () => {
    const [account, smtp] = [accountOn(dovecot), await mailServer()];
    for (const id of "abcdef") await account.deliver(id);
    await inn.load("local.test", [message("n")]);
    const servers = {
      work: imap(account.imap),
      news: news(),
      mail: maildir({ path: writeMaildir("Maildir", { "new/1": message("l") }) }),
    };
    const open = async () => {
      const reader = await openReader({ config: { identity: ME, smtp: smtp.options, servers }, warn() {} });
      onTestFinished(() => reader.close());
      return reader;
    };
    const before = await open();
    await before.add("news:local.test");
    expect(await before.fetch()).toMatchObject({ downloaded: { "work:INBOX": 6, "news:local.test": 1 }, errors: [] });
    await before.close();

    const away = async () => {
      const reader = await open();
      await reader.check();
      const [inbox, local, test] = await Promise.all(
        ["work:INBOX", "mail:INBOX", "news:local.test"].map((name) => reader.group(name)),
      );
      expect([await linesOf(test), (await test.article(1)).text, (await inbox.article(1)).subject]).toEqual([
        [" n"],
        "Body of n.\n",
        "a",
      ]);
      await expect(inbox.file([1], "archive")).rejects.toThrow("work has no archive folder yet");
      await inbox.mark("read", [1, 2]);
      await inbox.file([2, 6], "trash");
      const outcomes = [
        await inbox.moveArticles([3], local),
        await inbox.delete([4]),
        await local.copyArticles([1], inbox),
      ];
      await inbox.file([5], "trash");
      reader.undo();
      const outbox = await reader.outbox();
      await outbox.queue(
        await outbox.draft("Newsgroups: local.test\nTo: bob@example.org\nSubject: written\n\nHello.\n"),
      );
      expect([outcomes, await linesOf(inbox)]).toEqual([
        ["queued", "queued", "queued"],
        ["Oa", " e"],
      ]);
      expect(describeConnection(reader)).toBe("Offline: work, news, 4 queued");
      expect((await reader.fetch()).errors.length).toBeGreaterThan(1);
      await reader.close();
    };
    await dovecot.restart(() => inn.restart(away));
    await account.other(async (client) => {
      await client.messageFlagsAdd("1:3", ["\\Flagged"]);
      await client.messageDelete("6");
    });

    const readers = [await open(), await open()];
    const results = await Promise.all(readers.map((reader) => reader.fetch()));
    expect(results.flatMap(({ errors }) => errors)).toEqual([]);
    expect(await readers[0].fetch()).toMatchObject({ replayed: 0, sent: [], errors: [] });
    expect([await account.holds(), await account.holds("Trash")]).toEqual([
      ["a \\Flagged \\Seen", "e", "l"],
      ["b \\Flagged \\Seen"],
    ]);
    expect(await linesOf(readers[0].group("mail:INBOX"))).toEqual([" l", "!c"]);
    expect([await linesOf(readers[0].group("news:local.test")), smtp.messages.length]).toEqual([[" n", " written"], 1]);
  });

  test("a queued move that the server then refuses leaves the article where it was", async () => {
    const account = accountOn(dovecot);
    await account.deliver("a");
    const reader = readerOf({ servers: { work: imap(account.imap) } });
    const [inbox, gone] = [await reader.group("work"), await reader.servers[0].create("gone")];
    reader.offline = true;
    await inbox.moveArticles([1], gone);
    await account.other((client) => client.mailboxDelete("gone"));
    reader.offline = false;
    await reader.check();
    expect([await linesOf(inbox), reader.warnings]).toEqual([
      [" a"],
      [expect.stringMatching(/^Cannot move articles of work:INBOX/)],
    ]);
  });

  test("a server that timed out is not waited for again until it is asked for", async () => {
    const account = accountOn(dovecot);
    await account.deliver("a");
    const relay = await Relay.to(dovecot.port);
    onTestFinished(() => relay.stop());
    const reader = readerOf({ servers: { work: imap({ ...account.imap, port: relay.port, timeout: 1.2 }) } });
    const inbox = await reader.group("work");
    await (await reader.agent()).download(inbox);
    inbox.setLevel(3);
    let connections = 0;
    const swallow = () => relay.freeze(connections++);
    relay.server.on("connection", swallow);
    relay.freeze();
    await expect(inbox.check()).rejects.toMatchObject({ kind: "network" });
    const tried = connections;
    await inbox.mark("ticked", [1]);
    expect([await linesOf(inbox), connections]).toEqual([["!a"], tried]);
    relay.server.off("connection", swallow);
    await reader.check();
    expect([describeConnection(reader), await account.holds()]).toEqual(["", ["a \\Flagged"]]);
  });
});
