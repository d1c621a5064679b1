import { chmodSync } from "node:fs";
import { maildir, nntp } from "@topi/backends";
import { expect, onTestFinished, test, vi } from "vitest";
import { start } from "./support/keyboard.js";
import { message, write, writeMaildir } from "./support/mail.js";
import { ME, mailServer, newsServer, parse } from "./support/writing.js";

const LIST = Object.fromEntries(
  ["Help", "Owner", "Post", "Subscribe", "Unsubscribe"].map((name) => [
    `List-${name}`,
    `<mailto:${name.toLowerCase()}@example.org>`,
  ]),
);
const FIRST = message("one", { Newsgroups: "misc.test,misc.misc", To: "bob@example.org", ...LIST });
const SECOND = message("two", { Newsgroups: "misc.test", From: "Grace <grace@example.org>" });

/** The reader, with the same articles in a newsgroup and a mailbox. */
async function open(source, { articles = [FIRST, SECOND], ...config } = {}) {
  const [news, smtp] = [await newsServer(), await mailServer()];
  news.groups.set("misc.misc", new Map());
  for (const article of articles) news.add(article);
  const path = writeMaildir("Mail", Object.fromEntries(articles.map((text, i) => [`new/${i}`, text])));
  const servers = { news: nntp(news.options), mail: maildir({ path }) };
  const keyboard = await start({ identity: ME, smtp: smtp.options, servers, ...config }, { source });
  return Object.assign(keyboard, { news, smtp, text: () => keyboard.buffer.content.value });
}
const draftCount = async ({ reader }) => (await (await reader.group("drafts")).summary({ all: true })).length;
const WRITE = "m 'bob@example.org' TAB 'Plans' TAB 'Hello'";

const NEWS = "news:misc.test";
const MAIL = "mail:INBOX";
const TO_ADA = /^To: Ada <ada@example.org>$/m;
const TO_GROUPS = /^Newsgroups: misc.test,misc.misc$/m;
const QUOTE = /^> Body of one/m;

test.each([
  ...["r", "S r", "RET h C-c RET"].map((keys) => [NEWS, keys, [TO_ADA, /line--\n$/]]),
  ...["R", "S R"].map((keys) => [NEWS, keys, [TO_ADA, QUOTE]]),
  ...["f", "S f"].map((keys) => [NEWS, keys, [TO_GROUPS, /line--\n$/]]),
  ...["F", "S F"].map((keys) => [NEWS, keys, [TO_GROUPS, QUOTE]]),
  ...["a", "S p"].map((keys) => [NEWS, keys, [/^Newsgroups: misc.test$/m]]),
  ...["m", "S m"].map((keys) => [NEWS, keys, [/^To: $/m]]),
  ...["C-c C-f", "S o m", "RET h C-c C-f"].map((keys) => [NEWS, keys, [/^To: \nSubject: Fwd: one\nEnclose: 1. one/m]]),
  [NEWS, "C-u C-c C-f", [/Forwarded message -+\nFrom: Ada/]],
  [NEWS, "C-u 2 S o p", [/^Newsgroups: $/m, /Enclose: 2. two/]],
  [NEWS, "C-u 2 F", [QUOTE, /^> Body of two/m]],
  [NEWS, "S b", [TO_ADA, TO_GROUPS]],
  [NEWS, "S B", [TO_ADA, TO_GROUPS, QUOTE]],
  [NEWS, "S M-c", [TO_ADA, /went to 2 groups/]],
  [MAIL, "f", [TO_ADA, /^Cc: bob@example.org$/m]],
  [MAIL, "S w", [/^Cc: bob@example.org$/m]],
  [MAIL, "S W", [/^Cc: bob@example.org$/m, QUOTE]],
  [MAIL, "C-u 2 S v", [/^Cc: bob@example.org, Grace/m]],
  [MAIL, "C-u 2 S V", [/^Cc: bob@example.org, Grace/m, QUOTE]],
  [MAIL, "S l", [/^To: post@/m]],
  [MAIL, "S L", [/^To: post@/m, QUOTE]],
  [MAIL, "S n", [TO_GROUPS]],
  [MAIL, "S N", [TO_GROUPS, QUOTE]],
  [MAIL, "a", [/^To: post@/m]],
  ...["help", "owner", "post", "subscribe", "unsubscribe"].map((name) => [
    MAIL,
    `C-c C-n ${name[0]}`,
    [`To: ${name}@`],
  ]),
  [MAIL, "C-u 2 S O m", [/^To: $/m, /Enclose: 2. two/]],
  [MAIL, "C-u 2 S O p", [/^Newsgroups: $/m, /Enclose: 2. two/]],
  [MAIL, "S D e", [/^From: Me .*\nTo: bob@example.org\nSubject: one\n--text.*\nBody of one/]],
  [MAIL, "r C-c C-f w", [TO_ADA, /^Cc: bob@example.org$/m]],
  [MAIL, "f C-c C-l", [/^To: post@example.org\nSubject/m]],
  [MAIL, "r C-c C-n", [TO_ADA, TO_GROUPS]],
  [NEWS, "f C-c C-t", [TO_ADA, TO_GROUPS]],
  [NEWS, "f C-c C-f s 'Tea' RET", [/^Subject: Tea \(was: one\)$/m]],
  [NEWS, "r C-c C-f C-t C-a C-k 'x' C-a C-a 'Reply-'", [/^Reply-To: x$/m]],
  [
    NEWS,
    "f C-c C-f C-k '1' C-c C-f C-u '2' C-c C-f C-d '3' C-c C-f RET '4'",
    [/^Keywords: 1\nSummary: 2\nDistribution: 3\nMail-Followup-To: 4$/m],
  ],
  [NEWS, "C-x m", [/^To: $/m]],
  [undefined, "m", [/^To: $/m]],
  [undefined, "a", [/^Newsgroups: $/m]],
  [undefined, "i", [/^Newsgroups: $/m]],
])("in %s, %s begins a message", async (source, keys, patterns) => {
  const { text } = await (await open(source)).press(keys);
  for (const pattern of patterns) expect(text()).toMatch(pattern);
});

