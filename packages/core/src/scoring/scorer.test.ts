import fc from "fast-check";
import { expect, test } from "vitest";
import { message } from "../../../../test/support/mail.js";
import { Ranges } from "../marks/ranges.ts";
import { Ingest } from "../overview/ingest.ts";
import { Overview } from "../overview/overview.ts";
import { requiredLiterals } from "./literals.ts";
import { validateRules } from "./rules.ts";
import { Scorer } from "./scorer.ts";

function scores(rules, messages, warnings = []) {
  const overview = new Overview();
  const all = Ranges.span(1, messages.length);
  const heads = messages.map((text, i) => ({ number: i + 1, bytes: Buffer.from(text) }));
  new Ingest(overview).add(heads, all);
  const result = new Float64Array(messages.length);
  const scope = { name: "news:comp.lang.c", shortName: "comp.lang.c" };
  new Scorer(rules, scope, (error) => warnings.push(error.message)).score(overview, overview.rows(all), result);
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
])("%o scores %i", (rule, score) => {
  expect(scores([{ ...rule, score: 1 }], [ARTICLE, ARTICLE])).toEqual([score, score]);
});

test("a function that throws is named and switched off, and the other rules go on", () => {
  const warnings = [];
  const rules = [
    { from: "ada", score: 5 },
    { name: "odd", when: (article) => article.missing.length, score: 1 },
  ];
  expect(scores(rules, [ARTICLE, ARTICLE], warnings)).toEqual([5, 5]);
  expect(warnings).toEqual([expect.stringContaining('scoring[1].when ("odd") failed')]);
});

test("compiled rules score as trying each in turn would", () => {
  const word = fc.string({ unit: fc.constantFrom(..."abAB.é"), maxLength: 6 });
  const atom = fc.constantFrom("a", "b", "ab", "B", "\\.", ".", "[ab]", "(a|bb)", "(?:ab)", "(?:a|)", "\\x61", "é");
  const piece = fc.tuple(atom, fc.constantFrom("", "", "?", "*", "+", "{2}", "{0,1}")).map((parts) => parts.join(""));
  const source = fc.array(fc.oneof(piece, piece, fc.constantFrom("|", "^", "(?!a)", "(?<=b)")), { maxLength: 4 });
  const regexp = fc.tuple(source, fc.constantFrom("", "i")).map(([parts, flags]) => new RegExp(parts.join(""), flags));
  fc.assert(
    fc.property(fc.array(fc.oneof(word, regexp), { maxLength: 12 }), fc.array(word), (patterns, subjects) => {
      const matches = (pattern, text) =>
        pattern.test ? pattern.test(text) : text.toLowerCase().includes(pattern.toLowerCase());
      const rules = patterns.map((subject, i) => ({ subject, score: 2 ** i }));
      const expected = subjects.map((text) =>
        rules.reduce((sum, rule) => sum + (matches(rule.subject, text) ? rule.score : 0), 0),
      );
      expect(
        scores(
          rules,
          subjects.map((Subject) => message("m", { Subject })),
        ),
      ).toEqual(expected);
    }),
    { numRuns: 1500 },
  );
});

test("a regexp is prefiltered by its longest literal", () => {
  expect(requiredLiterals(/\bRe: (bitcoin|Ethereum)s?\b/)).toEqual(["bitcoin", "ethereum"]);
});

test.each([
  [{ form: "x", score: 1 }, "scoring[0].form is unknown"],
  [{ from: "x" }, "scoring[0].score is missing"],
  [{ from: 5, score: 1 }, "scoring[0].from must be a string, a regexp"],
  [{ lines: { over: 5 }, score: 1 }, "scoring[0].lines.over is unknown"],
  [{ date: { after: "soon" }, score: 1 }, "scoring[0].date.after must be a date"],
])("%j is refused", (rule, problem) => {
  expect(() => validateRules([rule])).toThrow(problem);
});
