import { once } from "node:events";
import { existsSync, mkdirSync, readdirSync, readFileSync } from "node:fs";
import { createServer } from "node:net";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { imap, maildir, mbox, mh, nnml, pop3 } from "@topi/backends";
import { importFile, textForEditing, validateMail } from "@topi/core";
import { afterAll, beforeAll, describe, expect, onTestFinished, test, vi } from "vitest";
import { openReader } from "../packages/cli/src/config/reader.ts";
import { Dovecot } from "./servers/dovecot.js";
import { hasDovecot } from "./support/available.js";
import { home, mboxOf, message, reply, write, writeMaildir } from "./support/mail.js";
import { accountOn, contentsOf } from "./support/mail-servers.js";
import { json, topi, writeConfig } from "./support/program.js";
import { linesOf, readerOf } from "./support/reader.js";

const local = (config = {}) =>
  readerOf({ ...config, servers: { mail: maildir({ path: writeMaildir("Maildir") }), ...config.servers } });
const collect = async (reader) => (await reader.mailroom()).collect();
const list = (name) => ({ "List-Id": `A list <${name}>` });
const BY_LIST = { headers: { "List-Id": /<(.*)>/ }, into: "list.$1" };

async function split(rules, messages, more = {}) {
  write("spool", mboxOf(...messages));
  const reader = local({ mail: { to: "mail", split: rules, sources: [{ from: "~/spool" }], ...more } });
  expect((await collect(reader)).errors).toEqual([]);
  expect(readFileSync(home("spool"), "utf8")).toBe("");
  return Object.assign(reader, { contents: await contentsOf(reader) });
}

test("the first fetch makes the maildir, and is no failure", async () => {
  write("spool", mboxOf(message("a")));
  const config = {
    servers: { mail: maildir({ path: home("Maildir") }) },
    mail: { to: "mail", sources: [{ from: "~/spool" }] },
  };
  const reader = await openReader({ config });
  onTestFinished(() => reader.close());
  expect(await reader.fetch()).toMatchObject({ split: { "mail:INBOX": 1 }, errors: [] });
});

