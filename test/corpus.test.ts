import { closeSync, cpSync, openSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { scanHere } from "../packages/backends/src/mbox/scan.ts";
import { CORPUS, hasCorpus } from "./support/available.js";
import { home, write } from "./support/mail.js";
import { json, Session, writeConfig } from "./support/program.js";

const MIMEKIT = join(CORPUS, "mail/mimekit-mbox");

/** Adds a source in the UI, sees a score, reads one article and ticks another, and starts again. */
async function readAndReturn(source, total) {
  writeConfig("scoring: [{ when: (article) => article.number === 2, score: 777 }]");
  const session = new Session();
  await session.sees("help");
  await session.press("G m").type(`${source}\r`).sees("Subscribed to");
  await session.press("RET").sees(`${total} articles`);
  await session.press(",").sees(/^R +777 /m, "Subject: ");
  await session.press("j 1 RET !").sees(/^! /m);
  await session.quit();

  const again = new Session();
  await again.sees(/\d\* /);
  await again.press("<end> RET j 1 RET").sees(`${total} articles`, /^! /m, /^O +777 /m);
  await again.quit();
}

describe.skipIf(!hasCorpus)("real mail", () => {
  test("the lkml maildir in a terminal", async () => {
    cpSync(join(CORPUS, "mail/notmuch/lkml"), home("lkml"), { recursive: true });
    await readAndReturn("~/lkml", 210);
    expect(readdirSync(home("lkml/cur")).flatMap((name) => /,(\w+)$/.exec(name)?.[1] ?? [])).toEqual(["FS", "S"]);
  });

  test.each([
    ["simple", 3],
    ["unmunged", 2],
    ["issue1189", 4],
  ])("MimeKit's %s mbox in a terminal", (name, total) => readAndReturn(join(MIMEKIT, `${name}.mbox.txt`), total));

  test.each([
    ["content-length", "unix"],
    ["content-length", "dos"],
    ["issue1189", "unix"],
    ["issue1189", "dos"],
  ])("the boundaries in %s, with %s line ends, are MimeKit's", async (name, ends) => {
    const text = readFileSync(join(MIMEKIT, `${name}.mbox.txt`), "latin1");
    const bytes = Buffer.from(text.replace(/\r?\n/g, ends === "dos" ? "\r\n" : "\n"), "latin1");
    const expected = JSON.parse(
      readFileSync(join(MIMEKIT, `${name}.${ends}-offsets.json`), "utf8").replace(/^\ufeff/, ""),
    );
    const fd = openSync(write("box", bytes), "r");
    const [{ separator, begin, end }] = scanHere({ fd, from: 0, length: bytes.length });
    closeSync(fd);
    expect(Array.from(separator, (at, i) => [at, begin[i], end[i]])).toEqual(
      expected.map((each) => [each.mboxMarkerOffset, each.beginOffset, each.endOffset]),
    );
    expect(await json("summary", "box", "--all")).toHaveLength(expected.length);
  });
});
