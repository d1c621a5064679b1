import { randomBytes } from "node:crypto";
import { once } from "node:events";
import { createServer } from "node:http";
import { text } from "node:stream/consumers";
import { imap, virtual } from "@topi/backends";
import { afterAll, beforeAll, describe, expect, onTestFinished, test, vi } from "vitest";
import { backendContract } from "../packages/core/src/testing/index.ts";
import { ACCOUNT, freePort } from "./servers/common.js";
import { Dovecot } from "./servers/dovecot.js";
import { Relay } from "./servers/relay.js";
import { hasDovecot } from "./support/available.js";
import { message } from "./support/mail.js";
import { linesOf, readerOf } from "./support/reader.js";

const crlf = (bytes) => Buffer.from(bytes.toString("latin1").replaceAll("\n", "\r\n"), "latin1");
const soon = (check) => vi.waitFor(check, { timeout: 30_000, interval: 30 });

function running(options) {
  const holder = {};
  beforeAll(async () => {
    holder.server = await Dovecot.start(options);
  });
  afterAll(() => holder.server?.stop());

  /** A new account with these messages, seen through a relay. */
  holder.account = async (ids, more = {}) => {
    const { server } = holder;
    const user = server.newUser();
    const other = (work, mailbox) => server.as(user, work, mailbox);
    const deliver = (id, mailbox = "INBOX") => other((client) => client.append(mailbox, crlf(message(id))));
    for (const id of ids) await deliver(id);
    const relay = await Relay.to(server.port);
    onTestFinished(() => relay.stop());
    const options = { host: "localhost", port: relay.port, tls: "none", user, password: ACCOUNT.password, ...more };
    const open = (readerOptions) => readerOf({ servers: { work: imap(options) } }, readerOptions);
    const flags = (mailbox) =>
      other(async (client) => {
        const all = await client.fetchAll("1:*", { flags: true, envelope: true });
        return all.map(({ envelope, flags }) =>
          [envelope.subject, ...[...flags].filter((flag) => flag !== "\\Recent").sort()].join(" "),
        );
      }, mailbox);
    return { open, reader: open(), other, deliver, flags, relay };
  };
  return holder;
}

describe.skipIf(!hasDovecot).each([
  ["all its extensions", undefined],
  ["CONDSTORE but no QRESYNC", "IMAP4rev1 ENABLE CONDSTORE IDLE UIDPLUS"],
  ["no extensions", "IMAP4rev1"],
])("real Dovecot with %s", (_, capability) => {
  const dovecot = running({ capability });

  describe("the contract", () => {
    const start = () => {
      const { server } = dovecot;
      const user = server.newUser();
      return {
        method: imap({
          host: "localhost",
          port: server.port,
          ca: server.ca,
          user,
          password: ACCOUNT.password,
          compress: true,
        }),
        group: "INBOX",
        deliver: (bytes) => server.as(user, (client) => client.append("INBOX", crlf(bytes))),
        remove: (id) => server.as(user, (client) => client.messageDelete({ header: { "message-id": id } })),
      };
    };
    for (const { name, run } of backendContract(start)) test(name, run);
  });

  test("marks go both ways, across a restart, and looking sets none", async () => {
    const { reader, other, deliver, flags, relay } = await dovecot.account([..."abcde"]);
    const group = await reader.group("work");
    await linesOf(group);
    await group.article(5);
    for (const [i, mark] of ["ticked", "dormant", "expirable", "replied"].entries()) await group.mark(mark, [i + 1]);
    expect(await flags()).toEqual(["a \\Flagged", "b gnus-dormant", "c \\Seen gnus-expire", "d \\Answered", "e"]);

    await group.check();
    await dovecot.server.restart();
    await other(async (client) => {
      await client.messageFlagsSet("1", ["\\Seen"]);
      await client.messageDelete("4");
    });
    await deliver("f");
    relay.sent = "";
    expect(await linesOf(group)).toEqual(["Oa", "?b", "Ec", " e", " f"]);
    expect(relay.sent.match(/CHANGEDSINCE|VANISHED|SEARCH (?:ALL|Seen)/g)).toEqual(
      capability
        ? capability.includes("CONDSTORE")
          ? ["CHANGEDSINCE", "SEARCH ALL"]
          : ["SEARCH ALL", "SEARCH Seen"]
        : ["CHANGEDSINCE", "VANISHED"],
    );
  });

  test("what another client flagged as deleted is never expunged", async () => {
    const { reader, other, flags } = await dovecot.account([..."abc"]);
    const [trash, group] = [await reader.group("work:Trash"), await reader.group("work")];
    await other((client) => client.messageFlagsAdd("1", ["\\Deleted"]));
    await group.delete([2]);
    await group.moveArticles([3], trash);
    await reader.servers[0].rename((await reader.servers[0].create("x")).shortName, "y");
    expect([await linesOf(group), await flags("Trash"), (await flags())[0]]).toEqual([[" a"], ["c"], "a \\Deleted"]);
    await other((client) => client.messageFlagsRemove("1", ["\\Deleted"]));
    await group.expunge();
    expect(await flags()).toEqual(["a"]);
  });

  test("a move that the server refuses deletes nothing", async () => {
    const { reader, other, flags } = await dovecot.account(["a"]);
    const target = await reader.servers[0].create("gone");
    await other((client) => client.mailboxDelete("gone"));
    await expect((await reader.group("work")).moveArticles([1], target)).rejects.toThrow(/refused to move to gone/);
    expect(await flags()).toEqual(["a"]);
  });
});

