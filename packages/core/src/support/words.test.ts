import fc from "fast-check";
import { expect, test } from "vitest";
import { KeyHash } from "./key-hash.ts";
import { countByte, findBelow, findByte, findIdEnd, wordsOf } from "./words.ts";

test("searching by the word finds what searching by the byte does", () => {
  const byte = fc.oneof(fc.constantFrom(0, 9, 10, 11, 0x20, 0x21, 0x3c, 0x3d, 0x3e, 0x3f, 0x8a, 0xbc), fc.nat(255));
  fc.assert(
    fc.property(fc.array(byte, { maxLength: 30 }), fc.nat(5), (list, from) => {
      const [words, start, end] = [wordsOf(Uint8Array.from(list)), Math.min(from, list.length), list.length];
      const first = (holds) => [...list, 0].findIndex((each, at) => at === end || (at >= start && holds(each)));
      expect(findByte(words, start, end, 10)).toBe(first((each) => each === 10));
      expect(findBelow(words, start, end, 11)).toBe(first((each) => each < 11));
      expect(findIdEnd(words, start, end)).toBe(first((each) => each <= 0x20 || each === 0x3c || each === 0x3e));
      expect(countByte(words, start, end, 10)).toBe(list.slice(start).filter((each) => each === 10).length);
    }),
    { numRuns: 3000 },
  );
});

test("article keys keep their values, since stored marks hang on them", () => {
  const hash = new KeyHash().reset();
  hash.addText("1354585346.000260");
  hash.addVisible(Buffer.from("<a@b>\n c"), 0, 8);
  expect([hash.high, hash.low]).toMatchInlineSnapshot(`
    [
      -1516824822,
      -2091515515,
    ]
  `);
});
