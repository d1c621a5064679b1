import { execFileSync } from "node:child_process";
import { existsSync, readdirSync, readFileSync } from "node:fs";
import { crc32 } from "node:zlib";
import { maildir } from "@topi/backends";
import { lineText } from "@topi/core";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { uuencodeSeries } from "../../packages/core/src/compose/uuencode.ts";
import { examples } from "../support/examples.js";
import { start } from "../support/keyboard.js";
import { home, message, write, writeMaildir } from "../support/mail.js";

/** Enters a group of these messages, which are Latin-1 text. */
const reading =
  (messages, config = {}) =>
  () => {
    const files = Object.fromEntries(messages.map((text, i) => [`cur/${100 + i}:2,`, Buffer.from(text, "latin1")]));
    return start(
      { servers: { m: maildir({ path: writeMaildir("M", files) }) }, ...config },
      { source: "m:INBOX", rows: 50 },
    );
  };

function linesOf({ editor }) {
  const article = editor.windows.buffers.find(({ mode }) => mode === "article");
  editor.layOut();
  return Array.from({ length: article.length }, (_, index) => article.line(index));
}
const textOf = (keyboard) => linesOf(keyboard).map(lineText).join("\n");
const bodyOf = (keyboard) => textOf(keyboard).replace(/^.*?\n\n/s, "");
const spanOf = (keyboard, text) =>
  linesOf(keyboard)
    .flat()
    .find((span) => span.text.includes(text));
const file = (name, expected) => () => expect(readFileSync(home(name), "latin1")).toMatch(expected);
const utf8 = (text) => Buffer.from(text).toString("latin1");

function stubEnv(name, value) {
  vi.stubEnv(name, value);
  onTestFinished(() => vi.unstubAllEnvs());
}

const QUOTE = "> 1\n> 2\n> 3\n> 4\n";
const LONG = "word ".repeat(16).trim();

// The keys, a body, and what they make of it. The same keys then bring it back.
test.each([
  ["W 6", "SGVsbG8sIHdvcmxkLg==", "Hello, world."],
  ["W q", "caf=C3=A9 au =\nlait", "café au lait"],
  ["W Z", "~{VPND~} ~~", "中文 ~"],
  ["W M w", "From =?utf-8?q?Ren=C3=A9?=", "From René"],
  ["W c", "one^M\ntwo^M", "one\ntwo"],
  ["W r", "Uryyb, Jbeyq", "Hello, World"],
  ["W o", "b\bbi\big\bg", "b^Hbi^Hig^Hg"],
  ["W d", utf8("“It’s”—so…"), '"It\'s"--so...'],
  ["W D s", "Fine :-) see http://x/", "Fine 🙂 see http://x/"],
  ["W u", "See http://example.org/a\n/b?c=1\nand more", "See http://example.org/a/b?c=1\nand more"],
  ["W A", "\x1b[1;31mred\x1b[0m", "red"],
  ["W Y u", `> ${"word ".repeat(13)}and\nmore\n> next`, `> ${"word ".repeat(13)}and more\n> next`],
  ["W Y c", "Yes.\n\nAda wrote:\n> Tea?", "Ada wrote:\n> Tea?\n\nYes."],
  ["W Y f", "Yes.\n> Tea?", "> Tea?\n\nYes."],
  ["W C", "yes. and no", "Yes. And no"],
  [
    "W W P",
    "-----BEGIN PRIVACY-ENHANCED MESSAGE-----\nProc-Type: 4\n\nHi\n-----END PRIVACY-ENHANCED MESSAGE-----",
    "Hi",
  ],
  ["W W B", `Hi\n${"_".repeat(40)}\nTea mailing list\ntea@example.org`, "Hi"],
  ["W W s", "Hi\n-- \nAda\nLondon", "Hi\n[+2 signature lines]"],
  ["W W c", `${QUOTE}No.\n> 5`, "> [+3 quoted lines]\n> 4\nNo.\n> 5"],
  ["W W C", `${QUOTE}No.`, "> [+3 quoted lines]\n> 4\nNo."],
  ["W W C-c", `${QUOTE.repeat(3)}No.`, "> [+11 quoted lines]\n> 4\nNo."],
  ["W W a", `${QUOTE}Hi\n-- \nAda\nLondon`, `${QUOTE}Hi\n[+2 signature lines]`],
  ["W w", "> one\n> two\nthree\nfour\n\n- a\n- b", "> one two\nthree four\n\n- a\n- b"],
  ["W Q", LONG, `${LONG.slice(0, 69)}\nword word`],
  ["W E s", "  a\n b", "a\nb"],
  ["W E e", "a  \nb", "a\nb"],
  ["W E l", "\n\na", "a"],
  ["W E t", "a\n>\n> ", "a"],
  ["W E m", "a\n\n \n\nb", "a\n\nb"],
  ["W E A", "a\n\nb", "a\nb"],
  ["W E a", "\na\n\n\nb\n>", "a\n\nb"],
  ["W l", "Who did it?\n\f\nThe butler.", "Who did it?\nThe butler."],
  ["W h", "<p>One<br>two</p>", "One\ntwo"],
])("%s", async (keys, body, expected) => {
  const keyboard = await (await reading([message("a", { body: `${body}\n`, References: "<z@example.org>" })])()).press(
    "SPC",
  );
  const before = bodyOf(keyboard);
  expect(before).not.toBe(expected);
  expect(bodyOf(await keyboard.press(keys))).toBe(expected);
  expect(bodyOf(await keyboard.press(keys))).toBe(before);
});