describe.skipIf(!hasDovecot)("real Dovecot", () => {
  const dovecot = running();

  test("lists non-ASCII names and roles", async () => {
    const { reader, other, deliver } = await dovecot.account([]);
    await other((client) => client.mailboxCreate('Entwürfe & "Co".日本'));
    await deliver("a", 'Entwürfe & "Co".日本');
    await reader.check();
    expect(reader.groups().map(({ shortName, role, unread }) => [shortName, role, unread.size])).toEqual(
      expect.arrayContaining([
        ["INBOX", "inbox", 0],
        ["Trash", "trash", 0],
        ['Entwürfe & "Co".日本', null, 1],
      ]),
    );
    expect(await linesOf(reader.servers[0].rename('Entwürfe & "Co".日本', "Año"))).toEqual([" a"]);
  });

  test("after UIDVALIDITY changes, no old number reaches a new message", async () => {
    const { reader, other, deliver, flags } = await dovecot.account([]);
    const group = await reader.servers[0].create("box");
    await deliver("old", "box");
    await linesOf(group);
    await (await reader.group("work")).check();
    await other(async (client) => {
      await client.mailboxDelete("box");
      await client.mailboxCreate("box");
    });
    await deliver("new", "box");
    await group.mark("ticked", [1]);
    await expect(group.article(1)).rejects.toMatchObject({ kind: "not-found" });
    await group.delete([1]);
    expect([await linesOf(group), String(group.articles), await flags("box")]).toEqual([[" new"], "2", ["new"]]);
  });

  test("IDLE brings new mail, also after the connections die silently", async () => {
    const { reader, deliver, relay } = await dovecot.account(["a"], { timeout: 1 });
    await reader.check();
    reader.watch();
    const group = await reader.group("work");
    await soon(() => expect(relay.sent).toMatch(" IDLE"));
    await deliver("b");
    await soon(() => expect(group.unread.size).toBe(2));
    relay.freeze();
    await deliver("c");
    await soon(() => expect(group.unread.size).toBe(3));
  });

  test("the text of a large message comes without its attachment", async () => {
    const { reader, relay } = await dovecot.account([]);
    const content = randomBytes(1_000_000);
    const attachment = `Content-Type: image/png; name=a.png\nContent-Transfer-Encoding: base64\n\n${content.toString("base64").replace(/.{76}/g, "$&\n")}`;
    const inner =
      "Content-Type: multipart/alternative; boundary=y\n\n--y\n\nHello.\n--y\nContent-Type: text/html\n\n<p>Hi\n--y--";
    const group = await reader.group("work");
    await group.append(
      Buffer.from(
        message("big", {
          "Content-Type": "multipart/mixed; boundary=x",
          body: `--x\n${inner}\n--x\n${attachment}\n--x--\n`,
        }),
      ),
    );
    const preview = await group.preview({ number: 1, chars: 1e6 });
    expect([preview.subject, preview.text, relay.received < 50_000]).toEqual([
      "big",
      "Hello.\n\n[3. a.png, image/png, 1.0 MB]\n",
      true,
    ]);
    expect(content.equals((await group.article(1)).attachments[0].content)).toBe(true);
  });

  test("marks made offline or read-only are sent later, or never", async () => {
    const { reader, open, flags } = await dovecot.account(["a", "b"]);
    await linesOf(reader.group("work"));
    await (await open({ offline: true }).group("work")).mark("read", [1]);
    const careful = await open({ readOnly: true }).group("work");
    await careful.mark("ticked", [2]);
    await expect(careful.delete([2])).rejects.toThrow("--read-only");
    expect([await linesOf(careful), await flags()]).toEqual([
      ["Oa", "!b"],
      ["a", "b"],
    ]);
    await (await open().group("work")).check();
    expect(await flags()).toEqual(["a \\Seen", "b"]);
  });

  test("rights are edited, and a folder that cannot keep marks leaves them to Topi", async () => {
    const { reader, deliver } = await dovecot.account([]);
    const group = await reader.servers[0].create("shared");
    await deliver("a", "shared");
    await group.setRights("anyone else", "lr");
    const [owner] = Object.keys(await group.rights()).filter((user) => user !== "anyone else");
    expect((await group.rights())["anyone else"]).toBe("lr");
    await group.setRights("anyone else", null);
    await group.setRights(owner, "lra");
    expect(await group.rights()).toEqual({ [owner]: expect.stringMatching(/^[lra]{3}$/) });
    await group.check();
    await group.mark("read", [1]);
    await expect(group.delete([1])).rejects.toThrow("does not let you delete");
    expect(await linesOf(group)).toEqual(["Oa"]);
  });

  test("a rename takes the subfolders' levels along, and INBOX has one spelling", async () => {
    const { reader } = await dovecot.account([]);
    const [server] = reader.servers;
    await server.create("P");
    (await server.create("P.kid")).setLevel(1);
    await server.rename("P", "Q");
    await reader.group("work:inbox");
    await reader.check();
    const groups = reader.groups({ level: 9 }).filter(({ name }) => /kid|inbox/i.test(name));
    expect(groups.map(({ shortName, level, error }) => [shortName, level, error])).toEqual([
      ["Q.kid", 1, undefined],
      ["INBOX", 3, undefined],
    ]);
  });

  test("a folder that another client removed counts nothing, and can be deleted", async () => {
    const { reader, deliver, other } = await dovecot.account([]);
    const group = await reader.servers[0].create("gone");
    await deliver("a", "gone");
    await reader.check();
    await other((client) => client.mailboxDelete("gone"));
    await reader.check();
    expect([group.unread.size, await reader.servers[0].bogusGroups()]).toEqual([0, [group]]);
    await reader.servers[0].delete("gone");
    expect(reader.groups()).not.toContain(group);
  });

  test("a server that is down at the start takes marks, and is picked up when it is back", async () => {
    const { reader: first, open, deliver, flags, relay } = await dovecot.account(["a"]);
    await first.check();
    await first.close();
    relay.stop();
    const reader = open();
    const group = await reader.group("work:INBOX");
    await group.checkIfPossible();
    await group.mark("read", [1]);
    reader.watch();
    await deliver("b");
    relay.server.listen(relay.port, "127.0.0.1");
    await soon(async () => expect([String(group.unread), await flags()]).toEqual(["2", ["a \\Seen", "b"]]));
  });

  test("a virtual group finds the folders of a server that has never been listed", async () => {
    const { reader } = await dovecot.account(["a"]);
    reader.configure({ servers: { work: reader.servers[0].link.method, v: virtual({ groups: { all: "work:*" } }) } });
    expect(await linesOf(reader.group("v:all"))).toEqual([" a"]);
  });

  test("failures name their cause", async () => {
    const { port, tlsPort, ca } = dovecot.server;
    const cases = [
      [{ port: tlsPort, tls: "implicit", ca, password: "wrong" }, /refused the login of user0: Authentication failed/],
      [{ port: tlsPort, tls: "implicit" }, /certificate of localhost:\d+ is not trusted/],
      [{ port }, /certificate of localhost:\d+ is not trusted/],
      [{ port, tls: "implicit" }, /does not speak TLS there/],
      [{ port: await freePort() }, /Cannot reach localhost:\d+: connection refused/],
      [{ port: tlsPort, timeout: 0.3 }, /timed out/],
    ];
    for (const [options, cause] of cases) {
      const work = imap({ host: "localhost", user: "user0", password: ACCOUNT.password, ...options });
      await expect(readerOf({ servers: { work } }).group("work")).rejects.toThrow(cause);
    }
  });
});

