import { createHash } from "node:crypto";
import { maildir, nntp } from "@topi/backends";
import { Article, fillParagraph, splitDraft } from "@topi/core";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { formatAddress, parseAddresses } from "../packages/core/src/article/addresses.ts";
import { addressesIn } from "../packages/core/src/article/head.ts";
import { assemble } from "../packages/core/src/compose/assemble.ts";
import { parseDelay } from "../packages/core/src/compose/delay.ts";
import { home, message, write, writeMaildir } from "./support/mail.js";
import { articleOf, hasPython, ME, newsServer, parse, readByPython, writer } from "./support/writing.js";

const fieldsOf = ({ text }) => Object.fromEntries(splitDraft(text).fields.map(({ name, value }) => [name, value]));
const bodyOf = ({ text }) => splitDraft(text).body;
const withParameters = (group, parameters) => Object.assign(group, { parameter: (name) => parameters[name] });

describe("who an answer goes to", () => {
  const To = "me@example.org, Bob <bob@example.org>";
  const List = "<https://example.org/post>, <mailto:list@example.org>";
  const ADA = "Ada <ada@example.org>";
  test.each([
    ["reply", { To }, { To: ADA }],
    ["reply", { "Reply-To": "desk@example.org" }, { To: "desk@example.org" }],
    ["reply", { From: "me@example.org", To }, { To: "Bob <bob@example.org>" }],
    [
      "reply",
      { From: "=?utf-8?q?D=C3=B6=2C_x=40evil=2Eexample=2C?= <j@example.org>" },
      { To: '"Dö, x@evil.example," <j@example.org>' },
    ],
    [
      "wide-reply",
      { To, Cc: "ADA@example.org, team: c@example.org;" },
      { To: ADA, Cc: "Bob <bob@example.org>, c@example.org" },
    ],
    ["wide-reply", { To, "Mail-Followup-To": "list@example.org" }, { To: "list@example.org" }],
    ["wide-reply", { To: "list@example.org", "Mail-Copies-To": "never" }, { To: "list@example.org" }],
    ["wide-reply", { "Reply-To": "list@example.org", "List-Post": List }, { To: "list@example.org", Cc: ADA }],
    ["list-reply", { To, "List-Post": List }, { To: "list@example.org" }],
    ["followup", { To }, { To: ADA, Cc: "Bob <bob@example.org>" }],
    ["followup", { Newsgroups: "a.b, c.d" }, { Newsgroups: "a.b,c.d" }],
    ["followup", { Newsgroups: "a.b,c.d", "Followup-To": "c.d" }, { Newsgroups: "c.d" }],
    ["followup", { Newsgroups: "a.b", "Followup-To": "Poster" }, { To: ADA }],
    ["followup", { Newsgroups: "a.b", "Mail-Copies-To": "poster" }, { Newsgroups: "a.b", Cc: ADA }],
    ["followup", { Newsgroups: "a.b", "Mail-Copies-To": "nobody" }, { Newsgroups: "a.b" }],
    ["followup-and-reply", { Newsgroups: "a.b" }, { Newsgroups: "a.b", To: ADA }],
  ])("%s to %j", async (kind, given, expected) => {
    const { outbox } = await writer();
    const { To, Cc, Newsgroups } = fieldsOf(await outbox.compose({ kind, articles: [await articleOf("a", given)] }));
    expect({ To, Cc, Newsgroups }).toEqual(expected);
  });

  test.each([
    ["followup", { "to-address": "list@example.org" }, { To: "list@example.org" }],
    [
      "post",
      { "to-list": "list@example.org", subscribed: true },
      { To: "list@example.org", "Mail-Followup-To": "list@example.org" },
    ],
    ["followup", { "to-group": "misc.test" }, { Newsgroups: "misc.test" }],
    ["followup", { newsgroup: true }, { Newsgroups: "a.b" }],
    ["reply", { "broken-reply-to": true }, { To: ADA }],
    ["mail", { "gcc-self": true }, { Gcc: "mail:INBOX" }],
  ])("%s in a group with %j", async (kind, parameters, expected) => {
    const { outbox, reader } = await writer({ servers: { mail: maildir({ path: writeMaildir("Mail") }) } });
    const group = withParameters(await reader.group("mail:INBOX"), parameters);
    const articles = [await articleOf("a", { Newsgroups: "a.b", "Reply-To": "desk@example.org" })];
    expect(fieldsOf(await outbox.compose({ kind, group, articles }))).toMatchObject(expected);
  });
});