describe("heads", () => {
  const fields = {
    Subject: "Re: [tea] Milk",
    Date: "Mon, 6 Jan 2020 13:00:00 +0100",
    "Reply-To": "ada@example.org",
    "X-Mood": "fine",
  };
  const lacks = (text) => (keyboard) => expect(textOf(keyboard)).not.toMatch(text);
  examples(reading([message("a", fields), message("b", fields)]), [
    ["W T u", /Date: Mon, 06 Jan 2020 12:00:00 UT/],
    ["W T l", /Date: Mon, 06 Jan 2020 12:00:00 \+0000/],
    ["W T p", /Date: Monday, 6 January 2020 at 12:00/],
    ["W T u W T i", /Date: 2020-01-06T12:00:00\+0000/],
    ["W T e", /Date: \d+ years.* ago/],
    ["W T s", /Date: Mon 6 Jan 2020, 12:00/],
    ["W T s W T o", /Date: Mon, 6 Jan 2020 13:00:00 \+0100/],
    ["W W h", /X-Mood/],
    ["t n", lacks("X-Mood")],
    ["W v n", /X-Mood/],
    ["W W b", lacks("Reply-To")],
    ["W W l", /Subject: Re: Milk/],
    ["C-u g", /X-Mood: fine\n\nBody of a.*Source/s],
  ]);
  const parameters = [
    { groups: "INBOX", treat: { "date-ut": true }, visibleHeaders: ["Date", "X-Mood"], banner: "^Body" },
  ];
  examples(reading([message("a", fields)], { parameters }), [["W W B", /\nDate: .* UT\nX-Mood: fine\n\n of a/]]);
});

describe("colours and buttons", () => {
  const body = `${QUOTE}*Now* see <b@example.org>, article <b@example.org> or group:help\n-- \nAda\n`;
  const patch = message("p", { body: "diff --git a/x b/x\n@@ -1 +1 @@\n-old *x*\n+new\n" });
  const has = (text, face) => (keyboard) => expect(spanOf(keyboard, text).face).toBe(face);
  const links = (text, link) => (keyboard) => expect(spanOf(keyboard, text).link).toBe(link);
  examples(reading([message("a", { body }), message("b"), patch]), [
    ["SPC", has("*Now*", "bold"), has("> 1", "quote-1"), links("ada@", "mailto:ada@example.org")],
    ["W e", has("*Now*", undefined)],
    ["W H c", has("> 1", undefined)],
    ["W H s", has("-- ", undefined)],
    ["W H h", has("From:", undefined)],
    ["W H a", has("> 1", undefined), has("From:", undefined)],
    ["W b", links("b@", undefined)],
    ["W B", links("ada@", undefined)],
    ["M-> SPC", has("-old *x*", "diff-removed"), has("+new", "diff-added")],
    ["M-> W H d", has("+new", undefined)],
    ["TAB TAB", /\nmailto:b@example.org$/],
    ["TAB TAB <backtab>", /\nmailto:ada@example.org$/],
    ["TAB RET", /To: ada@example.org/],
    ["3 TAB RET", /Body of b/],
    ["h C-c ^", /Body of b/],
    ["W W c 2 TAB RET", /> 1\n> 2/],
    ["h SPC DEL h", "aR >bR p"],
    ["h ?", /Keys: article/],
    [
      "SPC",
      async (keyboard) => {
        const row = keyboard.lines.findIndex((line) => line.startsWith("*Now*"));
        keyboard.editor.display.input.emit({ mouse: "<mouse-1>", row, column: 40 });
        await keyboard.sees(/Body of b/);
      },
    ],
  ]);
});

