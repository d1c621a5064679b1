import { readdirSync, readFileSync } from "node:fs";
import fc from "fast-check";
import { expect, test } from "vitest";
import { home, message } from "../../../../test/support/mail.js";
import { lineText } from "../layout/line.ts";
import { widthOf } from "../text/width.ts";
import { Article } from "./article.ts";
import { renderArticle } from "./render.ts";

const parse = (fields) => Article.parse(Buffer.from(message("m", fields), "latin1"));
const render = (article, width) => renderArticle(article, { width, headers: "none" });
const multipart = (kind, ...parts) => ({
  "Content-Type": `multipart/${kind}; boundary="${kind}"`,
  body: `${parts.map((part) => `--${kind}\n${part}\n`).join("")}--${kind}--\n`,
});
const attachment = (name) =>
  `Content-Type: application/pdf\nContent-Disposition: attachment; filename${name}\nContent-Transfer-Encoding: base64\n\nAAH/`;

test.each([
  [
    "quoted-printable",
    {
      "Content-Type": "text/plain; charset=iso-8859-2",
      "Content-Transfer-Encoding": "Quoted-Printable",
      body: "=B3=\n=F3d=BC\n",
    },
    "łódź\n",
  ],
  ["no label", { body: "caf\xe9\r\n" }, "café\n"],
  ["UTF-8 labelled Latin-1", { "Content-Type": "text/plain; charset=iso-8859-1", body: "caf\xc3\xa9\n" }, "café\n"],
  ["Latin-1 labelled UTF-8", { "Content-Type": "text/plain; charset=utf-8", body: "caf\xe9\n" }, "café\n"],
  ["an unknown label", { "Content-Type": "text/plain; charset=martian", body: "plain\n" }, "plain\n"],
  [
    "flowed",
    { "Content-Type": "text/plain; format=flowed", body: "> one \n> two\n From \nhere\n-- \nAda\n" },
    "> one two\nFrom here\n-- \nAda\n",
  ],
  [
    "flowed with DelSp",
    { "Content-Type": "text/plain; format=Flowed; delsp=yes", body: "to \ngether\n" },
    "together\n",
  ],
  ["HTML alone", { "Content-Type": "text/html", body: "<p>Fish &amp; <b>chips</b></p>" }, "Fish & chips\n"],
  ["alternatives", multipart("alternative", "\nplain", "Content-Type: text/html\n\n<p>rich"), "plain\n"],
  ["an empty plain alternative", multipart("alternative", "\n ", "Content-Type: text/html\n\n<p>rich"), "rich\n"],
  [
    "a boundary that never comes",
    { "Content-Type": "multipart/mixed; boundary=x", body: "still here\n" },
    "still here\n",
  ],
])("text in %s", async (_, fields, text) => {
  expect((await parse(fields)).text).toBe(text);
});

test("raw 8-bit headers are read in the body's charset", async () => {
  expect((await parse({ Subject: "\xcd\xc9\xd2", "Content-Type": "text/plain; charset=koi8-r" })).subject).toBe("мир");
});

test("a forwarded message is shown, with its own attachment listed", async () => {
  const inner = message("inner", multipart("related", "\nInner text.", attachment("*=utf-8''r%C3%A9sum%C3%A9.pdf")));
  const article = await parse(multipart("mixed", "\nSee below.", `Content-Type: message/rfc822\n\n${inner}`));
  expect(article.text).toMatch(
    /^See below.\n.*\nFrom: Ada.*Subject: inner.*Inner text.\n\n\[4. résumé.pdf, application\/pdf, 3 B\]\n$/s,
  );
  expect(article.parts.map(({ type }) => type)).toEqual([
    "text/plain",
    "message/rfc822",
    "text/plain",
    "application/pdf",
  ]);
});

test("attachments are saved inside the directory, and over nothing", async () => {
  const names = ['="../../.profile"', '="a.pdf"', '="C:\\\\tmp\\\\a.pdf"', '=".."', `="${"é".repeat(300)}.pdf"`];
  const article = await parse(multipart("mixed", ...names.map(attachment)));
  for (const part of article.attachments) article.save(part, home("out"));
  expect(readdirSync(home())).toEqual(["out"]);
  expect(readdirSync(home("out"))).toEqual(["a-2.pdf", "a.pdf", "part.pdf", "profile", `${"é".repeat(98)}.pdf`]);
  expect(readFileSync(home("out/a.pdf"))).toEqual(Buffer.of(0, 1, 255));
});

test("quotes, links and the signature get their faces, and a wrapped quote keeps its marks", async () => {
  const article = await parse({
    body: "> > deep\n> one two three four five\n(see http://a.example/b_(c)).\n-- \nAda\n",
  });
  expect(render(article, 16).slice(0, 3).map(lineText)).toEqual(["> > deep", "> one two three", "> four five"]);
  expect(render(article, 80).map((line) => line.map(({ face }) => face).join())).toEqual([
    "quote-2",
    "quote-1",
    ",link,",
    "signature",
    "signature",
  ]);
  expect(article.links).toEqual(["http://a.example/b_(c)"]);
});

test("wrapping loses no character, sends no control, and is never too wide", () => {
  const text = fc.string({ unit: fc.constantFrom(..."ab  \t\n日👍\x1b", "e\u0301"), maxLength: 80, size: "max" });
  fc.assert(
    fc.property(text, fc.integer({ min: 2, max: 20 }), (body, width) => {
      const lines = render({ fields: [], sections: [{ text: body }] }, width).map(lineText);
      expect(lines.join("").replaceAll(" ", "")).toBe(body.replace(/\s/g, "").replaceAll("\x1b", "^["));
      expect(lines.filter((line) => widthOf(line) > width)).toEqual([]);
    }),
  );
});
