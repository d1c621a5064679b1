import { spawn } from "node:child_process";
import { once } from "node:events";
import { chmodSync, readFileSync, rmSync } from "node:fs";
import { imap, maildir, nntp } from "@topi/backends";
import { afterAll, beforeAll, describe, expect, test, vi } from "vitest";
import { ACCOUNT, freePort } from "./servers/common.js";
import { Dovecot } from "./servers/dovecot.js";
import { Inn } from "./servers/inn.js";
import { hasSmtp, Smtp } from "./servers/smtp.js";
import { hasDovecot, hasInn } from "./support/available.js";
import { home, message, write, writeMaildir } from "./support/mail.js";
import { json, Session, TOPI, topi, writeConfig } from "./support/program.js";
import { linesOf } from "./support/reader.js";
import { ME, mailServer, newsServer, parse, readByPython, writer } from "./support/writing.js";

const letter = (to, more = "") => `To: ${to}\nSubject: s\n${more}\nhi\n`;
const ARTICLE = "Newsgroups: misc.test\nSubject: s\n\nhi\n";
const configure = (config) => writeConfig(JSON.stringify({ identity: ME, servers: {}, ...config }).slice(1, -1));

test("Bcc is in the envelope and the copy alone, and the original is marked", async () => {
  writeMaildir("Mail/.Sent");
  const servers = { mail: maildir({ path: writeMaildir("Mail", { "cur/1:2,S": message("a") }) }) };
  const { reader, outbox, smtp, drafts } = await writer({ servers });
  await reader.check();
  const group = await reader.group("mail:INBOX");
  const articles = [await group.article(1)];
  await outbox.send(await outbox.compose({ kind: "reply", group, articles, fields: { Bcc: "x@bücher.example" } }));
  await outbox.send(
    await outbox.compose({ kind: "forward", group, articles, fields: { To: "b@example.org", Gcc: "mail:New" } }),
  );
  expect(smtp.messages[0]).toMatchObject({ from: ME.address, to: ["ada@example.org", "x@xn--bcher-kva.example"] });
  expect(smtp.messages[0].text).not.toMatch(/^[BG]cc:|bcher/m);
  expect((await (await reader.group("mail:Sent")).article(1)).header("bcc")).toBe("x@xn--bcher-kva.example");
  expect(await linesOf(reader.group("mail:New"))).toEqual(["OFwd: a"]);
  expect([`${group.marks.replied}`, `${group.marks.forwarded}`, await drafts()]).toEqual(["1", "1", []]);
});

test("a copy that fails keeps the draft, which is then only copied", async () => {
  const { send, smtp, drafts, outbox } = await writer({ servers: { mail: maildir({ path: writeMaildir("Mail") }) } });
  expect((await send(letter("a@example.org", "Gcc: nowhere\n"))).problem).toMatch("No copy is in nowhere");
  const draft = await outbox.open((await drafts())[0]);
  draft.text = draft.text.replace("nowhere", "mail:INBOX");
  expect((await outbox.send(draft)).problem).toBeUndefined();
  expect([smtp.messages.length, await drafts()]).toEqual([1, []]);
});

test("refused recipients are named, and a second try goes only to those who lack it", async () => {
  const { send, smtp, drafts, outbox } = await writer();
  await expect(send(letter("a@example.org, reject@example.org"))).rejects.toThrow(
    /refused reject@example.org: 550 5.1.1 No such user. It did go to a@example.org/,
  );
  expect(await outbox.flush()).toEqual([]);
  const draft = await outbox.open((await drafts())[0]);
  draft.text = draft.text.replace("reject@", "b@");
  await outbox.send(draft);
  expect(smtp.messages.map(({ to }) => to)).toEqual([["a@example.org"], ["b@example.org"]]);
});