test("one can read while writing, and sending comes back to the summary", async () => {
  const keyboard = await (await open(MAIL)).press("r 'Yes.' RET");
  await keyboard.sees(/Body of one/, /mail to Ada/);
  await keyboard.press("C-x o n S y C-c C-y C-c C-c");
  expect([keyboard.buffer.mode, keyboard.echo]).toEqual(["summary", "Sent to ada@example.org"]);
  expect((await parse(keyboard.smtp.messages[0].text)).text).toMatch(/^Yes.\nGrace.*> Body of two.*> Body of one/s);
  expect([`${keyboard.buffer.group.marks.replied}`, await draftCount(keyboard)]).toEqual(["1", 0]);
});

test("a warning can be heeded, and a refusal leaves the buffer open", async () => {
  const keyboard = await (await open(NEWS)).press("F C-c C-c");
  expect(keyboard.echo).toMatch("nothing but quotes. Send it anyway?");
  keyboard.news.answer = "441 Too much quoting";
  await keyboard.press("n C-c C-c y");
  await keyboard.sees(/441 Too much quoting/);
  expect([keyboard.buffer.mode, keyboard.news.posted, await draftCount(keyboard)]).toEqual(["message", [], 1]);
});

test("TAB passes over the fields that are filled in", async () => {
  const identity = { ...ME, headers: { Organization: "None" } };
  const { text } = await (await open(undefined, { identity })).press(WRITE);
  expect(text()).toMatch(/Subject: Plans\nOrganization: None\n--text.*\nHello$/);
});

test("text that was typed into the head is named before any warning", async () => {
  const keyboard = await (await open()).press("m 'bob@example.org' RET 'Hello' C-c C-c");
  await keyboard.sees(/"Hello" is in the head/);
});

test("that a message cannot be sent is said before it is written", async () => {
  const keyboard = await start({ servers: {} });
  await (await keyboard.press("m")).sees(/no way to send mail/);
  await (await keyboard.press("C-c C-k a")).sees(/no news server to post on/);
});

test("a group's own posting style wins over the config's", async () => {
  const style = { address: "me@work.example", name: 7, signature: "Work", headers: { "X-Mood": "fine" } };
  const { text } = await (await open(NEWS, { parameters: [{ "posting-style": style }] })).press("a");
  expect(text()).toMatch(/^From: Me <me@work.example>\n.*X-Mood: fine\n.*-- \nWork\n$/s);
});

