import { execFileSync, spawnSync } from "node:child_process";
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { CORPUS, hasCorpus, ROOT } from "./support/available.js";
import { numberedLines } from "./support/local.js";
import { home, message } from "./support/mail.js";
import { readerOf } from "./support/reader.js";

const hasGnus = spawnSync("emacs", ["--version"]).status === 0;

test.skipIf(!hasGnus).each(["nnml", "nnfolder"])("Gnus and Topi take turns at an %s tree", async (backend) => {
  const gnus = (...args) => {
    const command = ["-Q", "--batch", "-l", join(ROOT, "test/support/gnus-tree.el"), backend, home("Mail"), ...args];
    return execFileSync("emacs", command, { encoding: "utf8", stdio: "pipe" }).trim().split("\n");
  };
  const lines = (subjects) => Object.entries(subjects).map(([number, each]) => `${number} ${each} Body of ${each}.`);
  gnus("mail.misc", "a", "b", "c");
  const reader = readerOf({});
  const group = await reader.group(home("Mail/mail/misc"));
  expect([group.name, await numberedLines(group)]).toEqual(["Mail:mail.misc", ["1 a", "2 b", "3 c"]]);

  await group.append(Buffer.from(message("d")));
  await group.append(Buffer.from(message("e")));
  await group.delete([1, 5]);
  expect(gnus("mail.misc")).toEqual(lines({ 2: "b", 3: "c", 4: "d" }));
  await group.replace(2, Buffer.from(message("edited")));
  expect(gnus("mail.misc", "f")).toEqual(lines({ 2: "edited", 3: "c", 4: "d", 6: "f" }));
  expect(await numberedLines(group)).toEqual(["2 edited", "3 c", "4 d", "6 f"]);

  const [server] = reader.servers;
  await group.moveArticles([3], await server.create("made.here"));
  // Gnus 28 cannot open an nnfolder group with an accent in its name, even one of its own.
  const name = backend === "nnml" ? "lists.café" : "lists.cafe";
  await server.rename("made.here", name);
  expect(gnus(name)).toEqual(lines({ 1: "c" }));
});

describe.skipIf(!hasCorpus)("real news", () => {
  test.each(["babyl", "mmdf", "rnews"])("as %s", async (format) => {
    const expected = readFileSync(join(CORPUS, "made-containers/expected-message-ids.txt"), "utf8").match(/<.*>/g);
    const group = await readerOf({}).group(join(CORPUS, `made-containers/sci.space.${format}`));
    const lines = [...(await group.summary({ all: true }))].sort((a, b) => a.number - b.number);
    expect(lines.map(({ messageId }) => messageId)).toEqual(expected);
    const first = readFileSync(join(CORPUS, "usenet/spool-1993/sci.space/59848"), "latin1");
    expect(
      Buffer.from((await group.article(1)).bytes)
        .toString("latin1")
        .trimEnd(),
    ).toBe(first.trimEnd());
  });

  test("as a spool", async () => {
    const path = join(CORPUS, "usenet/spool-1993");
    const groups = await readerOf({}).locate(path).server.list();
    expect(groups.map(({ shortName }) => shortName)).toEqual(readdirSync(path));
    for (const group of groups) {
      const numbers = Array.from(await group.summary({ all: true }), ({ number }) => `${number}`);
      expect(numbers.sort()).toEqual(readdirSync(join(path, group.shortName)));
    }
  });
});