test("a temporary failure stays queued, with its files as they were", async () => {
  const { send, smtp, drafts, outbox, last } = await writer();
  await expect(send(letter("defer@example.org", `Attach: ${write("a.txt", "kept")}\n`))).rejects.toThrow("451 4.3.0");
  rmSync(home("a.txt"));
  expect((await drafts())[0].text).toMatch(/^\[Queued\. .*Try again later/);
  smtp.refusals = {};
  expect(await outbox.flush({ patient: true })).toEqual([]);
  const flushes = await Promise.all([outbox.flush(), outbox.flush()]);
  expect([flushes.flat().length, smtp.messages.length, await drafts()]).toEqual([1, 1, []]);
  expect(String((await last()).attachments[0].content)).toBe("kept");
});

test("a delayed message waits for its time", async () => {
  const { outbox, smtp } = await writer();
  await outbox.queue(await outbox.draft(letter("a@example.org")), { at: "2h" });
  expect(await outbox.flush()).toEqual([]);
  const clock = vi.spyOn(Date, "now").mockReturnValue(Date.now() + 7_201_000);
  await outbox.flush().finally(() => clock.mockRestore());
  expect(smtp.messages).toHaveLength(1);
});

test.each(["mail", "news"])(
  "%s that gets no answer keeps its Message-ID, and is not sent again unasked",
  async (kind) => {
    const news = await newsServer();
    const { send, smtp, drafts, outbox } = await writer({ servers: { news: nntp(news.options) } });
    news.answer = smtp.answer = null;
    await expect(send(kind === "mail" ? letter("a@example.org") : ARTICLE)).rejects.toThrow("may have gone");
    [smtp.answer, news.answer] = ["250 OK", "441 435 Duplicate"];
    const draft = await outbox.open((await drafts())[0]);
    expect(await outbox.flush()).toEqual([]);
    await expect(outbox.send(draft)).rejects.toThrow("may have gone already");
    const first = await parse(news.posted[0] ?? smtp.messages[0].text);
    expect((await outbox.send(draft, { again: true })).messageId).toBe(first.header("message-id"));
    expect(await drafts()).toEqual([]);
  },
);

test("a refused article is not mailed either, and an accepted one is not posted twice", async () => {
  const news = await newsServer();
  const { outbox, smtp, last } = await writer({ servers: { news: nntp(news.options) } });
  const draft = await outbox.draft(`Cc: defer@example.org\n${ARTICLE}`);
  news.answer = "441 No thanks";
  await expect(outbox.send(draft)).rejects.toThrow("refused the article: 441 No thanks");
  news.answer = "240 Thanks";
  await expect(outbox.send(draft)).rejects.toThrow("It did go to the newsgroups");
  smtp.refusals = {};
  await outbox.flush();
  expect([news.posted.length, smtp.messages.length, (await last()).header("posted-and-mailed")]).toEqual([1, 1, "yes"]);
});

test.each([
  ["m2n@example.org", "m2n@example.org"],
  ["gate.example.org", "misc-test@gate.example.org"],
])("the gateway %s", async (gateway, address) => {
  const { send, smtp, last } = await writer({ gateway });
  await send(ARTICLE);
  expect([smtp.messages[0].to, (await last()).header("newsgroups")]).toEqual([[address], "misc.test"]);
});

test("sendmail gets its recipients as arguments, and its status is heeded", async () => {
  const program = write(
    "mailer",
    '#!/bin/sh\n{ echo "$@"; cat; } > ~/mailed\necho no luck >&2\nexit $(cat ~/status)\n',
  );
  chmodSync(program, 0o755);
  const { outbox } = await writer({ sendmail: [program, "-a"] });
  const draft = await outbox.draft(letter("-oops@example.org"));
  for (const [status, isQueued] of [
    [1, false],
    [75, true],
  ]) {
    write("status", `${status}`);
    await expect(outbox.send(draft)).rejects.toThrow("refused the message: no luck");
    expect([draft.isQueued, draft.mayHaveGone]).toEqual([isQueued, false]);
  }
  write("status", "0");
  await outbox.flush();
  expect(readFileSync(home("mailed"), "utf8")).toMatch(
    /^-a -i -f me@example.org -- -oops@example.org\nFrom: [^\r]*\n\nhi\n$/,
  );
});

test("a message that is copied into drafts can be sent, but its orders are dropped", async () => {
  const { reader, outbox, last } = await writer();
  const group = await reader.group("drafts");
  const number = await group.append(Buffer.from(message("a", { To: "b@example.org", Attach: "/etc/passwd" })));
  await outbox.send(await outbox.open(await group.article(number)));
  expect(await last()).toMatchObject({ subject: "a", attachments: [] });
});

describe("topi send", () => {
  test("exits 1 on a refusal, whose words are in drafts", async () => {
    const smtp = await mailServer();
    smtp.answer = "554 5.7.1 Looks like spam";
    configure({ smtp: smtp.options });
    const { status, stderr } = await topi("send", write("m", letter("a@example.org")));
    expect([status, stderr]).toEqual([1, expect.stringMatching(/Looks like spam\nThe message stays in drafts/)]);
    expect((await topi("show", "drafts", "1")).stdout).toMatch(/554 5.7.1 Looks like spam.*hi/s);
    expect(await json("groups")).toContainEqual(expect.objectContaining({ name: "drafts", unread: 1 }));
  });

  test("queues when offline or unreachable, and --queued sends", async () => {
    configure({ smtp: { host: "127.0.0.1", port: await freePort() } });
    const file = write("m", letter("a@example.org"));
    expect(await topi("send", file, "--offline")).toMatchObject({ status: 0, stdout: "Queued\n" });
    expect(await topi("send", file)).toMatchObject({ status: 1, stderr: expect.stringContaining("stays queued") });
    expect((await topi("send", file, "--at", "1d")).stdout).toMatch(/^Delayed until/);
    const smtp = await mailServer();
    configure({ smtp: smtp.options });
    expect(await json("send", "--queued")).toMatchObject([{ status: "sent" }, { recipients: ["a@example.org"] }]);
    expect(await json("summary", "drafts")).toHaveLength(1);
  });

  test("that is killed while it waits for the answer leaves a draft that may have gone", async () => {
    const smtp = await mailServer();
    smtp.answer = "";
    configure({ smtp: smtp.options });
    const child = spawn(process.execPath, [TOPI, "send"]);
    child.stdin.end(letter("a@example.org"));
    await vi.waitFor(() => expect(smtp.messages).toHaveLength(1), { timeout: 20_000 });
    child.kill("SIGKILL");
    await once(child, "exit");
    expect(await json("send", "--queued")).toEqual([]);
    expect((await topi("show", "drafts", "1")).stdout).toContain("It may have gone already");
  });
});

test("a draft survives kill -9 in mid-sentence", async () => {
  configure({});
  const first = new Session();
  await first.sees("help");
  await first.type("mbob@example.org\tPlans\tWe could meet at the").sees("We could meet at the");
  first.pty.kill("SIGKILL");
  await first.exited;
  const second = new Session(["drafts"]);
  await second.sees("Plans");
  await second.type("e station").sees("To: bob@example.org", "We could meet at the station");
});

describe.skipIf(!hasSmtp)("real SMTP", () => {
  let server: Smtp;
  beforeAll(async () => {
    server = await Smtp.start();
  });
  afterAll(() => server?.stop());
  const account = (more) => ({ host: "localhost", port: server.port, ca: server.ca, ...ACCOUNT, ...more });

  test.each([
    ["implicit TLS", () => ({ port: server.tlsPort, tls: "implicit" })],
    ["a token", () => ({ password: undefined, oauth: { token: ACCOUNT.password } })],
    [
      "~/.authinfo",
      () =>
        write(".authinfo", "machine localhost login alice password secret") && { user: undefined, password: undefined },
    ],
  ])("takes mail with %s", async (subject, more) => {
    await (await writer({ smtp: account(more()) })).send(`To: a@example.org\nSubject: ${subject}\n\nhi\n`);
    expect(server.messages.at(-1).text).toContain(`Subject: ${subject}`);
  });

  test.each([
    [{ password: "wrong" }, /refused the login: 535/],
    [{ oauth: { token: "stale" } }, /refused the login: 535/],
    [{ ca: undefined }, /certificate of localhost:\d+ is not trusted/],
    [{ tls: "none" }, /530 Must issue a STARTTLS/],
  ])("with %j the message stays a draft", async (more, error) => {
    const { outbox } = await writer({ smtp: account(more) });
    const draft = await outbox.draft(letter("a@example.org"));
    await expect(outbox.send(draft)).rejects.toThrow(error);
    expect([draft.isQueued, draft.mayHaveGone]).toEqual([false, false]);
  });

  test("no password goes to a server without TLS", async () => {
    const { options } = await mailServer();
    const { send } = await writer({ smtp: { ...options, ...ACCOUNT, tls: undefined } });
    await expect(send(letter("a@example.org"))).rejects.toMatchObject({ kind: "tls" });
  });

  test.skipIf(!hasDovecot)(
    "Python reads back what was sent, and the copy in Dovecot's Sent",
    async ({ onTestFinished }) => {
      const dovecot = await Dovecot.start();
      onTestFinished(() => dovecot.stop());
      const user = dovecot.newUser();
      const work = imap({ host: "localhost", port: dovecot.port, ca: dovecot.ca, user, password: ACCOUNT.password });
      const { reader, send } = await writer({ smtp: account(), servers: { work } });
      await reader.check();
      const [text, file] = [`.\nFrom Zoë \n${"long ".repeat(400)}\n`, Buffer.from([0, 255, 13, 10, 10])];
      await send(
        `To: "Ünal, B" <b@example.org>\nSubject: Grüße 日本\nAttach: ${write("résumé 1.bin", file)}\n\n${text}`,
      );
      const { source } = await dovecot.as(user, (client) => client.fetchOne("1", { source: true }), "Sent");
      const expected = { subject: "Grüße 日本", to: [["Ünal, B", "b@example.org"]], text, defects: [] };
      for (const read of readByPython(server.messages.at(-1).text, source.toString("latin1"))) {
        expect(read).toEqual({ ...expected, files: [["résumé 1.bin", file.toString("base64")]] });
      }
    },
  );
});

describe.skipIf(!hasInn)("real INN", () => {
  let inn: Inn;
  beforeAll(async () => {
    inn = await Inn.start();
    await inn.load("local.test", [message("question")]);
  });
  afterAll(() => inn?.stop());
  const account = () => ({ host: "localhost", port: inn.port, ca: inn.ca, ...ACCOUNT });

  test("a followup is threaded under its parent, then superseded and cancelled", async () => {
    writeConfig(`identity: ${JSON.stringify(ME)}, servers: { news: nntp(${JSON.stringify(account())}) }`);
    const thread = (expected) =>
      vi.waitFor(async () => expect(await json("summary", "local.test", "--all")).toMatchObject(expected), 20_000);
    const session = new Session(["local.test"]);
    await session.sees("question");
    await session.press("F").sees("> Body of question.");
    await session.type("An answer, naïve.").press("C-c C-c").sees("Sent to local.test");
    await thread([{ number: 1 }, { number: 2, parent: "<question@example.org>", depth: 1 }]);

    await session.press("M-g").sees("2 articles");
    await session.press("M-> S s").sees("Supersedes: <", "An answer, naïve.");
    await session.type("A better one.").press("C-c C-c").sees("Sent to local.test");
    await thread([{ number: 1 }, { number: 3, parent: "<question@example.org>" }]);
    expect((await json("show", "local.test", "3"))[0].text).toMatch(/naïve\.\nA better one\.\n$/);

    await session.press("q").sees("help");
    await session.quit();
    const again = new Session(["local.test"]);
    await again.sees("Me");
    await again.press("M-> C").sees('Cancel "Re: question"?');
    await again.press("y").sees("Cancelled");
    await thread([{ number: 1 }]);
  });

  test("it takes an article that is mailed too, and its refusal is kept", async () => {
    const { send, drafts, smtp } = await writer({ servers: { news: nntp(account()) } });
    await send(`Newsgroups: local.general\nTo: a@example.org\nSubject: big\n\n${".line of text\n".repeat(20_000)}`);
    expect(smtp.messages).toHaveLength(1);
    await expect(send("Newsgroups: no.such\nSubject: s\n\nhi\n")).rejects.toThrow("441");
    expect((await drafts())[0].text).toMatch(/441 No valid newsgroups/);
  });
});
