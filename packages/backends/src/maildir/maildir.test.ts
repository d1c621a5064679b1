import { mkdirSync, readdirSync, renameSync, rmSync, symlinkSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { home, message, SEPARATOR, write, writeMaildir } from "../../../../test/support/mail.js";
import { linesOf, readerOf } from "../../../../test/support/reader.js";
import { backendContract } from "../../../core/src/testing/index.ts";
import { maildir } from "./method.ts";

describe("the contract", () => {
  const start = () => {
    const files = new Map();
    return {
      method: maildir({ path: writeMaildir("Maildir") }),
      group: "INBOX",
      deliver: (text) =>
        void files.set(/<.*>(?=\n(?:Ref|\n))/.exec(text)[0], write(`Maildir/new/${files.size + 9}.host`, text)),
      remove: (id) => rmSync(files.get(id)),
    };
  };
  for (const { name, run } of backendContract(start)) test(name, run);
});

const open = (files) => readerOf({}).group(writeMaildir("Maildir", files));
const names = () =>
  ["new", "cur"].flatMap((each) => readdirSync(home("Maildir", each)).map((name) => `${each}/${name}`));
const rename = (from, to) => renameSync(home("Maildir", from), home("Maildir", to));

test("flags are read, and written in order beside those that Topi does not know", async () => {
  const group = await open({
    "new/1": message("a"),
    "cur/2,U=7:2,PSa": message("b"),
    "cur/3;2,F": message("c"),
    "cur/4:2,ST": message("d"),
  });
  expect(await linesOf(group)).toEqual([" a", "Ob", "!c", "Ed"]);
  await group.mark("expirable", [1]);
  await group.mark("ticked", [2]);
  await group.mark("replied", [2]);
  await group.mark("unread", [3]);
  expect(names()).toEqual(["cur/1:2,S", "cur/2,U=7:2,FPRSa", "cur/3;2,", "cur/4:2,ST"]);
  expect(await linesOf(open())).toEqual(["Ea", "!b", " c", "Ed"]);
});

test("looking at a summary or an article renames nothing", async () => {
  const group = await open({ "new/1": message("a") });
  await linesOf(group);
  await group.article(1);
  expect(names()).toEqual(["new/1"]);
});

test("another program's renames are followed, and its flags merged with ours", async () => {
  const group = await open({ "new/1": message("a"), "cur/2:2,S": message("b") });
  await group.mark("dormant", [2]);
  rename("new/1", "cur/1,U=5:2,R");
  rename("cur/2:2,S", "cur/2:2,");
  await group.mark("read", [1]);
  expect(names()).toEqual(["cur/1,U=5:2,RS", "cur/2:2,"]);
  expect([await linesOf(group), String(group.marks.read), String(group.marks.replied)]).toEqual([
    ["Oa", "?b"],
    "1",
    "1",
  ]);
});

test("two files with one name are two messages, and neither is written over", async () => {
  const group = await open({ "new/1": message("a"), "cur/1:2,S": message("b") });
  await expect(group.mark("read", [1, 2])).rejects.toThrow("is in the way");
  expect(await linesOf(group)).toEqual(["Oa", "Ob"]);
});

test.each([
  ["UTF-16", (text) => Buffer.from(`\ufeff${text}`, "utf16le")],
  ["CR line ends", (text) => text.replaceAll("\n", "\r")],
  ["an envelope line", (text) => SEPARATOR + text],
])("a message saved with %s", async (_, save) => {
  const group = await open({ "new/1": save(message("café")) });
  expect([await linesOf(group), (await group.article(1)).text]).toEqual([[" café"], "Body of café.\n"]);
});

test("odd files hide no message", async () => {
  writeMaildir("Maildir", {
    "cur/1": "",
    "cur/2": Buffer.of(0, 255, 0),
    "cur/.DS_Store": "x",
    "tmp/3": message("half"),
    "cur/10": message("a"),
  });
  mkdirSync(home("Maildir/cur/4"));
  symlinkSync("nowhere", home("Maildir/cur/5"));
  expect(await linesOf(open())).toEqual([" ", " ", " a"]);
});

test("Maildir++ and nested folders are groups", async () => {
  for (const name of ["", ".Lists.lkml", ".Entw&APw-rfe", "work/INBOX", "INBOX"]) writeMaildir(`Maildir/${name}`);
  symlinkSync(home("Maildir"), home("Maildir/work/loop"));
  const reader = readerOf({ servers: { mail: maildir({ path: "~/Maildir" }) } });
  expect((await reader.servers[0].list()).map(({ shortName }) => shortName)).toEqual([
    "INBOX",
    "Entwürfe",
    "Lists.lkml",
    "./INBOX",
    "work/INBOX",
  ]);
  expect((await reader.group(home("Maildir/.Entw&APw-rfe"))).name).toBe("mail:Entwürfe");
});

test("a large folder, which is not listed after each change, ends as a new listing finds it", async () => {
  const files = (count, flags) => Array.from({ length: count }, (_, i) => [`cur/${1000 + i}:2,${flags}`, ""]);
  writeMaildir("Maildir", Object.fromEntries([...files(5005, "S"), ["new/1001", message("twin")]]));
  writeMaildir("Maildir/.other", Object.fromEntries(files(5000, "")));
  const config = { servers: { mail: maildir({ path: "~/Maildir" }) } };
  const groupsOf = (reader) => Promise.all(["INBOX", "other"].map((name) => reader.group(`mail:${name}`)));
  const stateOf = (groups) =>
    groups.map(({ articles, marks }) =>
      [articles, marks.read, marks.ticked].map((each) => each.intersect(articles)).join(" / "),
    );
  const [inbox, other] = await groupsOf(readerOf(config));
  await Promise.all([inbox.check(), other.check()]);

  expect(await inbox.append(Buffer.from(message("a")), { marks: ["ticked"] })).toBe(5007);
  await inbox.delete([2, 9]);
  await inbox.moveArticles([5, 5007], other);
  write("Maildir/new/9999", message("delivered"));
  expect(await inbox.append(Buffer.from(message("b")))).toBe(5009);
  expect((await other.article(5002)).subject).toBe("a");

  const expected = ["1,3-4,6-8,10-5006,5008-5009 / 1,3-4,6-8,10-5006 / ", "1-5002 / 5001 / 5002"];
  expect(stateOf([inbox, other])).toEqual(expected);
  const again = await groupsOf(readerOf(config));
  await Promise.all(again.map((group) => group.check()));
  expect(stateOf(again)).toEqual(expected);
});
