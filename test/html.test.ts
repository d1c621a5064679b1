import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { Article, lineText, renderArticle, widthOf } from "@topi/core";
import fc from "fast-check";
import { expect, test } from "vitest";
import { Screen } from "../packages/cli/src/terminal/screen.ts";
import { CORPUS, hasCorpus } from "./support/available.js";
import { home } from "./support/mail.js";

const parse = (html, head = "") =>
  Article.parse(Buffer.concat([`Content-Type: text/html\n${head}\n`, html].map((each) => Buffer.from(each))));
const render = (article, width) => renderArticle(article, { width, headers: "none" });
const shown = async (html, width = 40) =>
  render(await parse(html), width)
    .map(lineText)
    .join("\n");

test.each([
  [
    "white space",
    "<h1> A\n title</h1><p>one <b> two</b>three<br>four&nbsp;&nbsp;five",
    "A title\n\none twothree\nfour  five",
  ],
  ["a break in the source of Japanese", "指定す\n  る．\nA\n한\n글", "指定する． A 한 글"],
  [
    "embedded files",
    '<object data="http://example.org/a"></object><embed src="http://example.org/b"><object data=c>Instead</object>',
    "object[1] embed[2] Instead\n\n[1] http://example.org/a\n[2] http://example.org/b",
  ],
  ["empty lines", "<div>a</div><div><br></div><p>&nbsp;</p><br><br><div>b</div>", "a\n\nb"],
  ["lists", "<ul><li>a<ol start=9><li>b<li>c</ol><li>d</ul>", "• a\n   9. b\n  10. c\n• d"],
  ["other numerals", "<ol type=I reversed><li value=4>a<li>b</ol><ol type=a><li>c</ol>", " IV. a\nIII. b\n\na. c"],
  ["a wrapped item", `<ul><li>${"word ".repeat(9)}</ul>`, `• ${"word ".repeat(6)}word\n  word word`],
  ["definitions", "<dl><dt>term<dd>meaning</dl>", "term\n    meaning"],
  ["quotes", "a<blockquote><p>b<blockquote>c</blockquote></blockquote>d", "a\n\n> b\n>\n> > c\n\nd"],
  ["pre", "<pre>\nif a:\n\t<b>b</b>  c\n\n\nd\n</pre>e", "if a:\n        b  c\n\n\nd\n\ne"],
  ["inline marks", "<q>10<sup>2</sup></q> on the 1<sup>st</sup>", "“10^2” on the 1st"],
  [
    "images",
    '<img alt="A gnu"><img src=t width=1 height=1><img alt=""><img src=p> hi<img alt=😀>',
    "[A gnu] [image] hi😀",
  ],
  ["controls", "<input type=checkbox checked> <input type=hidden value=x><button>Go</button>", "[x] [Go]"],
  [
    "hidden elements",
    `<title>no</title><style>.pre, #x{display:none} @media (max-width:9px){.wide{display:none}}</style><script>no</script>
     <p hidden>no<p style="DISPLAY: none !important">no<p class="a pre">no<p id=x>no<!-- no -->
     <p style="max-height:0;overflow:hidden">no<p class=wide style="font-size:0">yes&zwnj;&nbsp;&zwnj;&nbsp;&#847; `,
    "yes",
  ],
  ["controls in text", "a\x1b[2J&#27;&#x202e;b", "a^[[2J^[b"],
  [
    "a table with spans",
    `<table><caption>Herds</caption><tr><th rowspan=2>Kind<th colspan=2>Count<tr><th>May<th>June
     <tr><td rowspan=2>gnu<td align=right>7<td>80<tr><td colspan=2>none<tr><td>日本<td>1<td>2</table>`,
    "Herds\nKind  Count\n      May  June\n────  ───  ────\ngnu     7  80\n      none\n日本  1    2",
  ],
  [
    "a table whose cells wrap",
    `<table><tr><td>a<td>${"word ".repeat(9)}<tr><td>b<td>c</table>`,
    `a  ${"word ".repeat(6)}word\n   word word\n\nb  c`,
  ],
  [
    "a table too wide for columns",
    `<table><tr><th>A<th>B<th>C<tr>${"<td>fifteen-letters".repeat(3)}</table>`,
    "A\nB\nC\n\nA: fifteen-letters\nB: fifteen-letters\nC: fifteen-letters",
  ],
  [
    "layout tables",
    "<table><tr><td><table><tr><td>Home<td>Shop</table><tr><td><p>Left<p>side<td><p>Right</table>",
    "Home  Shop\n\nLeft\n\nside\n\nRight",
  ],
])("%s", async (_, html, text) => {
  expect(await shown(html)).toBe(text);
});

test("emphasis gives faces, which nest", async () => {
  const [line] = render(await parse('<b>a<i>b</i></b><s>c</s><code>d</code><span style="font-weight:700">e'), 80);
  expect(line.map(({ face }) => face)).toEqual(["bold", "bold italic", "strike", "code", "bold"]);
});

