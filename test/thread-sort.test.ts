// Dovecot's imaptest cases for RFC 5256, with Topi's nearest settings.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { CORPUS, hasCorpus } from "./support/available.js";
import { write } from "./support/mail.js";
import { readerOf } from "./support/reader.js";

const read = (name) => readFileSync(join(CORPUS, "mail/imaptest-thread-sort", name), "latin1");
const messagesOf = (name) => read(`${name}.mbox`).split(/^(?=From )/m);
let files = 0;

async function summaryOf(messages, settings) {
  const group = await readerOf({ settings }).group(write(`box${files++}`, Buffer.from(messages.join(""), "latin1")));
  return [...(await group.summary())];
}

/** `(1 (2 4)(3))` as "number at depth" in order. Under a missing parent, Topi puts the others under the first. */
function expectedLines(response) {
  const nested = JSON.parse(
    `[${response
      .replace(/\(/g, "[")
      .replace(/\)/g, "]")
      .replace(/([\d\]]) ?(?=\[)|(\d) (?=\d)/g, "$1$2,")}]`,
  );
  const lines = (list, depth) => {
    const chain = list.filter(Number.isInteger);
    const below = list.slice(chain.length).flatMap((each, i) => lines(each, depth + (chain.length || Math.min(i, 1))));
    return [...chain.map((number, i) => `${number} at ${depth + i}`), ...below];
  };
  return nested.flatMap((thread) => lines(thread, 0));
}

describe.skipIf(!hasCorpus)("imaptest", () => {
  // The case named "thread" is a loop of References, which Topi cuts at its first article and RFC 5256 at its last.
  test.each([2, 3, 4, 5, 6, 7, 8])("thread%s", async (suffix) => {
    const script = read(`thread${suffix}`);
    const waiting = messagesOf(`thread${suffix}`);
    let box = script.includes("messages: all") ? waiting.splice(0) : [];
    let doomed = [];
    for (const [, step, argument] of script.matchAll(/^(?:ok|\*) (append|store|expunge|thread(?= \()) ?(.*)/gim)) {
      if (step === "append") box.push(waiting.shift());
      else if (step === "store") doomed = argument.match(/\d+/g).map(Number);
      else if (step === "expunge") box = box.filter((_, i) => !doomed.includes(i + 1));
      else {
        const lines = await summaryOf(box, { gather: "subject", sort: "date" });
        expect(lines.map(({ number, depth }) => `${number} at ${depth}`)).toEqual(expectedLines(argument));
      }
    }
  });

  test.each(["subject", "date"])("sort by %s", async (sort) => {
    const [, order] = new RegExp(`sort \\(${sort}\\) .*\\n\\* sort (.*)`, "i").exec(read(`sort-${sort}`));
    const lines = await summaryOf(messagesOf(`sort-${sort}`), { sort });
    // Topi puts undated articles first, where RFC 5256 goes by their arrival.
    const undated = lines.filter(({ date }) => sort === "date" && !date).map(({ number }) => number);
    const others = order
      .split(" ")
      .map(Number)
      .filter((number) => !undated.includes(number));
    expect(lines.map(({ number }) => number)).toEqual([...undated, ...others]);
  });
});
