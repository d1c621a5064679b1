import { appendFileSync, closeSync, openSync, readFileSync, statSync, utimesSync, writeSync } from "node:fs";
import { gunzipSync, gzipSync } from "node:zlib";
import { describe, expect, test, vi } from "vitest";
import { withoutEntry } from "../../../../test/support/local.js";
import { home, mboxOf, message, SEPARATOR, write } from "../../../../test/support/mail.js";
import { linesOf, readerOf, textOf } from "../../../../test/support/reader.js";
import { backendContract } from "../../../core/src/testing/index.ts";
import { HEAD_LIMIT } from "./head.ts";
import { MessageIndex } from "./message-index.ts";
import { mbox } from "./method.ts";
import { Scanner } from "./scanner.ts";

describe.each([
  ["a file", (text) => text, (bytes) => bytes],
  ["a gzipped file", gzipSync, gunzipSync],
])("the contract, on %s", (_, pack, unpack) => {
  const start = () => {
    const save = (text) => void write("tree/a/box", pack(Buffer.from(text, "latin1")));
    const load = () => unpack(readFileSync(home("tree/a/box"))).toString("latin1");
    save("");
    return {
      method: mbox({ path: home("tree") }),
      group: "a/box",
      deliver: (text) => save(load() + mboxOf(text.toString("latin1").replace(/^>*From /gm, ">$&"))),
      remove: (id) => save(withoutEntry(load(), id)),
    };
  };
  for (const { name, run } of backendContract(start)) test(name, run);
});

const open = (content) => readerOf({}).group(content === undefined ? home("box") : write("box", content));
const [a, b, c] = ["a", "b", "c"].map((id) => message(id));

describe("boundaries", () => {
  test.each([
    ["CRLF", mboxOf(a, b).replaceAll("\n", "\r\n")],
    ["CR", mboxOf(a, b).replaceAll("\n", "\r")],
    ["a byte-order mark and blank lines first", `\ufeff\n\n${mboxOf(a, b)}`],
    ["UTF-16", Buffer.from(`\ufeff${mboxOf(a, b)}`, "utf16le")],
    ["no blank line between, and no last newline", SEPARATOR + a + SEPARATOR + b.trimEnd()],
    ["bare separators", `From -\n${a}\nFrom MAILER-DAEMON\n${b}`],
    ["an unquoted From", mboxOf(message("a", { body: "\nFrom here on\nNote: it is\n\nFrom Mon 10:00 on\n" }), b)],
    ["a pasted patch", mboxOf(message("a", { body: `\nFrom ${"f".repeat(40)} Mon Sep 17 00:00:00 2001\n${c}` }), b)],
    [
      "a series of patches",
      [a, b].map((text) => `From ${"f".repeat(40)} Mon Sep 17 00:00:00 2001\n${text}\n`).join(""),
    ],
    [
      "a Content-Length around a whole mbox",
      mboxOf(message("a", { "Content-Length": mboxOf(c).length + 1, body: `\n${mboxOf(c)}` }), b),
    ],
    ["a Content-Length that is too short", mboxOf(message("a", { "Content-Length": 3 }), b)],
    ["a Content-Length that is too long", mboxOf(message("a", { "Content-Length": 40 }), b)],
    ["a message cut in its head", SEPARATOR + a.split("Date")[0] + mboxOf(b)],
    ["a very long head", mboxOf(message("a", { "X-Long": "x\n ".repeat(200_000) }), b)],
  ])("%s", async (_, content) => {
    const group = await open(content);
    expect(await linesOf(group)).toEqual([" a", " b"]);
    expect((await group.article(2)).text.trim()).toBe("Body of b.");
  });

  test("a separator is found wherever the window ends", () => {
    const size = HEAD_LIMIT + 4096;
    for (let length = size - 4400; length < size + 100; length += 7) {
      const first = mboxOf(message("a", { body: `${"x".repeat(length)}\n` }));
      const fd = openSync(write("box", first + mboxOf(b)), "r");
      expect(new Scanner(fd, statSync(home("box")).size, size).read(0)).toBe(first.length);
      closeSync(fd);
    }
  });

  test("offsets pass 2^32", async () => {
    const gap = 2 ** 32 + 100;
    const head = SEPARATOR + message("a", { "Content-Length": gap, body: "" });
    const fd = openSync(write("box", head), "r+");
    writeSync(fd, `\n${mboxOf(b, c)}`, head.length + gap);
    closeSync(fd);
    const group = await open();
    expect([await linesOf(group), textOf(await group.article(2))]).toEqual([[" a", " b", " c"], b]);
  });

  test("quoted From lines are unquoted, but not where a length stands in for quoting", async () => {
    const body = ">From one\n>>From two\n";
    const group = await open(mboxOf(message("a", { body }), message("b", { "Content-Length": body.length, body }), c));
    expect([(await group.article(1)).text, (await group.article(2)).text]).toEqual(["From one\n>From two\n", body]);
  });
});

