import { readFileSync } from "node:fs";
import { mbox } from "@topi/backends";
import { describe, expect } from "vitest";
import { examples } from "../support/examples.js";
import { start } from "../support/keyboard.js";
import { home, mboxOf, message, reply, write } from "../support/mail.js";

const day = (n) => ({ Date: `${n} Jan 2020 12:00:00 +0000` });
const MESSAGES = [
  message("a", { Subject: "Tea", ...day(5) }),
  reply("b", "a", { Subject: "Re: Tea", From: "Zoe <zoe@example.org>", To: "list@example.org", ...day(6) }),
  message("c", {
    Subject: "Re: Tea",
    References: "<a@example.org> <b@example.org>",
    body: "Milk\nfirst.\n",
    ...day(9),
  }),
  message("d", {
    Subject: "Coffee",
    From: "Bob <bob@example.org>",
    "X-Mood": "grim",
    body: "Black.\n".repeat(99),
    ...day(7),
  }),
  message("e", { Subject: "Juice", To: "ann@example.org", ...day(1) }),
];
const SCORING = [
  { from: "bob", score: 10 },
  { from: "zoe", score: 5 },
];

/** Enters the group `box`. */
const entering =
  (config = {}, messages = MESSAGES, keys = "RET") =>
  async () => {
    write("mail/box", mboxOf(...messages));
    write("mail/next", mboxOf(message("n")));
    const settings = { showReadMail: false, ...config.settings };
    const keyboard = await start({
      servers: { mail: mbox({ path: home("mail") }) },
      scoring: SCORING,
      ...config,
      settings,
    });
    return keyboard.press(`j 'mail:box' RET ${keys}`);
  };
const enter = entering();
const top = (line) => (keyboard) => expect(keyboard.buffer.article.top).toBe(line);
const marks = (kind, articles) => (keyboard) =>
  expect(String(keyboard.reader.groups().find(({ name }) => name === "mail:box").marks[kind])).toBe(articles);

describe("choosing and scrolling", () =>
  examples(enter, [
    ["SPC", ">aR .b ..c d e", /Body of a/],
    ["SPC SPC", "aR >.bR ..c d e"],
    ["n n p", "aR >.bR ..c d e", /No unread article before/],
    ["M-> p", "a .b ..c >dR e"],
    ["N N P", "a >.bR ..cR d e"],
    ["d M-> .", "ar >.bR ..c d e"],
    [",", "a .b ..c >dR e"],
    ["n , l", ">aR .b ..c dR e"],
    ["n n n G o G o", ">aR .bR ..cR d e"],
    ["C-M-n C-M-n C-M-p", "a >.bR ..cR d e"],
    ["C-n d M-< M-n", "a .br >..c d e"],
    ["C-n d M-p", ">a .br ..c d e"],
    ["G g '4' RET", "a .b ..c >d e"],
    ["j '<c@example.org>' RET", "a .b >..cR d e"],
    ["M-^ 'n@example.org' RET", /Body of n/],
    ["M-^ 'nowhere@example.org' RET", /has no article <nowhere/],
    ["j '3' RET 2 ^", ">aR .bR ..cR d e"],
    [", RET RET", top(2)],
    [", RET RET M-RET", top(1)],
    [", SPC DEL", top(0)],
    [", > <", top(0)],
    [", >", /Black.\n Coffee +Bot/],
    [", RET g", top(0)],
    [", t", /X-Mood: grim/],
    ["n h", (keyboard) => expect(keyboard.buffer.mode).toBe("article")],
    ["n =", (keyboard) => expect(keyboard.screen).not.toMatch("Body of a")],
    ["n <left> <left>", /Topi +3 groups/],
    ["s 'body' RET", (keyboard) => expect(keyboard.buffer.article.highlight).toEqual(/body/i)],
    ["M-s M-s 'milk|black' RET M-S M-R", "a .b >..cR dR e"],
    ["] ] [", "a >.bR ..cR d e"],
    ["q RET ]", /No more unseen/],
    ["M-s M-s 'milk|black' RET M-s M-s 'milk|black' RET", "a .b ..cR >dR e"],
    ["M-> M-r '^milk' RET", "a .b >..cR d e"],
    ["C-s 'coff' RET", "a .b ..c >d e"],
    ["C-s 'tea' C-s C-s C-n", "a .b ..c >d e"],
    ["M-> C-r 'zoe' RET", "a >.b ..c d e"],
    ["C-s 'juice' C-g", ">a .b ..c d e"],
  ]));