test("links are numbered once each, resolved, and listed", async () => {
  const html = `<a href="one">1st</a> <a href="javascript:x()">no</a> <a href="/two"><div><img alt="2nd"></div></a>
    <a href=one>again</a> http://c.example/ <a href="http://d.example/">http://d.example/</a>
    <a href="http://evil.example/">http://bank.example/</a>`;
  const article = await parse(html, "Content-Location: http://a.example/dir/page\n");
  const numbered = ["http://a.example/dir/one", "http://a.example/two", "http://evil.example/"];
  expect(article.text).toBe(
    `1st[1] no\n2nd[2]\nagain[1] http://c.example/ http://d.example/ http://bank.example/[3]\n\n${numbered.map((url, i) => `[${i + 1}] ${url}\n`).join("")}`,
  );
  expect(article.links).toEqual([...numbered, "http://c.example/", "http://d.example/"]);
  const based = await parse('<base href="/b/"><a href=c>c</a>', "Content-Base: http://a.example/x\n");
  expect(based.links).toEqual(["http://a.example/b/c"]);
});

test("HTML that names its own charset is read in it", async () => {
  expect(await shown(Buffer.from("<meta charset=koi8-r>\xcd\xc9\xd2", "latin1"))).toBe("мир");
});

test("a part that only points at its content is listed, and cannot be saved", async () => {
  const source =
    'Content-Type: message/external-body; access-type=URL;\n URL="http://a.example/\n b.ogg"\n\nContent-Type: audio/ogg\n\n';
  const article = await Article.parse(Buffer.from(source));
  expect(article.text).toBe("[1. audio/ogg]\nhttp://a.example/b.ogg\n");
  expect(() => article.save(article.parts[0], home())).toThrow("is not in the article");
});

test("the terminal is told of web links, and of nothing else", () => {
  const draw = (link, term = "xterm") =>
    new Screen(term).draw({ rows: [{ line: [{ text: "a", link }, { text: "b" }] }], cursor: { row: 0, column: 0 } }, 9);
  expect(draw("http://a.example/é\x1b\\\x07")).toContain(
    "\x1b]8;;http://a.example/%c3%a9%1b\\%07\x1b\\\x1b[0ma\x1b]8;;\x1b\\\x1b[0mb",
  );
  expect(draw("file:///etc/passwd") + draw("http://a.example/", "linux")).not.toContain("\x1b]");
});

test("no line is too wide, and no text is lost", async () => {
  const tags = "p ul ol li blockquote pre table tr td th dd b br hr h1 div".split(" ");
  const piece = fc.oneof(
    fc.constantFrom(...tags.flatMap((tag) => [`<${tag}>`, `</${tag}>`])),
    fc.constantFrom(
      "<td colspan=3>",
      "<td rowspan=2>",
      "<tr><td>",
      "<td rowspan=0 align=right>",
      "<table border=1><tr><td>",
    ),
    fc.constantFrom("x", "x x ", "日x", "x".repeat(30), "\n", "\t"),
  );
  const property = fc.asyncProperty(
    fc.array(piece, { maxLength: 60, size: "max" }),
    fc.integer({ min: 2, max: 60 }),
    async (pieces, width) => {
      const html = pieces.join("");
      const lines = (await shown(html, width)).split("\n");
      expect(lines.filter((line) => widthOf(line) > width)).toEqual([]);
      // A table that is too wide for columns repeats its headings.
      expect(lines.join("").split("x").length).toBeGreaterThanOrEqual(html.split("x").length);
    },
  );
  await fc.assert(property, { numRuns: 2000 });
});

test.each([
  ["div", "<div>".repeat(50_000)],
  ["quotes", "<blockquote>a".repeat(20_000)],
  ["lists", "<ul><li>a".repeat(20_000)],
  ["tables", "<table><tr><td>a<td>".repeat(10_000)],
  ["formatting", Array.from({ length: 10_000 }, (_, i) => `<p><b id=${i}>a</p>`).join("")],
  ["spans", `<table border=1>${"<tr><td colspan=99999999 rowspan=99999999>a<td>b".repeat(10_000)}<td>`],
  ["rows", `<table border=1><tr><td>${"a ".repeat(50_000)}<td>${"<tr><td>a<td colspan=1000>b".repeat(20_000)}<td>`],
])("a flood of %s is read to its end", async (_, html) => {
  const article = await parse(`${html}end`);
  expect(article.text).toMatch(/end\n$/);
  expect(render(article, 80).filter((line) => widthOf(lineText(line)) > 80)).toEqual([]);
});

test.skipIf(!hasCorpus)("real newsletters fit 80 columns, without markup or runs of blank lines", async () => {
  const directory = join(CORPUS, "web/html-mail");
  const texts = [];
  for (const name of readdirSync(directory).filter((each) => each.endsWith(".html")))
    texts.push(await shown(readFileSync(join(directory, name)), 80));
  expect(texts.flatMap((text) => text.split("\n")).filter((line) => widthOf(line) > 80)).toEqual([]);
  expect(
    texts.filter((text) => /\n\n\n|<\/|&nbsp|[{\u200c]/.test(text.split("\n[1] ")[0].split("\n [1] ")[0])),
  ).toEqual([]);
  expect(texts.map((text) => text.length > 1000)).toEqual([true, true, true, true]);
});