test("fields are reached, completed and added", async () => {
  write("a file.txt", "text");
  const keyboard = await open(MAIL);
  await keyboard.press("m 'gra' TAB ', ' TAB 'ada' RET C-c C-f C-n 'mt' TAB C-c C-f C-w 'inb' TAB C-c C-a '~/a f' RET");
  await keyboard.press(
    "C-c C-f C-c '1' C-c C-f C-b '2' C-c C-f C-s '3' C-c C-f C-r '4' C-c C-f C-f '5' C-c C-f C-o '6' C-c C-f C-t '7'",
  );
  expect(keyboard.text().split("\n").slice(0, 10)).toEqual([
    ...["From: Me <me@example.org>6", "To: Grace <grace@example.org>, Ada <ada@example.org>7", "Subject: 3"],
    ...[
      "Newsgroups: misc.test",
      "Gcc: mail:INBOX",
      "Attach: ~/a file.txt",
      "Cc: 1",
      "Bcc: 2",
      "Reply-To: 4",
      "Followup-To: 5",
    ],
  ]);
});

test.each([
  ["'aaa bbb ccc ddd '", "aaa bbb ccc\nddd \n-- \nMe\n"],
  ["'> aaa bbb' M-b M-RET 'x'", "> aaa\n\nx\n\n> bbb\n-- \nMe\n"],
  ["C-SPC 'a' RET RET '> b' C-x C-x M-;", "> a\n>\n>> b\n-- \nMe\n"],
  ["'aaa bbb cccccc' RET", "aaa bbb\ncccccc\n\n-- \nMe\n"],
  ["'> a' RET '> b' RET 'c' RET 'd' C-c C-q", "> a b\nc\nd\n-- \nMe\n"],
  ["'A:' RET RET '> a' RET C-SPC '> b' RET '> c' C-a C-c C-v 'x'", "A:\n\n> b\nx\n-- \nMe\n"],
  ["'Hello' C-c C-r", "Uryyb\n-- \nMe\n"],
  ["'a' C-u 9 C-k C-c C-w C-c C-w", "a\n-- \nMe\n"],
  ["'a' C-SPC 'b' C-c C-e", "a\n[...]\n-- \nMe\n"],
  ["'a' RET 'b' C-c C-b TAB C-c C-z C-c TAB 'x'", "\t\n-- \nxMe\n"],
])("in the body, %s", async (keys, body) => {
  const keyboard = await open(undefined, { identity: { ...ME, signature: "Me" }, settings: { fillColumn: 12 } });
  await keyboard.press(`m C-c C-b ${keys}`);
  expect(keyboard.text().split("line--\n")[1]).toBe(body);
});

test.each([
  ["s p", "pgp sign"],
  ["c p", "pgp sign encrypt"],
  ["s o", "pgp-inline sign"],
  ["c o", "pgp-inline sign encrypt"],
  ["s s", "smime sign"],
  ["c s", "smime sign encrypt"],
  ["s p C-c RET C-n", ""],
])("C-c RET %s", async (keys, security) => {
  expect((await (await open()).press(`m C-c RET ${keys}`)).buffer.field("security")).toBe(security);
});

test("drafts are kept, edited, sent and deleted from their group", async () => {
  const keyboard = await open();
  await keyboard.press("m C-c C-k m 'x' C-x C-s C-c C-k y");
  expect(await draftCount(keyboard)).toBe(0);
  for (const word of ["1", "2", "3", "4"]) await keyboard.press(`${WRITE} '${word}' C-c C-d`);
  await keyboard.sees(/4 +drafts/);
  await keyboard.press("j 'drafts' RET RET").then(() => keyboard.sees(/4 articles/));
  await keyboard.press("M-< e '!' C-c C-d D e '?' C-c C-d D s").then(() => keyboard.sees(/3 articles/));
  await keyboard.press("M-< D d y").then(() => keyboard.sees(/2 articles/));
  await keyboard.press("M-< D t D S y").then(() => keyboard.sees(/1 article/));
  expect(keyboard.smtp.messages.map(({ text }) => text.split("\r\n").at(-2))).toEqual(["Hello1!?", "Hello4"]);
});

test("one's own mail is listed by its recipient, and a draft that was looked at keeps its group listed", async () => {
  const keyboard = await (await open()).press(`${WRITE} C-c C-d j 'drafts' RET SPC`);
  await keyboard.sees(/→ bob@example.org +Plans/);
  await (await keyboard.press("q M-< l")).sees(/0 +drafts/);
});

