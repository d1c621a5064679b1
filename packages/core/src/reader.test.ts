import { appendFileSync, cpSync, readdirSync, renameSync } from "node:fs";
import { maildir, mbox } from "@topi/backends";
import { describe, expect, test, vi } from "vitest";
import { home, mboxOf, message, reply, write, writeMaildir } from "../../../test/support/mail.js";
import { linesOf, readerOf } from "../../../test/support/reader.js";
import { outline } from "./groups/outline.ts";
import { Ranges } from "./marks/ranges.ts";
import { sameSubject } from "./summary/finding.ts";
import { bestUnread } from "./summary/motion.ts";
import { referParent } from "./summary/refer.ts";
import { Summary } from "./summary/summary.ts";

const THREAD = mboxOf(message("a"), reply("b", "a"), reply("c", "b", { Subject: "Re: a" }), message("d"));

async function opened(config = {}) {
  const reader = readerOf({ servers: { box: mbox({ path: write("box", THREAD) }) }, ...config });
  return { reader, group: await reader.group("box") };
}

describe("marks", () => {
  test("a summary lists the unread and the ticked, and with all the rest", async () => {
    const { group } = await opened();
    await group.mark("read", [1]);
    await group.mark("ticked", [2]);
    await group.mark("expirable", [4]);
    expect(await linesOf(group, {})).toEqual(["!b", "  Re: a"]);
    expect(await linesOf(group)).toEqual(["Oa", "! b", "   Re: a", "Ed"]);
    await group.catchUp();
    expect(await linesOf(group, {})).toEqual(["!b"]);
    await group.mark("unread", Ranges.span(1, 99));
    expect(await linesOf(group, {})).toEqual([" a", "  b", "   Re: a", " d"]);
  });

  test("a dormant article is listed only while it has followups to read", async () => {
    const { group } = await opened();
    await group.mark("dormant", [2, 4]);
    expect(await linesOf(group, {})).toEqual([" a", "? b", "   Re: a"]);
    await group.mark("read", [3]);
    expect(await linesOf(group, {})).toEqual([" a"]);
  });

  test("articles that have not come yet cannot be marked", async () => {
    const { group } = await opened();
    await group.mark("read", Ranges.span(3, 1000));
    expect(String(group.marks.read)).toBe("3-4");
  });

  test("two readers on one state lose none of each other's marks", async () => {
    const [one, two] = [(await opened()).group, (await opened()).group];
    await one.mark("read", [1]);
    await two.mark("read", [2]);
    await one.mark("ticked", [3]);
    expect(JSON.stringify((await opened()).group.marks)).toMatch('"read":"1-2","ticked":"3"');
  });
});

describe("a visit", () => {
  async function visit(config) {
    const { reader, group } = await opened(config);
    const summary = new Summary(group, "unread");
    const letters = () => Array.from(summary, ({ mark }) => mark).join("");
    return { reader, group, summary, letters };
  }

  test("low scores become read on leaving, unless the rules change first", async () => {
    const { reader, group, summary, letters } = await visit({ scoring: [{ subject: /^[ab]$/, score: -1 }] });
    await summary.load();
    expect([letters(), summary.unreadCount, group.unread.size]).toEqual(["YY  ", 2, 4]);
    reader.configure({
      servers: { box: mbox({ path: home("box") }) },
      scoring: [
        { subject: "b", score: -1 },
        { subject: "d", score: 5 },
      ],
    });
    expect(await summary.rescore()).toEqual({ up: 2, down: 0, hidden: 0 });
    expect([letters(), bestUnread(summary)]).toEqual([" Y  ", 3]);
    summary.leave();
    expect(String(group.marks.read)).toBe("2");
  });

  test("killing spares ticks", async () => {
    const { summary, letters } = await visit();
    await summary.load();
    expect([String(sameSubject(summary, 0)), String(Ranges.of(summary.lines.subthread(1)))]).toEqual(["1,3", "2-3"]);
    summary.visit.mark("ticked", Ranges.of([2]));
    summary.visit.mark("killed", Ranges.of(summary.lines.subthread(0)));
    summary.visit.mark("seen", Ranges.of([2, 4]));
    expect(letters()).toBe("K!KR");
  });

  test("a parent that was read is fetched, and gets its line", async () => {
    const { group, summary, letters } = await visit();
    await group.mark("read", [1, 2]);
    await summary.load();
    expect((await referParent(summary, summary.line(0).references)).subject).toBe("b");
    expect([letters(), summary.line(1).parent]).toEqual(["O  ", "<b@example.org>"]);
    await expect(referParent(summary, ["<gone@x>"])).rejects.toThrow("<gone@x>, is on no server");
  });
});

