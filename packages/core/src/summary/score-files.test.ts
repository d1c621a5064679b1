import { lstatSync, readdirSync, readFileSync, symlinkSync } from "node:fs";
import { mbox } from "@topi/backends";
import { describe, expect, test } from "vitest";
import { home, mboxOf, message, reply, write } from "../../../../test/support/mail.js";
import { linesOf, readerOf } from "../../../../test/support/reader.js";
import { decayed } from "../interop/score-edits.ts";
import { dayOf } from "../interop/score-entries.ts";
import { Ranges } from "../marks/ranges.ts";
import { addScoreEntries, changeEntry, scoreThread, setThreshold } from "./score-keys.ts";

const GRACE = { From: "Grace Hopper <grace@example.org>" };
const TODAY = dayOf(new Date());
const read = (name) => readFileSync(home("scores", name), "utf8");

async function open(files = {}, config = {}) {
  for (const [name, text] of Object.entries(files)) write(`scores/${name}`, text);
  write(
    "mail/comp.lang.c",
    mboxOf(message("Pointer puzzle"), reply("b", "Pointerpuzzle", GRACE), message("Cheap pills", GRACE)),
  );
  const reader = readerOf({ servers: { old: mbox({ path: "~/mail" }) }, ...config });
  const group = await reader.group("old:comp.lang.c");
  const summary = await group.summary();
  return { reader, group, summary, scores: () => Array.from(summary, ({ score }) => score) };
}
const giving = (score, more = "") => `(("from" ("ada" ${score})) ${more})`;

describe("finding files", () => {
  const names = [
    "all",
    "comp.all",
    "all.lang.all",
    "not.alt.all",
    "old:all",
    "comp",
    "comp.lang.c",
    "alt.all",
    "not.comp.all",
    "co",
  ];
  const files = Object.fromEntries(names.map((name, i) => [`${name}.SCORE`, giving(2 ** i)]));

  test.each([
    ["any", 127],
    ["bnews", 95],
    ["hierarchical", 96],
    ["single", 64],
  ])("by the lookup %s", async (scoreFileLookup, score) => {
    expect((await open(files, { settings: { scoreFileLookup } })).scores()[0]).toBe(score);
  });

  test("files that include each other load once, and an excluded one not at all", async () => {
    const { reader, scores } = await open({
      "all.SCORE": giving(1, '(files "one" "~/News/two" "missing")'),
      one: giving(2, '(files "two" "all.SCORE")'),
      two: giving(4, '(files "one") (exclude-files "comp.SCORE")'),
      "comp.SCORE": giving(8),
      "global/any.SCORE": giving(16),
    });
    expect([scores()[0], reader.warnings]).toEqual([23, [expect.stringMatching("missing: no such file")]]);
  });

  test("the most specific threshold wins, and none hides a tick", async () => {
    const { group } = await open({
      "all.SCORE": '(("from" ("grace" -5)) (mark -1) (expunge -9))',
      "comp.lang.c.SCORE": "((mark-and-expunge -4) (mark -9))",
    });
    await group.mark("ticked", [3]);
    expect(await linesOf(group)).toEqual([" Pointer puzzle", "!Cheap pills"]);
  });
});

