import { readdirSync, readFileSync } from "node:fs";
import { mbox } from "@topi/backends";
import { describe, expect, onTestFinished, vi } from "vitest";
import { examples } from "../support/examples.js";
import { start } from "../support/keyboard.js";
import { home, mboxOf, message, reply, write } from "../support/mail.js";

const SCORES = ".config/topi/scores";
const MESSAGES = [
  message("a", { Subject: "Tea" }),
  reply("b", "a", { Subject: "Re: Tea", From: "Zoe <zoe@example.org>" }),
  message("c", { Subject: "Coffee", From: "Bob <bob@example.org>" }),
];

/** Bob scores 10, and the user's editor writes a file that gives coffee 7. */
const starting =
  (keys, settings = {}) =>
  async () => {
    write("mail/box", mboxOf(...MESSAGES));
    vi.stubEnv("VISUAL", `cp ${write("edited", '(("subject" ("coffee" 7)))')}`);
    onTestFinished(() => void vi.unstubAllEnvs());
    const scoring = [
      { from: "bob", score: 10 },
      { name: "idle", from: "nobody", score: 1 },
    ];
    const keyboard = await start({ servers: { mail: mbox({ path: home("mail") }) }, scoring, settings });
    return keyboard.press(`j 'mail:box' RET ${keys}`);
  };

const scores =
  (...expected) =>
  ({ buffer }) =>
    expect(Array.from(buffer.summary, ({ score }) => score)).toEqual(expected);
const files =
  (...names) =>
  () =>
    expect(readdirSync(home(SCORES))).toEqual(names);
const holds = (name, text) => () => expect(readFileSync(home(SCORES, name), "utf8")).toContain(text);
const press = (keys) => (keyboard) => keyboard.press(keys);
const writesAll = () => void write(`${SCORES}/all.SCORE`, '(("from" ("zoe" 3)))');

describe("making rules", () =>
  examples(starting("RET"), [
    ["I A", scores(1000, 0, 10), holds("mail:box.SCORE", "ada@example.org")],
    ["5 I s s p RET", scores(5, 5, 10)],
    ["I s s i RET", scores(1000, 1000, 10), /for this visit/],
    ["T i", scores(1000, 1000, 10)],
    ["<down> 3 T l", scores(0, -3, 10)],
    ["V m '5' RET", ">aY .bY c"],
    ["V x '5' RET", ">c"],
    ["V s '42' RET", scores(42, 0, 10)],
    ["V c 'own.SCORE' RET I A", files("own.SCORE")],
    ["I A V C RET '2' RET", scores(2, 0, 10)],
    ["I A V C RET '0' RET", scores(0, 0, 10)],
  ]));

describe("asking why", () =>
  examples(starting("RET"), [
    ["M-> V S", ({ echo }) => expect(echo).toBe("10")],
    ["M-> V t", /\+10 +from.*bob/],
    ["V t", /No rule matches/],
    ["V u", /match nothing in mail:box/, /idle/],
  ]));

describe("score files", () => {
  examples(starting("RET"), [
    ["V e", scores(0, 0, 17), files("mail:box.SCORE")],
    ["V c 'own.SCORE' RET M-k", scores(0, 0, 17), files("mail:box.SCORE")],
    ["M-K", scores(0, 0, 17), files("all.SCORE")],
    ["V f 'all.SCORE' RET", scores(0, 0, 17), files("all.SCORE")],
    ["V S", writesAll, press("V R"), scores(0, 3, 10)],
    ["V S", writesAll, press("V F"), scores(0, 3, 10)],
  ]);
  examples(starting(""), [
    ["M-k RET", scores(0, 0, 17), files("mail:box.SCORE")],
    ["M-K RET", scores(0, 0, 17), files("all.SCORE")],
    ["RET q", writesAll, press("W f RET"), scores(0, 3, 10)],
  ]);
});

describe("learned scoring", () =>
  examples(starting("RET", { learnedScoring: true }), [
    [
      "! ! k q C-u RET",
      ({ buffer }) => expect(buffer.summary.line(0).score).toBeGreaterThan(0),
      press("M-x 'score-forget-learned' RET y"),
      scores(0, 0, 10),
    ],
  ]));