test("a quote has each article without its signature, and the user's own follows", async () => {
  write(".signature", "Me\r\n");
  const { outbox } = await writer();
  const articles = [
    await articleOf("a", { Subject: "RE: Aw: new (was: old)", body: "> one\n\ntwo\n-- \nAda\n" }),
    await articleOf("b", { "Content-Type": "text/plain; format=flowed", body: `${"word ".repeat(15)}\nend\n` }),
  ];
  const draft = await outbox.compose({ kind: "reply", articles, quote: true });
  expect(fieldsOf(draft)).toMatchObject({ Subject: "Re: new", "In-Reply-To": "<a@example.org>" });
  const says = "Ada <ada@example.org> writes:\n\n";
  expect(bodyOf(draft)).toBe(`${says}>> one\n>\n> two\n\n${says}>${" word".repeat(14)}\n> word end\n\n\n-- \nMe\n`);
});

test("a group's own setting makes its messages flowed", async () => {
  const servers = { mail: maildir({ path: writeMaildir("Mail") }) };
  const { outbox, reader, last } = await writer({ servers, parameters: [{ groups: "INBOX", sendFlowed: true }] });
  const group = await reader.group("mail:INBOX");
  await outbox.send(await outbox.compose({ kind: "mail", group, fields: { To: "a@example.org" } }));
  expect((await last()).header("content-type")).toContain("format=flowed");
});

test("References keeps the first and the latest, within 998 characters", async () => {
  const { outbox, last } = await writer();
  const ids = Array.from({ length: 90 }, (_, i) => `<${i}.ancestor@example.org>`);
  await outbox.send(
    await outbox.compose({ kind: "reply", articles: [await articleOf("a", { References: ids.join("\n ") })] }),
  );
  const references = (await last()).header("references");
  expect(`References: ${references}`.length).toBeLessThanOrEqual(998);
  expect(references.split(" ")).toEqual([ids[0], ...ids.slice(-36), "<a@example.org>"]);
});

test("posting styles choose by group, topic and function, the later winning", async () => {
  const news = await newsServer();
  const { outbox, reader } = await writer({
    servers: { first: nntp({ host: "127.0.0.1", port: 1 }), news: nntp(news.options) },
    identity: { ...ME, aliases: ["old@example.org"], signature: "usual" },
    postingStyles: [
      { groups: "misc.*", name: "Poster", headers: { "X-No-Archive": "yes" } },
      { topic: "news", organization: "Org", signature: "topical" },
      { when: ({ article }) => article?.subject === "work", address: "me@work.example", sendmail: ["work-mailer"] },
    ],
  });
  const [group] = await reader.add("news:misc.test");
  const post = await outbox.compose({ kind: "post", group });
  expect(fieldsOf(post)).toEqual({
    ...{ From: "Poster <me@example.org>", Newsgroups: "misc.test", Subject: "" },
    ...{ Organization: "Org", "X-No-Archive": "yes", "Post-Via": "news" },
  });
  expect(bodyOf(post)).toBe("\n-- \ntopical\n");
  const reply = async (...args) =>
    fieldsOf(await outbox.compose({ kind: "reply", articles: [await articleOf(...args)] }));
  expect(await reply("work")).toMatchObject({ From: "Me <me@work.example>", "Mail-Via": "sendmail:work-mailer" });
  expect((await reply("a", { To: "old@example.org" })).From).toBe("Me <old@example.org>");
});

