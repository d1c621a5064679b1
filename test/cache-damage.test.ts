import * as fs from "node:fs";
import { gzipSync } from "node:zlib";
import { maildir, mbox, mh, nntp } from "@topi/backends";
import fc from "fast-check";
import { expect, test } from "vitest";
import { home, mboxOf, message, write, writeMaildir } from "./support/mail.js";
import { linesOf, readerOf, textOf } from "./support/reader.js";
import { newsServer } from "./support/writing.js";

const DAMAGES = {
  emptied: () => Buffer.alloc(0),
  "cut short": (bytes, at) => bytes.subarray(0, at),
  zeroed: (bytes, at) => bytes.fill(0, at),
  overwritten: (bytes) => bytes.fill("rubbish "),
  "changed in one bit": (bytes, at) => bytes.fill(bytes[at] ^ 4, at, at + 1),
};

test.each(Object.entries(DAMAGES))("a cache whose files are %s gives the same answers", async (_, damage) => {
  const texts = ["a", "b", "c"].map((id) => message(id));
  const news = await newsServer();
  for (const [i, text] of texts.entries()) {
    news.add(text);
    write(`mh/inbox/${i + 1}`, text);
  }
  const servers = {
    news: nntp(news.options),
    box: mbox({ path: write("box", mboxOf(...texts)) }),
    packed: mbox({ path: write("box.gz", gzipSync(mboxOf(...texts))) }),
    mail: maildir({ path: writeMaildir("Maildir", Object.fromEntries(texts.map((text, i) => [`new/${i}`, text]))) }),
    mh: mh({ path: home("mh") }),
  };
  const answers = async (prepare) => {
    const reader = readerOf({ servers });
    const found = [];
    for (const name of ["news:misc.test", "box", "packed", "mail:INBOX", "mh:inbox"]) {
      const [group] = await reader.add(name);
      await prepare?.(group);
      found.push(name, await linesOf(group));
      for (const number of group.articles) found.push(textOf(await group.article(number)));
    }
    found.push(await linesOf((await reader.search("body")).group));
    await reader.close();
    return found;
  };
  const expected = await answers((group) => group.mark("ticked", [2]));
  expect(expected.at(-1).length).toBeGreaterThan(2);

  for (const share of fc.sample(fc.noBias(fc.nat(999)), 4)) {
    const paths = fs.readdirSync(home("cache"), { recursive: true }).map((name) => home("cache", name));
    for (const path of paths.filter((each) => fs.statSync(each).isFile())) {
      const bytes = fs.readFileSync(path);
      // As a new file, since SQLite may still have the old one mapped into this process.
      fs.rmSync(path);
      fs.writeFileSync(path, bytes.length ? damage(bytes, Math.floor((bytes.length * share) / 1000)) : "");
    }
    expect(await answers(), `at ${share}‰`).toEqual(expected);
  }
});
