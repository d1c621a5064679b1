import { readdirSync, rmSync } from "node:fs";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { ScriptedNntp } from "../../../../test/servers/scripted-nntp.js";
import { home, mboxOf, message, reply, write, writeMaildir } from "../../../../test/support/mail.js";
import { linesOf, readerOf } from "../../../../test/support/reader.js";
import { backendContract } from "../../../core/src/testing/index.ts";
import { maildir } from "../maildir/method.ts";
import { mbox } from "../mbox/method.ts";
import { nntp } from "../nntp/method.ts";
import { virtual } from "./method.ts";

describe("the contract", () => {
  const start = () => {
    const files = [];
    return {
      method: virtual({ groups: { all: "part:INBOX" } }),
      others: { part: maildir({ path: writeMaildir("Maildir") }) },
      group: "all",
      deliver: (text) => void files.push([text, write(`Maildir/new/${files.length}`, text)]),
      remove: (id) => rmSync(files.find(([text]) => text.includes(id))[1]),
    };
  };
  for (const { name, run } of backendContract(start)) test(name, run);
});

async function mixed() {
  const server = await ScriptedNntp.start();
  onTestFinished(() => server.stop());
  server.add(message("question"));
  write("old/lists/a", mboxOf(reply("thanks", "answer")));
  write("old/private", mboxOf(message("secret")));
  const reader = readerOf({
    servers: {
      all: virtual({ groups: { mix: ["news:misc.test", "lists/*", /INBOX/, "all:mix"] } }),
      news: nntp({ host: "127.0.0.1", port: server.port }),
      mail: maildir({ path: writeMaildir("Maildir", { "new/1": reply("answer", "question") }) }),
      old: mbox({ path: "~/old" }),
    },
  });
  return { server, reader, group: await reader.group("all:mix") };
}

test("threads run across servers, and marks reach the parts and come back", async () => {
  const { reader, group } = await mixed();
  expect(await linesOf(group)).toEqual([" question", "  answer", "   thanks"]);
  await group.catchUp();
  expect([readdirSync(home("Maildir/cur")), await linesOf(reader.group("news:misc.test"))]).toEqual([
    ["1:2,S"],
    ["Oquestion"],
  ]);
  await (await reader.group("old:lists/a")).mark("ticked", [1]);
  expect(await linesOf(group, {})).toEqual(["!thanks"]);
});

test("a part that is down keeps its lines, and its reason is shown", async () => {
  const { server, group } = await mixed();
  await linesOf(group);
  server.stop();
  write("Maildir/new/2", message("later"));
  expect([(await linesOf(group)).length, group.error?.message]).toEqual([
    4,
    expect.stringMatching("connection refused"),
  ]);
});

test("new mail in a part shows by itself", async () => {
  const { reader, group } = await mixed();
  await reader.check();
  reader.watch();
  write("Maildir/new/2", message("later"));
  await vi.waitFor(() => expect(group.unread.size).toBe(4), 20_000);
});

test("a part whose numbers are nearly all gaps is counted exactly", async () => {
  const { server, reader } = await mixed();
  for (let i = 0; i < 2500; i++) server.add(message(`far${i}`), { number: 60_000_000 + i });
  await (await reader.group("news:misc.test")).refresh(false);
  await reader.check();
  expect((await reader.group("all:mix")).articles.size).toBe(2503);
});

test("a crosspost has one line, and is read in both parts; copies of mail keep theirs", async () => {
  const both = [message("both", { Xref: "host a:1 b:1" }), message("mail")];
  write("old/a", mboxOf(...both));
  write("old/b", mboxOf(...both, message("own")));
  const reader = readerOf({ servers: { all: virtual({ groups: { mix: "old:*" } }), old: mbox({ path: "~/old" }) } });
  const group = await reader.group("all:mix");
  const summary = await group.summary();
  expect([...summary].map(({ subject }) => subject).sort()).toEqual(["both", "mail", "mail", "own"]);
  summary.visit.mark("read", group.articles.first(2));
  summary.leave();
  await group.settle();
  expect(String((await reader.group("old:b")).unread)).toBe("2-3");
});
