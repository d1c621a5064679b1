import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { nntp } from "@topi/backends";
import { afterAll, beforeAll, describe, expect, test, vi } from "vitest";
import { Connection } from "../packages/backends/src/nntp/connection.ts";
import { backendContract } from "../packages/core/src/testing/index.ts";
import { ACCOUNT } from "./servers/common.js";
import { Inn } from "./servers/inn.js";
import { CORPUS, hasCorpus, hasInn } from "./support/available.js";
import { message, reply, write } from "./support/mail.js";
import { json, run, Session, TOPI, topi, writeConfig } from "./support/program.js";
import { linesOf, readerOf } from "./support/reader.js";

describe.skipIf(!hasInn)("real INN", () => {
  let inn: Inn;
  beforeAll(async () => {
    inn = await Inn.start();
    await inn.load("local.test", [message("a"), reply("b", "a")]);
    await inn.load("local.private", [message("hush")]);
  });
  afterAll(() => inn?.stop());

  const method = (options) => nntp({ host: "localhost", port: inn.port, ca: inn.ca, ...options });
  const open = (options) => readerOf({ servers: { news: method(options) } });

  describe("the contract, compressed inside TLS", () => {
    let groups = 0;
    const start = () => {
      const group = `contract.g${groups++}`;
      inn.newGroup(group);
      const deliver = async (text) => expect(await inn.load(group, [text])).toBe(1);
      return { method: method({ tls: "starttls", compress: true }), group, deliver, remove: (id) => inn.cancel(id) };
    };
    for (const { name, run } of backendContract(start)) test(name, run);
  });

  test.each([
    ["implicit", false],
    ["implicit", true],
    ["starttls", false],
    [undefined, true],
    ["none", true],
  ])("logs in when asked, with tls %s and compress %s", async (tls, compress) => {
    const send = vi.spyOn(Connection.prototype, "send");
    const reader = open({ ...ACCOUNT, tls, compress, port: tls === "implicit" ? inn.tlsPort : inn.port });
    expect(await linesOf(reader.group("local.test"))).toEqual([" a", "  b"]);
    expect(send.mock.contexts.at(-1)).toMatchObject({ loggedIn: false });
    expect(await linesOf(reader.group("local.private"))).toEqual([" hush"]);
    expect(send.mock.contexts.at(-1)).toMatchObject({
      loggedIn: true,
      encrypted: tls !== "none",
      compressed: compress,
    });
    send.mockRestore();
  });

  test("a wrong password is named, and public groups can still be read", async () => {
    const reader = open({ user: ACCOUNT.user, password: "wrong" });
    await expect(reader.group("local.private")).rejects.toThrow("refused the login of alice: 481");
    expect(await linesOf(reader.group("local.test"))).toHaveLength(2);
  });

  test("an unknown certificate is an error, unless nobody asked for TLS and there is no account", async () => {
    for (const options of [{ tls: "starttls" }, { tls: "implicit", port: inn.tlsPort }, ACCOUNT]) {
      await expect(open({ ca: undefined, ...options }).group("local.test")).rejects.toThrow(
        /certificate of localhost:\d+ is not trusted/,
      );
    }
    const reader = open({ ca: undefined });
    expect(await linesOf(reader.group("local.test"))).toHaveLength(2);
    expect(reader.warnings).toEqual([expect.stringMatching("Reading without TLS")]);
    await expect(reader.group("local.private")).rejects.toThrow("is not trusted");
  });

  test("a URL needs no config: NODE_EXTRA_CA_CERTS and ~/.authinfo do", async () => {
    write(".authinfo", `machine localhost login ${ACCOUNT.user} password ${ACCOUNT.password}\n`);
    const url = `nntps://alice@localhost:${inn.tlsPort}/local.private`;
    expect(await topi("summary", url)).toMatchObject({ status: 1, stderr: expect.stringMatching("is not trusted") });
    const env = { ...process.env, NODE_EXTRA_CA_CERTS: inn.ca };
    expect((await run(process.execPath, [TOPI, "show", url, "1"], { env })).stdout).toMatch("Body of hush.");
    expect(await json("summary", url, "--offline")).toEqual([]);
  });

  test("lists groups with their descriptions, and makes zombies of new ones", async () => {
    const reader = open();
    const listed = await reader.servers[0].list();
    expect(listed.find(({ name }) => name === "news:local.intl")?.description).toBe("Café, Ελληνικά, 日本語.");
    await reader.check();
    inn.newGroup("brand.new");
    await reader.check();
    expect([(await reader.group("brand.new")).level, (await reader.group("local.test")).level]).toEqual([8, 9]);
  });

  test("finds an article by Message-ID, in this group or another", async () => {
    const reader = open();
    expect((await (await reader.group("local.test")).article("<b@example.org>")).number).toBe(2);
    expect(await (await reader.group("local.general")).article("<b@example.org>")).toMatchObject({
      subject: "b",
      number: undefined,
    });
  });

  test("goes on without a word after the server restarts", async () => {
    const reader = open({ ...ACCOUNT, compress: true });
    const group = await reader.group("local.private");
    await inn.restart();
    expect([(await group.article(1)).subject, reader.warnings]).toEqual(["hush", []]);
  });

  test.skipIf(!hasCorpus)(
    "sci.space in a terminal: subscribe, see a score, read, tick, and find the marks kept",
    async () => {
      const spool = join(CORPUS, "usenet/spool-1993/sci.space");
      inn.newGroup("sci.space");
      expect(
        await inn.load(
          "sci.space",
          readdirSync(spool).map((name) => readFileSync(join(spool, name))),
        ),
      ).toBe(100);
      writeConfig(`servers: { news: nntp({ host: "localhost", port: ${inn.port}, tls: "starttls", ca: "${inn.ca}" }) },
      scoring: [{ from: "henry@zoo.toronto.edu", groups: "sci.*", score: 777 }]`);

      const session = new Session();
      await session.sees("RET browses this server");
      await session.press("<end> RET").sees(/K +100 +sci.space/);
      await session
        .press("j")
        .type("sci.sp\r")
        .press("u q")
        .sees(/▾ news\n +100 +sci.space/);
      await session.press("<end> RET").sees("news:sci.space  100 articles, 100 unread");
      await session.press(",").sees(/R +777 .*Henry Spencer/, "From: henry@zoo.toronto.edu");
      await session.press(". !").sees(/^! /, "98 unread");
      await session.press("q").sees(/98\* +sci.space/);
      await session.quit();

      const again = new Session();
      await again.sees(/98\* +sci.space/);
      await again.press("<end> RET").sees("99 articles, 98 unread", /^! /);
      await again.press("/ o").sees("100 articles");
      await again.quit();
      const lines = await json("summary", "sci.space", "--all");
      expect(lines.filter(({ mark }) => mark !== " ").map(({ mark, score }) => [mark, score])).toEqual([
        ["!", lines[0].score],
        ["O", 777],
      ]);
    },
  );
});