describe.skipIf(!hasDovecot).each(["xoauth2", "oauthbearer"])("real Dovecot with %s", (mechanism) => {
  const dovecot = running({ mechanisms: `plain ${mechanism}` });

  test("takes a token from a command", async () => {
    const { reader, relay } = await dovecot.account(["a"], {
      password: undefined,
      oauth: { token: { command: ["echo", ACCOUNT.password] } },
    });
    expect(await linesOf(reader.group("work"))).toEqual([" a"]);
    expect(relay.sent).toMatch(`AUTHENTICATE ${mechanism.toUpperCase()}`);
  });

  test("renews a token, and keeps the refresh token that replaces the configured one", async () => {
    let valid = "r0";
    const provider = createServer(async (request, response) => {
      const isValid = new URLSearchParams(await text(request)).get("refresh_token") === valid;
      valid += "+";
      response.end(
        JSON.stringify(
          isValid
            ? { access_token: ACCOUNT.password, refresh_token: valid, expires_in: 3600 }
            : { error: "invalid_grant" },
        ),
      );
    });
    await once(provider.listen(0, "127.0.0.1"), "listening");
    onTestFinished(() => provider.close());
    const oauth = {
      tokenUrl: `http://127.0.0.1:${provider.address().port}/token`,
      clientId: "topi",
      refreshToken: "r0",
    };
    const { open } = await dovecot.account(["a"], { password: undefined, oauth });
    for (const _ of [1, 2]) expect(await linesOf(open().group("work"))).toEqual([" a"]);
    valid = "revoked";
    await expect(linesOf(open().group("work"))).rejects.toThrow("gave no token: invalid_grant");
  });
});
