import fc from "fast-check";
import { expect, test } from "vitest";
import { ReplyParser } from "./replies.ts";

function parse(chunks) {
  const parser = new ReplyParser();
  const replies = [];
  for (const chunk of chunks) {
    parser.push(Buffer.from(chunk, "latin1"));
    for (let reply = parser.next((code) => code === 220); reply; reply = parser.next((code) => code === 220)) {
      replies.push({ ...reply, block: reply.block.toString("latin1") });
    }
  }
  return { replies, midReply: parser.midReply };
}

test("replies are the same wherever the bytes are split", () => {
  const line = fc.string({ unit: fc.constantFrom(..."..a \xff\0"), maxLength: 4 });
  const reply = fc.record({
    code: fc.constantFrom(220, 223, 430),
    lines: fc.array(line),
    end: fc.constantFrom("\r\n", "\n"),
  });
  fc.assert(
    fc.property(fc.array(reply), fc.array(fc.integer({ min: 1, max: 9 }), { minLength: 1 }), (replies, sizes) => {
      const wire = replies.map(({ code, lines, end }) => {
        const block = code === 220 ? [...lines.map((each) => each.replace(/^\./, "..")), "."] : [];
        return [`${code} text`, ...block, ""].join(end);
      });
      const chunks = [];
      for (let rest = wire.join(""); rest; rest = rest.slice(chunks.at(-1).length)) {
        chunks.push(rest.slice(0, sizes[chunks.length % sizes.length]));
      }
      const expected = replies.map(({ code, lines, end }) => ({
        code,
        text: "text",
        block: code === 220 ? [...lines, ""].join(end) : "",
      }));
      expect(parse(chunks)).toEqual({ replies: expected, midReply: false });
    }),
    { numRuns: 2000 },
  );
});

test("no start of a reply passes for a whole one", () => {
  const wire = "220 1\r\nSubject: x\r\n\r\n..\r\n.\r\n";
  for (let length = 1; length < wire.length; length++)
    expect(parse([wire.slice(0, length)])).toEqual({ replies: [], midReply: true });
});

test("another protocol, or a line without end, is refused", () => {
  expect(() => parse(["* OK IMAP ready\r\n"])).toThrow('"* OK IMAP ready", which is not NNTP');
  expect(() => parse(["200 ".padEnd(70_000, "x")])).toThrow("which is not NNTP");
});