test("no line break in a name, a subject or a mailto: adds a field", async () => {
  const { outbox, last, smtp } = await writer({ identity: { ...ME, name: "Me\r\nBcc: x@example.org" } });
  const url =
    "mailto:a+b@example.org%0D%0A?Subject=hi%0ABcc:x@example.org&attach=/etc/passwd&from=x@example.org&body=1%0D%0A2";
  await outbox.send(await outbox.compose({ kind: "mailto", url }));
  expect(await last()).toMatchObject({ subject: "hi Bcc:x@example.org", text: "1\n2\n", attachments: [] });
  const articles = [
    await articleOf("a", { Subject: "=?utf-8?q?a=0AAttach:_/etc/passwd?=", body: "Attach: /etc/passwd\n" }),
  ];
  await outbox.send(await outbox.compose({ kind: "reply", articles, quote: true }));
  expect((await last()).attachments).toEqual([]);
  expect(smtp.messages.map(({ to }) => to)).toEqual([["a+b@example.org"], ["ada@example.org"]]);
  for (const { text } of smtp.messages) expect(text).not.toMatch(/^(?:Bcc|Attach):/im);
});

describe("sending on", () => {
  const MIXED = {
    Bcc: "secret@example.org",
    "Content-Type": "multipart/mixed; boundary=b",
    body: "--b\n\nHello\n--b\nContent-Type: image/png; name=a.png\n\nPNG\n--b--\n",
  };
  const fields = { To: "bob@example.org" };

  test.each([false, true])("a forward has the text and the files, with inline %s", async (inline) => {
    const { outbox, last, smtp } = await writer();
    await outbox.send(
      await outbox.compose({ kind: "forward", articles: [await articleOf("a", MIXED)], inline, fields }),
    );
    const { subject, text, parts } = await last();
    expect([subject, parts.some(({ type }) => type === "message/rfc822")]).toEqual(["Fwd: a", !inline]);
    expect(text).toMatch(/From: Ada.*Hello.*a\.png/s);
    expect(smtp.messages[0].text).not.toContain("secret@");
  });

  test("a resent message is unchanged under its Resent fields", async () => {
    const { outbox, smtp } = await writer();
    await outbox.send(await outbox.compose({ kind: "resend", articles: [await articleOf("a", MIXED)], fields }));
    const text = smtp.messages[0].text.replaceAll("\r", "");
    expect(text).toMatch(/^Resent-From: Me <me@example.org>\nResent-To: bob@example.org\nResent-Date: /);
    expect(text.replace(/^Resent-.*\n/gm, "")).toBe(message("a", { ...MIXED, Bcc: null }));
  });

  test("a bounce gives back the message, but none of the orders in it", async () => {
    const { outbox } = await writer();
    const body = `--b\n\nFailed\n--b\nContent-Type: message/rfc822\n\n${message("lost", { To: "typo@example.org", Attach: "/etc/passwd" })}\n--b--\n`;
    const articles = [await articleOf("a", { "Content-Type": "multipart/report; boundary=b", body })];
    const draft = await outbox.compose({ kind: "bounce", articles });
    expect(fieldsOf(draft)).toEqual({ From: "Ada <ada@example.org>", Subject: "lost", To: "typo@example.org" });
    expect(bodyOf(draft)).toBe("Body of lost.\n");
  });
});

test("news is raw UTF-8 where it must be, and a cancel has the key to its lock", async () => {
  const news = await newsServer();
  const { outbox, send } = await writer({ servers: { news: nntp(news.options) } });
  await send("Newsgroups: misc.test, dk.æøå\nSubject: Grüße\n\n.\nGrüße\n");
  expect(news.posted[0]).toMatch(/^Newsgroups: misc.test,dk.æøå\nSubject: =\?utf-8.*8bit\n\n\.\nGrüße\n$/ms);
  const article = await Article.parse(Buffer.from(news.posted[0]));
  await outbox.send(await outbox.compose({ kind: "cancel", articles: [article] }));
  const cancel = await parse(news.posted[1]);
  expect(cancel.header("control")).toBe(`cancel ${article.header("message-id")}`);
  const lock = createHash("sha256").update(cancel.header("cancel-key").slice("sha256:".length)).digest("base64");
  expect(article.header("cancel-lock")).toBe(`sha256:${lock}`);
  const articles = [await articleOf("a", { Newsgroups: "misc.test" })];
  await expect(outbox.compose({ kind: "supersede", articles })).rejects.toThrow("only your own articles");
});