describe("marks", () =>
  examples(enter, [
    ["d ! ? E $", "ar .b! ..c? dE >e$"],
    ["M-> D U", "a .b >..c d! er"],
    ["3 d M-< M-u", "a >.br ..cr d e"],
    ["3 d C-p M-U", "ar >.br ..c d e"],
    ["M-> C-u - 2 d", "a .b >..c dr er"],
    ["C-n C-SPC C-n C-n !", "a .b! ..c! >d! e"],
    ["C-SPC C-n C-w", "aK >.bK ..c d e"],
    ["C-w", /There is no region/],
    ["C-k", "aK .bK ..cK >d e"],
    ["C-k M-< C-u C-k", "a >.b ..c d e"],
    ["k", "aK .bK ..cK >dR e"],
    ["! M C", "a! >.bC ..cC dC eC"],
    ["! M C-c", "ar >.bC ..cC dC eC"],
    ["C-n M H", "aC >.b ..c d e"],
    ["3 C-n M h", "a .b ..c >dC eC"],
    ["6 M V k", ">aK .bK ..cK d eK"],
    ["M V u", ">a .b! ..c d! e"],
    ["M C 5 M V c", ">aC .bC ..cC d eC"],
    ["M V m e", ">a .bE ..c dE e"],
    ...Object.entries({ "!": "!", d: "r", u: "", "?": "?", e: "E" }).flatMap(([key, letter]) => [
      [`C-n d d d M-< 2 C-n M M ${key} ${key}`, `a .br >..c${letter} dr e`],
      [`C-n d d d M-< 2 C-n M M ${key} n`, `a .br ..c${letter} >dr e`],
      [`C-n d d d M-< 2 C-n M M ${key} N`, `a .br ..c${letter} dr >e`],
      [`C-n d d d M-< 2 C-n M M ${key} p`, `a >.br ..c${letter} dr e`],
      [`C-n d d d M-< 2 C-n M M ${key} P`, `>a .br ..c${letter} dr e`],
    ]),
    [", 7 RET M b q C-u RET j '4' RET", top(7)],
    [", 7 RET M b M B g", top(0)],
    ["M B", /has no bookmark/],
    ["* d q RET", "aO* >.b ..c d e"],
    ["* M-* d q RET", ">b .c d e"],
    ["d d ! C-_", "ar .br ..c >d e", /Undid marks in mail:box/],
    ["d d M C C-_ C-x u", "ar .b >..c d e"],
    ["C-_", /nothing to undo/],
  ]));

describe("process marks", () => {
  examples(enter, [
    ["# C-n # M-< M-#", "a >.b ..c# d e"],
    ["# C-n # d", "ar .b ..cr >d e"],
    ["# # o C-g", "a# .b# >..c d e"],
    ["# # B DEL n", "a# .b# >..c d e"],
    ["# # X u", "a# .b# >..c d e"],
    ["# C-n # d M P y", "ar# .b ..cr# >d e"],
    ["2 # M P U", "a .b >..c d e"],
    ["# M P i", "a >.b# ..c# d# e#"],
    ["M P b C-SPC C-n M P g", "a >.b ..c# d# e#"],
    ["C-SPC C-n M P r", "a# >.b# ..c d e"],
    ["M P R 'tea\\|juice' RET M P G '^re' RET", ">a# .b ..c d e#"],
    ["T # C-n T M-#", "a# >.b ..c d e"],
    ["M P v", ">a .b# ..c d# e"],
    ["M P a", ">a# .b# ..c# d# e#"],
    ["# M P k # M P y", "a# .b >..c d e"],
    ["# M P w # M P y", "a# .b >..c d e"],
    ["M P v M-& T k", "a .bK ..cK dK >e"],
    ["& 'From' RET 'ada' RET !", "a! .b ..c! d >e!"],
  ]);
  const parts = ["f (2/2)", "g (1/2)", "f (1/2)", "g (2/2)", "Re: f (1/2)"].map((Subject, i) =>
    message("abcde"[i], { Subject }),
  );
  examples(entering({}, parts), [
    ["M P s", ">a# b c# d e"],
    ["C-n # M P S", "a b# >c d# e"],
  ]);
});

