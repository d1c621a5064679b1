// Real Gnus as the judge of score files.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { quote } from "../packages/core/src/interop/lisp.ts";
import { addScoreEntries, setThreshold } from "../packages/core/src/summary/score-keys.ts";
import { hasEmacs, hasPeers, PEERS } from "./support/available.js";
import { home, mboxOf, message, write } from "./support/mail.js";
import { run } from "./support/program.js";
import { readerOf } from "./support/reader.js";

let files = 0;

/** Each article's score, then Y if it is marked as read and # if it is expunged, by Message-ID. */
async function inTopi(box, scoreFile) {
  const group = await readerOf({}, { dataDirectory: home(`data${files++}`) }).group(box);
  const summary = await group.summary({ scoreFile });
  const { overview } = group.openHeaders();
  summary.leave();
  const results = {};
  for (const row of overview.rows(group.articles)) {
    const { number, messageId } = overview.header(row);
    const score = (await summary.explain(number)).reduce((sum, reason) => sum + reason.score, 0);
    const index = summary.indexOf(number);
    if (index >= 0) expect(summary.score(index)).toBe(score);
    results[messageId] = `${score}${group.marks.read.has(number) ? "Y" : ""}${index < 0 ? "#" : ""}`;
  }
  return results;
}

async function inGnus(box, scoreFile) {
  const { status, stdout, stderr } = await run(join(PEERS, "gnus-oracle"), [box, scoreFile, "--hidden"]);
  expect(status, stderr).toBe(0);
  const rows = stdout.trim().split("\n").map(JSON.parse);
  return Object.fromEntries(
    rows.map(({ messageId, score, mark, depth }) => [messageId, `${score}${mark.trim()}${depth === null ? "#" : ""}`]),
  );
}

/** The surprises of Gnus that a working file could rely on, where Topi follows it and not the manual. */
const FOLLOWED =
  /^(?:w, repeated word|date regexp|body, base64|all, base64|head is raw|negative score|expunge, no mark|mark beside)/;
const CASES = hasPeers ? JSON.parse(readFileSync(join(PEERS, "samples/score-cases.json"), "utf8")) : [];

describe.skipIf(!hasPeers)("the recorded cases", () => {
  test.each((CASES.cases ?? CASES).filter(({ tree }) => !tree))(
    "$name",
    async ({ name, score, gnus, naive = gnus }) => {
      const results = Object.entries(await inTopi(join(PEERS, "samples/cases.mbox"), write("case.SCORE", score)));
      const found = results.filter(([, result]) => result !== "0").map(([id, result]) => `${id[1]}=${result}`);
      // Topi gathers by subject only when asked to, so k is in no thread but its own.
      const expected = FOLLOWED.test(name)
        ? gnus
        : name === "thread-mark-and-expunge"
          ? naive.replace(" k=0Y#", "")
          : naive;
      expect(found.join(" ")).toBe(expected);
    },
  );
});

