// The limits of docs/limits.md. What could exhaust memory or hang is tried in the built program, under a cap on both.
import { truncateSync } from "node:fs";
import { gzipSync } from "node:zlib";
import { Article } from "@topi/core";
import { describe, expect, test } from "vitest";
import { DECODERS } from "../packages/core/src/decoding/decode.ts";
import { fromEmacsRegexp } from "../packages/core/src/interop/emacs-regexp.ts";
import { mboxOf, message, write } from "./support/mail.js";
import { PARSERS } from "./support/parsers.js";
import { run, TOPI } from "./support/program.js";

const capped = (...args) => run(process.execPath, ["--max-old-space-size=256", TOPI, ...args], { timeout: 40_000 });
const multipart = (boundary) => `multipart/mixed; boundary=${boundary}`;
const nested = (depth) =>
  Array.from({ length: depth }, (_, i) => `--${i}b\nContent-Type: ${multipart(`${i + 1}b`)}\n\n`).join("");
/** Gzip's members may follow one another, which makes a large file quickly. */
const bomb = (start, megabytes) =>
  Buffer.concat([gzipSync(start), ...Array(megabytes).fill(gzipSync(Buffer.alloc(1e6, "a\n")))]);

describe("an article past a limit says so and can be saved, and its neighbour is read", () => {
  test.each([
    ["a head of more than 1.0 MB", () => ({ To: "a@b,\n ".repeat(500_000) })],
    ["more than 10.0 MB of text", () => ({ body: "a".repeat(11e6) })],
    ["more than 300,000 lines", () => ({ body: "\n".repeat(9e6) })],
    ["more than 300,000 lines and tags", () => ({ "Content-Type": "text/html", body: "<p>".repeat(3e6) })],
    ["more than 10,000 parts", () => ({ "Content-Type": multipart("b"), body: "--b\n\na\n".repeat(1e6) })],
    ["parts nested more than 50 deep", () => ({ "Content-Type": multipart("0b"), body: nested(100_000) })],
    [
      "messages nested more than 50 deep",
      () => ({ "Content-Type": "message/rfc822", body: "Content-Type: message/rfc822\n\n".repeat(10_000) }),
    ],
  ])("%s", async (excess, fields) => {
    write("box", mboxOf(message("large", fields()), message("next")));
    const { status, stdout, stderr } = await capped("show", "./box", "1");
    expect(status, stderr).toBe(0);
    expect(stdout.slice(-300)).toContain(`[Not shown: ${excess}. It can be saved.]\n\n[`);
    expect((await capped("show", "./box", "2")).stdout).toContain("Body of next.");
  });

  test("more than 256 MB", async () => {
    const bytes = Buffer.alloc(257e6);
    bytes.write(message("large"));
    const { subject, text, attachments } = await Article.parse(bytes);
    expect([subject, attachments[0].size]).toEqual(["large", 257e6]);
    expect(text).toContain("[Not shown: more than 256.0 MB.");
  });
});

describe("a file past a limit is refused by name", () => {
  const sparse = (name, start) => {
    truncateSync(write(name, start), 600e6);
    return name;
  };
  test.each([
    ["box.gz unpacks to more than 200 times its size", () => write("box.gz", bomb(mboxOf(message("a")), 5000))],
    ["one.gz holds more than 500 MB", () => write("one.gz", bomb(message("a"), 5000))],
    ["batch holds more than 500 MB", () => sparse("batch", "#! rnews 1\n")],
    ["feed.xml is larger than 50 MB", () => sparse("feed.xml", '<?xml version="1.0"?><rss><channel>')],
  ])("%s", async (refusal, make) => {
    expect(await capped("summary", make())).toMatchObject({ status: 1, stderr: expect.stringContaining(refusal) });
  });

  test("a score file of 100 MB and more", async () => {
    write("box", mboxOf(message("a")));
    const { stderr } = await capped("summary", "./box", "--score", sparse("all.SCORE", "("));
    expect(stderr).toContain("all.SCORE is larger than 100 MB");
  });

  test("Lisp that is nested too deep, while the rest of it is used", async () => {
    write("box", mboxOf(message("a")));
    write("all.SCORE", `(("subject" ("a" 5))\n${"(".repeat(1e6)}${")".repeat(1e6)})`);
    const { stdout, stderr } = await capped("summary", "./box", "--score", "all.SCORE", "--json");
    expect([JSON.parse(stdout).score, stderr]).toEqual([5, expect.stringContaining("nested more than 200 deep")]);
  });
});

test.each([
  ["\\<".repeat(10_000), "too big"],
  ["\\(".repeat(10_000), "nested more than 200 deep"],
])("an Emacs regexp past a limit (%#)", (source, refusal) => {
  expect(() => fromEmacsRegexp(source, false)).toThrow(refusal);
});

test("BinHex that unpacks to too much", () => {
  // Three runs of 254 bytes.
  const line = "N2q3rj$r".repeat(8);
  const lines = ["(This file must be converted", `:${line}`, ...Array(45_000).fill(line), ":"];
  expect(() => DECODERS.binhex(lines)).toThrow("unpacks to more than 256.0 MB");
});

// At these sizes, quadratic cost would take minutes.
test.each([
  ["mailboxes", "", "\x1f"],
  ["headers", "", " "],
  ["kill files", "", "\n"],
  ["washing", "", "http://a/"],
  ["washing", "-- \nunsubscribe", `${"a".repeat(70)}\n`],
  ["yEnc, uu, shar, BinHex", "", `cat >>a <<E\na\nE\n`],
])("%s: a megabyte of one word (%#)", async (name, start, word) => {
  await expect(PARSERS[name].read(`${start}${word.repeat(1e6 / word.length)}!`)).resolves.toEqual([]);
});

describe("mail as it is really sent", () => {
  const textOf = async (fields) => (await Article.parse(Buffer.from(message("a", fields)))).text;

  test("no semicolon before the boundary", async () => {
    expect(await textOf({ "Content-Type": 'multipart/mixed\n\tboundary="b"', body: "--b\n\nHi\n--b--\n" })).toBe(
      "Hi\n",
    );
  });

  test("uuencode as a transfer encoding", async () => {
    const body = "begin 644 a\n#2&D*\n`\nend\n";
    expect(await textOf({ "Content-Transfer-Encoding": "x-uuencode", body })).toBe("Hi\n");
  });

  test("a list's footer after base64", async () => {
    const body = "SGk=\n\n-- \nThe list\n";
    expect(await textOf({ "Content-Transfer-Encoding": "base64", body })).toBe("Hi\n");
  });

  test.each([
    "filename*=iso-8859-1'fr'caf%E9.pdf",
    "filename*1*=%A9.pdf; filename*0*=utf-8''caf%C3",
    'filename="=?utf-8?q?caf=C3?= =?utf-8?q?=A9.pdf?="',
    'FILENAME="café.pdf"',
  ])("%s", async (parameter) => {
    const fields = { "Content-Type": "application/pdf", "Content-Disposition": `attachment; ${parameter}` };
    expect(await textOf(fields)).toContain("[1. café.pdf, ");
  });
});
