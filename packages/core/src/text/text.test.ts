import fc from "fast-check";
import { expect, test } from "vitest";
import { decodeTextFile } from "./charset.ts";
import { printable } from "./printable.ts";
import { fit, widthOf } from "./width.ts";

test.each([
  ["café", 4],
  ["cafe\u0301", 4],
  ["日本語", 6],
  ["👍🏽", 2],
  ["👩‍👩‍👧", 2],
  ["🇳🇴", 2],
])("%s takes %i columns", (text, columns) => {
  expect(widthOf(text)).toBe(columns);
});

test("a Western letter in UTF-8 is read, and a character that is cut is marked", () => {
  const bytes = Buffer.concat([Buffer.from("é à ç "), Buffer.from("Ma\xeb \xe2\x82", "latin1")]);
  expect(decodeTextFile(bytes)).toBe("é à ç Maë \ufffd");
});

test("fitted text has exactly the width asked for", () => {
  fc.assert(
    fc.property(fc.string({ unit: "grapheme" }), fc.integer({ min: 1, max: 12 }), (text, width) => {
      expect(widthOf(fit(printable(text), width))).toBe(width);
    }),
  );
});

test("controls are shown, and never sent", () => {
  expect(printable("a\x1b[2J\x07\x9b\u202eb")).toBe("a^[[2J^G\ufffdb");
});

test.each([
  ["a byte-order mark", Buffer.from("\ufeffcafé\nb")],
  ["UTF-16", Buffer.from("\ufeffcafé\r\nb", "utf16le")],
  ["UTF-16, big-endian and unmarked", Buffer.from("café\nb", "utf16le").swap16()],
  ["UTF-32", Buffer.from(Uint32Array.from("\ufeffcafé\nb", (char) => char.charCodeAt(0)).buffer)],
  ["DOS, with its ^Z", Buffer.from("café\r\nb\x1a", "latin1")],
  ["Latin-1 with CR", Buffer.from("café\rb", "latin1")],
])("a text file in %s", (_, bytes) => {
  expect(decodeTextFile(bytes)).toBe("café\nb");
});
