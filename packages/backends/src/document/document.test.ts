import { gzipSync } from "node:zlib";
import { describe, expect, test } from "vitest";
import { home, mboxOf, message, SEPARATOR, write } from "../../../../test/support/mail.js";
import { linesOf, readerOf, textOf } from "../../../../test/support/reader.js";
import { backendContract } from "../../../core/src/testing/index.ts";
import { babyl, document } from "./method.ts";

const BABYL = "BABYL OPTIONS:\nVersion: 5\n\x1f";
const CONTAINERS = {
  Babyl: (texts) => BABYL + texts.map((text) => `\f\n0, unseen,,\n*** EOOH ***\n${text}\x1f`).join(""),
  MMDF: (texts) => texts.map((text) => `\x01\x01\x01\x01\n${SEPARATOR}${text}\x01\x01\x01\x01\n`).join(""),
  rnews: (texts) => texts.map((text) => `#! rnews ${text.length}\n${text}`).join(""),
  mbox: (texts) => mboxOf(...texts.map((text) => text.replace(/^>*From /gm, ">$&"))),
};

describe.each([
  ["babyl", "Babyl", babyl],
  ["document", "MMDF", document],
  ["document", "rnews", document],
  ["document", "mbox", document],
])("the contract, on %s with %s", (_, format, method) => {
  const start = () => {
    let texts = [];
    const save = (all) => {
      texts = all;
      write("file", Buffer.from(CONTAINERS[format](all), "latin1"));
    };
    save([]);
    return {
      method: method({ path: home("file") }),
      group: "",
      deliver: (text) => save([...texts, text.toString("latin1")]),
      remove: (id) => save(texts.filter((text) => !text.includes(id))),
    };
  };
  for (const { name, run } of backendContract(start)) test(name, run);
});

const open = (content) => readerOf({}).group(`document:${write("file", content)}`);
const [a, b] = ["a", "b"].map((id) => message(id));
const multipart = (type, ...parts) =>
  message("outer", {
    "Content-Type": `multipart/${type}; boundary=${type}`,
    body: `${parts.map((part) => `--${type}\n${part}\n`).join("")}--${type}--\n`,
  });
const rule = (length) => `${"-".repeat(length)}\n\n`;
const rfc1153 = (...texts) =>
  `Topics: two\n\n${rule(70)}${texts.map((text) => `${text}\n${rule(30)}`).join("")}End of Some Digest\n*****\n`;

const DOCUMENTS = {
  ...Object.fromEntries(Object.entries(CONTAINERS).map(([name, make]) => [name, make([a, b])])),
  "a MIME digest": multipart("digest", `\n${a}`, `\n${b}`),
  "a MIME digest with a masthead": multipart("mixed", "\nTopics", multipart("digest", `\n${a}`, `\n${b}`)),
  "an RFC 1153 digest": message("outer", { body: rfc1153(a, b) }),
};

describe.each([
  ["as it is", (text) => text],
  ["with CRLF", (text) => text.replaceAll("\n", "\r\n")],
  ["with CR", (text) => text.replaceAll("\n", "\r")],
  ["with a byte-order mark", (text) => `\ufeff\n${text}`],
  ["in UTF-16", (text) => Buffer.from(`\ufeff${text}`, "utf16le")],
  ["gzipped", gzipSync],
])("saved %s", (_, save) => {
  test.each(Object.entries(DOCUMENTS))("%s", async (_, text) => {
    const group = await open(save(text));
    expect(await linesOf(group)).toEqual([" a", " b"]);
    expect([(await group.article(1)).text, (await group.article(2)).text]).toEqual(["Body of a.\n", "Body of b.\n"]);
  });
});

test.each([
  ["a plain message", message("a", { body: `Hello\n\n${rule(30)}Note: no head\n` }), [" a"]],
  ["a message with an envelope", SEPARATOR + a, [" a"]],
  ["a message with one field", "Subject: a\n\nText\n", [" a"]],
  ["a digest with an envelope", SEPARATOR + DOCUMENTS["a MIME digest"], [" a", " b"]],
  ["a digest of one", message("outer", { body: rfc1153(a) }), [" a"]],
  ["a bare MIME forward", message("outer", { "Content-Type": "message/rfc822", body: a }), [" a"]],
  ["a MIME forward", multipart("mixed", "\nSee this.", `Content-Type: message/rfc822\n\n${a}`), [" outer", " a"]],
  [
    "a forward as text",
    message("outer", { body: `See.\n\n---------- Forwarded message ---------\n${a}` }),
    [" outer", " a"],
  ],
  ["a multipart with no parts", message("a", { "Content-Type": "multipart/mixed; boundary=x" }), [" a"]],
])("%s", async (_, text, lines) => {
  expect(await linesOf(open(text))).toEqual(lines);
});

test("an RFC 934 forward loses its stuffing", async () => {
  const inner = message("a", { body: "- -- \nAda\n" });
  const group = await open(
    message("outer", { body: `------- Forwarded Message\n\n${inner}\n------- End of Forwarded Message\n` }),
  );
  expect([await linesOf(group), textOf(await group.article(1))]).toEqual([[" a"], inner.replace("- --", "--")]);
});

test("an encoded digest's messages keep its charset, and their own rules", async () => {
  const body = Buffer.from(
    rfc1153(message("a", { body: `voilà\n\n${rule(30)}Ada\n` }), message("b", { body: "déjà\n" })),
  );
  const fields = { "Content-Type": "text/plain; charset=utf-8", "Content-Transfer-Encoding": "base64" };
  const group = await open(message("outer", { ...fields, body: body.toString("base64") }));
  expect([(await group.article(1)).text, (await group.article(2)).text]).toEqual([
    `voilà\n\n${rule(30)}Ada\n`,
    "déjà\n",
  ]);
});

test("a part keeps its bytes and its name, which stays one field", async () => {
  const part = "Content-Type: image/png\nContent-Disposition: attachment; filename*=utf-8''%C3%A9%0ATo:%20x\n";
  const group = await open(multipart("mixed", "\nText", `${part}Content-Transfer-Encoding: base64\n\nAP8A`));
  const article = await group.article(2);
  expect([article.from, article.header("to")]).toEqual(["Ada <ada@example.org>", undefined]);
  expect(article.parts).toMatchObject([{ type: "image/png", filename: "é\nTo: x", content: Buffer.of(0, 255, 0) }]);
});

test("Babyl gives the original head, and its labels as marks", async () => {
  const entry = (labels, text) =>
    `\f\n1,${labels},, mine,\n${text.split("\n\n")[0]}\n\n*** EOOH ***\nSubject: shown\n\nText\n\x1f`;
  const path = write("RMAIL", BABYL + entry(" answered", a) + entry(" deleted", b) + entry(" unseen", message("c")));
  const group = await readerOf({}).group(path);
  expect([await linesOf(group), String(group.marks.replied)]).toEqual([["Oa", "Eb", " c"], "1"]);
  expect(textOf(await group.article(1))).toBe(message("a", { body: "Text\n" }));
});

test("an rnews size shields a quoted batch", async () => {
  const quoting = message("a", { body: CONTAINERS.rnews([message("c")]) });
  expect(await linesOf(open(CONTAINERS.rnews([quoting, b])))).toEqual([" a", " b"]);
});

test("what is no document is refused", async () => {
  await expect(open("Dear Ada,\n")).rejects.toThrow("file is not a mailbox");
  await expect(readerOf({}).group(`babyl:${write("other", a)}`)).rejects.toThrow("is not a Babyl file");
});