describe("limits", () => {
  examples(enter, [
    ["/ / 'tea' RET", ">a .b ..c", /3 articles, 5 unread, limited/],
    ["C-u / s 'tea' RET", ">d e"],
    ["/ a 'ada' RET", ">a .c e"],
    ["/ a 'ada' RET / / 'juice' RET / w", "a .c >e"],
    ["/ a 'ada' RET / / 'juice' RET C-u / w", "a .b ..c d >e"],
    ["/ w", /There is no limit/],
    ["/ / 'c++' RET", ">a .b ..c d e", /No article would be left/],
    ["/ R 'list' RET", ">b"],
    ["/ A 'list|bob' RET", ">b d"],
    ["/ x 'X-Mood' RET 'grim' RET", ">d"],
    ["/ b '^first' RET", ">c"],
    ["/ h 'mood' RET", ">d"],
    ["d ! x", "b! >.c d e"],
    ["d ! C-u / u", ">c d e"],
    ["/ .", ">a .b ..c d e", /limited/],
    ["q RET / .", /No article would be left/],
    ["M-: 'group.mark(\"replied\", [2])' RET / r", ">bA"],
    ["d ! / m '!r' RET", "ar >.b!"],
    ["d ! / M '!r' RET", ">c d e"],
    ["2 / n", ">a .b"],
    ["/ t '30' RET", ">a .b ..c d e", /limited/],
    ["C-u / t '30' RET", /No article would be left/],
    ["/ v '5' RET", ">b d"],
    ["d / p", ">b .c d e"],
    ["? C-n ? / d", "b >d e"],
    ["? C-n ? / c", "a? .b >d e"],
    ["M-> ? q RET / D", ">a .b ..c d e?"],
    ["* / v '5' RET / *", "a* >.b d"],
    ["/ S", ">d e"],
    ["C-u / S", ">a .b ..c"],
    ["! ? / s 'Juice' RET Y t", "a! >e"],
    ["! ? / s 'Juice' RET Y d", "b? >e"],
    ["* / v '5' RET Y c", "a* >.b d"],
    ["/ a 'zoe' RET / T", "a >.b ..c"],
    ["/ a 'zoe' RET / C / w", "aC >.b ..cC dC eC"],
    ["/ a 'zoe' RET c", "help:8 [mail] >box:4 next:1"],
    ["3 d q RET / o", "aO .bO ..cO >d e"],
    ["3 d q RET 1 / o", "cO >d e"],
    [
      "/ a 'zoe' RET",
      async (keyboard) => {
        write("mail/box", mboxOf(...MESSAGES, message("f")));
        await (await keyboard.press("/ N")).sees(/Ada +f\n/);
      },
    ],
  ]);
  examples(entering({ scoring: [{ from: "bob", score: -9 }, { expungeBelow: -5 }] }), [
    ["C-l", ">a .b ..c e", /1 hidden/],
    ["/ E", ">a .b ..c dY e"],
    ["q M-SPC", ">a .b ..c e"],
    ["Q M-SPC", ">a .b ..c dY e"],
    ["Q M-RET", ">a b c d e"],
  ]);
  examples(entering({ settings: { articleLimit: 2 } }), [
    ["C-l", ">d e", /3 more with \/ o/],
    ["/ o", "b .c >d e", /1 more with \/ o/],
  ]);
});

describe("threads", () => {
  examples(enter, [
    ["2 T n T p", "a .b ..c >d e"],
    ["2 T d T u", "a >.b ..c d e"],
    ["2 T d T o", ">a .b ..c d e"],
    ["T u", /top of its thread/],
    ["C-n T k", "a .bK ..cK >d e"],
    ["T E", ">aE .bE ..cE d e"],
    ["C-n T h", "a >.b+1 d e"],
    ["2 C-n T h", ">a+2 d e", /▸2 Tea/],
    ["T h T s", ">a .b ..c d e"],
    ["T H d T S", "ar .br ..cr >d e"],
    ["d T H n", "ar >.bR ..c d e"],
    ["T H Y g", ">a .b ..c d e"],
    ["T T", ">a b c d e"],
    ["T T T t", ">a .b ..c d e"],
    ["2 d q RET A R", "aO .bO >..c d e"],
    ["d C-n d q RET A T", "aO >.b ..cO d e"],
    [
      "# M-> T ^",
      "a .b ..c >.e d",
      () =>
        expect(readFileSync(home("mail/box"), "utf8")).toMatch(
          "References: <a@example.org>\nIn-Reply-To: <a@example.org>\nFrom",
        ),
    ],
    ["2 C-n # M-< T ^", /cannot answer itself, or what follows/],
    ["T v", /\[Ada\]─\[Zoe\]─\[Ada\]/],
    ["C-c C-s C-a", ">a .b ..c e d"],
    ["C-c C-s C-t", ">a .b ..c d e"],
    ["C-c C-s C-s", "d e >a .b ..c"],
    ["C-u C-c C-s C-s", ">a .b ..c e d"],
    ["C-c C-s C-d", "e >a .b ..c d"],
    ["C-c C-s C-d C-c C-s RET C-d", ">a .b ..c d e"],
    ["C-c C-s RET C-n", "e d >a .b ..c"],
    ["C-c C-s C-l", ">a .b ..c e d"],
    ["C-u C-c C-s C-c", "d e >a .b ..c"],
    ["C-c C-s TAB", "d >a .b ..c e"],
    ["C-u C-c C-s RET TAB", "e >a .b ..c d"],
    ["C-u C-c C-s C-n", "e d >a .b ..c"],
    ["C-c C-s C-s C-c C-s C-o", ">a .b ..c d e"],
  ]);

  const strays = [
    reply("a", "gone", { Subject: "Re: Tea" }),
    reply("b", "gone", { Subject: "Re: Tea" }),
    message("c", { Subject: "Tea" }),
    message("d", { Subject: "[list] Tea, 2 (was: Milk)", References: "<c@example.org> <lost@example.org>" }),
    message("e", { Subject: "tea!" }),
  ];
  for (const [settings, expected] of [
    [{}, ">a .b c .d e"],
    [{ gather: "none" }, ">a b c .d e"],
    [{ gather: "subject" }, ">c .a ..b .d e"],
    [{ gather: "fuzzy" }, ">c .a ..b .d .e"],
    [{ gather: ({ from }) => from }, ">c .a ..b .d .e"],
    [{ gather: "subject", falseRoot: "none" }, ">c .d a b e"],
    [{ falseRoot: "dummy" }, "_ >.a .b c .d e"],
    [{ sparseThreads: true }, ">a .b c ._Q ..d e"],
    [{ sort: ["-subject", (a, b) => b.number - a.number] }, ">e c .d b .a"],
  ]) {
    describe(JSON.stringify(settings), () => examples(entering({ settings }, strays), [["C-l", expected]]));
  }
  examples(entering({ parameters: [{ groups: "box", oldHeaders: true }] }), [["2 d q RET", "aO .bO >..c d e"]]);
});