describe("splitting", () => {
  const MAIL = [
    message("a", list("Tea")),
    message("b", { From: "bob@example.org", body: "Cheap!\n" }),
    reply("c", "a"),
  ];
  test.each([
    [
      "the first match",
      [
        { from: "bob", into: "bob" },
        { subject: /^[ab]/, into: "ab" },
      ],
      { INBOX: "c", ab: "a", bob: "b" },
    ],
    [
      "all matches",
      {
        every: [
          { from: "bob", into: "bob" },
          { subject: /^[ab]/, into: "ab" },
        ],
      },
      { INBOX: "c", ab: "a b", bob: "b" },
    ],
    ["captures", [BY_LIST, { from: /(?<who>\w+)@/, into: "$<who>" }], { "list.tea": "a", bob: "b", ada: "c" }],
    ["junk", { body: "cheap", into: { junk: true } }, { INBOX: "a c" }],
    ["junk beside a group", { every: [{ junk: true }, "kept"] }, { kept: "a b c" }],
    ["with parent", [{ withParent: true }, BY_LIST], { INBOX: "b", "list.tea": "a c" }],
    [
      "a function",
      async ({ subject }) => (subject === "b" ? [{ not: { from: "bob" }, into: "x" }, "y"] : undefined),
      { INBOX: "a c", y: "b" },
    ],
  ])("%s", async (_, rules, expected) => expect((await split(rules, MAIL)).contents).toEqual(expected));

  const fail = () => {
    throw new Error("oops");
  };
  test.each([
    ["throws", fail, /oops/],
    ["throws in a condition", [{ when: fail, into: "x" }, "y"], /oops/],
    ["answers nonsense", () => 7, /must be string/],
    ["names a path", () => "../../out", /cannot be named/],
    ["names an absolute path", () => home("out"), /cannot be named/],
    ["names what the format bars", "cur", /cannot take it/],
  ])("a rule that %s sends the message to the default group", async (_, rules, warning) => {
    const { contents, warnings } = await split(rules, [message("a")], { default: "misc" });
    expect([contents, warnings, existsSync(home("out"))]).toEqual([
      { misc: "a" },
      [expect.stringMatching(warning)],
      false,
    ]);
  });

  test("header text never becomes a path", async () => {
    const names = ["../../x", "/etc/y", "..", "mail:z", "Grüße\tdu", "w".repeat(999)];
    const { contents } = await split(
      { ...BY_LIST, into: "$1" },
      names.map((name, i) => message(`m${i}`, list(name))),
    );
    expect(contents).toEqual({
      x: "m0",
      "etc-y": "m1",
      INBOX: "m2",
      "mail-z": "m3",
      "grüße-du": "m4",
      ["w".repeat(60)]: "m5",
    });
    expect(
      readdirSync(home())
        .filter((name) => !name.startsWith("."))
        .sort(),
    ).toEqual(["Maildir", "cache", "data", "spool"]);
  });

  test("by group parameter", async () => {
    const [server] = local().servers;
    (await server.create("tea")).setParameter("to-list", "Tea <TEA@example.org>");
    const work = await server.create("work");
    work.setParameter("split-regexp", "@work\\.example$");
    work.setParameter("split-exclude", "^noise");
    const to = (id, To) => message(id, { To });
    const mail = [
      to("a", "x@work.example, tea@example.org"),
      to("b", "noise@work.example"),
      to("c", "nottea@example.org"),
    ];
    expect((await split({ byParameter: true }, mail)).contents).toEqual({ INBOX: "b c", tea: "a", work: "a" });
  });

  test.each([
    ["keep", { INBOX: "a a" }],
    ["warn", { INBOX: "a a" }],
    ["delete", { INBOX: "a" }],
    [{ into: "twice" }, { INBOX: "a", twice: "a" }],
  ])("duplicates: %j", async (duplicates, expected) => {
    const reader = await split([], [message("a"), message("a")], { duplicates });
    const inbox = await reader.group("mail:INBOX");
    const warning = (await inbox.article(inbox.articles.max)).header("X-Topi-Warning");
    expect([reader.contents, Boolean(warning)]).toEqual([expected, duplicates === "warn"]);
  });

  test("a message whose first copy is gone is no duplicate", async () => {
    const inbox = await (await split([], [message("a")])).group("mail:INBOX");
    await inbox.delete(inbox.articles);
    expect((await split([], [message("a")], { duplicates: "delete" })).contents).toEqual({ INBOX: "a" });
  });

  test("a maildir and a directory are sources, one that is missing or empty has no mail, and a bad one holds up none", async () => {
    writeMaildir("in", { "new/1": message("a"), "cur/2:2,F": message("b") });
    write("procmail/x.spool", mboxOf(message("c")));
    write("bad", "\0\x01 no mail");
    mkdirSync(home("void"));
    const sources = ["~/missing", write("empty", ""), "~/void", "~/bad", "~/in", "~/procmail"].map((from) => ({
      from,
    }));
    const reader = local({ mail: { to: "mail", sources } });
    expect(await collect(reader)).toMatchObject({
      groups: { "mail:INBOX": 3 },
      errors: [{ message: expect.stringContaining("~/bad") }],
    });
    expect([await contentsOf(reader), readdirSync(home("in/new"))]).toEqual([{ INBOX: "!b a c" }, []]);
  });

  test("a message that cannot be stored stays in its source", async () => {
    const spool = write("spool", mboxOf(message("a")));
    const servers = { mail: maildir({ path: write("file", "not a directory") }) };
    const { errors } = await collect(readerOf({ servers, mail: { to: "mail", sources: [{ from: spool }] } }));
    expect([errors.length, readFileSync(spool, "utf8")]).toEqual([1, mboxOf(message("a"))]);
  });

  test.each([
    [{ split: [{ subject: 3, into: "x" }] }, /^mail.split\[0\].subject must be a string/],
    [{ split: { from: "x" } }, /^mail.split needs into/],
    [{ sources: [{ from: "x", split: { every: [""] } }] }, /^mail.sources\[0\].split.every\[0\] must not be empty/],
    [{ source: [] }, /^mail.source is unknown/],
  ])("the config %j is refused", (mail, error) => expect(() => validateMail(mail)).toThrow(error));

  test("topi fetch splits, and topi groups leaves the spool alone", async () => {
    writeMaildir("Maildir");
    write("spool", mboxOf(message("a"), message("b")));
    writeConfig(`servers: { mail: maildir({ path: "~/Maildir" }) },
      mail: { to: "mail", sources: [{ from: "~/spool" }], split: { subject: "a", into: "x" } }`);
    await json("groups");
    expect([await json("fetch", "--read-only"), await json("fetch"), await json("fetch", "mail", "mail:x")]).toEqual([
      [],
      [
        { group: "mail:x", split: 1 },
        { group: "mail:INBOX", split: 1 },
      ],
      [],
    ]);
  });
});