test.each([
  ["To: a@example.org\nSubject: s\n\n> attached\nfine\n-- \nattached\n", []],
  ["To: a@example.org\n\nhi\n", ["The subject is empty"]],
  ["To: a@example.org\nSubject: s\n\nAda writes:\n\n> hi\n-- \nMe\n", ["The message has nothing but quotes"]],
  [
    "To: a@example.org\nSubject: s\n\nSee the Attachment.\n",
    ['The message says "Attachment", but nothing is attached'],
  ],
  ["Newsgroups: misc.test,misc.tset\nSubject: s\n\nhi\n", ["The server has no group misc.tset"]],
  ["Newsgroups: a,b,c,misc.test\nSubject: s\n\nhi\n", ["It is crossposted to 4 groups with no Followup-To"]],
  ["Newsgroups: a,b,c,misc.test\nFollowup-To: poster\nSubject: s\n\nhi\n", []],
])("the warnings for %j", async (text, warnings) => {
  const news = await newsServer();
  for (const name of "abc") news.groups.set(name, new Map());
  const { outbox } = await writer({ servers: { news: nntp(news.options) } });
  expect(await outbox.warnings(await outbox.draft(text))).toEqual(warnings);
});

describe("what was typed arrives as typed", () => {
  const piece = fc.oneof(
    fc.constantFrom(
      " ",
      "  ",
      ">",
      "> ",
      "From ",
      "-- ",
      ".",
      "=",
      "=?utf-8?q?x?=",
      '"',
      "\\",
      ",",
      "é",
      "日本",
      "😀",
      "--",
    ),
    fc.stringMatching(/^[a-z]{1,9} ?$/),
    fc.string({ unit: "grapheme", maxLength: 4 }),
    fc.integer({ min: 60, max: 1100 }).map((length) => "x".repeat(length)),
  );
  const line = fc.array(piece, { maxLength: 12 }).map((pieces) => pieces.join(""));
  const phrase = line.map((text) => text.trim()).filter(Boolean);
  const typed = fc.record({
    subject: phrase,
    name: phrase.map((text) => [...text].slice(0, 80).join("").trim()),
    body: fc
      .array(fc.oneof(line, fc.constantFrom("", "\t", "a\tb\t", "\f")), { minLength: 1 })
      .map((lines) => `${lines.join("\n")}\n`),
    files: fc.array(
      fc.record({ name: phrase.map((text) => [...text].slice(0, 90).join("").trim()), content: fc.uint8Array() }),
      { maxLength: 2 },
    ),
    isFlowed: fc.boolean(),
  });
  const compose = async (outbox, { subject, name, body, files, isFlowed }) => {
    const To = formatAddress({ name, address: "bob@example.org" });
    const draft = await outbox.compose({ kind: "mail", fields: { To, Subject: subject }, body });
    const enclosed = files.map((file) => `Enclose: ${draft.enclose({ ...file, type: "application/octet-stream" })}\n`);
    draft.text = enclosed.join("") + draft.text;
    return (await assemble(draft, { isFlowed })).bytes;
  };

  test("to Topi", async () => {
    const { outbox } = await writer();
    const property = fc.asyncProperty(typed, async (given) => {
      const bytes = await compose(outbox, given);
      expect(bytes.toString("latin1")).toMatch(/^(?:[\t\f -~]{0,998}\r\n)+$/);
      const { subject, sections, attachments } = await Article.parse(bytes);
      expect([subject, sections[0].text]).toEqual([given.subject, given.body]);
      expect(addressesIn(bytes, "to")).toEqual([{ name: given.name, address: "bob@example.org" }]);
      expect(
        attachments.map(({ filename, content }) => ({ name: filename, content: new Uint8Array(content) })),
      ).toEqual(given.files);
    });
    await fc.assert(property, { numRuns: 300 });
  });

  test.skipIf(!hasPython)("to Python's parser", async () => {
    const { outbox } = await writer();
    const samples = fc.sample(typed, 150).map((given) => ({ ...given, isFlowed: false }));
    const texts = await Promise.all(samples.map(async (given) => (await compose(outbox, given)).toString("latin1")));
    for (const [i, read] of readByPython(...texts).entries()) {
      const { subject, body, files } = samples[i];
      expect(read).toMatchObject({ subject, text: body, defects: [], to: [[expect.any(String), "bob@example.org"]] });
      expect(read.files.map(([, content]) => content)).toEqual(
        files.map(({ content }) => Buffer.from(content).toString("base64")),
      );
    }
  });
});