const PNG = "iVBORw0KGgoAAAANSUhEUgAAAAEAAAABCAYAAAAfFcSJAAAADUlEQVR42mNk+M9QDwADhgGAWjR9awAAAABJRU5ErkJggg==";
const multipart = (kind, ...parts) =>
  `Content-Type: multipart/${kind}; boundary=${kind}\n\n${parts.map((part) => `--${kind}\n${part}\n`).join("")}--${kind}--\n`;
const attached = (type, name, text) =>
  `Content-Type: ${type}\nContent-Disposition: attachment; filename="${name}"\n\n${text}`;
const MIXED = `Subject: Parts\nMessage-ID: <a@example.org>\n${multipart(
  "mixed",
  multipart("alternative", "Content-Type: text/plain\n\nPlain", "Content-Type: text/html\n\n<b>Rich</b>"),
  attached("application/json", "../x'; touch pwned; '.json", '["\xf0\xd2\xc9"]'),
  attached("application/pdf", "r.pdf", "%PDF"),
  `Content-Type: image/png\nContent-Transfer-Encoding: base64\n\n${PNG}`,
)}`;

describe("parts", () => {
  const start = (config) => () => {
    write(
      ".mailcap",
      "application/pdf; false; test=false\ntext/html; cat; copiousoutput\napplication/*; echo %t\\; wc -c < '%s'\\; basename %s; copiousoutput\n",
    );
    stubEnv("MAILCAPS", home(".mailcap"));
    return reading([MIXED, MIXED], config)();
  };
  examples(start(), [
    ["K b", /\[2. text\/html, 11 B\]/],
    ["M-t n", /\[2. text\/html/],
    ["2 b", /Plain.*\nRich/s],
    ["W h", (keyboard) => expect(bodyOf(keyboard)).toMatch(/^Rich/)],
    ["4 K i", /\n%PDF/],
    ["4 K i 4 K i", (keyboard) => expect(bodyOf(keyboard)).not.toMatch("%PDF")],
    ["3 K C 'koi8-r' RET", /\["При"\]/],
    ["3 K C 'klingon' RET", /klingon is no charset/],
    ["W M v", /\["/],
    ["TAB RET", /\["/],
    ["b 'pdf' RET", /^application\/pdf\n4\nr.pdf/],
    ["3 K e", /^application\/json\n7\n_x_touch_pwned_.json/, () => expect(existsSync("pwned")).toBe(false)],
    ["5 K e", /No program is known for image\/png/],
    ["4 K | 'tr A-Z a-z' RET", /\n%pdf$/],
    ["TAB", (keyboard) => expect(keyboard.echo).toMatch("o save")],
    ["TAB TAB o '~/out' RET", () => expect(readdirSync(home("out"))).toEqual(["r.pdf"])],
    ["TAB TAB i", /\n%PDF/],
    ["TAB v", /\["/],
    ["TAB TAB e", /^application\/pdf/],
    ["TAB TAB | 'tr A-Z a-z' RET", /\n%pdf$/],
    ["TAB C 'koi8-r' RET", /\["При"\]/],
    ["<backtab> K o '~/out' RET", () => expect(readdirSync(home("out"))).toEqual(["part.png"])],
    ["K o RET '~/out' RET", () => expect(readdirSync(home("out"))).toEqual(["x'; touch pwned; '.json"])],
    ["K H", /<b>Rich<\/b>/],
    ["A C", /\[4. r.pdf/],
    ["9 K o", /has no part 9/],
    ["4 K o '~/out' RET 4 K o '~/out' RET", () => expect(readdirSync(home("out"))).toEqual(["r-2.pdf", "r.pdf"])],
    [
      "X m '~/out' RET",
      () => expect(readdirSync(home("out"))).toEqual(["part.png", "r.pdf", "x'; touch pwned; '.json"]),
    ],
  ]);
  examples(start({ settings: { preferHtml: true } }), [["SPC", /\nRich\n/]]);

  const russian = message("a", {
    Subject: "\xf0\xd2\xc9",
    "Content-Type": "text/plain; charset=latin1",
    body: "\xc4\xc1\n",
  });
  examples(reading([russian]), [
    ["W M c 'koi8-r' RET", /Subject: При\n.*\n\nда/],
    ["1 g 'koi8-r' RET", /\nда/],
  ]);
  examples(reading([message("a", { body: "\xe4\xe0\n" })], { parameters: [{ charset: "windows-1251" }] }), [
    ["SPC", /\nда/],
  ]);
  examples(reading([MIXED.replace(/^Content-Type: multipart\/mixed.*\n/m, "")]), [["K m", /\[4. r.pdf/]]);

  test("pictures and faces are drawn where the terminal can, and named elsewhere", async () => {
    const pictures = (keyboard) => linesOf(keyboard).filter(([span]) => span?.image).length;
    const keyboard = await (await reading([`Face: ${PNG}\n${MIXED}`])()).press("SPC");
    expect([pictures(keyboard), textOf(keyboard)]).toEqual([0, expect.stringMatching(/\[Face\].*\[5. image\/png/s)]);
    stubEnv("TOPI_IMAGES", "kitty");
    await keyboard.press("g");
    await vi.waitFor(() => expect(pictures(keyboard)).toBe(2));
    expect([pictures(await keyboard.press("W f")), pictures(await keyboard.press("W D D"))]).toEqual([1, 0]);
  });

  test.skipIf(!existsSync("/usr/bin/compface"))("an X-Face is drawn through uncompface", async () => {
    stubEnv("TOPI_IMAGES", "iterm");
    const face = execFileSync("compface", { input: "0xF00F,".repeat(144) })
      .toString()
      .trimEnd();
    const keyboard = await (await reading([message("a", { "X-Face": face })])()).press("SPC");
    await vi.waitFor(() => expect(spanOf(keyboard, "[image").image.picture).toMatchObject({ width: 48, height: 48 }));
  });
});

describe("saving", () => {
  const settings = { printCommand: "cat > ~/printed", translateCommand: "tr o 0" };
  const inMbox = file("News/INBOX", /^From .*\n>From here.*\n\nFrom .*Body of b/s);
  examples(reading([message("a", { body: "Hi\nFrom here\n" }), message("b")], { settings }), [
    ...["o", "C-o", "O r", "O v"].map((keys) => [`2 ${keys} RET`, inMbox, ">aS bS"]),
    ["O F C-u '~/long' RET C-n O F C-u '~/lo' TAB RET y", file("long", /Body of b/)],
    ["O F C-u '~/long' RET C-n O F C-u '~/lo' RET", file("lo", /Body of b/), file("long", /From here/)],
    ["O h RET C-n O h RET", file("News/INBOX.mh/2", "Body of b")],
    ["O f RET O f RET", file("News/INBOX.txt", /^From: .*From: /s)],
    ["2 O b RET", file("News/INBOX.txt", /^Hi\nFrom here\n\nBody of b/)],
    ["O F RET C-n O F RET n", file("News/INBOX.eml", /From here\n$/)],
    ["O F RET C-n O F RET y", file("News/INBOX.eml", /^From: .*Subject: b/s)],
    ["o C-a C-k '~/M/cur/100:2,/x/y' RET", /Cannot write .*: a part of the path is not a directory/],
    ["2 | 'grep Subject; exit 3' RET", /^Subject: a\n\[status 3\]\nSubject: b/],
    ["A P", file("printed", /^From: Ada.*\n\nHi\n/s)],
    ["A t", /^Hi\nFr0m here/],
  ]);
});

describe("decoding", () => {
  const DATA = Buffer.from(Array.from({ length: 700 }, (_, i) => (i * 37) & 255));
  const series = (...bodies) =>
    bodies
      .map((body, i) =>
        message(`p${i + 1}`, { Subject: `file (${i + 1}/${bodies.length})`, body: `${body}\n-- \nADA\n` }),
      )
      .reverse();
  const halves = (text) => [text.split("\n").slice(0, 6).join("\n"), text.split("\n").slice(6).join("\n")];
  const yenc = (part, from, to, crc = crc32(DATA.subarray(from, to))) => {
    const text = Array.from(DATA.subarray(from, to), (byte) => String.fromCharCode((byte + 42) & 255));
    const escaped = text.map((char) =>
      "\0\n\r=".includes(char) ? `=${String.fromCharCode(char.charCodeAt(0) + 64)}` : char,
    );
    return `=ybegin part=${part} size=700 name=d.bin\n=ypart begin=${from + 1} end=${to}\n${escaped.join("")}\n=yend size=${to - from} pcrc32=${crc.toString(16)}`;
  };
  const uu = series(...halves(uuencodeSeries("d.bin", DATA)[0]));
  const shar = [
    "#!/bin/sh\ntouch ~/pwned\nsed 's/^X//' << 'END' > '../d.bin'\nXone\nEND",
    "cat >> ../d.bin <<\\EOF\ntwo\nEOF",
  ];
  const KINDS = {
    u: [uu, DATA],
    y: [series(yenc(1, 0, 300), yenc(2, 300, 700)), DATA],
    s: [series(...shar), Buffer.from("one\ntwo\n")],
    p: [[message("a", { body: "Here:\n%!PS\nshowpage\n%%EOF\nBye\n" })], Buffer.from("%!PS\nshowpage\n%%EOF\n")],
  };
  for (const [key, [messages, content]] of Object.entries(KINDS)) {
    const saved = () => {
      expect(readdirSync(home("out")).map((name) => readFileSync(home("out", name)))).toEqual([content]);
      expect(existsSync(home("pwned"))).toBe(false);
    };
    const viewed = new RegExp(`^${content.length}\n`);
    const start = () => {
      stubEnv("MAILCAPS", write("mailcap", "application; wc -c; copiousoutput\n"));
      return reading(messages)();
    };
    examples(start, [
      [`X ${key}`, /\[1. .*, application\//],
      [`X ${key.toUpperCase()} '~/out' RET`, saved],
      [`X v ${key}`, viewed],
      [`X v ${key.toUpperCase()} '~/out' RET`, saved, viewed],
    ]);
  }
  examples(reading(uu), [
    ["X o '~/out' RET", () => expect(readdirSync(home("out"))).toEqual(["1.eml", "2.eml"])],
    ["X s", /nothing of that kind to decode/],
  ]);
  examples(reading(uu.slice(1)), [["X u", /The series lacks part 2/]]);
  examples(reading(series(yenc(1, 0, 300), yenc(2, 300, 700, 1))), [["X u", /d.bin is damaged from byte 301/]]);

  const fragment = (number, body) =>
    message(`f${number}`, {
      Subject: `Big (part ${number} of 2)`,
      "Content-Type": `message/partial; id="x"; number=${number}; total=2`,
      body,
    });
  examples(reading([fragment(2, "half.\n"), fragment(1, "From: Inner\nSubject: Big\n\nOne\n")]), [
    ["X u", /From: Ada.*\nSubject: Big\n.*\n\nOne\nhalf/],
  ]);

  const uncounted = [fragment(2, "half.\n"), fragment(1, "Subject: Big\n\nOne\n"), message("z", { Subject: "Big" })];
  examples(reading(uncounted.map((text) => text.replace(/ \(part . of 2\)/, ""))), [
    ["SPC", /split message: X u joins it/],
    ["X u", /\nOne\nhalf/, ">f2R f1R z"],
  ]);
  examples(reading([message("a", { body: "begin 644 a\n`\nend\n" })]), [["SPC", /encoded file: X u decodes it/]]);

  // Made by macutils' binhex from ten a's and a line feed.
  const BINHEX =
    '(This file must be converted; you knew that already.)\n\n:"@%ZG(Kd!&4&@&40380"!*!&#`!!!!#9Xf\'3#JTcq`!!:\n';
  examples(reading([message("a", { body: BINHEX })]), [["X b '~/out' RET", file("out/a.txt", /^a{10}\n$/)]]);

  test("a patch series goes to git am in order", async () => {
    const git = (...args) => execFileSync("git", ["-C", home("tree"), ...args]).toString();
    write(".gitconfig", "[user]\nname = Ada\nemail = ada@example.org\n");
    write("tree/f", "0\n");
    for (const args of [
      ["init", "-q"],
      ["add", "f"],
      ["commit", "-qm", "Start"],
    ])
      git(...args);
    const patch = (n) => `From here on.\n---\ndiff --git a/f b/f\n--- a/f\n+++ b/f\n@@ -1 +1 @@\n-${n - 1}\n+${n}\n`;
    const part = (n, Subject) =>
      message(`p${n}`, { Subject, References: n ? "<p0@example.org>" : null, body: patch(n) });
    const messages = [
      part(0, "[PATCH v2 0/2] Count"),
      part(2, "[PATCH v2 2/2] Two"),
      part(1, "[PATCH v2 1/2] One"),
      part(3, "Re: [PATCH v2 1/2] One"),
    ];
    await (await (await reading(messages)()).press("X a '~/tree' RET")).sees(/Applying: Two/);
    expect([git("log", "--format=%s %b").replace(/\n+/g, "|"), git("show", "HEAD:f")]).toEqual([
      "Two From here on.|One From here on.|Start |",
      "2\n",
    ]);
  });
});
