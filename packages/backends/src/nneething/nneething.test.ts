import { execFileSync } from "node:child_process";
import { mkdirSync, rmSync, symlinkSync, utimesSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { numberedLines } from "../../../../test/support/local.js";
import { home, message, write } from "../../../../test/support/mail.js";
import { readerOf } from "../../../../test/support/reader.js";
import { backendContract } from "../../../core/src/testing/index.ts";
import { files } from "./method.ts";

describe("the contract", () => {
  const start = () => {
    mkdirSync(home("any"));
    const paths = new Map();
    return {
      method: files({ path: home("any") }),
      group: "",
      deliver: (text) => void paths.set(/Message-ID: (.*)/.exec(text)[1], write(`any/mail-${paths.size}`, text)),
      remove: (id) => rmSync(paths.get(id)),
    };
  };
  for (const { name, run } of backendContract(start)) test(name, run);
});

test("each file is an article, oldest first, and keeps its number when it is edited", async () => {
  const contents = {
    "é\nTo: x": "int x;\n",
    "b.bin": Buffer.of(0, 255),
    "a.eml": message("mail"),
    "sub/x": "",
    ".x": "",
    "x~": "",
  };
  for (const [i, [name, content]] of Object.entries(contents).entries())
    utimesSync(write(`any/${name}`, content), i + 1, i + 1);
  execFileSync("mkfifo", [home("any/pipe")]);
  symlinkSync("nowhere", home("any/link"));
  const reader = readerOf({});
  const group = await reader.group(`files:${home("any")}`);
  expect(await numberedLines(group)).toEqual([expect.stringMatching(/^1 é\sTo: x$/), "2 b.bin", "3 mail", "4 sub/"]);
  const [text, binary, , listing] = await Promise.all([1, 2, 3, 4].map((number) => group.article(number)));
  expect([text.text, text.header("to"), listing.text]).toEqual(["int x;\n", undefined, "x\n"]);
  expect(binary.attachments).toMatchObject([{ filename: "b.bin", content: Buffer.of(0, 255) }]);

  write("any/a.eml", message("edited"));
  expect((await numberedLines(group))[2]).toBe("3 edited");
  expect(await numberedLines(reader.group("any:sub"))).toEqual(["1 x"]);
});
