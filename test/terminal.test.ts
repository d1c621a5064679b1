import { appendFileSync, readdirSync, readFileSync, renameSync } from "node:fs";
import { describe, expect, onTestFinished, test } from "vitest";
import { ScriptedNntp } from "./servers/scripted-nntp.js";
import { home, mboxOf, message, reply, write, writeMaildir } from "./support/mail.js";
import { json, Session, TOPI, topi, writeConfig } from "./support/program.js";

const LONG = Array.from({ length: 100 }, (_, i) => `line ${i + 1}\n`).join("");
const box = () =>
  write(
    "box",
    mboxOf(
      message("alpha", { body: LONG }),
      reply("beta", "alpha"),
      reply("gamma", "beta", { Subject: "Re: beta" }),
      message("delta"),
      message("omega"),
    ),
  );
const marks = async () => (await json("summary", "box", "--all")).map(({ mark }) => mark).join("");

async function inBox(options) {
  const session = new Session([box()], options);
  await session.sees("5 articles");
  return session;
}

async function scripted(options) {
  const server = await ScriptedNntp.start(options);
  onTestFinished(() => server.stop());
  return server;
}

test("the tutorial is read with the space bar alone", async () => {
  const session = new Session();
  await session.sees(/8 +help/, "SPC read");
  await session.press("SPC").sees("Welcome to Topi", "├─ Moving about");
  await session.press("SPC SPC SPC SPC SPC SPC SPC SPC").sees("0 unread", "Press it again to leave");
  await session.press("SPC").sees(/0 +help/);
  session.press("q");
  expect((await session.exited).exitCode).toBe(0);
});

describe("the summary", () => {
  test("pages through an article, and moves between them", async () => {
    const session = await inBox();
    await session.press("RET").sees("Subject: alpha", /^line 1$/m);
    await session.press("SPC").sees(/^line 30$/m);
    await session.press("DEL RET").sees(/\nSubject: alpha/, /^line 16$/m);
    await session.press("n n").sees("Subject: Re: beta");
    await session.press("^").sees("Subject: beta");
    await session.press("t").sees("Message-ID: <beta@example.org>");
    await session.press("g N N N P").sees("Subject: delta");
    expect(session.screen).not.toMatch("Message-ID");
    await session.press("p").sees("No unread article before this");
  });

  test("marks survive kill -9 once they are shown", async () => {
    const session = await inBox();
    await session.press("d ! ? E").sees(/^r .*alpha\n! .*beta\n\? .*beta\nE .*delta/);
    session.pty.kill("SIGKILL");
    await session.exited;
    expect(await marks()).toBe("O!?E ");
  });

  test("kills a subject, and catches up", async () => {
    const session = await inBox();
    await session.press("<down> k").sees(/\nK .*beta\nK .*Re: beta\nR .*delta/);
    await session.press("! c").sees("Marked 2 articles");
    await session.quit();
    expect(await marks()).toBe("OOO!O");
  });

  test("takes the wheel, clicks, page keys and M-x", async () => {
    const session = await inBox();
    await session.type("\x1b[<0;5;4M").until(() => expect(session.current).toMatch("delta"));
    await session.press("<prior> <right>").sees(/^line 1$/m);
    await session.type("\x1b[<65;5;20M\x1b[<65;5;20M").sees(/^line 21$/m);
    await session.press("<next>").sees(/^line 38$/m);
    await session.press("M-x").type("dorm").sees("summary-mark-as-dormant");
    await session.press("RET").sees(/^\? .*alpha/);
  });

  test("scores from the keyboard, explains, and follows the score file", async () => {
    const session = await inBox({ env: { VISUAL: "sed -i s/-1000/-7/" } });
    await session.press("I").sees("Raise by:", /a\sauthor/);
    await session.press("s").sees(/e\sexact/);
    await session.press("e").sees(/p\spermanent/);
    await session.press("p").sees("box.SCORE: 1 up, 0 down, 0 hidden", / 1000 .*alpha/);
    await session.press("<down> L S V x - 5 RET").sees("0 up, 0 down, 2 hidden", "3 articles, 3 unread, 2 hidden");
    await session.press("V x - 9 RET V e").sees(/Y +-7 .*beta/, "2 up");
    await session
      .press("M-< V t")
      .sees(/\+1000 +subject \("alpha" 1000 nil e\) +~\/.config\/topi\/scores\/box.SCORE:\d/);
    write(".config/topi/scores/all.SCORE", '(("subject" ("omega" 55) ("nowhere" 1)))');
    await session.press("q").sees(/ 55 .*omega/);
    await session.press("V u").sees('"nowhere"');
    await session.press("q T i C-u 9 V s").sees(/ 9 .*alpha\n +993 .*beta/);
    await session.quit();
    expect(await json("explain", "box", "5")).toEqual([
      { rule: 'subject ("omega" 55)', source: "~/.config/topi/scores/all.SCORE:1", score: 55 },
    ]);
  });

  test("saves an attachment", async () => {
    const body = "--x\n\nText\n--x\nContent-Type: image/png; name=a.png\n\nPNG\n--x--\n";
    const session = new Session([
      write("box", mboxOf(message("a", { "Content-Type": "multipart/mixed; boundary=x", body }))),
    ]);
    await session.sees("1 article");
    await session.press("K o C-u").type("~/out\r").sees("[2. a.png, image/png, 3 B]", "Saved ~/out/a.png");
    expect(readFileSync(home("out/a.png"), "utf8")).toBe("PNG");
  });
});

