import { execFileSync } from "node:child_process";
import { mkdirSync, readFileSync } from "node:fs";
import { mbox, nntp, soup } from "@topi/backends";
import { expect, test } from "vitest";
import { packArchive, readArchive } from "../packages/core/src/soup/archive.ts";
import { writeAreas } from "../packages/core/src/soup/packet.ts";
import { backendContract } from "../packages/core/src/testing/index.ts";
import { PYTHON } from "./servers/smtp.js";
import { home, mboxOf, message, write } from "./support/mail.js";
import { contentsOf } from "./support/mail-servers.js";
import { topi } from "./support/program.js";
import { readerOf } from "./support/reader.js";
import { hasPython, newsServer, writer } from "./support/writing.js";

const reading = (path) => readerOf({ servers: { mail: soup({ path }) } });

backendContract(
  "soup",
  async () => {
    let packets = 0;
    const add = (messages) => writeAreas(home(`soup/${packets++}.zip`), [{ name: "g", isMail: false, messages }]);
    add([]);
    return { method: soup({ path: home("soup") }), group: "g", deliver: async (bytes) => add([Buffer.from(bytes)]) };
  },
  test,
);

test.runIf(hasPython).each([
  ["out.zip", "zipfile"],
  ["out.tgz", "tarfile"],
])("%s has the unread articles, and Python's %s agrees on the container", async (name, module) => {
  write("box", mboxOf(message("a"), message("old", { Status: "RO" }), message("b")));
  expect((await topi("soup", "pack", name, home("box"))).stdout).toBe("Packed 2 articles\n");
  expect((await topi("soup", "pack", name, home("box"))).stderr).toMatch("exists already");
  expect((await topi("soup", "pack", `2${name}`, home("box"))).stdout).toBe("Packed 0 articles\n");
  execFileSync(PYTHON, ["-m", module, "-e", home(name), home("plain")]);
  execFileSync(PYTHON, ["-m", module, "-c", home(`theirs-${name}`), "plain"], { cwd: home() });
  expect(readFileSync(home("plain/AREAS"), "utf8")).toBe("0000001\tbox\tbn\n");
  for (const path of [name, "plain", `theirs-${name}`])
    expect(await contentsOf(reading(home(path)))).toEqual({ box: "a b" });
});

test("every message format is read, and a damaged packet hides no other", async () => {
  write("soup/1/areas", "1\tu\tun\r\n2\tm\tmn\tMail\r\n3\tmmdf\tMnn\r\n4\toffered\tic\r\n");
  write("soup/1/1.msg", `#! rnews ${message("a").length}\n${message("a")}`);
  write("soup/1/2.msg", mboxOf(message("b"), message("c")));
  write("soup/1/3.msg", `\x01\x01\x01\x01\n${message("d")}\x01\x01\x01\x01\n`);
  write("soup/2.zip", "PK cut short");
  const reader = reading(home("soup"));
  expect(await contentsOf(reader)).toEqual({ u: "a", m: "b c", mmdf: "d" });
  expect(reader.warnings).toEqual([expect.stringContaining("2.zip is no whole zip or tar file")]);
});

test("a zip is held to its limit as a whole, and each entry to its stated size", () => {
  const stating = (size) => {
    const zip = packArchive("a.zip", new Map(["A", "B"].map((name) => [name, Buffer.alloc(100)])));
    for (const at of [zip.indexOf("PK\x01\x02"), zip.lastIndexOf("PK\x01\x02")]) zip.writeUInt32LE(size, at + 24);
    return () => readArchive(write("a.zip", zip));
  };
  expect(stating(100)().size).toBe(2);
  expect(stating(600e6)).toThrow("unpacks to more than 1 GB");
  expect(stating(10)).toThrow("A is damaged");
});

test("replies are packed offline, and sent once from another machine", async () => {
  mkdirSync(home("mail"));
  const away = await writer(
    { servers: { mail: mbox({ path: home("mail") }) } },
    { offline: true, dataDirectory: home("away") },
  );
  const text = "Newsgroups: a.b\nTo: bob@example.org\nBcc: eve@example.org\nGcc: mail:sent\nSubject: Grüße\n\nHello.\n";
  await away.outbox.queue(await away.outbox.draft(text));
  const [packed] = await (await away.reader.soup()).packReplies(home("replies.zip"));
  expect([await away.drafts(), away.smtp.messages, await contentsOf(away.reader)]).toEqual([
    [],
    [],
    { sent: "OGrüße" },
  ]);

  const news = await newsServer();
  const { reader, smtp, last } = await writer({ servers: { news: nntp(news.options) } });
  const send = async () => (await reader.soup()).sendReplies(home("replies.zip"));
  expect([await send(), await send()]).toMatchObject([
    [{ newsgroups: ["a.b"] }, { recipients: ["bob@example.org", "eve@example.org"] }],
    [],
  ]);
  expect([news.posted, smtp.messages.length]).toEqual([[expect.stringContaining(packed.messageId)], 1]);
  expect([(await last()).subject, (await last()).header("bcc")]).toEqual(["Grüße", undefined]);
});

test("a reply from a packet cannot attach this machine's files", async () => {
  const messages = [Buffer.from(message("a", { To: "bob@example.org", Attach: write("secret", "hush") }))];
  writeAreas(home("replies.zip"), [{ name: "mail", isMail: true, messages }], "REPLIES");
  const { reader, last } = await writer();
  await (await reader.soup()).sendReplies(home("replies.zip"));
  expect((await last()).attachments).toEqual([]);
});
