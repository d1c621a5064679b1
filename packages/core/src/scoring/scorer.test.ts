import fc from "fast-check";
import { expect, test } from "vitest";
import { message, reply } from "../../../../test/support/mail.js";
import { Article } from "../article/article.ts";
import { Ranges } from "../marks/ranges.ts";
import { Ingest } from "../overview/ingest.ts";
import { Overview } from "../overview/overview.ts";
import { requiredLiterals } from "./literals.ts";
import { validateScoring } from "./schema.ts";
import { Scorer } from "./scorer.ts";

async function scores(rules, messages, { warnings = [], fetched = [], signal } = {}) {
  const overview = new Overview();
  const all = Ranges.span(1, messages.length);
  const heads = messages.map((text, i) => ({ number: i + 1, bytes: Buffer.from(text) }));
  new Ingest(overview).add(heads, all);
  const result = new Float64Array(messages.length);
  const sourced = rules.map((rule, i) => ({ rule, source: () => `line ${i}` }));
  const scorer = new Scorer(sourced, {
    ...{
      name: "news:comp.lang.c",
      shortName: "comp.lang.c",
      topics: ["Computers", "Languages"],
      me: "ada@example.org",
    },
    fetch: (number) => fetched.push(number) && Article.parse(heads[number - 1].bytes),
    warn: (error) => warnings.push(error.message),
  });
  await scorer.score({ overview, listed: overview.rows(all), signal }, overview.rows(all), result);
  return [...result];
}

const ARTICLE = message("id1", {
  Subject: "=?utf-8?q?CAF=C3=89?= crypto",
  References: "<root@x> <parent@x>",
  Xref: "host comp.lang.c:1 alt.flame:2",
  To: "list@example.org",
  Cc: "Grace <grace@example.org>",
  body: "1\n2\n3\n",
});

test.each([
  [{ from: "ADA@example" }, 1],
  [{ from: "grace" }, 0],
  [{ subject: "cafe\u0301" }, 1],
  [{ subject: /\bcrypto\b/gi }, 1],
  [{ subject: /CRYPTO/ }, 0],
  [{ subject: ["nothing", "crypto", /caf/i] }, 1],
  [{ subject: [] }, 0],
  [{ references: "@x>" }, 1],
  [{ references: /^<parent@x>$/ }, 1],
  [{ messageId: "<id1@" }, 1],
  [{ xref: /alt\.flame:/ }, 1],
  [{ to: "list@", cc: "grace" }, 1],
  [{ to: "list@", cc: "ada" }, 0],
  [{ lines: 3 }, 1],
  [{ lines: { above: 3 } }, 0],
  [{ chars: { above: 100, below: 1000 } }, 1],
  [{ date: { after: "2020-01-01", before: new Date("2020-02-01") } }, 1],
  [{ date: { before: "2020-01-01" } }, 0],
  [{ groups: "comp.*" }, 1],
  [{ groups: ["alt.*", "news:comp.lang.?"] }, 1],
  [{ groups: "comp" }, 0],
  [{ groups: /lang/, when: (article, group) => article.lines === 3 && group.name === "news:comp.lang.c" }, 1],
  [{ from: "ada", when: () => false }, 0],
  [{ subject: { exact: "café CRYPTO" } }, 1],
  [{ subject: { exact: "crypto" } }, 0],
  [{ subject: { substring: "Crypto", caseSensitive: true } }, 0],
  [{ subject: [{ word: "crypt" }, { word: "afé" }] }, 0],
  [{ subject: { word: "café" } }, 1],
  [{ subject: { fuzzy: "Re: [list] café  crypto (was: tea)" } }, 1],
  [{ date: { at: "2020-01-06T12:00Z", age: { above: 30 }, matches: /^....0106T12/ } }, 1],
  [{ head: /^Subject: =\?/m, rawBody: /^1\n2/, raw: "\n\n1" }, 1],
  [{ headers: { SUBJECT: "café" } }, 1],
  [{ headers: { "X-Missing": "" } }, 0],
  [{ topics: "Comp*" }, 1],
  [{ topics: "Mail" }, 0],
  [{ expires: "2020-01-01" }, 0],
])("%o scores %i", async (rule, score) => {
  expect(await scores([{ ...rule, score: 1 }], [ARTICLE, ARTICLE])).toEqual([score, score]);
});

const OTHER = { From: "Grace <grace@example.org>" };
const FAMILY = [
  message("mine"),
  reply("child", "mine", OTHER),
  reply("grandchild", "child", { ...OTHER, body: "A kiwi.\n" }),
  reply("stray", "missing", OTHER),
  reply("loop1", "loop2", OTHER),
  reply("loop2", "loop1", OTHER),
];

test.each([
  [{ mine: true }, "100000"],
  [{ parent: { mine: true } }, "010000"],
  [{ ancestor: { mine: true } }, "011000"],
  [{ parent: { parent: { subject: "mine" } } }, "001000"],
  [{ followup: "ada" }, "110000"],
  [{ thread: "<mine@" }, "011000"],
  [{ orphan: true }, "000111"],
  [{ references: /^$/ }, "100000"],
  [{ any: [{ subject: "stray" }, { body: "KIWI" }] }, "001100"],
  [{ not: { body: "kiwi" }, subject: "child" }, "010000"],
  [{ ancestor: { body: "of mine" }, not: { parent: { mine: true } } }, "001000"],
])("in a thread, %o holds for %s", async (rule, expected) => {
  expect((await scores([{ ...rule, score: 1 }], FAMILY)).join("")).toBe(expected);
});

