import { expect, test } from "vitest";
import { home, mboxOf, message, SEPARATOR, write } from "../../../../test/support/mail.js";
import { readerOf } from "../../../../test/support/reader.js";
import { discoverServers, resolveSource } from "../sources.ts";

const mail = message("a");
const news = message("a", { Path: "example.org!not-for-mail" });
const GNUS = {
  active: "mail.misc 1 1 y\n",
  "mail/misc/1": mail,
  "archive/active": "sent.2020 1 1 y\n",
  "archive/sent/2020": mboxOf(message("a", { "X-Gnus-Article-Number": 1 })),
};
const writeAll = (files) => Object.entries(files).map(([name, content]) => write(`Mail/${name}`, content));

test.each([
  ["nnml", GNUS],
  ["nnml", { "mail/1": mail, "mail/.overview": "" }],
  ["nnfolder", { active: "sent 1 1 y\n", sent: mboxOf(mail) }],
  ["mh", { "inbox/1": SEPARATOR + mail, "inbox/.mh_sequences": "", "new/1": mail }],
  ["mh", { 1: mail, ".mh_sequences": "" }],
  ["mh", { "inbox/1": mail }],
  ["spool", { "comp/os/linux/misc/1": news }],
  ["spool", { active: "comp.c 0000000001 0000000001 y\n", "comp/c/1": news }],
  ["directory", { 7: news }],
  ["mbox", { 2020: mboxOf(mail), "old/2019": mboxOf(mail) }],
  ["mbox", { inbox: mboxOf(mail), "saved/1": mail, active: mboxOf(mail) }],
  ["maildir", { "cur/1": mail, "new/2": mail }],
])("a directory is %s (%#)", (scheme, files) => {
  writeAll(files);
  expect(resolveSource(home("Mail")).address).toBe(`${scheme}:${home("Mail")}`);
});

test.each([
  ["document", mail],
  ["document", `${"Received: by x\n".repeat(1000)}${mail}`],
  ["document", `#! rnews ${news.length}\n${news}`],
  ["document", `\x01\x01\x01\x01\n${mail}\x01\x01\x01\x01\n`],
  ["babyl", "BABYL OPTIONS: -*- rmail -*-\n\x1f"],
  ["mbox", mboxOf(mail)],
])("a file is %s (%#)", (scheme, content) => {
  expect(resolveSource(write("file", content)).address).toBe(`${scheme}:${home("file")}`);
});

test.each([
  ["notes", "Subject: shopping\n\nMilk\n"],
  ["page.md", "title: x\ndate: 2020-01-06\n\nText\n"],
  ["picture", Buffer.of(0x89, 0x50, 0, 0)],
  ["numbers/1", "3.14\n"],
])("%s is not a mailbox", (name, content) => {
  write(name, content);
  expect(() => resolveSource(home(name.split("/")[0]))).toThrow("is not a mailbox");
});

test("a Gnus user's ~/Mail gives its mail and its archive, each group once, also by its path", async () => {
  writeAll(GNUS);
  const reader = readerOf({ servers: discoverServers((problem) => expect.fail(problem)) });
  const names = ["mail:mail.misc", "mail-nnfolder:sent.2020"];
  expect((await Promise.all(reader.servers.map((server) => server.list()))).flat().map(({ name }) => name)).toEqual(
    names,
  );
  const byPath = await Promise.all(["mail/misc", "archive/sent/2020"].map((path) => reader.group(home("Mail", path))));
  expect(byPath.map(({ name }) => name)).toEqual(names);
});
