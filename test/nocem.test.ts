import { execFileSync, spawnSync } from "node:child_process";
import { mkdtempSync, rmSync } from "node:fs";
import { nntp } from "@topi/backends";
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from "vitest";
import { drafts } from "../packages/core/src/compose/drafts-method.ts";
import { ScriptedNntp } from "./servers/scripted-nntp.js";
import { message, write } from "./support/mail.js";
import { topi } from "./support/program.js";
import { linesOf, readerOf } from "./support/reader.js";

const hasGnupg = process.env.TOPI_REQUIRE_SERVERS !== undefined || !spawnSync("gpg", ["--version"]).error;

test("a key ID is refused in place of a fingerprint", async () => {
  const config = write("config.ts", 'export default { nocem: { groups: [], issuers: [{ key: "0xDEADBEEF" }] } };');
  expect((await topi("groups", "--config", config)).stderr).toMatch("must be a whole fingerprint");
});

describe.skipIf(!hasGnupg)("with GnuPG", () => {
  const gpg = (args, input) =>
    execFileSync("gpg", ["--batch", "--disable-dirmngr", "--passphrase=", ...args.split(" ")], {
      input,
      encoding: "utf8",
      stdio: "pipe",
    });
  const keyOf = (name) => /^fpr:+(\w+)/m.exec(gpg(`--with-colons -k <${name}@example.org>`))[1];

  beforeAll(() => {
    // Short enough for the agent's socket.
    process.env.GNUPGHOME = mkdtempSync("/tmp/topi-gpg-");
    for (const name of ["ada", "eve"]) gpg(`--quick-gen-key <${name}@example.org> future-default default never`);
  });
  afterAll(() => {
    spawnSync("gpgconf", ["--kill", "all"]);
    rmSync(process.env.GNUPGHOME, { recursive: true, force: true });
  });

  const notice = (id, { type = "spam", action = "hide", groups = "misc.test" } = {}) =>
    `@@BEGIN NCM HEADERS\nVersion: 0.93\nIssuer: ada@example.org\nType: ${type}\nAction: ${action}\n` +
    `@@BEGIN NCM BODY\n<${id}@example.org>\t${groups}\n@@END NCM BODY\n`;
  const signed = (text, by = "ada") => gpg(`--clearsign -u <${by}@example.org>`, text);

  async function news(bodies, key = keyOf("ada")) {
    const server = await ScriptedNntp.start({
      groups: new Map(["misc.test", "filters"].map((name) => [name, new Map()])),
    });
    onTestFinished(() => server.stop());
    for (const id of ["spam", "ham"]) server.add(message(id));
    for (const [i, body] of bodies.entries())
      server.add(message(`n${i}`, { Subject: "@@NCM notice", Date: new Date().toUTCString(), body }), {
        group: "filters",
      });
    const reader = readerOf({
      servers: { news: nntp({ host: "127.0.0.1", port: server.port }), drafts },
      nocem: { groups: ["news:filters"], issuers: [{ key, types: ["spam"] }] },
    });
    const [group] = await reader.add("news:misc.test");
    await reader.check();
    return { server, reader, group };
  }

  test("a trusted notice hides its articles, also those that come later, and unread lasts", async () => {
    const { server, reader, group } = await news([
      signed(notice("spam")),
      signed(notice("late", { groups: "alt.x\n\tmisc.test" })),
    ]);
    expect([await linesOf(group, {}), await linesOf(group)]).toEqual([[" ham"], ["$spam", " ham"]]);
    await group.mark("unread", [1]);
    server.add(message("late"));
    await reader.check();
    expect([await linesOf(group, {}), reader.warnings]).toEqual([[" spam", " ham"], []]);
  });

  test("a fetch heeds them, and downloads no spam", async () => {
    const { server, reader } = await news([signed(notice("late"))]);
    server.add(message("late"));
    expect((await reader.fetch()).downloaded).toEqual({ "news:misc.test": 2 });
  });

  test("nothing else does", async () => {
    const { reader, group } = await news([
      notice("ham"),
      signed(notice("ham"), "eve"),
      signed(notice("other")).replace("<other@", "<ham@"),
      notice("ham") + signed("Hello.\n") + notice("ham"),
      signed(notice("ham", { type: "troll" })),
      signed(notice("ham", { action: "show" })),
      signed(notice("ham", { groups: "alt.x" })),
      signed(notice("spam")),
    ]);
    expect([await linesOf(group, {}), reader.warnings]).toEqual([[" ham"], []]);
  });

  test("a key that GnuPG lacks is named", async () => {
    const { reader, group } = await news([signed(notice("spam"))], "A".repeat(40));
    expect([group.unread.size, reader.warnings]).toEqual([2, [expect.stringMatching("does not have the key AAAA")]]);
  });
});
