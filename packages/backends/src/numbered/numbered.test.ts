import { appendFileSync, existsSync, mkdirSync, readdirSync, renameSync, rmSync } from "node:fs";
import { gzipSync } from "node:zlib";
import { describe, expect, test } from "vitest";
import { numberedLines, read } from "../../../../test/support/local.js";
import { home, message, SEPARATOR, write } from "../../../../test/support/mail.js";
import { readerOf, textOf } from "../../../../test/support/reader.js";
import { backendContract } from "../../../core/src/testing/index.ts";
import { directory, mh, nnml, spool } from "./method.ts";

const numbersIn = (folder) => readdirSync(home(folder)).map(Number).filter(Boolean);

describe.each([
  ["spool", spool, "a.b", "tree/a/b"],
  ["nnml", nnml, "a.b", "tree/a/b"],
  ["mh", mh, "a/b", "tree/a/b"],
  ["directory", directory, "", "tree"],
])("the contract, on %s", (kind, method, group, folder) => {
  const start = () => {
    mkdirSync(home(folder), { recursive: true });
    if (group.includes(".")) write("tree/active", "a.b 0 1 y\n");
    let given = 0;
    return {
      method: method({ path: home("tree") }),
      group,
      deliver(text) {
        // Only a news server can be trusted not to give a number again.
        const number = kind === "spool" ? ++given : Math.max(0, ...numbersIn(folder)) + 1;
        write(`${folder}/${number}`, text);
        if (kind === "mh") appendFileSync(home(folder, ".mh_sequences"), `unseen: ${number}\n`);
      },
      remove: (id) => rmSync(home(folder, `${numbersIn(folder).find((each) => read(folder, `${each}`).includes(id))}`)),
    };
  };
  for (const { name, run } of backendContract(start)) test(name, run);
});

function serverOf(method, files) {
  for (const [name, content] of Object.entries(files)) write(`tree/${name}`, content);
  const reader = readerOf({ servers: { s: method({ path: "~/tree" }) } });
  return { reader, server: reader.servers[0], group: (name) => reader.group(`s:${name}`) };
}

const bytesOf = (id, fields) => Buffer.from(message(id, fields));
const [a, b, c] = ["a", "b", "c"].map((id) => message(id));

describe("a spool", () => {
  test("takes headers from the overview, and from the files where that is behind or damaged", async () => {
    const line = (number) => `${number}\tlisted ${number}\tAda\t\t<${number}@example.org>\t\t10\t1\n`;
    const { group, server } = serverOf(spool, {
      "comp/c/.overview": `${line(3)}${line(7)}8\tcut\n${line(9).slice(0, -1)}`,
      "comp/c/7": a,
      "comp/c/8": b,
      "comp/c/9": c,
      "comp/c/2020/1": a,
      newsgroups: "comp.c\tAbout C.\n",
    });
    expect(await numberedLines(group("comp.c"))).toEqual(["7 listed 7", "8 b", "9 c"]);
    expect((await server.list()).map(({ name, description }) => [name, description])).toEqual([
      ["s:comp.c", "About C."],
      ["s:comp.c.2020", ""],
    ]);
  });

  test("reads articles in wire format", async () => {
    const group = await serverOf(spool, { "g/1": "Path: x\r\nSubject: a\r\n\r\n..dot\r\n.\r\n" }).group("g");
    expect((await group.article(1)).text).toBe(".dot\n");
  });
});

