import fc from "fast-check";
import { expect, test } from "vitest";
import { Ranges } from "./ranges.ts";

const numbers = fc.array(fc.integer({ min: 1, max: 60 }), { maxLength: 50 });
const sorted = (list) => [...new Set(list)].sort((a, b) => a - b);

test("set operations agree with plain sets", () => {
  fc.assert(
    fc.property(numbers, numbers, fc.nat(60), (a, b, n) => {
      const [left, right] = [Ranges.of(a), Ranges.of(b)];
      expect([...left.union(right)]).toEqual(sorted([...a, ...b]));
      expect([...left.intersect(right)]).toEqual(sorted(a.filter((x) => b.includes(x))));
      expect([...left.subtract(right)]).toEqual(sorted(a.filter((x) => !b.includes(x))));
      expect([...left.last(n)]).toEqual(n ? sorted(a).slice(-n) : []);
      expect([left.size, left.min, left.max, left.has(n)]).toEqual([
        sorted(a).length,
        sorted(a)[0],
        sorted(a).at(-1),
        a.includes(n),
      ]);
    }),
  );
});

test("equal sets have one spelling, which reads back", () => {
  fc.assert(
    fc.property(numbers, numbers, (a, b) => {
      const union = Ranges.of(a).union(Ranges.of(b));
      expect(String(union)).toBe(String(Ranges.of([...b, ...a])));
      expect(Ranges.parse(String(union)).equals(union)).toBe(true);
    }),
  );
});

test("runs stay runs, also past 2^32", () => {
  const big = Ranges.parse(" 9, 1-5000000000 ,3-4").subtract(Ranges.of([4294967296]));
  expect([String(big), big.size]).toEqual(["1-4294967295,4294967297-5000000000", 4999999999]);
});

test.each(["5-1", "a", "1-", "-3", "1.5", "99999999999999999999"])("%s is refused", (text) => {
  expect(() => Ranges.parse(text)).toThrow(`"${text}" is not a range`);
});