describe.skipIf(!hasPeers || !hasEmacs)("live", () => {
  const WORDS = ["emacs", "Emacs", "vim", "café", "tips", "lisp", "LISP", "c++", "news"];
  const AUTHORS = [
    "Ada Byron <ada@example.org>",
    "grace@example.com (Grace)",
    "Zoë <zoe@example.net>",
    "ADA <a@example.com>",
  ];
  const pick = (list) => fc.constantFrom(...list);
  const encode = (text) =>
    text.replace(/\S*[^ -~]\S*/g, (word) => `=?utf-8?b?${Buffer.from(word).toString("base64")}?=`);

  function randomBox() {
    const article = fc.record({
      words: fc.array(pick(WORDS), { minLength: 1, maxLength: 3 }),
      from: pick(AUTHORS),
      parent: fc.nat(60),
      lines: fc.nat(6),
    });
    const chains = [];
    const messages = fc.sample(article, { numRuns: 40, unbiased: true }).map(({ words, from, parent, lines }, i) => {
      chains[i] = parent < i ? [...chains[parent], `<m${parent}@example.org>`] : [];
      const fields = {
        Subject: encode((chains[i].length ? "Re: " : "") + words.join(" ")),
        From: encode(from),
        References: chains[i].join(" ") || null,
      };
      const body = `${WORDS[(i + lines) % 3]}\n`.repeat(lines + 1);
      return message(`m${i}`, {
        ...fields,
        Date: new Date(Date.UTC(2020, 0, i + 1)).toUTCString(),
        Lines: lines + 1,
        body,
      });
    });
    return write("box", mboxOf(...messages));
  }

  test("random rule sets give the same scores, marks and expunges", { timeout: 300_000 }, async () => {
    const box = randomBox();
    const points = fc.integer({ min: -20, max: 20 });
    const phrase = fc.array(pick(WORDS), { minLength: 1, maxLength: 2 }).map((words) => words.join(" "));
    const regexp = pick([
      "^re: \\(vim\\|emacs\\)",
      "\\<lisp\\>",
      "s$",
      "caf.",
      "[A-Z]\\{4\\}",
      "\\(\\w+\\) \\1",
      "c\\++",
    ]);
    const entry = (match, types) =>
      fc
        .tuple(match, points, pick(types))
        .map(([text, score, type]) => `(${typeof text === "string" ? quote(text) : text} ${score} nil ${type})`);
    const section = (key, ...kinds) =>
      fc.array(fc.oneof(...kinds), { maxLength: 5 }).map((entries) => `("${key}" ${entries.join(" ")})`);
    const name = pick(["ada", "ADA", "grace", "Zoë", "example.com"]);
    const { condition } = fc.letrec((tie) => ({
      test: fc.oneof(
        name.map((text) => `("from" ${quote(text)} s)`),
        regexp.map((text) => `("subject" ${quote(text)} r)`),
        fc.nat(6).map((n) => `("lines" ${n} <)`),
      ),
      condition: fc.oneof(
        { maxDepth: 2 },
        tie("test"),
        fc.tuple(pick("&|"), tie("condition"), tie("condition")).map((parts) => `(${parts.join(" ")})`),
        tie("condition").map((inner) => `(! ${inner})`),
        tie("test").map((inner) => `(1- ${inner})`),
      ),
    }));
    const file = fc.tuple(
      section("subject", entry(phrase, "sSeEf"), entry(regexp, "rR"), entry(pick(["emacs", "vim", "lisp"]), "w")),
      section("from", entry(name, "sS"), entry(pick(AUTHORS.slice(0, 2)), "eE")),
      section(
        "references",
        entry(pick(["<m1@", "<m2@example.org>", "m3"]), "s"),
        entry(pick(["m[0-4]@.*m1", "^<m0@[^ \t]*$"]), "r"),
      ),
      section("lines", entry(fc.nat(7), ["<", ">", "=", ">=", "<="])),
      section(
        "date",
        entry(pick(["10 Jan 2020 00:00:00 +0000", "20 Jan 2020 01:00:00 +0100"]), ["before", "after", "at"]),
      ),
      section("body", entry(pick(["vim", "Emacs"]), "sS")),
      fc
        .array(fc.tuple(condition, points), { maxLength: 3 })
        .map((rules) => rules.map(([inner, score]) => `((& ${inner}) ${score})`).join(" ")),
      fc.tuple(pick(["mark", "expunge", "mark-and-expunge"]), points).map(([atom, n]) => `(${atom} ${n - 15})`),
    );
    for (const lists of fc.sample(file, { numRuns: 25, unbiased: true })) {
      const path = write("random.SCORE", `(${lists.join("\n")})`);
      expect(await inTopi(box, path), lists.join("\n")).toEqual(await inGnus(box, path));
    }
  });

  test("Gnus reads what Topi wrote, and gives the same scores", async () => {
    const box = randomBox();
    const summary = await (await readerOf({ scoring: [{ homeFile: "~/mine.SCORE" }] }).group(box)).summary();
    const entries = [
      { key: "from", match: "Zoë", type: "s", score: 1000 },
      { key: "subject", match: "\\<caf.\\|c\\+", type: "r", score: -30 },
      { key: "subject", match: "emacs", type: "f", score: 7 },
      { key: "lines", match: 4, type: ">", score: -5 },
      { key: "thread", match: "<m1@example.org>", type: "s", score: 200 },
    ];
    for (const [i, entry] of entries.entries())
      await addScoreEntries(summary, [entry], i % 2 ? "temporary" : "permanent");
    await setThreshold(summary, "expunge", -32);
    const results = await inTopi(box, home("mine.SCORE"));
    expect(results).toEqual(await inGnus(box, home("mine.SCORE")));
    expect(new Set(Object.values(results)).size).toBeGreaterThan(6);
  });
});