describe("the group list", () => {
  test("sets levels, catches up, lists, and arranges topics", async () => {
    for (const name of ["one", "three", "two"]) write(`Mail/${name}`, mboxOf(message(name)));
    await topi("mark", "help", "read", "1-8");
    const session = new Session();
    await session.sees(/3 +▾ mail\n +1 +one/);
    await session.press("c n u n S l 1 RET").sees(/0 +one +1\n U +1 +three.*\n +1 +two +1 +level 1/);
    await session.press("l").sees("2 groups");
    await session
      .press("L T n")
      .type("lists\r")
      .press("T m")
      .type("lists\r")
      .sees(/1 +▾ lists\n +1 +mail:two/);
    await session.press("<up> RET").sees(/▸ lists\n\n/);
    await session.quit();
    const groups = (await json("groups", "--all")).map(({ name, level, topic }) => `${name} ${level} ${topic}`);
    expect(groups).toEqual(["mail:one 3 mail", "mail:three 6 mail", "mail:two 1 lists", "help 3 null"]);
  });

  test("is there at once beside a silent server, which C-g gives up on", async () => {
    const { port } = await scripted({ greeting: "" });
    writeConfig(
      `servers: { slow: nntp({ host: "127.0.0.1", port: ${port}, timeout: 600 }), box: mbox({ path: "${box()}" }) }`,
    );
    const session = new Session();
    await session.sees(/5 +box/, "checking slow…");
    await session.press("<end> RET").sees("C-g stops it");
    await session.press("C-g").sees("Quit");
    await session.press("j b o x RET RET").sees("5 articles");
    await session.quit();
  });

  test("asks for a password without showing it, and g finds new news", async () => {
    const server = await scripted({ needsLogin: true });
    server.add(message("a"));
    writeConfig(`servers: { news: nntp({ host: "127.0.0.1", port: ${server.port}, tls: "none", user: "alice" }) }`);
    const session = new Session();
    await session.sees("Password for alice");
    await session
      .type("secret\r")
      .press("U")
      .type("misc.test\r")
      .sees(/1 +misc.test/);
    server.add(message("b"));
    await session.press("g").sees(/2 +misc.test/);
    expect(session.output).not.toMatch("secret");
  });
});

describe("changes from outside", () => {
  test("new mail appears by itself, and the cursor stays where it was", async () => {
    writeMaildir("Maildir", { "cur/1:2,": message("first"), "cur/2:2,": message("second") });
    const session = new Session([], { env: { MAIL: box() } });
    await session.sees(/2 +INBOX/, /5 +inbox/);
    appendFileSync(home("box"), mboxOf(message("appended")));
    await session.sees(/6 +inbox/);
    await session.press("j").type("INBOX\r\r").press("<down>").sees("2 articles");
    renameSync(write("Maildir/tmp/3", reply("fresh", "first")), home("Maildir/new/3"));
    await session.sees("3 articles", "└─ fresh");
    expect(session.current).toMatch("second");
    renameSync(home("Maildir/cur/1:2,"), home("Maildir/cur/1:2,F"));
    await topi("mark", "maildir", "dormant", "3");
    await session.press("d").sees(/^! .*first\n\? .*fresh\nr .*second/);
    await session.quit();
    expect(readdirSync(home("Maildir/cur"))).toEqual(["1:2,F", "2:2,S"]);
  });

  test("a saved config rescores the open summary, and a broken one leaves the last in force", async () => {
    const config = (score) =>
      `scoring: [{ subject: "delta", score: ${score} }],\nkeys: { summary: { "C-c t": "summary-tick-article-forward" } }`;
    writeConfig(config(123));
    const session = await inBox();
    await session.sees(/ 123 .*delta/);
    renameSync(writeConfig(config(-45), ".config/topi/draft"), home(".config/topi/config.ts"));
    await session.sees(/Y +-45 .*delta/);
    writeConfig(config("oops"));
    await session.sees("config.ts:3: oops is not defined");
    await session.press("C-c t").sees(/^! .*alpha/, /-45 .*delta/, "oops");
    await session.quit();

    const again = await inBox();
    await again.sees(/O +-45 .*delta/, "config.ts:3: oops");
    writeConfig(config(678));
    await again.sees(/ 678 .*delta/);
    expect(again.screen).not.toMatch("oops");
  });
});

