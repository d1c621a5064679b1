import fc from "fast-check";
import { expect, test } from "vitest";
import { Ranges } from "../marks/ranges.ts";
import { Ingest } from "../overview/ingest.ts";
import { Overview } from "../overview/overview.ts";
import { branches, thread } from "./threads.ts";

/** Each article is its ID followed by its References. "-" is no ID. */
function threadsOf(articles, shown = Ranges.span(1, articles.length)) {
  const id = (name) => (name === "-" ? "" : `<${name}@x>`);
  const nov = articles.map(
    ([own, ...above], i) => `${i + 1}\tsame subject\t\t\t${id(own)}\t${above.map(id).join(" ")}\n`,
  );
  const overview = new Overview();
  new Ingest(overview).add({ nov: Buffer.from(nov.join("")) }, Ranges.span(1, articles.length));
  return thread(overview, overview.rows(shown));
}

/** "b:a" is b, which refers to a. */
function draw(notation, shown) {
  const articles = notation.split(" ").map((article) => [...article.replace(":", "")]);
  const threads = threadsOf(articles, shown);
  return Array.from(threads.rows, (row, line) => branches(threads, line, 9) + articles[row][0]).join(" ");
}

test.each([
  ["replies go under their parents", "a b:a c:ab d:a", "a ├─b │ └─c └─d"],
  ["a reply may come first", "b:a a", "a └─b"],
  ["a missing parent gives way to the nearest ancestor", "a c:ab", "a └─c"],
  ["those that share a missing ancestor are gathered", "b:a x d:ac", "b └╌d x"],
  ["a shared subject joins nothing", "a b", "a b"],
  ["a loop is cut at its first article", "a:b b:a c:c", "a └─b c"],
  ["the first of two with one ID gets the replies", "a a b:a", "a └─b a"],
  ["articles without an ID stay apart", "- - b:-", "- - b"],
  ["an article's own References outrank a muddled reply's", "b:y a:y c:ay", "b └╌a   └─c"],
])("%s", (_, articles, drawn) => {
  expect(draw(articles)).toBe(drawn);
});

test("an article that is not shown still links its parent and its child", () => {
  expect(draw("a b:a c:b", Ranges.of([1, 3]))).toBe("a └─c");
});

test("a chain 100,000 deep", () => {
  const threads = threadsOf(Array.from({ length: 100_000 }, (_, i) => [i + 1, i]));
  expect(threads.depth.at(-1)).toBe(99_999);
  expect(branches(threads, 99_999, 3)).toBe("…   └─");
});

test("whatever the references, each article has one line, below its parent", () => {
  const article = fc.array(fc.constantFrom(..."abcdefghij-"), { minLength: 1, maxLength: 5 });
  fc.assert(
    fc.property(fc.array(article, { maxLength: 25 }), (articles) => {
      const { rows, parent, depth } = threadsOf(articles);
      expect([...rows].sort((a, b) => a - b)).toEqual([...articles.keys()]);
      for (const line of rows.keys()) {
        expect(parent[line]).toBe(depth[line] ? depth.lastIndexOf(depth[line] - 1, line) : -1);
      }
    }),
    { numRuns: 2000 },
  );
});

test("in a true forest with articles missing, each is under its nearest ancestor, or with its kin", () => {
  fc.assert(
    fc.property(fc.array(fc.tuple(fc.nat(), fc.boolean()), { maxLength: 40 }), (choices) => {
      const chains = [];
      for (const [i, [pick]] of choices.entries()) chains.push([...(chains[pick % (i + 1)] ?? []), i]);
      const present = chains.filter((_, i) => choices[i][1]);
      const { rows, parent } = threadsOf(present.map((chain) => [chain.at(-1), ...chain.slice(0, -1)]));
      for (const [line, row] of rows.entries()) {
        const chain = present[row];
        const nearest = chain.slice(0, -1).findLast((id) => choices[id][1]);
        const elder = present.find((other) => other[0] === chain[0]);
        const expected = nearest ?? (elder === chain ? undefined : elder.at(-1));
        expect(present[rows[parent[line]]]?.at(-1)).toBe(expected);
      }
    }),
  );
});
