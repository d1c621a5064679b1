import { execFileSync } from "node:child_process";
import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { CORPUS, hasCorpus } from "../../../../test/support/available.js";
import { home, write } from "../../../../test/support/mail.js";
import { Article } from "../article/article.ts";
import { uuencodeSeries } from "../compose/uuencode.ts";
import { decodeArticles } from "./decode.ts";

async function decode(...bodies) {
  const articles = bodies.map((body) =>
    Article.parse(Buffer.concat([Buffer.from("Subject: x\n\n"), Buffer.from(body)])),
  );
  const { attachments } = await decodeArticles(await Promise.all(articles));
  return attachments.map(({ filename, content }) => [filename, Buffer.from(content)]);
}

test("what is uuencoded comes back, also with spaces for backquotes and its lines trimmed", () =>
  fc.assert(
    fc.asyncProperty(fc.uint8Array({ minLength: 1, maxLength: 200 }), async (bytes) => {
      const [text] = uuencodeSeries("f", Buffer.from(bytes));
      for (const body of [text, text.replaceAll("`", " ").replace(/ +$/gm, "")]) {
        expect(await decode(body)).toEqual([["f", Buffer.from(bytes)]]);
      }
    }),
  ));

test.skipIf(!existsSync("/usr/bin/shar"))("an archive of GNU shar gives its text and binary files", async () => {
  const files = [
    ["a.txt", Buffer.from("Xylophone\n\n$(reboot)\nFrom here\n")],
    ["b.bin", Buffer.from([0, 1, 2, 255])],
  ];
  for (const [name, bytes] of files) write(name, bytes);
  expect(await decode(execFileSync("shar", ["-q", "a.txt", "b.bin"], { cwd: home() }))).toEqual(files);
});

describe.skipIf(!hasCorpus)("real samples", () => {
  const sample = (path) => readFileSync(join(CORPUS, "usenet", path));

  test.each([
    [["uuencode/photo.uu"], "uuencode/photo.jpg"],
    [["yenc/singlepart/00000005.ntx"], "yenc/singlepart/testfile.txt"],
    [["yenc/singlepart/00000005 (missing checksum).ntx"], "yenc/singlepart/testfile.txt"],
    [["yenc/singlepart/test (1.2).ntx"], "yenc/singlepart/test (1.2).dat"],
    [["yenc/multipart/00000021.ntx", "yenc/multipart/00000020.ntx"], "yenc/multipart/joystick.jpg"],
  ])("%s", async (paths, expected) => {
    const [[, bytes]] = await decode(...paths.map(sample));
    expect(bytes.equals(sample(expected))).toBe(true);
  });

  test.each([
    [["singlepart/00000005 (checksum mismatch).ntx"], "fails its CRC"],
    [["singlepart/00000005 (size mismatch).ntx"], "is damaged"],
    [["multipart/00000020.ntx", "multipart/00000021 (checksum mismatch).ntx"], "is damaged from byte 11251"],
    [["multipart/00000020.ntx", "multipart/00000021 (size mismatch).ntx"], "is damaged"],
    [["multipart/00000020.ntx"], "lacks the part from byte 11251"],
  ])("%s", (paths, fault) => expect(decode(...paths.map((path) => sample(`yenc/${path}`)))).rejects.toThrow(fault));
});