describe("handling", () => {
  test("marks last through every local format, and a move can be undone", async () => {
    const servers = Object.fromEntries(
      Object.entries({ mbox, mh, nnml }).map(([name, method]) => [
        name,
        method({ path: mkdirSync(home(name), { recursive: true }) }),
      ]),
    );
    const reader = local({ servers });
    const inbox = await reader.group("mail:INBOX");
    await inbox.append(Buffer.from(message("a")), { marks: ["dormant", "forwarded"] });
    let from = inbox;
    for (const server of reader.servers.slice(1)) {
      const target = await server.create("x");
      await from.moveArticles(from.articles, target);
      expect([await linesOf(from), await linesOf(target), target.marks.forwarded.size]).toEqual([[], ["?a"], 1]);
      from = target;
    }
    await from.moveArticles(from.articles, inbox);
    expect(reader.undo()).toBe("the move to mail:INBOX");
    await vi.waitFor(async () => expect([await linesOf(from), await linesOf(inbox)]).toEqual([["?a"], []]));
  });

  test("editing changes no other byte", () => {
    const { text, encode } = textForEditing(Buffer.from("Subject: a\r\n\r\n\xe9\x81\r\n", "latin1"));
    expect(encode(text.replace("a", "b")).toString("latin1")).toBe("Subject: b\r\n\r\n\xe9\x81\r\n");
    expect(() => encode("€")).toThrow("cannot hold");
  });

  test.each([
    ["a message", `\ufeff\n${message("a")}`, [" a"]],
    ["UTF-16", Buffer.from(`\ufeff${message("a")}`, "utf16le"), [" a"]],
    ["a mailbox", mboxOf(message("a", { Status: "RO" }), message("b")), ["Oa", " b"]],
    ["text", "Note: buy tea\n", [" file"]],
  ])("importing %s", async (_, content, lines) => {
    const reader = local();
    await importFile(reader, await reader.group("mail:INBOX"), write("file", content));
    expect(await linesOf(reader.group("mail:INBOX"))).toEqual(lines);
  });
});

