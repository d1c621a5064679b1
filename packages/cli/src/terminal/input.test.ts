import { expect, test } from "vitest";
import { InputDecoder } from "./input.ts";

const CASES = [
  ["a \r\x7f\x18é👍", ["a", "SPC", "RET", "DEL", "C-x", "é", "👍"].map((key) => ({ key }))],
  ["\x1bx\x1b\x06\x1b\r", ["M-x", "C-M-f", "M-RET"].map((key) => ({ key }))],
  ["\x1b[A\x1bOB\x1b[6~\x1b[1;5C\x1bOP", ["<up>", "<down>", "<next>", "C-<right>", "<f1>"].map((key) => ({ key }))],
  [
    "\x1b[<65;3;7M\x1b[<0;1;2M\x1b[<0;1;2m",
    [
      { mouse: "<wheel-down>", row: 6, column: 2 },
      { mouse: "<mouse-1>", row: 1, column: 0 },
    ],
  ],
  ["\x1b[200~q\x1b[A\x1b[201~", [{ paste: "q\x1b[A" }]],
  ["\x1b]11;rgb:ffff/ffff/eeee\x1b\\\x1b]11;rgb:00/00/20\x07", [{ background: "light" }, { background: "dark" }]],
  ["\x1b[?62;4cq", [{ key: "q" }]],
];

test.each(CASES)("%j, whole and a character at a time", (text, inputs) => {
  const decoder = new InputDecoder();
  expect(decoder.push(text)).toEqual(inputs);
  expect([...text].flatMap((char) => decoder.push(char))).toEqual(inputs);
});

test("a lone escape waits to be flushed", () => {
  const decoder = new InputDecoder();
  expect([decoder.push("\x1b"), decoder.waiting, decoder.flush()]).toEqual([[], true, [{ key: "ESC" }]]);
});