describe("writing", () => {
  const FLAWED = `;; Mine.
(("subject" ("pills" -5) ; spam
  ("broken" 1.5) ("\\\\(" 1 nil r))
 (eval (delete-file "x"))
 ("from" ("ada" 7 ${TODAY - 3} s) ("gone" 1 ${TODAY - 8} s) ("recent" 1 ${TODAY - 7} s)))
`;

  test("what is wrong is reported by line and skipped, and is still there after saving", async () => {
    symlinkSync(write("dotfiles/scores", FLAWED), write("scores/x", "").replace(/x$/, "old:comp.lang.c.SCORE"));
    const { reader, summary, scores } = await open();
    expect([scores(), reader.warnings.map((text) => /:(\d+: .*)/.exec(text)[1])]).toEqual([
      [7, 0, -5],
      [
        "3: skipped: its score must be a whole number",
        "3: skipped: \\( is never closed",
        "4: skipped: eval forms are never run",
      ],
    ]);
    await addScoreEntries(summary, [{ key: "subject", match: 'a "b" \\', type: "s", score: 2 }], "permanent");
    summary.leave();
    const added = FLAWED.replace('"subject"', '"subject"\n  ("a \\"b\\" \\\\" 2 nil s)');
    expect(read("old:comp.lang.c.SCORE")).toBe(added.replace(`${TODAY - 3}`, TODAY).replace(/ \("gone.*?\)/, ""));
    expect(lstatSync(home("scores/old:comp.lang.c.SCORE")).isSymbolicLink()).toBe(true);
  });

  test("entries add up, change, and report what they did", async () => {
    const { summary, scores } = await open({}, { scoring: [{ groups: "comp.*", homeFile: "mine.SCORE" }] });
    const entry = { key: "from", match: "grace", type: "s", score: -10 };
    await addScoreEntries(summary, [entry], "temporary");
    expect(await addScoreEntries(summary, [entry], "temporary")).toEqual({ up: 0, down: 2, hidden: 0 });
    await addScoreEntries(summary, [{ ...entry, match: "ada", score: 3 }], "immediate");
    expect([scores(), read("mine.SCORE")]).toEqual([[3, -20, -20], `(("from"\n  ("grace" -20 ${TODAY} s)))\n`]);
    await scoreThread(summary, 0, 100);
    expect(await setThreshold(summary, "expunge", -1)).toEqual({ up: 0, down: 0, hidden: 1 });
    expect(await summary.explain(3)).toEqual([
      { rule: `from ("grace" -20 ${TODAY} s)`, source: "~/scores/mine.SCORE:7", score: -20 },
    ]);
    await changeEntry(summary, home("scores/mine.SCORE"), (await summary.explain(3))[0].rule, 0);
    expect(scores()).toEqual([103, 100, 0]);
  });

  test("a read-only file, or one that is no score file, is never written", async () => {
    const files = { "old:comp.lang.c.SCORE": `(("from" ("gone" 1 ${TODAY - 99})) (read-only t))`, letter: "Dear Ada," };
    const { summary } = await open(files);
    const add = (file) =>
      addScoreEntries(summary, [{ key: "from", match: "x", type: "s", score: 1 }], "permanent", file);
    expect(() => add()).toThrow("is read-only");
    expect(() => add(home("scores/letter"))).toThrow("is no score file");
    summary.leave();
    expect(Object.keys(files).map(read)).toEqual(Object.values(files));
  });

  test("a file in another charset is read by its coding line, and kept aside when it is written", async () => {
    const koi8 = Buffer.from(
      `;; -*- coding: koi8-r-unix -*-\n(("from" ("\xcd\xc9\xd2" 1) ("old" 1 ${TODAY - 9} s)))`,
      "latin1",
    );
    (await open({ "all.SCORE": koi8 })).summary.leave();
    expect([read("all.SCORE"), readFileSync(home("scores/all.SCORE~"))]).toEqual([
      ';; -*- coding: utf-8-unix -*-\n(("from" ("мир" 1)))',
      koi8,
    ]);
  });

  test("temporary entries decay once a day", async () => {
    expect([2, -3, 50, 1000, -1000].map(decayed)).toEqual([0, 0, 47, 950, -950]);
    const files = {
      "all.SCORE": `((decay ${TODAY - 2}) ("from" ("ada" 1000 ${TODAY} s) ("grace" 5 ${TODAY} s) ("kept" 5)))`,
    };
    (await open(files, { settings: { decayScores: true } })).summary.leave();
    expect(read("all.SCORE")).toBe(`((decay ${TODAY}) ("from" ("ada" 902 ${TODAY} s) ("kept" 5)))`);
  });

  test("rules that match nothing are listed", async () => {
    const scoring = [
      { from: "ada", score: 1 },
      { subject: /nothing/, score: 1 },
      { groups: "alt.*", score: 1 },
    ];
    expect((await open({}, { scoring })).summary.unusedRules()).toEqual([
      { rule: "subject: /nothing/", source: "scoring[1]" },
    ]);
  });
});

describe("learning", () => {
  async function afterVisit(files, config) {
    const { summary, group } = await open(files, config);
    summary.visit.mark("seen", Ranges.of([1]));
    summary.visit.mark("killed", Ranges.of([3]));
    summary.leave();
    await group.mark("unread", group.articles);
    return open({}, config);
  }

  test.each([
    [{}, undefined, [0, 0, 0]],
    [{}, "line", [6, -1, -4]],
    [{}, "word", [60, 0, -40]],
    [{ "all.SCORE": "((adapt ignore))" }, "both", [0, 0, 0]],
    [{ "all.SCORE": '((adapt (gnus-killed-mark (from -7))) (adapt-file "shared"))' }, undefined, [0, -7, -7]],
  ])("adaptive scoring with %j and adapt %s", async (files, adapt, expected) => {
    expect((await afterVisit(files, { scoring: adapt ? [{ adapt }] : [] })).scores()).toEqual(expected);
  });

  test("a visit raises the group's score, and by default writes no file", async () => {
    expect([(await afterVisit({ x: "" })).group.score, readdirSync(home("scores"))]).toEqual([1, ["x"]]);
  });

  test("the learned score is bounded and explained, and never marks or hides", async () => {
    const config = { settings: { learnedScoring: true, learnedScoreLimit: 10 }, scoring: [{ expungeBelow: 0 }] };
    const { summary, scores } = await afterVisit({}, config);
    expect([scores().map(Math.sign), Math.max(...scores().map(Math.abs)) <= 10]).toEqual([[1, -1, -1], true]);
    expect(Array.from(summary, ({ mark }) => mark).join("")).toBe("   ");
    expect(await summary.explain(3)).toEqual([
      { rule: "-cheap -pills -grace@example.org", source: "learned", score: scores()[2] },
    ]);
    expect((await afterVisit({}, config)).scores()).toEqual(scores());
  });
});