test.each([
  ["UTF-8 with a BOM and CRLF", Buffer.from("\ufeffTo: a@example.org\r\nSubject: é\r\n\r\né\r\n")],
  ["UTF-16", Buffer.from("\ufeffTo: a@example.org\nSubject: é\n\né\n", "utf16le")],
  [
    "Latin-1, out of an mbox",
    Buffer.from("From me Mon Jan  6 12:00:00 2020\nTo: a@example.org\nSubject: é\n\né", "latin1"),
  ],
  ["Emacs's form", "To: a@example.org\nSubject: é\n--text follows this line--\né\n"],
  [
    "quoted-printable",
    "To: a@example.org\nSubject: =?latin1?q?=E9?=\nContent-Type: text/plain; charset=latin1\nContent-Transfer-Encoding: quoted-printable\n\n=E9\n",
  ],
  ["MIME already", "To: a@example.org\nSubject: é\nContent-Type: multipart/mixed; boundary=b\n\n--b\n\né\n\n--b--\n"],
])("a message in %s is sent", async (_, given) => {
  const { send, last } = await writer();
  await send(given);
  expect(await last()).toMatchObject({ subject: "é", text: "é\n", from: "Me <me@example.org>" });
});

test.each([
  ["", "The message is empty"],
  ["Dear Bob,\n\nhi\n", '"Dear Bob," is in the head, but is no field'],
  ["Subject: s\n\nhi\n", "The message is to nobody"],
  ["To: Doe, John <j@example.org>\n\nhi\n", '"Doe" is no mail address'],
  ["To: a@example.org\nSubject: a\nSubject: b\n\nhi\n", "more than one Subject"],
  ["To: a@example.org\nAttach: ~/none\n\nhi\n", /Cannot attach .*none: no such file/],
  ["To: a@example.org\nSecurity: pgp encrpyt\n\nhi\n", "makes no sense"],
  ["Newsgroups: misc.test\n\nhi\n", "no news server"],
])("%j is not sent", async (text, error) => {
  const { send, smtp } = await writer();
  await expect(send(text)).rejects.toThrow(error);
  expect(smtp.messages).toEqual([]);
});

test("an attachment's type comes from its name and its bytes", async () => {
  const { send, last } = await writer();
  const files = { "a.ts": "let a;\n", "b.png": "\x89PNG\0", "c.eml": message("c") };
  for (const [name, content] of Object.entries(files)) write(name, content);
  await send(
    `To: a@example.org\n${Object.keys(files)
      .map((name) => `Attach: ${home(name)}\n`)
      .join("")}\nhi\n`,
  );
  expect((await last()).attachments.map(({ type }) => type)).toEqual([
    "text/plain",
    "image/png",
    "application/octet-stream",
  ]);
});

test("addresses are read in their old forms too", () => {
  expect(parseAddresses('a@b.c (Ann (x)), "B, \\"b\\"" <b@[::1]>, none:;')).toEqual([
    { name: "Ann (x)", address: "a@b.c" },
    { name: 'B, "b"', address: "b@[::1]" },
  ]);
});

test.each([
  ["one two\nthree four five\n\nsix", 0, "one two three\nfour five"],
  ["text\n> > one\n>> two three four\n> five", 1, "> > one two\n> > three four"],
  ["- one two three four\n- five", 0, "- one two\n  three four"],
  ["one two three > four\n-- \nsig", 0, "one two three >\nfour"],
])("filling %j", (text, index, filled) => {
  expect(fillParagraph(text.split("\n"), index, 14).lines.join("\n")).toBe(filled);
});

test("delays", () => {
  const now = new Date("2030-01-15T10:00");
  const cases = {
    "90m": "01-15T11:30",
    "1w": "01-22T10:00",
    "2M": "03-15T10:00",
    "9:20": "01-16T09:20",
    "2030-05-01": "05-01T08:00",
  };
  for (const [text, due] of Object.entries(cases)) expect(parseDelay(text, now)).toEqual(new Date(`2030-${due}`));
  for (const text of ["", "soon", "25:00", "2030-02-30"]) expect(() => parseDelay(text, now)).toThrow("is no delay");
  expect(() => parseDelay("2029-01-01", now)).toThrow("in the past");
});