describe("expiry", () => {
  async function inbox(parameters) {
    const young = message("young", { Date: new Date().toUTCString() });
    writeMaildir("Maildir", {
      "cur/1:2,S": message("read"),
      "cur/2:2,FS": message("ticked"),
      "new/3": message("new"),
      "cur/4:2,S": young,
    });
    const reader = local({ parameters: [parameters] });
    const group = await reader.group("mail:INBOX");
    return { reader, group };
  }

  test.each([
    [{}, { INBOX: "!ticked Oread Oyoung new" }],
    [{ "total-expire": true }, { INBOX: "!ticked Oyoung new" }],
    [{ "total-expire": true, "expiry-wait": "never" }, { INBOX: "!ticked Oread Oyoung new" }],
    [
      { "total-expire": true, "expiry-wait": "immediate", "expiry-target": "old" },
      { INBOX: "!ticked new", old: "Oread Oyoung" },
    ],
  ])("%j", async (parameters, expected) => {
    const { reader, group } = await inbox(parameters);
    const announced = await group.expire({ dryRun: true });
    expect(group.articles.size).toBe(4);
    expect([await group.expire(), await contentsOf(reader)]).toEqual([announced, expected]);
  });

  test("auto-expire marks what is read from now on, which then has its days of grace", async () => {
    const { group } = await inbox({ "auto-expire": true });
    await group.mark("read", [3]);
    expect([String(group.marks.expirable), (await group.expire()).size]).toEqual(["3", 0]);
  });

  test("a wait that makes no sense expires nothing", async () => {
    const { group } = await inbox({ "total-expire": true, "expiry-wait": "soon" });
    await expect(group.expire()).rejects.toThrow("must be a number of days");
  });

  test("topi expire", async () => {
    writeMaildir("Maildir", { "cur/1:2,S": message("a") });
    writeConfig(`servers: { mail: maildir({ path: "~/Maildir" }) }, parameters: [{ "total-expire": true }]`);
    expect((await topi("expire", "--dry-run")).stdout).toBe("mail:INBOX: 1 article would be deleted (1)\n");
    expect(await json("expire", "mail")).toEqual([
      { group: "mail:INBOX", articles: "1", target: "delete", dryRun: false },
    ]);
    expect(readdirSync(home("Maildir/cur"))).toEqual([]);
  });
});

describe("a scripted POP3 server with neither UIDL nor TLS", () => {
  async function dropOf(ids, tls = "none") {
    const drop = { ids, heard: [], cutAt: undefined };
    const server = createServer(async (socket) => {
      const deleted = [];
      socket.on("error", () => {}).write("+OK\r\n");
      for await (const line of createInterface(socket)) {
        drop.heard.push(line);
        const [verb, number] = line.split(" ");
        if (drop.heard.length === drop.cutAt) return socket.end("+OK\r\nSubject: half");
        if (verb === "DELE") deleted.push(number - 1);
        if (verb === "QUIT") drop.ids = drop.ids.filter((_, i) => !deleted.includes(i));
        const block = { LIST: drop.ids.map((_, i) => `${i + 1} 9\n`).join(""), RETR: message(drop.ids[number - 1]) }[
          verb
        ];
        socket.write(/UIDL|STLS/.test(verb) ? "-ERR\r\n" : `+OK\r\n${block === undefined ? "" : `${block}.\r\n`}`);
      }
    });
    await once(server.listen(0, "127.0.0.1"), "listening");
    onTestFinished(() => void server.close());
    const from = pop3({ host: "127.0.0.1", port: server.address().port, user: "ada", password: "hush", tls });
    return Object.assign(drop, { reader: local({ mail: { to: "mail", sources: [{ from }] } }) });
  }

  test("a connection that is cut in a message stores no half, and the next fetch goes on", async () => {
    const drop = Object.assign(await dropOf(["a", "b"]), { cutAt: 8 });
    expect(await collect(drop.reader)).toMatchObject({ groups: { "mail:INBOX": 1 }, errors: [{ kind: "network" }] });
    expect((await collect(drop.reader)).errors).toEqual([]);
    expect([await contentsOf(drop.reader), drop.ids]).toEqual([{ INBOX: "a b" }, []]);
  });

  test("the password does not go in the clear unasked", async () => {
    const drop = await dropOf(["a"], "starttls");
    expect([(await collect(drop.reader)).errors, drop.heard]).toMatchObject([[{ kind: "tls" }], ["STLS"]]);
  });
});

