import { describe, expect, onTestFinished, test } from "vitest";
import { ACCOUNT, freePort } from "../../../../test/servers/common.js";
import { ScriptedNntp } from "../../../../test/servers/scripted-nntp.js";
import { mboxOf, message, write } from "../../../../test/support/mail.js";
import { linesOf, readerOf } from "../../../../test/support/reader.js";
import { backendContract } from "../../../core/src/testing/index.ts";
import { mbox } from "../mbox/method.ts";
import { nntp } from "./method.ts";

const DIALECTS = {
  "RFC 3977": [],
  XOVER: ["CAPABILITIES", "OVER", "LISTGROUP"],
  XHDR: ["CAPABILITIES", "OVER", "XOVER"],
  HEAD: ["CAPABILITIES", "OVER", "XOVER", "XHDR", "LISTGROUP", "MODE"],
};

describe.each(Object.entries(DIALECTS))("the contract, on a server with %s", (_, lacks) => {
  const start = async () => {
    const server = await ScriptedNntp.start({ lacks });
    const method = nntp({ host: "127.0.0.1", port: server.port });
    return {
      method,
      group: "misc.test",
      deliver: (text) => server.add(text),
      remove: (id) => server.remove(id),
      stop: () => server.stop(),
    };
  };
  for (const { name, run } of backendContract(start)) test(name, run);
});

async function setUp(script = {}, options = {}, readerOptions = {}) {
  const server = await ScriptedNntp.start(script);
  onTestFinished(() => server.stop());
  for (const id of ["a", "b"]) server.add(message(id));
  const open = (more) =>
    readerOf({ servers: { news: nntp({ host: "127.0.0.1", port: server.port, ...options }) } }, more);
  const reader = open(readerOptions);
  return { server, reader, open, group: () => reader.group("misc.test") };
}

const sent = (server, verb) => server.log.filter((command) => command.startsWith(verb));

describe("articles", () => {
  test.each([[[]], [["LISTGROUP"]]])("numbers pass 2^32, and gaps are not counted (lacking %j)", async (lacks) => {
    const { server, group } = await setUp({ lacks });
    server.groups.set("misc.test", new Map());
    for (const number of [2 ** 32 - 1, 2 ** 32 + 50_000]) server.add(message(`n${number}`), { number });
    const opened = await group();
    await opened.mark("ticked", [2 ** 32 + 50_000]);
    expect(await linesOf(opened)).toEqual([" n4294967295", "!n4295017296"]);
    expect([opened.unread.size, (await opened.article(2 ** 32 + 50_000)).subject]).toEqual([1, "n4295017296"]);
  });

  test("a server that never greets may want TLS", async () => {
    const { group } = await setUp({ greeting: "" }, { timeout: 0.2 });
    await expect(linesOf(group())).rejects.toMatchObject({ hint: expect.stringContaining('tls: "implicit"') });
  });

  test("a line from before a renumbering does not show the article that has its number now", async () => {
    const { server, group } = await setUp();
    const opened = await group();
    const header = (await opened.summary()).header(0);
    server.groups.set("misc.test", new Map([[1, message("other")]]));
    await expect(opened.preview(header)).rejects.toThrow("was renumbered");
    expect(await linesOf(opened)).toEqual([" other"]);
  });

  test("only headers that are not cached are fetched", async () => {
    const { server, group, open } = await setUp();
    await linesOf(group());
    server.add(message("c"));
    expect(await linesOf(open().group("misc.test"))).toEqual([" a", " b", " c"]);
    // One is fetched again, to see that the group has not been renumbered.
    expect(sent(server, "OVER")).toEqual(["OVER 1-2", "OVER 2-2", "OVER 3-3"]);
  });

  test("offline, what was fetched can be read and nothing is sent", async () => {
    const { server, group, open } = await setUp();
    await linesOf(group());
    await (await group()).article(1);
    const offline = await open({ offline: true }).group("misc.test");
    expect([await linesOf(offline), (await offline.article(1)).subject]).toEqual([[" a", " b"], "a"]);
    await expect(offline.article(2)).rejects.toMatchObject({ kind: "offline" });
    expect(server.connections).toBe(1);
  });

  test("commands are pipelined", async () => {
    const { server, group } = await setUp();
    const opened = await group();
    let held = "";
    server.intercept = (command, _, reply) => {
      held += reply;
      return command === "ARTICLE 2" ? held : "";
    };
    expect((await Promise.all([opened.article(1), opened.article(2)])).map(({ subject }) => subject)).toEqual([
      "a",
      "b",
    ]);
  });
});

