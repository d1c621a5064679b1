// Each message of the corpus is listed and shown, and compared with what its source project expects.
import { cpSync, readdirSync, readFileSync, statSync } from "node:fs";
import { join } from "node:path";
import { Article, lineText, renderArticle } from "@topi/core";
import { describe, expect, test } from "vitest";
import { parseAddresses } from "../packages/core/src/article/addresses.ts";
import { parseMessage } from "../packages/core/src/article/mime.ts";
import { parseDate } from "../packages/core/src/headers/date.ts";
import { CORPUS, hasCorpus } from "./support/available.js";
import { home } from "./support/mail.js";
import { readerOf } from "./support/reader.js";

const read = (...steps) => readFileSync(join(CORPUS, ...steps));
const filesIn = (folder) =>
  readdirSync(join(CORPUS, folder), { recursive: true })
    .map((name) => join(folder, name))
    .filter((name) => statSync(join(CORPUS, name)).isFile())
    .sort();
const squeezed = (text) => text.replace(/\s+/g, " ").trim();

/** What stalwart's parser makes of them differs, and why Topi's reading stands. */
const DIFFERENT = {
  "legacy/017": "content: Topi decodes x-uuencode",
  "legacy/048": "content: the same",
  "malformed/000": "parts: it finds none",
  "malformed/007": "parts: a head runs into a boundary, and there is no content either way",
  "malformed/009": "parts: an outer boundary ends the inner multipart",
  "malformed/011": "parts: the same",
  "malformed/012": "parts: the same",
  "malformed/013": "parts: the same",
  "malformed/014": "parts: the same",
  "malformed/016": "parts: the same",
  "malformed/020": "parts: Topi finds the picture too",
  "malformed/021": "parts: the same",
  "malformed/022": "name: Topi gives it to the attached message, and not to its body",
  "rfc/007": "text: one alternative is shown, not pieces of two",
  "thirdparty/001": "text: one alternative is shown, not all",
  "thirdparty/015": "parts: Topi opens the attached messages",
};

/** Hours that MimeKit is out by, where it takes a zone for Greenwich. */
const ZONE_MISSED = { "Frontier Technologies testing, here's my cert": 6 };

/** The first way in which an article differs from stalwart's tree. It has U+FFFD for raw 8-bit text, which Topi reads. */
function difference(article, tree) {
  const fieldOf = ({ headers }, name) => headers.find((header) => header.name === name)?.value;
  const has = (ours, theirs) => theirs.split("\ufffd").every((piece) => squeezed(ours).includes(squeezed(piece)));
  if (!has(article.subject, fieldOf(tree.parts[0], "subject")?.Text ?? "")) return "subject";
  const date = fieldOf(tree.parts[0], "date")?.DateTime;
  if (date) {
    const east = (date.tz_before_gmt ? -1 : 1) * (date.tz_hour * 60 + date.tz_minute);
    const time = Date.UTC(date.year, date.month - 1, date.day, date.hour, date.minute - east, date.second);
    if (parseDate(Buffer.from(article.header("date"))) !== time) return "date";
  }

  const leavesOf = ({ parts }) =>
    parts.flatMap((part) => (part.body.Multipart ? [] : part.body.Message ? leavesOf(part.body.Message) : part));
  const [ours, theirs] = [
    article.parts.filter(({ type }) => !/^message\/(?:rfc822|global)/.test(type)),
    leavesOf(tree),
  ];
  if (ours.length !== theirs.length) return "parts";
  const lines = (bytes) => Buffer.from(bytes).toString("latin1").replaceAll("\r\n", "\n");
  for (const [i, part] of theirs.entries()) {
    const binary = part.body.Binary ?? part.body.InlineBinary;
    if (binary && lines(binary) !== lines(ours[i].content)) return "content";
    const given = (header, key) => fieldOf(part, header)?.ContentType?.attributes?.find(({ name }) => name === key);
    const name = (given("content_disposition", "filename") ?? given("content_type", "name"))?.value;
    if (!has(ours[i].filename ?? "", name ?? "")) return "name";
  }
  return tree.text_body.every((i) => has(article.text, tree.parts[i].body.Text ?? "")) ? undefined : "text";
}

