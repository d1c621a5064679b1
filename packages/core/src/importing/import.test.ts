import { existsSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { nntp } from "@topi/backends";
import { describe, expect, onTestFinished, test } from "vitest";
import { ScriptedNntp } from "../../../../test/servers/scripted-nntp.js";
import { CORPUS, hasCorpus, hasPeers, PEERS } from "../../../../test/support/available.js";
import { home, mboxOf, message, write } from "../../../../test/support/mail.js";
import { linesOf, readerOf } from "../../../../test/support/reader.js";
import { readEld } from "../interop/eld.ts";

test("a posting style is read as far as it is data", () => {
  const style = `(name "Ada") (signature nil) (address my-function) (signature-file "~/.sig") ("X-Mood" "fine") (gcc "nnml:sent")`;
  const [{ parameters }] = readEld(`(setq gnus-newsrc-alist '(("a" 3 nil nil nil ((posting-style ${style})))))`).groups;
  expect(parameters).toEqual({
    "posting-style": { name: "Ada", signature: "", signatureFile: "~/.sig", headers: { "X-Mood": "fine" } },
  });
});

test("a quote may be spelled out", () => {
  expect(readEld('(setq gnus-newsrc-alist (quote (("a" 3 nil))))').groups).toMatchObject([{ name: "a", level: 3 }]);
});

const ELD = `(setq gnus-newsrc-file-version "Gnus v5.13")
(setq gnus-newsrc-alist '(("misc.test" (2 . 40) (1 . 2) ((tick 2) (seen (1 . 3)) (cache 1)) nil ((score-file . "mine") (to-list . "a@example.org")))
  ("nnml+private:caf\\303\\251" 6 ((1 . 3) 5) ((expire (1 . 2))) (nnml "private" (nnml-directory "/srv/mail")))
  (#("nnrss:feed" 0 5 (face bold)) 3 nil) ("broken" high)))
(setq gnus-killed-list '("alt.dead"))
(setq gnus-topic-topology '(("Gnus" visible) (("News" invisible nil nil) (("Tests" visible)))))
(setq gnus-topic-alist '(("Tests" "misc.test") ("Gnus" "nnrss:feed")))`;

const states = (reader) =>
  reader.groups({ level: 9 }).map(({ name, level, topic, marks }) => `${name} ${level} ${topic} ${marks.read}`);

async function server() {
  const scripted = await ScriptedNntp.start();
  onTestFinished(() => scripted.stop());
  for (const id of "abcd") scripted.add(message(id));
  return { scripted, method: (options) => nntp({ host: "127.0.0.1", port: scripted.port, ...options }) };
}

describe(".newsrc.eld", () => {
  test("is listed before its servers are configured, and is theirs after", async () => {
    const { done, skipped } = readerOf({}).import(write("eld", ELD));
    expect(done).toContain('  To read them, add to the config\'s servers: "nnml+private": nnml({ path: "/srv/mail" })');
    expect(skipped).toEqual([
      expect.stringMatching("nnrss: Topi has nothing that numbers"),
      "~/eld:4: skipped the group broken: it has no level",
      '~/eld:2: "cache" marks, in 1 group, were not carried over',
    ]);
    const waiting = readerOf({});
    await waiting.check();
    expect(states(waiting)).toEqual([
      "news:misc.test 2 Tests 1-2",
      "nnrss:feed 3 null ",
      "nnml+private:café 6 null 1-3,5",
      "news:alt.dead 9 null ",
    ]);
    expect([waiting.servers[0].error.message, waiting.topics.list()[0]]).toEqual([
      expect.stringMatching("not in the config yet"),
      { name: "News", parent: null, depth: 0, folded: true },
    ]);

    write("scores/mine", '(("subject" ("c" -1)))');
    const group = await readerOf({ servers: { usenet: (await server()).method() } }).group("usenet:misc.test");
    expect([await linesOf(group, {}), group.score]).toEqual([["!b", "Yc", " d"], 40]);
  });

  test("can be tried, and repeated without undoing anything", async () => {
    const { scripted, method } = await server();
    const reader = readerOf({ servers: { usenet: method() } });
    reader.import(write("eld", ELD), { dryRun: true });
    expect([states(reader), reader.topics.list(), reader.servers.length]).toEqual([[], [], 1]);
    reader.import(home("eld"));
    expect(scripted.connections).toBe(0);

    const group = await reader.group("misc.test");
    await group.check();
    await group.mark("unread", [2]);
    group.setLevel(1);
    reader.topics.delete("Tests");
    expect(reader.import(home("eld")).done[0]).toMatch("Nothing has changed");
    reader.import(write("eld", ELD.replace("(1 . 2) ((tick", "((1 . 2) 4) ((tick")));
    expect([states(reader)[0], group.marks.ticked.size]).toEqual(["usenet:misc.test 1 News 1,4", 0]);
  });
});

describe(".newsrc", () => {
  test("goes in, however it was saved, and comes out again", () => {
    const reader = readerOf({});
    const text = "\ufeffoptions -n !alt\r\n\r\nb.group: 0,1-5, 7,9-8\r\nnonsense here\r\na.group!\r\nc.group:1-0";
    expect(reader.import(write("newsrc", Buffer.from(text, "utf16le"))).skipped).toHaveLength(2);
    expect(reader.newsrc()).toBe("b.group: 1-5,7\na.group!\nc.group:\n");
  });

  test("adds to what another file gave, or an earlier line, and is never written by its own import", async () => {
    const text = "a.b: 1,2\na.b! 9\na.b: 9-3\n";
    const reader = readerOf({ servers: { news: (await server()).method({ newsrc: write("one", text) }) } });
    expect(reader.import(home("one")).skipped).toEqual(["~/one:3: 9-3 is no range"]);
    reader.import(write("two", "a.b: 5\n"));
    expect(reader.newsrc()).toBe("a.b: 1-2,5,9\n");
    await reader.close();
    expect(readFileSync(home("one"), "utf8")).toBe(text);
  });

  test("is kept in step with another reader that has it open in between", async () => {
    const { method } = await server();
    const open = (options) => readerOf({ servers: { news: method({ newsrc: "~/.newsrc" }) } }, options);
    write(".newsrc", "options -n all\nother! 1-9\nmisc.test: 1-2\n");
    const reader = open();
    const group = await reader.group("misc.test");
    expect(await linesOf(group, {})).toEqual([" c", " d"]);
    await group.mark("read", [3]);
    write(".newsrc", "options -n all\nother: 1-9\nmisc.test: 2,4\n");
    await reader.close();
    expect(readFileSync(home(".newsrc"), "utf8")).toBe("options -n all\nother: 1-9\nmisc.test: 2-4\n");

    write(".newsrc", "misc.test! 2\n");
    const careful = open({ readOnly: true });
    expect(states(careful)).toEqual(["news:other 3 news 1-9", "news:misc.test 6 news 2"]);
    await careful.close();
    expect(readFileSync(home(".newsrc"), "utf8")).toBe("misc.test! 2\n");
  });
});

describe("rules", () => {
  const BOX = mboxOf(
    message("MAKE $$$ FAST", { Newsgroups: "comp.lang.c,alt.flame", Xref: "host comp.lang.c:1 alt.flame:2" }),
    message("Vim or not", { From: "grace@example.org", body: "1\n2\n3\n" }),
    message("call 555-1234", { References: "<x@y> <mine@y>" }),
  );

  async function scoresAfter(name, text) {
    const reader = readerOf({});
    const { skipped } = reader.import(write(`old/${name}`, text));
    const summary = await (await reader.group(write("comp.lang.c", BOX))).summary();
    const sum = async (number) => (await summary.explain(number)).reduce((all, { score }) => all + score, 0);
    return {
      scores: [await sum(1), await sum(2), await sum(3)],
      listed: summary.length,
      skipped,
      warnings: reader.warnings,
    };
  }

  test("of slrn", async () => {
    write("old/more", "[*]\nScore: 1000\nFrom: grace\ninclude Score\n");
    const text = `% Mine
      [comp.*, rec.*]
      Score: =-9999
        Subject: \\$
        ~Subject: \\c[a-z]
      Score:: 10 % either
        Subject: \\d\\{3\\}-\\d
        {:
          Lines: 2
          Newsgroup: lang\\.c
        }
      Score: 5
        Newsgroups: flame
      Score: 3
        Expires: 1/31/2001
      Score: 7
        Subject: vim
        Has-Body: 1
      [~comp.*]
      Score: 100
      include more`;
    const expected = {
      scores: [-9999, 1010, 10],
      listed: 2,
      skipped: ["~/old/Score:18: skipped: Has-Body cannot be tested"],
      warnings: [],
    };
    expect(await scoresAfter("Score", text)).toEqual(expected);
  });

  test("of tin", async () => {
    const rule = (fields) => `comment=x\n${fields.replaceAll(" ", "\n")}\n####\n`;
    const rules = [
      "group=* case=1 score=hot subj=*VIM* from=grace@*",
      "group=* case=0 score=1 subj=*VIM*",
      "group=comp.*,!*.c case=1 score=2 subj=*",
      "group=comp.* case=1 score=kill xref=alt.fl*",
      "group=* case=1 score=4 msgid_last=*<mine@y>* lines=>2 gnksa=>0",
      "group=* case=1 score=8 subj=* time=1000000000",
    ];
    expect(await scoresAfter("filter", rules.map(rule).join(""))).toMatchObject({
      scores: [-100, 204, 4],
      skipped: [expect.stringMatching("gnksa cannot be tested")],
    });
  });

  test("under a broken heading, or in an old dialect, stay in their own groups", async () => {
    expect(
      (await scoresAfter("Score", "[*]\nScore: 5\nSubject: vim\n[alt.flame\nScore: -9999\nFrom: .\n")).scores,
    ).toEqual([0, 5, 0]);
    const filter = "group=*\nscore=2\nfrom=ada@example.org (Ada)\nscope=alt.flame\ntype=0\nsubj=*\n";
    expect((await scoresAfter("filter", filter)).scores).toEqual([2, 5, 2]);
  });

  test("of Gnus are used from Topi's copy, and the original is left alone", async () => {
    const original = '(("subject" ("vim" 3) ("old" 1 700000 s)))';
    write("old/LIST", original);
    await scoresAfter("nnmbox:all.SCORE", '((files "~/old/LIST"))');
    const summary = await (await readerOf({}).group(home("comp.lang.c"))).summary({
      scoreFile: write("old/other", original),
    });
    summary.leave();
    expect(summary.line(1).score).toBe(6);
    expect(
      ["old/LIST", "old/other", "scores/LIST"].map((name) => readFileSync(home(name), "utf8") === original),
    ).toEqual([true, true, false]);
  });

  test("of a kill file", async () => {
    const text =
      '(gnus-kill "Subject" "\\\\$+")\n(gnus-raise "From" "grace" 5)\n(shell-command "x")\n(gnus-expunge "X")';
    expect(await scoresAfter("comp.lang.c.KILL", text)).toMatchObject({
      scores: [-100000, 5, 0],
      listed: 2,
      skipped: [expect.stringMatching(":3: .*never run")],
    });
    expect((await scoresAfter("KILL", "THRU 5\n/call/:j\n")).scores[2]).toBe(-100000);
  });

  test("of Gnus come with what they include, and go over no file", async () => {
    write("scores/all.SCORE", '(("subject" ("vim" 1)))');
    write("old/FRIENDS", '(("from" ("grace" 10)))');
    const text = '(("subject" ("call" 100)) (files "~/News/FRIENDS" "LOST"))';
    for (const _ of [1, 2]) {
      expect(await scoresAfter("all.SCORE", text)).toMatchObject({
        scores: [0, 11, 100],
        skipped: [expect.stringMatching("includes LOST")],
      });
    }
    expect((await scoresAfter("all.SCORE", text.replace("100", "200"))).scores).toEqual([0, 11, 200]);
    expect(readdirSync(home("scores"))).toHaveLength(3);
  });

  test("in a file of no known kind are refused", () => {
    expect(() => readerOf({}).import(write("letter", "Dear Ada,\n"))).toThrow("letter is nothing that can be imported");
    expect(existsSync(home("scores"))).toBe(false);
  });
});

describe.skipIf(!hasCorpus || !hasPeers)("real files", () => {
  const under = (folder) =>
    hasCorpus ? readdirSync(join(CORPUS, folder), { recursive: true }).map((name) => join(folder, name)) : [];

  test.each([...under("gnus"), ...under("other-readers")].filter((name) => name.split("/").length === 4))(
    "%s imports",
    (name) => {
      const reader = readerOf({}, { offline: true });
      const { done, skipped } = reader.import(join(CORPUS, name));
      expect(done[0]).toMatch(/\d+ (?:group|rule)/);
      expect(
        skipped.filter(
          (line) => /: skipped|never closed|closes nothing/.test(line) && !/eval|variable|dormant/.test(line),
        ),
      ).toEqual([]);

      // Gnus wrote the .newsrc beside it from the same state.
      const beside = join(CORPUS, name.replace(/\.eld$/, ""));
      if (!name.endsWith(".eld") || !existsSync(beside)) return;
      const other = readerOf({}, { dataDirectory: home("other") });
      other.import(beside);
      expect(reader.newsrc("news").split("\n").sort()).toEqual(other.newsrc().split("\n").sort());
    },
  );

  test("Gnus's own sample has the state that Gnus was told to make", () => {
    const expected = JSON.parse(readFileSync(join(PEERS, "samples/newsrc/expected.json"), "utf8"));
    const reader = readerOf({});
    reader.import(join(PEERS, "samples/newsrc/newsrc.eld"));
    const nameOf = ({ name }) => name.replace(/^news:/, "");
    const atLevel = (level) =>
      reader
        .groups({ level })
        .filter((group) => group.level === level)
        .map(nameOf);
    for (const { name, params, level, ...marks } of expected.groups) {
      const group = reader.groups({ level: 7 }).find((each) => nameOf(each) === name);
      expect([group.level, ...Object.keys(marks).map((kind) => [...group.marks[kind]])]).toEqual([
        level,
        ...Object.values(marks),
      ]);
      for (const key of Object.keys(JSON.parse(group.record.state.parameters))) expect(params).toMatch(`(${key} `);
      expect(group.record.state.parameters !== "{}").toBe(params !== null);
    }
    const orTop = (name) => (name === "Gnus" ? null : name);
    expect(reader.topics.list().map(({ name, parent, folded }) => [name, parent, folded])).toEqual(
      expected.topics.slice(1).map(({ name, parent, folded }) => [name, orTop(parent), folded]),
    );
    for (const { name, groups } of expected.topics)
      expect(
        reader
          .groups({ level: 7 })
          .filter(({ topic }) => topic === orTop(name))
          .map(nameOf),
      ).toEqual(groups);
    expect([atLevel(8), atLevel(9)]).toEqual([expected.zombies, expected.killed]);
    expect(reader.groups().find(({ shortName }) => shortName === "comp.lang.c++").parameters).toEqual({
      "score-file": "comp.SCORE",
      comment: 'Größe "quoted"',
      display: "all",
    });
    expect(reader.newsrc().split("\n").sort()).toEqual(
      readFileSync(join(PEERS, "samples/newsrc/newsrc"), "utf8").split("\n").sort(),
    );
  });
});