describe("MH", () => {
  const inbox = () =>
    serverOf(mh, {
      "inbox/2": a,
      "inbox/5": SEPARATOR + b,
      "inbox/9": c,
      "inbox/,3": a,
      "inbox/.mh_sequences": "cur: 9\nunseen: 5\n 9\ntick: 2\nmine: 2 9\n",
    }).group("inbox");

  test("sequences go both ways, and the user's own stay", async () => {
    const group = await inbox();
    expect(await numberedLines(group)).toEqual(["2!a", "5 b", "9 c"]);
    await group.mark("unread", [2]);
    await group.mark("read", [5]);
    await group.mark("ticked", [9]);
    expect(read("tree/inbox/.mh_sequences")).toBe("cur: 9\nmine: 2 9\nunseen: 2 9\nflagged: 9\n");
    await group.delete([9]);
    expect(read("tree/inbox/.mh_sequences")).toBe("cur: 9\nmine: 2\nunseen: 2\n");
    expect(await group.append(bytesOf("d"), { marks: ["replied"] })).toBe(10);
    expect(read("tree/inbox/.mh_sequences")).toBe("cur: 9\nmine: 2\nunseen: 2 6\nreplied: 6\n");
  });

  test("after a pack, numbers, marks and deletions stay with their messages", async () => {
    const group = await inbox();
    await group.mark("dormant", [9]);
    for (const [i, old] of [2, 5, 9].entries()) renameSync(home(`tree/inbox/${old}`), home(`tree/inbox/${i + 1}`));
    write("tree/inbox/4", message("d"));
    write("tree/inbox/5", message("e"));
    write("tree/inbox/.mh_sequences", "unseen: 2-5\ntick: 1\n");
    await group.delete([5]);
    expect(await numberedLines(group)).toEqual(["2!a", "9?c", "10 d", "11 e"]);
    expect(numbersIn("tree/inbox")).toEqual([1, 3, 4, 5]);
  });

  test("a large folder sees a number that is given again, and a pack, straight after its own change", async () => {
    const files = Array.from({ length: 2002 }, (_, i) => [i + 1, message(`m${i + 1}`)]);
    const group = await serverOf(mh, Object.fromEntries(files)).group("");
    await group.check();
    await group.delete([1, 2002]);
    expect(await group.append(bytesOf("new"))).toBe(2003);
    for (let own = 2; own <= 2002; own++) renameSync(home(`tree/${own}`), home(`tree/${own - 1}`));
    await group.check();
    expect([String(group.articles), (await group.article(2003)).subject]).toEqual(["2-2001,2003", "new"]);
  });

  test("the profile names the unseen sequence", async () => {
    write(".mh_profile", "Path: tree\nUnseen-Sequence: un\n");
    const { group } = serverOf(mh, { 1: a, 2: b, ".mh_sequences": "un: 2\n" });
    expect(await numberedLines(group(""))).toEqual(["1Oa", "2 b"]);
  });

  test("a folder with other folders or removed messages in it is neither deleted nor renamed from under them", async () => {
    const { server } = serverOf(mh, { "a/b/1": a, "c/,1": a });
    await expect(server.rename("a", "d")).rejects.toThrow("still holds other groups");
    await expect(server.delete("c")).rejects.toThrow("still holds other files, such as ,1");
    for (const name of ["../out", ".hidden", "a/12", ""]) await expect(server.create(name)).rejects.toThrow("be named");
    expect(existsSync(home("out"))).toBe(false);
  });
});

describe("nnml", () => {
  const tree = () =>
    serverOf(nnml, {
      active: 'other 4 1 y\n"mail.misc" 40 10 y\n',
      "mail/misc/10": a,
      "mail/misc/11.gz": gzipSync(b),
      "mail/misc/30": c,
      "mail/misc/.marks": ";; -*- coding: utf-8 -*-\n((read 1 . 11) (tick 30) (reply (5 . 10) 30) (bookmark (11 . 3)))",
    });

  test("opens with its numbers and marks", async () => {
    const group = await tree().group("mail.misc");
    expect([await numberedLines(group), String(group.marks.replied)]).toEqual([["10Oa", "11Ob", "30!c"], "10,30"]);
    expect(textOf(await group.article(11))).toBe(b);
  });

  test("keeps the active file and the overview true", async () => {
    const group = await tree().group("mail.misc");
    expect(await group.append(bytesOf("d"))).toBe(41);
    await group.replace(11, bytesOf("e", { Subject: "folded\n\ttwice", To: "bob@example.org" }));
    await group.delete([10, 41]);
    expect(read("tree/active")).toBe("other 4 1 y\nmail.misc 41 11 y\n");
    const rest = (id) => `Ada <ada@example.org>\tMon, 06 Jan 2020 12:00:00 +0000\t<${id}@example.org>\t\t11\t1\t`;
    expect(read("tree/mail/misc/.overview")).toBe(
      `11\tfolded twice\t${rest("e")}\tTo: bob@example.org\t\n30\tc\t${rest("c")}\t\n`,
    );
    expect(await numberedLines(group)).toEqual(["11Ofolded twice", "30!c"]);
  });

  test("an old marks file does not mark other articles after the group is compacted", async () => {
    const { group } = serverOf(nnml, { "g/1": a, "g/2": b, "g/.marks": "((expire 1) (read 1))" });
    expect(await numberedLines(group("g"))).toEqual(["1Ea", "2 b"]);
    renameSync(home("tree/g/2"), home("tree/g/1"));
    expect(await numberedLines(group("g"))).toEqual(["2 b"]);
  });

  test("a damaged marks file is reported, and hides no mail", async () => {
    const { group, reader } = serverOf(nnml, { "g/1": a, "g/.marks": "((read (1 . " });
    expect(await numberedLines(group("g"))).toEqual(["1 a"]);
    expect(reader.warnings[0]).toMatch("is not a list of marks");
  });
});