describe("levels and topics", () => {
  async function tree() {
    for (const name of ["one", "two"]) write(`mail/${name}`, THREAD);
    const reader = readerOf({ servers: { mail: mbox({ path: home("mail") }) } });
    await reader.check();
    return reader;
  }
  const draw = (reader) =>
    outline(reader.topics.list(), reader.groups()).map(
      ({ depth, group, topic, unread }) => " ".repeat(depth) + (group?.name ?? `${topic.name} ${unread}`),
    );

  test("new mail groups are subscribed to, but a killed one stays killed", async () => {
    const reader = await tree();
    (await reader.group("one")).setLevel(9);
    write("mail/three", THREAD);
    expect((await tree()).groups().map(({ name, level }) => [name, level])).toEqual([
      ["mail:two", 3],
      ["mail:three", 3],
    ]);
    expect(() => reader.groups()[0].setLevel(10)).toThrow("10 is no level");
  });

  test("topics nest, sum, fold and last", async () => {
    const reader = await tree();
    reader.topics.create("lists", "mail");
    (await reader.group("one")).moveTo("lists");
    reader.topics.rename("lists", "old");
    expect(draw(await tree())).toEqual(["mail 8", " mail:two", " old 4", "  mail:one"]);
    expect(() => reader.topics.move("mail", "old")).toThrow("cannot go inside itself");
    reader.topics.fold("old", true);
    expect(draw(reader)).toEqual(["mail 8", " mail:two", " old 4"]);
    reader.topics.delete("old");
    expect(draw(reader)).toEqual(["mail 8", " mail:two", " mail:one"]);
  });
});

describe("a server's state", () => {
  const readIn = async (servers, name) => String((await readerOf({ servers }).group(name)).marks.read);

  test("follows it when it is renamed, moved, or gone for a while", async () => {
    await (await opened()).group.mark("read", [2]);
    expect(await readIn({ renamed: mbox({ path: home("box") }) }, "renamed")).toBe("2");
    expect(await readIn({}, home("box"))).toBe("2");
    expect(await readIn({ renamed: mbox({ path: home("box") }) }, "renamed")).toBe("2");
    renameSync(home("box"), home("moved"));
    expect(await readIn({ renamed: mbox({ path: home("moved") }) }, "renamed")).toBe("2");
  });

  test("is kept apart for two files of one name", async () => {
    await (await readerOf({}).group(write("a/inbox", THREAD))).mark("read", [1]);
    expect(await readIn({}, write("b/inbox", THREAD))).toBe("");
    expect(await readIn({}, home("a/inbox"))).toBe("1");
  });

  test("is the same by path and by name, also if the path came first", async () => {
    await (await readerOf({}).group(write("mail/one", THREAD))).mark("read", [1]);
    const servers = { mail: mbox({ path: home("mail") }) };
    await (await readerOf({ servers }).group(home("mail/one"))).mark("read", [3]);
    expect(await readIn(servers, "mail:one")).toBe("1,3");
  });

  test("is not touched by a mistyped name", async () => {
    write("mail/one", THREAD);
    const servers = { mail: mbox({ path: home("mail") }) };
    await expect(readerOf({ servers }).group("mail:onw")).rejects.toThrow("no such file");
    expect(readerOf({ servers }).groups({ level: 9 })).toEqual([]);
  });

  test("read-only keeps marks in Topi alone", async () => {
    const servers = { mail: maildir({ path: writeMaildir("Maildir", { "new/1": message("a") }) }) };
    cpSync(home("Maildir"), home("before"), { recursive: true });
    await (await readerOf({ servers }, { readOnly: true }).group("mail")).mark("read", [1]);
    expect(await linesOf(readerOf({ servers }).group("mail"))).toEqual(["Oa"]);
    expect(readdirSync(home("Maildir"), { recursive: true })).toEqual(readdirSync(home("before"), { recursive: true }));
  });
});

test("a group that is held open is still watched after its server is renamed", async () => {
  const { reader, group } = await opened();
  await group.check();
  reader.watch();
  reader.watcher.hold(group);
  reader.configure({ servers: { renamed: mbox({ path: home("box") }) } });
  appendFileSync(home("box"), mboxOf(message("late")));
  await vi.waitFor(() => expect(group.articles.size).toBe(5), 20_000);
});
