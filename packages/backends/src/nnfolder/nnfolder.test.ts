import { appendFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { numberedLines, read, withoutEntry } from "../../../../test/support/local.js";
import { home, mboxOf, message, write } from "../../../../test/support/mail.js";
import { readerOf } from "../../../../test/support/reader.js";
import { backendContract } from "../../../core/src/testing/index.ts";
import { nnfolder } from "./method.ts";

describe("the contract", () => {
  const start = () => {
    write("tree/active", "a.b 0 1 y\n");
    const path = write("tree/a/b", "");
    return {
      method: nnfolder({ path: home("tree") }),
      group: "a.b",
      deliver: (text) => appendFileSync(path, mboxOf(text.toString("latin1").replace(/^>*From /gm, ">$&")), "latin1"),
      remove: (id) => void write("tree/a/b", withoutEntry(read("tree/a/b"), id)),
    };
  };
  for (const { name, run } of backendContract(start)) test(name, run);
});

const numbered = (id, number) => message(id, { "X-Gnus-Article-Number": `${number}   Mon Jan  6 12:00:00 2020` });

test("numbers and marks are Gnus's, and mail that was delivered without a number gets one", async () => {
  write("tree/active", "sent 20 7 y\n");
  write("tree/sent", mboxOf(numbered("b", 20), numbered("a", 7), message("c")));
  write("tree/sent~", mboxOf(numbered("b", 20)));
  write("tree/unlisted", mboxOf(numbered("b", 20)));
  write("tree/sent.mrk", "((read 7) (tick 20))");
  const reader = readerOf({ servers: { s: nnfolder({ path: "~/tree" }) } });
  expect((await reader.servers[0].list()).map(({ name }) => name)).toEqual(["s:sent", "s:unlisted"]);
  const group = await reader.group("s:sent");
  expect(await numberedLines(group)).toEqual(["7Oa", "20!b", "21 c"]);

  expect(await group.append(Buffer.from(numbered("d", 7)))).toBe(22);
  await group.replace(7, Buffer.from(message("e")));
  expect(read("tree/sent").match(/(?<=Number: )\d+/g)).toEqual(["20", "7", "21", "22"]);
  expect(read("tree/active")).toBe("sent 22 7 y\n");
  expect(await numberedLines(group)).toEqual(["7Oe", "20!b", "21 c", "22 d"]);
});