describe.skipIf(!hasDovecot)("real Dovecot", () => {
  let dovecot: Dovecot;
  beforeAll(async () => {
    dovecot = await Dovecot.start();
  });
  afterAll(() => dovecot?.stop());

  test("POP3: left on the server by UIDL over STLS, then taken over TLS without a second copy", async () => {
    const account = accountOn(dovecot);
    const from = (options, leave) =>
      local({ mail: { to: "mail", sources: [{ from: pop3({ ...account.pop3, ...options }), leave }] } });
    await account.deliver("a", { body: ".\n..dots\n" });
    await collect(from({}, true));
    await account.deliver("b");
    expect([(await collect(from({}, true))).groups, await account.holds()]).toEqual([
      { "mail:INBOX": 1 },
      ["a \\Seen", "b \\Seen"],
    ]);
    const reader = from({ port: dovecot.pop3TlsPort, tls: "implicit" });
    expect([await collect(reader), await account.holds()]).toEqual([{ groups: {}, discarded: 0, errors: [] }, []]);
    expect((await (await reader.group("mail:INBOX")).article(1)).text).toBe(".\n..dots\n");
    expect((await collect(from({ password: "wrong" }))).errors).toMatchObject([{ kind: "login" }]);
    expect((await collect(from({ ca: undefined }))).errors).toMatchObject([{ kind: "tls" }]);
  });

  test("splitting inside the server moves unread mail, once, and leaves the rest", async () => {
    const account = accountOn(dovecot);
    await account.deliver("a", list("tea"), ["\\Answered"]);
    await account.deliver("b");
    await account.deliver("c", list("tea"), ["\\Seen"]);
    const reader = readerOf({
      servers: { work: imap(account.imap) },
      mail: { sources: [{ from: "work:INBOX", split: BY_LIST }] },
    });
    expect([(await collect(reader)).groups, (await collect(reader)).groups]).toEqual([
      { "work:list.tea": 1, "work:INBOX": 1 },
      {},
    ]);
    expect([await account.holds(), await account.holds("list.tea")]).toEqual([["b", "c \\Seen"], ["a \\Answered"]]);
  });

  test("a move to another server keeps flags and the time of arrival", async () => {
    const [one, two] = [accountOn(dovecot), accountOn(dovecot)];
    await one.deliver("a", {}, ["\\Flagged"], new Date(1e12));
    const reader = readerOf({ servers: { one: imap(one.imap), two: imap(two.imap) } });
    await (await reader.group("one")).moveArticles([1], await reader.group("two"));
    const { internalDate } = await two.other((client) => client.fetchOne("1", { internalDate: true }));
    expect([await one.holds(), await two.holds(), internalDate]).toEqual([[], ["a \\Flagged"], new Date(1e12)]);
  });

  test("Sieve rules join the user's script, and a bad one replaces nothing", async () => {
    const account = accountOn(dovecot);
    const reader = readerOf({ servers: { work: imap(account.imap) } });
    const [server] = reader.servers;
    const [tea, mailroom] = [await server.create('Tée "x"'), await reader.mailroom()];
    const path = join(dovecot.directory, "dovecot/home", account.imap.user, ".dovecot.sieve");
    await mailroom.uploadSieve(server);
    await (await server.link.backend()).sieve.edit(
      (old) => `require "vacation";\r\n${old}vacation "Away";\r\n`,
      new AbortController().signal,
    );
    tea.setParameter("sieve", [
      "anyof",
      ["header", ":contains", "list-id", 'a"; discard; #'],
      ["not", ["size", ":under", 99]],
    ]);
    await mailroom.uploadSieve(server);
    const script = readFileSync(path, "utf8");
    expect(script).toMatch(
      /"vacation";.*if anyof \(header :contains "list-id" "a\\"; discard; #", not size :under 99\) {\s+fileinto "Tée \\"x\\"";.*"Away"/s,
    );
    tea.setParameter("sieve", ["nonsense"]);
    await expect(mailroom.uploadSieve(server)).rejects.toThrow(/refused to take the script: .*nonsense/);
    expect(readFileSync(path, "utf8")).toBe(script);
  });
});

test("the examples in the manual load", async () => {
  for (const page of ["mail", "offline"]) {
    const [example] = readFileSync(new URL(`../docs/${page}.md`, import.meta.url), "utf8").match(
      /(?<=^```ts\n).*?(?=^```)/ms,
    );
    expect(await topi("keys", "--config", write(`${page}.ts`, example))).toMatchObject({ status: 0, stderr: "" });
  }
});