test("an article is fetched once, and only if the rest of a rule matches", async () => {
  const fetched = [];
  const rules = [
    { body: "kiwi", subject: "child", score: 1 },
    { headers: { subject: "grand" }, subject: "grand", score: 2 },
  ];
  expect([(await scores(rules, FAMILY, { fetched })).join(""), fetched.sort()]).toEqual(["003000", [2, 3]]);
});

test("scores may be computed or awaited, and the first final rule gives the whole score", async () => {
  const rules = [
    { score: ({ number }) => number },
    { when: async ({ number }) => number > 1, score: async () => 10 },
    { subject: "stray", score: -1, final: true },
    { subject: /stray|loop1/, score: -2, final: true },
  ];
  expect(await scores(rules, FAMILY)).toEqual([1, 12, 13, -1, -2, 16]);
});

test.each([
  [{ when: ({ number }) => number < 2 || JSON.parse("{") }, "JSON"],
  [{ when: () => Promise.reject(new Error("no network")) }, "no network"],
  [{ score: () => "high" }, "its score is high"],
  [{ subject: /^(a+)+$/ }, "it takes too long"],
  [{ body: /^(a+)+$/ }, "it takes too long"],
  [{ when: () => /^(a+)+$/.test(`${"a".repeat(50)}!`) }, "it takes too long"],
])("a broken rule is named and switched off, and the others go on: %o", async (rule, why) => {
  const warnings = [];
  const rules = [
    { from: "ada", score: 5 },
    { name: "odd", score: 1, ...rule },
  ];
  const nasty = message("m", { Subject: `${"a".repeat(50)}!`, body: `${"a".repeat(50)}!` });
  expect(await scores(rules, [ARTICLE, nasty], { warnings })).toEqual([5, 5]);
  expect(warnings).toEqual([expect.stringMatching(`^line 1: the rule "odd" is switched off: .*${why}`)]);
});

test("a rule that never answers can be interrupted", async () => {
  const rules = [{ when: () => new Promise(() => {}), score: 1 }];
  await expect(scores(rules, [ARTICLE], { signal: AbortSignal.timeout(20) })).rejects.toThrow("aborted");
});

test("compiled rules score as trying each in turn would", async () => {
  const word = fc.string({ unit: fc.constantFrom(..."abAB.é"), maxLength: 6 });
  const atom = fc.constantFrom("a", "b", "ab", "B", "\\.", ".", "[ab]", "(a|bb)", "(?:ab)", "(?:a|)", "\\x61", "é");
  const piece = fc.tuple(atom, fc.constantFrom("", "", "?", "*", "+", "{2}", "{0,1}")).map((parts) => parts.join(""));
  const source = fc.array(fc.oneof(piece, piece, fc.constantFrom("|", "^", "(?!a)", "(?<=b)")), { maxLength: 4 });
  const regexp = fc.tuple(source, fc.constantFrom("", "i")).map(([parts, flags]) => new RegExp(parts.join(""), flags));
  await fc.assert(
    fc.asyncProperty(
      fc.array(fc.oneof(word, regexp), { maxLength: 12 }),
      fc.array(word),
      async (patterns, subjects) => {
        const matches = (pattern, text) =>
          pattern.test ? pattern.test(text) : text.toLowerCase().includes(pattern.toLowerCase());
        const rules = patterns.map((subject, i) => ({ subject, score: 2 ** i }));
        const expected = subjects.map((text) =>
          rules.reduce((sum, rule) => sum + (matches(rule.subject, text) ? rule.score : 0), 0),
        );
        expect(
          await scores(
            rules,
            subjects.map((Subject) => message("m", { Subject })),
          ),
        ).toEqual(expected);
      },
    ),
    { numRuns: 1500 },
  );
});

test("a regexp is prefiltered by its longest literal", () => {
  expect(requiredLiterals(/\bRe: (bitcoin|Ethereum)s?\b/)).toEqual(["bitcoin", "ethereum"]);
});

test.each([
  [{ form: "x", score: 1 }, "scoring[0].form is unknown"],
  [{ from: "x" }, "scoring[0].score is missing"],
  [{ from: "x", markBelow: 1 }, "scoring[0].from is unknown"],
  [{ any: [{ not: { subject: { exactly: "x" } } }], score: 1 }, "scoring[0].any[0].not.subject must be"],
  [{ from: 5, score: 1 }, "scoring[0].from must be a string, a regexp"],
  [{ lines: { over: 5 }, score: 1 }, "scoring[0].lines.over is unknown"],
  [{ date: { after: "soon" }, score: 1 }, "scoring[0].date.after must be a date"],
])("%j is refused", (rule, problem) => {
  expect(() => validateScoring([rule])).toThrow(problem);
});
