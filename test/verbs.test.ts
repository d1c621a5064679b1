import { chmodSync, existsSync, mkdtempSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { describe, expect, onTestFinished, test } from "vitest";
import { freePort } from "./servers/common.js";
import { ScriptedNntp } from "./servers/scripted-nntp.js";
import { ROOT } from "./support/available.js";
import { home, mboxOf, message, reply, write, writeMaildir } from "./support/mail.js";
import { json, run, Session, TOPI, topi, writeConfig } from "./support/program.js";
import { readerOf } from "./support/reader.js";

const box = () => write("box", mboxOf(message("a"), message("b", { Date: null }), reply("c", "a")));
const names = async (...args) => (await json("groups", ...args)).map(({ name }) => name);

test("summary, mark and groups agree, and print the documented fields", async () => {
  writeConfig("scoring: [{ subject: /^c/, score: 7 }]");
  const [a, c, b] = await json("summary", box());
  expect(a).toMatchObject({ number: 1, messageId: "<a@example.org>", subject: "a", from: "Ada <ada@example.org>" });
  expect(a).toMatchObject({ date: "2020-01-06T12:00:00.000Z", lines: 1, score: 0, depth: 0, parent: null, mark: " " });
  expect([c.number, c.score, c.depth, c.parent, b.date]).toEqual([3, 7, 1, "<a@example.org>", null]);

  expect(await topi("mark", "box", "read", "1-2")).toEqual({ status: 0, stdout: "", stderr: "" });
  await topi("mark", "./box", "ticked", "2");
  expect((await json("summary", "box")).map(({ mark }) => mark)).toEqual(["!", " "]);
  expect((await json("summary", "box", "--all", "--limit", "1")).map(({ mark }) => mark)).toEqual(["O"]);
  const marks = { read: "1-2", ticked: "2", dormant: "" };
  expect(await json("groups", "box")).toMatchObject([{ name: "box", topic: null, unread: 1, total: 3, marks }]);
});

test("show gives text, bytes or JSON, saves attachments, and marks nothing", async () => {
  const body = "--x\n\nSee https://example.org/a today\n--x\nContent-Type: image/png; name=a.png\n\nPNG\n--x--\n";
  const text = message("a", { "Content-Type": "multipart/mixed; boundary=x", body });
  const path = writeMaildir("mail", { "new/1": text });
  expect((await topi("show", path, "1", "--raw")).stdout).toBe(text);
  expect((await topi("show", path, "<a@example.org>", "--width", "26")).stdout).toMatch(
    "\nSee https://example.org/a\ntoday\n",
  );
  const parts = [
    { type: "text/plain", filename: null },
    { type: "image/png", filename: "a.png", size: 3 },
  ];
  expect(await json("show", path, "1")).toMatchObject([{ subject: "a", links: ["https://example.org/a"], parts }]);
  expect((await topi("show", path, "1", "--save", "out")).stdout).toBe(`${home("out/a.png")}\n`);
  expect([readFileSync(home("out/a.png"), "utf8"), readdirSync(home("mail/new"))]).toEqual(["PNG", ["1"]]);
});

test("foreign text reaches no terminal as a control", async () => {
  const evil = "\x1b]0;x\x07\u009b2J";
  const path = write(`dir/b${evil}`, mboxOf(message("a", { Subject: evil, From: evil, body: evil })));
  for (const args of [
    ["summary", path],
    ["summary", path, "--json"],
    ["show", path, "1"],
    ["groups", "dir"],
    ["show", path, "2"],
  ]) {
    const { stdout, stderr } = await topi(...args);
    expect(stdout + stderr).toMatch(/^(?:\P{Cc}+\n+)+$/u);
  }
});

test("with no config it finds the usual places, and the tutorial", async () => {
  expect(await names()).toEqual(["help"]);
  const server = await ScriptedNntp.start();
  onTestFinished(() => server.stop());
  server.add(message("news"));
  writeMaildir("Maildir", { "new/1": message("a") });
  writeMaildir("Maildir/.Empty");
  write("Mail/saved", mboxOf(message("b")));
  const env = { ...process.env, MAIL: box(), NNTPSERVER: `127.0.0.1:${server.port}` };
  const listed = async (...args) =>
    (await run(process.execPath, [TOPI, "groups", ...args], { env })).stdout.match(/\S+$/gm);
  expect(await listed()).toEqual(["maildir:INBOX", "mail:saved", "inbox", "help"]);
  expect(await listed("--all")).toEqual(expect.arrayContaining(["maildir:Empty", "news:misc.test"]));

  await run(process.execPath, [TOPI, "init"], { env });
  await topi("add", "misc.test");
  expect(await names()).toEqual(["maildir:INBOX", "mail:saved", "inbox", "help", "news:misc.test"]);
});

test("add keeps a file, or a tree with its later folders", async () => {
  write("tree/one", mboxOf(message("a")));
  expect((await topi("add", box())).stdout + (await topi("add", "tree")).stdout).toBe(
    "Subscribed to box\nSubscribed to tree:one\n",
  );
  write("tree/two", mboxOf(message("b")));
  expect(await names()).toEqual(["help", "box", "tree:one", "tree:two"]);
});

test("init writes a config that an editor can check, and overwrites none", async () => {
  await topi("init");
  const check = () =>
    run(process.execPath, [join(ROOT, "node_modules/typescript/bin/tsc"), "-p", home(".config/topi")]);
  const starter = readFileSync(home(".config/topi/config.ts"), "utf8");
  write(".config/topi/config.ts", starter.replace(/^ {4}\/\/ /gm, ""));
  expect([await check(), (await topi("keys")).status]).toEqual([{ status: 0, stdout: "", stderr: "" }, 0]);
  writeConfig("scoring: [{ when: (article) => article.lenght > 1, score: 1 }]");
  expect((await topi("init")).stdout).toMatch("Kept ~/.config/topi/config.ts");
  expect((await check()).stdout).toMatch("'lenght' does not exist on type 'Header'");
});

test("keys lists the config's own", async () => {
  const config = writeConfig('keys: { summary: { "C-c t": "summary-tick-article-forward" } }', "other.ts");
  const binding = {
    mode: "summary",
    key: "C-c t",
    command: "summary-tick-article-forward",
    doc: expect.stringMatching("Tick"),
  };
  expect(await json("keys", "--config", config)).toContainEqual(binding);
});

describe("failures", () => {
  test.each([
    [["summary", "./none"], 1, /Cannot read .*none: no such file/],
    [["summary", "none"], 1, /No group or file is named none/],
    [["summary", "letter"], 1, /letter is not a mailbox/],
    [["groups", "empty"], 1, /holds no maildir and no mbox/],
    [["show", "box", "9"], 1, /box has no article 9/],
    [["mark", "box", "read", "9"], 1, /box has no article 9/],
    [["groups", "--config", "none.ts"], 1, /none.ts: no such file/],
    [["groups", "--config", "letter"], 1, /letter:1: /],
    [["summary"], 2, /summary needs SOURCE/],
    [["sumary", "box"], 2, /sumary is no verb/],
    [["summary", "box", "--raw"], 2, /--raw is no option of summary/],
    [["summary", "box", "--limit", "x"], 2, /--limit needs a whole number/],
    [["mark", "box", "starred", "1"], 2, /"starred" is no mark/],
    [["mark", "box", "read", "3-1"], 2, /"3-1" is not a range/],
    [["summary", "nntp://a:b@127.0.0.1/x"], 2, /password in a URL/],
    [[], 2, /needs a terminal/],
  ])("%j exits with %i and names the cause", async (args, status, cause) => {
    box();
    write("letter", "Dear Ada,\n");
    write("empty/note", "text");
    const result = await topi(...args);
    expect(result).toEqual({ status, stdout: "", stderr: expect.stringMatching(cause) });
    expect(result.stderr).toMatch(/^topi: .*\n(?:.*\n)?$/);
  });

  test("a silent server holds up no other's groups", async () => {
    const server = await ScriptedNntp.start({ greeting: "" });
    onTestFinished(() => server.stop());
    writeConfig(
      `servers: { slow: nntp({ host: "127.0.0.1", port: ${server.port}, timeout: 600 }), box: mbox({ path: "${box()}" }) }`,
    );
    const session = new Session(["groups"]);
    await session.sees(/3 +3 +3 +box/);
    await session.until(() => expect(server.connections).toBe(1));
    server.stop();
    expect([(await session.exited).exitCode, session.screen]).toEqual([
      0,
      expect.stringMatching("topi: slow: Lost the connection"),
    ]);
  });

  test("doctor names the step that fails", async () => {
    expect(await topi("doctor")).toMatchObject({ status: 0, stdout: expect.stringMatching("ok    server help") });
    const server = await ScriptedNntp.start({ needsLogin: true });
    onTestFinished(() => server.stop());
    writeConfig(`servers: {
      dead: nntp({ host: "127.0.0.1", port: ${await freePort()} }),
      strict: nntp({ host: "127.0.0.1", port: ${server.port}, tls: "none", user: "alice", password: "wrong" }),
      gone: maildir({ path: "~/gone" }) }`);
    const { status, stdout } = await topi("doctor");
    expect(status).toBe(1);
    for (const line of [
      /dead, connecting: .*refused/,
      /strict, logging in: .*481/,
      /FAIL {2}server gone: .*no such file/,
    ])
      expect(stdout).toMatch(line);
  });
});

test("a long scan, which runs on a thread, gives what a short one does; a closed pipe ends it quietly", async () => {
  const body = "Some text.\n".repeat(300);
  const count = 10_000;
  write("big", mboxOf(...Array.from({ length: count }, (_, i) => reply(`m${i + 1}`, `m${i - (i % 10)}`, { body }))));
  expect(existsSync(join(ROOT, "dist/scan-worker.js"))).toBe(true);
  const lines = await json("summary", "big");
  expect(lines.map(({ number, subject }) => `${number} ${subject}`)).toEqual(
    Array.from({ length: count }, (_, i) => `${i + 1} m${i + 1}`),
  );
  expect((await json("show", "big", "9999"))[0].subject).toBe("m9999");
  const piped = await run("bash", [
    "-o",
    "pipefail",
    "-c",
    '"$@" | head -1',
    "-",
    process.execPath,
    TOPI,
    "summary",
    "big",
  ]);
  expect(piped).toEqual({ status: 0, stdout: expect.stringMatching(/m1\n$/), stderr: "" });
});

test("a long scan is not misled by separators inside a message that has a length", async () => {
  const body = mboxOf(message("inner", { body: "Some text.\n".repeat(300) })).repeat(8000);
  write("big", mboxOf(message("outer", { "Content-Length": body.length, body }), message("last")));
  expect((await json("summary", "big")).map(({ subject }) => subject)).toEqual(["outer", "last"]);
});

test("processes that mark at once lose no mark", async () => {
  write("box", mboxOf(..."abcdefgh".split("").map((id) => message(id))));
  const results = await Promise.all(
    [1, 2, 3, 4, 5, 6, 8].map((number) => topi("mark", "./box", "read", String(number))),
  );
  expect(results.map(({ stderr }) => stderr).join("")).toBe("");
  expect((await json("groups", "box"))[0].marks.read).toBe("1-6,8");
});

test("a large maildir is read on two threads, and from its cache, as it is on one", async () => {
  const files = Array.from({ length: 9000 }, (_, i) => [
    `cur/${i}:2,${i % 3 ? "" : "S"}`,
    reply(`m${i}`, `m${i >> 1}`, i % 50 ? {} : { Date: null }),
  ]);
  const path = writeMaildir("M", Object.fromEntries(files));
  const reference = async () => {
    const directories = { dataDirectory: mkdtempSync(home("data")), cacheDirectory: mkdtempSync(home("cache")) };
    return JSON.parse(
      JSON.stringify([...(await (await readerOf({}, directories).group(path)).summary({ all: true }))]),
    );
  };
  // A listing is cached only once the folder has been quiet for a while.
  await sleep(2100);
  const expected = await reference();
  for (const _ of ["cold", "warm"]) expect(await json("summary", path, "--all")).toEqual(expected);
  await topi("mark", path, "ticked", "2");
  write("M/new/9000", message("late"));
  expect(await json("summary", path, "--all")).toEqual(await reference());
});

describe("completions and the manual page", () => {
  const SHELLS = {
    bash: (line) =>
      `source <(topi completions bash); COMP_LINE='${line}'; COMP_POINT=99; COMP_WORDS=($COMP_LINE); COMP_CWORD=$((\${#COMP_WORDS[@]} - 1)); _topi; printf '%s\\n' "\${COMPREPLY[@]}"`,
    fish: (line) => `topi completions fish | source; complete -C '${line}' | cut -f1`,
  };
  async function inShell(shell, script) {
    chmodSync(write("bin/topi", `#!/bin/sh\nexec '${process.execPath}' '${TOPI}' "$@"\n`), 0o700);
    const { stdout, stderr } = await run(shell, ["-c", script], {
      env: { ...process.env, PATH: `${home("bin")}:${process.env.PATH}` },
    });
    return stdout + stderr;
  }

  test.for(Object.keys(SHELLS))("%s completes verbs, flags and groups", async (shell, { skip }) => {
    skip(!existsSync(`/bin/${shell}`));
    await topi("add", write("in/x$(touch y)", mboxOf(message("a"))));
    const complete = (line) => inShell(shell, SHELLS[shell](line));
    expect([await complete("topi summ"), await complete("topi summary --li")]).toEqual(["summary\n", "--limit\n"]);
    expect([(await complete("topi show x")).replaceAll("\\", ""), existsSync(home("y"))]).toEqual([
      "x$(touch y)\n",
      false,
    ]);
  });

  test.skipIf(!existsSync("/bin/zsh"))("zsh is offered the verb's flags", async () => {
    const script = `compdef() { : }; _describe() { print -l -- \${(P)2} }; source <(topi completions zsh); words=(topi show); PREFIX=-; _topi`;
    expect(await inShell("zsh", script)).toMatch(/^--config:Use this.*\n--raw:/s);
  });

  test.skipIf(!existsSync("/usr/bin/man"))("man shows it with no warning", async () => {
    const page = await inShell("bash", "topi man | man --warnings -l -");
    expect(page).toMatch(/^TOPI\(1\).*summary SOURCE\n.*--limit N/s);
    expect(page).not.toMatch("warning");
  });
});