test("Status, X-Status and Mozilla's flags become marks", async () => {
  const flags = [
    { Status: "RO" },
    { Status: "O", "X-Status": "AF" },
    { "X-Mozilla-Status": "0003" },
    { "X-Mozilla-Status": "0008" },
    { Status: "Rejected" },
  ];
  const group = await open(mboxOf(...flags.map((fields, i) => message(`m${i}`, fields))));
  expect([await linesOf(group), String(group.marks.replied)]).toEqual([["Om0", "!m1", "Om2", "Em3", " m4"], "2-3"]);
});

describe("another program", () => {
  test("rewrites the file: marks stay with their messages, and its own flags come in", async () => {
    const [twin1, twin2] = ["one", "two"].map((body) => message("twin", { "Message-ID": null, body: `${body}\n` }));
    const group = await open(mboxOf(a, b, twin1, twin2, c));
    await group.mark("ticked", [2, 4]);
    const refolded = b.replace("Subject: b", "Status: O\nSubject:\n b");
    write("box", mboxOf(message("new"), message("c", { Status: "RO" }), twin2, refolded));
    expect(await linesOf(open())).toEqual(["!b", "!twin", "Oc", " new"]);
    expect([(await group.article(4)).text.trim(), (await group.article(2)).text.trim()]).toEqual(["two", "Body of b."]);
  });

  test("empties the file for a moment: no mark is lost", async () => {
    const group = await open(mboxOf(message("a", { Status: "R" }), b));
    await group.mark("dormant", [2]);
    expect(await linesOf(open(""))).toEqual([]);
    expect(await linesOf(open(mboxOf(message("a", { Status: "R" }), b)))).toEqual(["Oa", "?b"]);
  });

  test("swaps two messages, keeping size and time", async () => {
    const group = await open(mboxOf(a, b));
    const { atime, mtime } = statSync(home("box"));
    utimesSync(write("box", mboxOf(b, a)), atime, mtime);
    expect((await group.article(1)).subject).toBe("a");
  });

  test("appends, in two writes: only the end is scanned again", async () => {
    await linesOf(open(mboxOf(...Array.from({ length: 1000 }, (_, i) => message(`m${i}`)))));
    const read = vi.spyOn(Scanner.prototype, "read");
    appendFileSync(home("box"), mboxOf(a).slice(0, -6));
    await (await open()).check();
    appendFileSync(home("box"), mboxOf(a).slice(-6) + mboxOf(b));
    const group = await open();
    expect((await linesOf(group)).slice(-3)).toEqual([" m999", " a", " b"]);
    expect(textOf(await group.article(1001))).toBe(a);
    expect(read.mock.calls.length).toBeLessThan(100);
    read.mockRestore();
  });

  test("rewrites the file during the scan: the scan is done again", async () => {
    const save = vi.spyOn(MessageIndex.prototype, "save").mockImplementationOnce(() => write("box", mboxOf(b, c)));
    expect(await linesOf(open(mboxOf(a, b)))).toEqual([" b", " c"]);
    save.mockRestore();
  });
});

test("a long scan says how far it has come", async () => {
  const [reader, counts] = [readerOf({}), []];
  reader.scanned.on((count) => counts.push(count));
  const body = "text\n".repeat(10_000);
  await linesOf(
    reader.group(write("box", mboxOf(...Array.from({ length: 600 }, (_, i) => message(`m${i}`, { body }))))),
  );
  expect(counts).toEqual([512, 600]);
});

test("reading and marking leave the file as it was", async () => {
  const group = await open(mboxOf(a, b));
  await group.catchUp();
  expect(readFileSync(home("box"), "utf8")).toBe(mboxOf(a, b));
});

test("a tree's groups are told by their content", async () => {
  const files = {
    Inbox: mboxOf(a),
    "Inbox.msf": "// <mdb>",
    Trash: "",
    "x.lock": "",
    "Lists.sbd/café.gz": gzipSync(mboxOf(b)),
    ".hidden": mboxOf(c),
  };
  for (const [name, content] of Object.entries(files)) write(`tree/${name}`, content);
  const [server] = readerOf({ servers: { old: mbox({ path: "~/tree" }) } }).servers;
  expect((await server.list()).map(({ name }) => name)).toEqual(["old:Inbox", "old:Lists.sbd/café.gz", "old:Trash"]);
});

test("a cut gzip file gives what it has, with a warning", async () => {
  const reader = readerOf({});
  expect(await linesOf(reader.group(write("box", gzipSync(mboxOf(a, b)).subarray(0, -9))))).toEqual([" a", " b"]);
  expect(reader.warnings).toEqual([expect.stringContaining("is cut short")]);
});

test.each([
  ["From the desk of Ada\nDear all,\n", /box is not a mailbox/],
  [gzipSync("text"), /box is not a mailbox/],
  [Buffer.concat([gzipSync(mboxOf(a)).subarray(0, -8), Buffer.alloc(8)]), /box is (?:a damaged gzip|not a mailbox)/],
])("what is no mbox is refused (%#)", async (content, cause) => {
  await expect(open(content)).rejects.toThrow(cause);
});