describe("faults", () => {
  test.each([
    ["hangs up", (socket) => socket.destroy()],
    ["says 400", (socket) => socket.end("400 Idle too long\r\n")],
    ["cuts a reply once", (socket, reply) => socket.end(reply.slice(0, -20))],
    ["has gone silent", () => {}],
  ])("a server that %s is reconnected to without a word", async (_, misbehave) => {
    const { server, reader, group } = await setUp({}, { timeout: 1 });
    const opened = await group();
    server.intercept = (command, socket, reply) => {
      if (server.connections > 1 || !command.startsWith("ARTICLE")) return undefined;
      misbehave(socket, reply);
      return "";
    };
    expect((await opened.article(2)).text).toBe("Body of b.\n");
    expect([server.connections, reader.warnings]).toEqual([2, []]);
  });

  test("a reply that is always cut is an error, and nothing of it is kept", async () => {
    const { server, group } = await setUp();
    server.intercept = (command, socket, reply) =>
      void (/^(?:OVER|ARTICLE)/.test(command) && socket.end(reply.slice(0, -20)));
    await expect(linesOf(group())).rejects.toThrow("its reply was cut short");
    await expect((await group()).article(1)).rejects.toThrow("its reply was cut short");
    server.intercept = () => undefined;
    expect([await linesOf(group()), (await (await group()).article(1)).text]).toEqual([[" a", " b"], "Body of a.\n"]);
  });

  test.each([
    [{ greeting: "" }, {}, /timed out: no answer in 0.2 s/],
    [{ greeting: "502 Go away\r\n" }, {}, /refused the connection: 502 Go away/],
    [{ greeting: "SSH-2.0-OpenSSH\r\n" }, {}, /sent "SSH-2.0-OpenSSH", which is not NNTP/],
    [{}, { tls: "implicit", timeout: 20 }, /does not speak TLS there/],
    [{}, { tls: "starttls", timeout: 20 }, /refused STARTTLS/],
  ])("%j with %j names the cause", async (script, options, cause) => {
    await expect((await setUp(script, { timeout: 0.2, ...options })).group()).rejects.toThrow(cause);
  });

  test("a dead server keeps its error to itself", async () => {
    const port = await freePort();
    const reader = readerOf({
      servers: { dead: nntp({ host: "127.0.0.1", port }), box: mbox({ path: write("box", mboxOf(message("a"))) }) },
    });
    await reader.check();
    expect(reader.servers.map(({ error }) => error?.message)).toEqual([
      `Cannot reach 127.0.0.1:${port}: connection refused`,
      undefined,
    ]);
    expect(reader.groups().map(({ unread }) => unread.size)).toEqual([1]);
  });
});

describe("login", () => {
  const clear = { tls: "none", user: ACCOUNT.user };

  test("waits until the server asks, and is repeated after a reconnect", async () => {
    const { server, group } = await setUp({}, { ...clear, password: ACCOUNT.password });
    const opened = await group();
    expect(sent(server, "AUTHINFO")).toEqual([]);
    server.needsLogin = true;
    await Promise.all([opened.article(1), opened.article(2), opened.check()]);
    expect([sent(server, "AUTHINFO PASS").length, server.connections]).toEqual([1, 1]);
    server.hangUp();
    expect(await linesOf(opened)).toEqual([" a", " b"]);
  });

  test.each([
    ["a function", () => ({ ...clear, password: async () => ACCOUNT.password })],
    ["a command", () => ({ ...clear, password: { command: ["printf", "%s\\nnotes; $HOME", ACCOUNT.password] } })],
    [
      "~/.authinfo",
      () =>
        write(
          ".authinfo",
          'machine other login x password y\r\nmachine 127.0.0.1 port nntp login alice password "secret"',
        ) && { tls: "none" },
    ],
    [
      "~/.netrc",
      () =>
        write(
          ".netrc",
          "# mine\nmachine 127.0.0.1\n  login bob password no\nmachine 127.0.0.1 login alice\n  password secret\n",
        ) && clear,
    ],
  ])("takes the password from %s", async (_, options) => {
    expect(await linesOf((await setUp({ needsLogin: true }, options())).group())).toEqual([" a", " b"]);
  });

  test("asks the user last", async () => {
    const ask = async (_, { secret }) => (secret ? ACCOUNT.password : ACCOUNT.user);
    expect(await linesOf((await setUp({ needsLogin: true }, { tls: "none" }, { ask })).group())).toEqual([" a", " b"]);
  });

  test.each([
    [{ ...clear, password: "wrong" }, /refused the login of alice: 481/],
    [clear, /no password is known/],
    [{ ...clear, password: { command: ["no-such-program"] } }, /from no-such-program: no such program/],
    [{ ...clear, password: "x\r\nPOST" }, /line break/],
  ])("with %j fails by name", async (options, cause) => {
    await expect((await setUp({ needsLogin: true }, options)).group()).rejects.toThrow(cause);
  });

  test("sends no password in the clear unless told to", async () => {
    const { server, group } = await setUp({ needsLogin: true }, ACCOUNT);
    await expect(group()).rejects.toThrow("offers no TLS");
    expect(sent(server, "AUTHINFO")).toEqual([]);
  });
});
