// Seeded and quick. `npm run fuzz` takes a new seed, and TOPI_RUNS runs of each.
import { once } from "node:events";
import { closeSync, openSync } from "node:fs";
import { createServer } from "node:net";
import { TopiError } from "@topi/core";
import fc from "fast-check";
import { expect, onTestFinished, test } from "vitest";
import { scanHere } from "../packages/backends/src/mbox/scan.ts";
import { openPop3 } from "../packages/backends/src/pop3/session.ts";
import { InputDecoder } from "../packages/cli/src/terminal/input.ts";
import { SEPARATOR, write } from "./support/mail.js";
import { PARSERS } from "./support/parsers.js";

const numRuns = Number(process.env.TOPI_RUNS ?? 300);
const patience = { timeout: 60_000 + numRuns * 50 };
const CONTROL = /[\p{Cc}\u202a-\u202e\u2066-\u2069]/u;
const HOSTILE = ["\x1b[2J", "\x1b]0;a\x07", "\x9b", "\xc2\x9b", "\0", "\r", "\u202e", "\ud800", "__proto__", "-1"];

function textIn({ starts, words }) {
  const word = fc.oneof(
    { weight: 12, arbitrary: fc.constantFrom(...words) },
    { weight: 1, arbitrary: fc.constantFrom(...HOSTILE) },
    { weight: 1, arbitrary: fc.string({ unit: "binary", maxLength: 3 }) },
  );
  return fc
    .tuple(fc.constantFrom(...starts), fc.array(word, { maxLength: 40, size: "max" }))
    .map(([start, rest]) => start + rest.join(""));
}

test.each(Object.keys(PARSERS))("%s: no crash, and no control in what is shown", patience, async (name) => {
  const shows = async (text) => expect((await PARSERS[name].read(text)).join(" ")).not.toMatch(CONTROL);
  await fc.assert(
    fc.asyncProperty(textIn(PARSERS[name]), async (text) => void (await shows(text))),
    { numRuns },
  );
});

test("the messages of an mbox lie in order, and only line ends and separators between them", patience, () => {
  const words = [...PARSERS.mailboxes.words, "Content-Length: ", "\n\n", "40"];
  const tiles = (text) => {
    const bytes = Buffer.from(`${SEPARATOR}To: a\n${text}`, "latin1");
    const fd = openSync(write("box", bytes), "r");
    const [{ separator, begin, end }] = scanHere({ fd, from: 0, length: bytes.length });
    closeSync(fd);
    expect(separator[0]).toBe(0);
    for (const [i, at] of separator.entries()) {
      expect(bytes.toString("latin1", at, begin[i])).toMatch(/^From [^\n]*\n$/);
      expect(end[i]).toBeLessThanOrEqual(separator[i + 1] ?? bytes.length);
      expect(bytes.toString("latin1", end[i], separator[i + 1])).toMatch(/^[\r\n]*$/);
    }
  };
  fc.assert(fc.property(textIn({ starts: [""], words }), tiles), { numRuns });
});

test("keys are the same wherever the terminal's bytes are split", patience, () => {
  const sequence = fc.constantFrom(
    "a",
    "é",
    "\r",
    "\x1bx",
    "\x1b[A",
    "\x1bOP",
    "\x1b[<0;3;4M",
    "\x1b[200~a\x1b\x1b[201~",
  );
  const same = (sequences) => {
    const decoder = new InputDecoder();
    const piecemeal = [...sequences.join("")].flatMap((char) => decoder.push(char));
    expect(piecemeal).toEqual(sequences.flatMap((each) => new InputDecoder().push(each)));
  };
  fc.assert(fc.property(fc.array(sequence), same), { numRuns });
});

test("whatever a POP3 server says, the session ends, at worst with an error of Topi's", patience, async () => {
  let script = "";
  const server = createServer((socket) =>
    socket
      .on("error", () => {})
      .resume()
      .end(script, "latin1"),
  );
  await once(server.listen(0, "127.0.0.1"), "listening");
  onTestFinished(() => void server.close());
  const account = { host: "127.0.0.1", port: server.address().port, user: "a", password: "b", tls: "none" };
  const words = ["+OK\r\n", "+OK\n", "-ERR ", ".\r\n", ".", "\r\n", "1 a\r\n", "2 a\n", "0", " "];
  const ends = async (text) => {
    script = text;
    try {
      const maildrop = await openPop3({ ...account, timeout: 20_000, signal: new AbortController().signal });
      try {
        for (const key of maildrop.keys) await maildrop.read(key);
      } finally {
        await maildrop.close([]);
      }
    } catch (error) {
      expect(error).toBeInstanceOf(TopiError);
      expect(error.message).not.toContain("no answer");
    }
  };
  const starts = ["", "+OK\r\n".repeat(3), `${"+OK\r\n".repeat(4)}1 a\r\n.\r\n`];
  await fc.assert(fc.asyncProperty(textIn({ starts, words }), ends), { numRuns: Math.ceil(numRuns / 3) });
});