describe("the screen", () => {
  test("keeps wide characters in line, and shows controls as text", async () => {
    const authors = ["Ada", "山田太郎".repeat(5), "👍 Zoe\u0308", "\x1b[2J\x1b]0;title\x07"];
    const session = new Session([write("box", mboxOf(...authors.map((From, i) => message(`@${i}`, { From }))))]);
    await session.sees("4 articles", "^[[2J");
    const column = (row) =>
      Array.from({ length: 100 }, (_, x) => session.terminal.buffer.active.getLine(row).getCell(x).getChars()).indexOf(
        "@",
      );
    expect([1, 2, 3].map(column)).toEqual(Array(3).fill(column(0)));
    expect(session.output).not.toMatch("\x1b]0;");
  });

  test("wraps again when resized, down to nothing and back", async () => {
    const session = new Session([write("box", mboxOf(message("a", { body: `> ${"word ".repeat(15)}end\n` })))]);
    await session.sees("1 article");
    await session.press("RET").sees(/^> (word ){15}end$/m);
    await session.resize(40, 20).sees(/^> word end$/m);
    await session.resize(4, 2).sees(/\n q g$/);
    await session.resize(100, 30).sees(/^> (word ){15}end$/m);
  });

  test("follows the background, and NO_COLOR", async () => {
    const session = await inBox();
    await session
      .type("\x1b]11;rgb:ffff/ffff/ffff\x07")
      .until(() => expect(session.cell("alpha").getBgColor()).toBe(253));
    await session
      .type("\x1b]11;rgb:0000/0000/0000\x07")
      .until(() => expect(session.cell("alpha").getBgColor()).toBe(238));

    const plain = await inBox({ env: { NO_COLOR: "1" } });
    expect(plain.cell("alpha").isInverse()).toBeTruthy();
    await plain.press("RET").sees("Subject: alpha");
    expect(plain.output).not.toMatch(/\[[\d;]*;[349]\d[\d;]*m/);
  });

  const isRestored = ({ terminal }) =>
    terminal.buffer.active.type === "normal" &&
    terminal.modes.mouseTrackingMode === "none" &&
    terminal.modes.wraparoundMode;

  test.each([
    ["quitting", 0, (session) => session.press("q q")],
    ["SIGTERM", 143, (session) => session.pty.kill("SIGTERM")],
    ["a crash", 1, () => writeConfig('identity: void setTimeout(() => { throw new Error("boom") })')],
  ])("is restored after %s", async (_, status, end) => {
    writeConfig("");
    const session = await inBox();
    expect(isRestored(session)).toBe(false);
    end(session);
    expect([(await session.exited).exitCode, isRestored(session)]).toEqual([status, true]);
    expect(session.screen.trim()).toBe(status === 1 ? "topi: boom" : "");
  });

  test("is given back on suspending, and taken again", async () => {
    box();
    const shell = new Session([], { command: ["bash", "--norc", "-i"] });
    await shell.type(`${process.execPath} ${TOPI} box\r`).sees("5 articles");
    await shell.press("C-z").sees("Stopped");
    expect(isRestored(shell)).toBe(true);
    await shell
      .resize(80, 20)
      .type("fg\r")
      .until(() => expect(shell.lines[18]).toMatch(/5 articles.*All$/));
    await shell.press("d").sees(/^r .*alpha/);
    await shell.press("q q").until(() => expect(isRestored(shell)).toBe(true));
  });

  test("is not kept for a source that cannot be opened", async () => {
    const session = new Session(["nothing"]);
    expect([(await session.exited).exitCode, isRestored(session)]).toEqual([1, true]);
    expect(session.screen).toMatch("topi: No group or file is named nothing");
  });
});