describe.skipIf(!hasCorpus)("the corpus", () => {
  test("subjects, dates, parts, names and text are stalwart's", async () => {
    const found = {};
    const names = filesIn("mail/stalwart").filter((name) => name.endsWith(".eml"));
    for (const name of names) {
      const differs = difference(await Article.parse(read(name)), JSON.parse(read(name.replace(/eml$/, "json"))));
      if (differs) found[name.slice("mail/stalwart/".length, -4)] = differs;
    }
    expect(names).toHaveLength(107);
    expect(found).toEqual(
      Object.fromEntries(Object.entries(DIFFERENT).map(([name, why]) => [name, why.split(":")[0]])),
    );
  });

  test.each(["content-length", "issue1189"])("the heads and MIME trees in %s are MimeKit's", async (name) => {
    const expected = read(`mail/mimekit-mbox/${name}-summary.txt`)
      .toString()
      .trim()
      .split(/\r?\n\r?\n/);
    const group = await readerOf({}, { readOnly: true }).group(join(CORPUS, `mail/mimekit-mbox/${name}.mbox.txt`));
    const lines = [...(await group.summary({ all: true }))].sort((a, b) => a.number - b.number);
    const typesOf = async ({ type, content, children }) => {
      const inner = /^message\/(?:rfc822|news)/.test(type) ? [(await parseMessage(content)).root] : children;
      return [type, ...(await Promise.all(inner.map(typesOf))).flat()];
    };
    expect(lines).toHaveLength(expected.length);
    for (const [i, { number, subject, from, date }] of lines.entries()) {
      const field = (key) => new RegExp(`^${key}: (.*)`, "m").exec(expected[i])?.[1] ?? "";
      const { root } = await parseMessage((await group.article(number)).bytes);
      expect.soft([squeezed(subject), parseAddresses(from)[0]?.address, Number(date), await typesOf(root)]).toEqual([
        squeezed(field("Subject")),
        // MimeKit cuts an address at its second "@".
        parseAddresses(field("From"))[0]?.address.replace(/!nextmime@ebony$/, "$&@sblab.att.com"),
        Date.parse(field("Date")) + (ZONE_MISSED[subject] ?? 0) * 3_600_000,
        expected[i].match(/(?<=^ *Content-Type: )\S+/gm).map((type) => type.toLowerCase()),
      ]);
    }
  });

  test("the subjects and Message-IDs of a maildir are those that Gnus noted", async () => {
    cpSync(join(CORPUS, "mail/gnus-mock/test"), home("mail"), { recursive: true });
    const reader = readerOf({});
    const notes = filesIn("mail/gnus-mock/test").filter((name) => name.includes("/.nnmaildir/nov/"));
    expect(notes.length).toBeGreaterThan(0);
    for (const folder of new Set(notes.map((name) => name.split("/")[3]))) {
      const lines = [...(await (await reader.group(home("mail", folder))).summary({ all: true }))];
      for (const name of notes.filter((each) => each.split("/")[3] === folder)) {
        const [, id, subject] = /"(<[^"]*>)" \["((?:\\.|[^\t])*?)(?:\t|\\11)/.exec(read(name).toString());
        if (!/=\?|\\/.test(subject))
          expect.soft(squeezed(lines.find((line) => line.messageId === id).subject)).toBe(squeezed(subject));
      }
    }
  });

  test("every message is shown as printable lines", async () => {
    const folders = [
      "mail/notmuch",
      "mail/mimekit-messages",
      "mail/stalwart",
      "usenet/spool-1993",
      "usenet/inn/articles",
    ];
    const names = folders.flatMap(filesIn).filter((name) => !/\.json$|COPYING$/.test(name));
    expect(names.length).toBeGreaterThan(1000);
    for (const name of names) {
      const lines = renderArticle(await Article.parse(read(name)), { width: 80, headers: "all" });
      expect(lines.map(lineText).join(""), name).not.toMatch(/\p{Cc}/u);
    }
  });
});
