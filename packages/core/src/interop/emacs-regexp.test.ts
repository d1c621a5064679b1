import { execFileSync } from "node:child_process";
import fc from "fast-check";
import { expect, test } from "vitest";
import { hasEmacs } from "../../../../test/support/available.js";
import { write } from "../../../../test/support/mail.js";
import { fromEmacsRegexp } from "./emacs-regexp.ts";
import { quote } from "./lisp.ts";

test.each([
  ["\\(a\\|b\\)\\{2\\}\\1", "xabb", "abb"],
  ["(a|b){2}", "(a|b){2}", "(a|b){2}"],
  ["*a^b$c", "*a^b$c", "*a^b$c"],
  ["[]a-c\\]+", "x]b\\y", "]b\\"],
  ["[[:digit:][:space:]-]+", "a1 -2b", "1 -2"],
  ["\\<caf\\w\\>", "le café,", "café"],
  ["\\_<a-b\\_>", "a-b-c a-b", "a-b"],
  ["\\S-+\\s-", "ab c", "ab "],
  ["\\(?2:a\\)\\(b\\)\\3\\2", "abba", "abba"],
  ["\\`a+?", "aaa", "a"],
  ["\\cg+", "abc αβγ", "αβγ"],
])("%s in %j finds %j", (source, text, found) => {
  expect(fromEmacsRegexp(source, true).exec(text)?.[0]).toBe(found);
});

test.each(["\\(a", "a\\)", "[a", "a\\", "\\1", "[[:odd:]]", "a\\{2"])("%s is refused", (source) => {
  expect(() => fromEmacsRegexp(source, true)).toThrow(SyntaxError);
});

test.skipIf(!hasEmacs)("random regexps match what they match in Emacs", () => {
  const atom = fc.constantFrom(
    ..."abAé.-$^ (){|",
    "\\w",
    "\\W",
    "\\s-",
    "\\S-",
    "\\s.",
    "[ab]",
    "[^a]",
    "[]-]",
    "[[:alpha:]]",
    "\\.",
    "\\(a\\|b*\\)",
    "\\(?:^a\\|b$\\)",
  );
  const piece = fc
    .tuple(atom, fc.constantFrom("", "", "", "*", "+", "?", "*?", "\\{2\\}", "\\{,1\\}"))
    .map(([base, repeat]) => (/^[$^]$/.test(base) ? base : base + repeat));
  const edge = fc.constantFrom("\\|", "\\<", "\\>", "\\b", "\\`", "\\'", "\\_<", "\\_>");
  const source = fc.array(fc.oneof({ arbitrary: piece, weight: 4 }, { arbitrary: edge, weight: 1 }), {
    minLength: 1,
    maxLength: 4,
  });
  const text = fc.string({ unit: fc.constantFrom(..."aabAé.-$ (]\n"), minLength: 1, maxLength: 8 });
  const cases = fc.sample(
    fc.tuple(
      source.map((parts) => parts.join("")),
      text,
      fc.boolean(),
    ),
    4000,
  );
  const forms = cases.map(([regexp, subject, exact]) => `(${quote(regexp)} ${quote(subject)} ${exact ? "nil" : "t"})`);
  const program = `;; -*- coding: utf-8 -*-
    (with-temp-buffer (dolist (c '(${forms.join("\n")}))
      (let ((case-fold-search (nth 2 c))) (princ (if (string-match (car c) (cadr c)) "1" "0")))))`;
  const answers = execFileSync("emacs", ["-Q", "--batch", "-l", write("check.el", program)], { encoding: "utf8" });
  expect(
    cases.filter(
      ([regexp, subject, exact], i) => fromEmacsRegexp(regexp, exact).test(subject) !== (answers[i] === "1"),
    ),
  ).toEqual([]);
});