test("a message is queued or delayed, and J S sends what is due", async () => {
  const keyboard = await (await open()).press(`${WRITE} C-c C-j '3h' RET`);
  expect(keyboard.echo).toMatch("Delayed until");
  await keyboard.press(`${WRITE} C-c M-q J S`);
  expect([keyboard.smtp.messages.length, await draftCount(keyboard)]).toEqual([1, 1]);
});

test("a held message can be called back, and goes on leaving", async () => {
  const keyboard = await (await open(undefined, { settings: { undoSendSeconds: 600 } })).press(`${WRITE} C-c C-c`);
  expect(keyboard.echo).toBe("Sending in 600 seconds. C-c C-u calls it back.");
  await keyboard.press("C-c C-u ' again' C-c C-c");
  expect(keyboard.smtp.messages).toEqual([]);
  keyboard.editor.quit();
  await keyboard.ended;
  expect(keyboard.smtp.messages).toMatchObject([{ text: expect.stringContaining("Hello again") }]);
});

test("a held message goes when its time is up", async () => {
  const keyboard = await (await open(undefined, { settings: { undoSendSeconds: 0.05 } })).press(`${WRITE} C-c C-c`);
  await keyboard.sees(/Sent to bob/);
  expect((await keyboard.press("C-c C-u")).echo).toMatch("No message is waiting");
});

test("a setting hands each message to the editor", async () => {
  chmodSync(write("editor", '#!/bin/sh\necho Written outside >> "$1"\n'), 0o755);
  vi.stubEnv("VISUAL", "~/editor");
  onTestFinished(() => void vi.unstubAllEnvs());
  const keyboard = await (await open(MAIL, { settings: { externalEditor: true } })).press("r C-c C-c");
  expect((await parse(keyboard.smtp.messages[0].text)).text).toBe("Written outside\n");
});

test("one's own article is superseded and cancelled, and another's is not", async () => {
  const articles = [message("mine", { Newsgroups: "misc.test", From: ME.address }), SECOND];
  const keyboard = await (await open(NEWS, { articles })).press("S s C-c C-c C y S c n C-n C");
  expect(keyboard.echo).toMatch("only your own articles");
  expect(keyboard.news.posted).toEqual([
    expect.stringContaining("Supersedes: <mine@example.org>"),
    expect.stringContaining("Control: cancel <mine@example.org>"),
  ]);
});

test("a mail is resent, a bounce is sent again, and the news server is asked for a copy", async () => {
  const bounce = message("bounce", { body: `Failed.\n\nReturn-Path: <>\n${message("lost", { To: "b@example.org" })}` });
  const keyboard = await (await open(MAIL, { articles: [FIRST, bounce] })).press("B p");
  expect(keyboard.echo).toBe("The news server has this article");
  await keyboard.press("S D r 'x@example.org' RET C-n S D b C-c C-c");
  expect(keyboard.smtp.messages).toMatchObject([
    { to: ["x@example.org"], text: expect.stringContaining("Resent-To:") },
    { to: ["b@example.org"], text: expect.stringContaining("Subject: lost") },
  ]);
});

test("an article from elsewhere is the one acted on, until the cursor moves", async () => {
  const keyboard = await open(MAIL);
  keyboard.news.add(message("far", { Newsgroups: "misc.test" }));
  await keyboard.reader.group(NEWS).then((group) => group.setLevel(3));
  await keyboard.press("M-< M-^ '<far@example.org>' RET | 'grep Subject' RET");
  expect(keyboard.echo).toBe("Subject: far");
  expect((await keyboard.press("C-n r")).text()).toMatch("Subject: Re: two");
});

test("a file is posted as a uuencoded series", async () => {
  write("cat.txt", "Cat".repeat(15_000));
  const { news } = await (await open(NEWS)).press("S u '~/cat.txt' RET RET 'Cats' RET y");
  const parts = await Promise.all(news.posted.map(parse));
  expect(parts.map(({ subject }) => subject)).toEqual(["Cats - cat.txt (1/2)", "Cats - cat.txt (2/2)"]);
  expect(parts.map(({ text }) => text).join("")).toBe(
    `begin 644 cat.txt\n${`M${"0V%T".repeat(15)}\n`.repeat(1000)}\`\nend\n`,
  );
});

test("a mailto: URL opens a message", async () => {
  const { text } = await open("mailto:a@example.org?subject=Hi%20there");
  expect(text()).toMatch("To: a@example.org\nSubject: Hi there\n");
});