describe("pick mode", () =>
  examples(entering({ settings: { pick: true } }), [
    [". . 4 . 2 u", "a# .b >..c d# e"],
    [". 4 . RET", ">aR d"],
    ["4 . C-u SPC / w", "aC .bC ..cC >dR eC"],
    ["RET", /Nothing is picked/],
    ["T P .", ">aR .b ..c d e"],
  ]));

describe("leaving", () =>
  examples(enter, [
    ["d q", "help:8 [mail] >box:4 next:1"],
    ["d ! Q", "help:8 [mail] >box:5 next:1", marks("ticked", "")],
    ["d ! Q C-_", "help:8 [mail] >box:3 next:1"],
    ["! c", "help:8 [mail] >box:0 next:1", marks("ticked", "1")],
    ["! Z C", marks("ticked", ""), marks("read", "1-5")],
    ["Z N Z p", ">a .b ..c d e"],
    ["Z n", ">n", marks("read", "1-5")],
    ["Z N", ">n"],
    ["Z N Z P", ">a .b ..c d e"],
    ["M C n n", ">nR"],
    ["d Z R", ">b .c d e"],
    ["d Z s", /Saved/, () => expect(readFileSync(home("mail/box"), "utf8")).toMatch("Subject: Tea")],
    [
      "C-l",
      async (keyboard) => {
        write("mail/box", mboxOf(...MESSAGES, message("f")));
        await (await keyboard.press("M-g")).sees(/Ada +f\n/);
      },
    ],
    ["q 2 RET", ">d e"],
    ["q C-u - 2 RET", ">a .b"],
  ]));

describe("digests", () => {
  const digest = (id, ...inside) =>
    message(id, {
      "Content-Type": "multipart/digest; boundary=b",
      body: `${inside.map((each) => `--b\n\n${message(each)}`).join("")}--b--\n`,
    });
  examples(entering({}, [digest("one", "p", "q"), digest("two", "r")]), [
    ["C-d", ">p q"],
    ["C-d q", /one\n.*two/],
    ["2 C-M-d", ">p q r"],
  ]);
});

describe("the group", () =>
  examples(enter, [
    ["C-M-a 'sort' RET 'subject' RET", /Coffee\n.*Juice\n.*Tea/],
    ["C-M-a 'sort' RET 'sideways' RET", /sort must be "number" or/],
    ["C-M-a 'summaryLineFormat' RET '%U%N %-5,3n|%s' RET", / 1 Ada {2}\|Tea\n 2 Zoe {2}\|\n/],
    ["C-M-e C-e 'threads: false' C-c C-c", /Zoe +Re: Tea/],
    ["H d", /mail:box: no description/],
    ["H h", /Keys: summary/],
    ["H v", /Topi \d+\.\d+/],
    ["H i", /Manual: summary/],
    ["M-i a L A", () => expect(readFileSync(home(".config/topi/scores/all.SCORE"), "utf8")).toMatch("ada@example.org")],
  ]));
