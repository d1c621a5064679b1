import { execFileSync } from "node:child_process";
import { existsSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { text } from "node:stream/consumers";
import { pathToFileURL } from "node:url";
import { lineText, widthOf } from "@topi/core";
import { describe, expect, test } from "vitest";
import { hasMolly, startMolly } from "./servers/gemini.js";
import { hasGophernicus, startGophernicus } from "./servers/gopher.js";
import { CORPUS, hasCorpus, ROOT } from "./support/available.js";
import { browserOf, html, png, redirect, running, serve } from "./support/browser.js";
import { mboxOf, message, write } from "./support/mail.js";
import { json, Session, TOPI, topi, writeConfig } from "./support/program.js";

const PAGE = '<title>Herds</title><h1>Gnus</h1><p>They cross <a href="http://example.org/river">the river</a> at dawn.';
const DUMP = "Gnus\n\nThey cross the river[1] at dawn.\n\n[1] http://example.org/river\n";
const piped = (input, ...args) => execFileSync(process.execPath, [TOPI, "browse", ...args], { input }).toString();

test("topi import takes bookmarks", async () => {
  const w3m = write("w3m", '<html><h2>Herds</h2><ul><li><a href="http://example.org/gnus">Gnus</a></ul>');
  const bombadillo = write("ini", "[BOOKMARKS]\nHole=gopher://example.org:70/1/\n");
  expect((await topi("import", "--dry-run", w3m)).stdout).toMatch(/^1 new bookmark\..*dry run/s);
  for (const file of [w3m, bombadillo]) expect((await topi("import", file)).stdout).toMatch(/^1 new bookmark\./);
  expect((await topi("browse", "about:bookmarks")).stdout).toMatch(/Gnus.*Hole|Hole.*Gnus/s);
});

test("an error names neither the query nor the login of a URL", async () => {
  const web = await serve({ "/loop?hush": redirect("/loop?hush"), "/page?hush": html("No feed") });
  const url = (path) => web.url(`${path}?hush`).replace("//", "//ada:hush@");
  const runs = [
    ["browse", url("/gone")],
    ["browse", url("/loop")],
    ["add", web.url("/gone?hush")],
    ["add", web.url("/page?hush")],
  ];
  for (const { stderr } of await Promise.all(runs.map((args) => topi(...args)))) {
    expect(stderr).toContain(web.url("/"));
    expect(stderr).not.toContain("hush");
  }
});

describe("topi browse", () => {
  test("dumps a URL, a file or standard input", async () => {
    const web = await serve({ "/": html(PAGE) });
    for (const source of [web.url("/"), write("-odd name", PAGE)])
      expect(await topi("browse", "--dump", source)).toEqual({ status: 0, stdout: DUMP, stderr: "" });
    expect(piped(PAGE, "--dump")).toBe(DUMP);
    expect(piped(PAGE, "-", "--width", "20", "--no-links")).toBe("Gnus\n\nThey cross the\nriver[1] at dawn.\n");
    expect(piped(Buffer.from("a<br>\xd1", "latin1"), "--type", "text/html; charset=koi8-r")).toBe("a\nя\n");
    expect(await json("browse", web.url("/"))).toEqual([
      {
        url: web.url("/"),
        title: "Herds",
        text: "Gnus\n\nThey cross the river[1] at dawn.\n",
        links: ["http://example.org/river"],
      },
    ]);
  });

  test("--source gives the bytes, and a dump no control sequence", async () => {
    const source = "\x1b[2J\u2028\r\n";
    expect((await topi("browse", "--source", write("a.txt", source))).stdout).toBe(source);
    expect((await topi("browse", "--dump", "a.txt")).stdout).toBe("^[[2J\n\n");
  });

  test("a failure names its cause", async () => {
    const web = await serve({
      "/": { ...html("Gone fishing"), status: 404 },
      "/zip": { headers: { "content-type": "application/zip" }, body: "PK" },
    });
    expect(await topi("browse", web.url("/"))).toEqual({
      status: 1,
      stdout: "Gone fishing\n",
      stderr: `topi: ${web.url("/")} answers 404 Not Found\n`,
    });
    expect((await topi("browse", web.url("/zip"))).stderr).toContain("is no page, but application/zip");
    expect((await topi("browse", "none.html")).stderr).toContain("none.html: no such file or directory");
    expect((await topi("browse", "--purge", "example.org")).stderr).toContain(
      "No certificate is known for example.org",
    );
    writeConfig('browser: { handlers: { irc: "weechat" } },');
    expect((await topi("browse", "none.html")).stderr).toContain('browser.handlers.irc must be "browser", { command');
  });

  test("the manual's configs load", async () => {
    for (const name of ["browser", "sites"]) {
      for (const config of readFileSync(join(ROOT, `docs/${name}.md`), "utf8").match(/(?<=^```ts\n).*?(?=^```)/gms))
        expect(await topi("keys", "--config", write("config.ts", config))).toMatchObject({ status: 0, stderr: "" });
    }
  });
});

describe("in a terminal", () => {
  test("a link is followed from an article, by key and mouse, and back", async () => {
    const web = await serve({
      "/": html("<title>First</title>See <a href=two>more</a>"),
      "/two": html("The second page"),
    });
    const session = new Session([write("box", mboxOf(message("news", { body: `Read ${web.url("/")} now\n` })))]);
    await session.sees(/1 unread/);
    await session.press("SPC w").sees(/See more\[1\]/);
    await session.type("\x1b[<0;6;1M").sees(/The second page/);
    await session.press("B").sees(/See more/);
    await session.press("B").sees(/Read http.* now/, /Subject: news/);
    await session.quit();
  });

  test("a form logs in, with cookies", async () => {
    const web = await serve({
      "/": html(
        "<form method=post action=/login><input type=hidden name=token value=7>User <input name=u><br>Password <input type=password name=p><br><button>Log in</button></form>",
        { "set-cookie": "visit=1" },
      ),
      "/login": async (request) =>
        `${request.headers.cookie} ${await text(request)}` === "visit=1 token=7&u=ada&p=s3cret"
          ? redirect("/me", 303, { "set-cookie": "user=ada" })
          : { status: 403 },
      "/me": (request) => html(`Cookies: ${request.headers.cookie}`),
    });
    const session = new Session(["browse", web.url("/")]);
    await session.sees(/Log in/);
    await session.type("\rada\r\t\rs3cret\r").sees(/User \[ada_+\]/, /Password \[\*{6}_+\]/);
    await session.press("TAB RET").sees(/Cookies: visit=1; user=ada/);
    expect(session.output).not.toContain("s3cret");
    session.press("q");
    expect((await session.exited).exitCode).toBe(0);
  });

  test("an image is drawn on request", async () => {
    const web = await serve({ "/": html("<img src=a.png alt=Gnu>"), "/a.png": png(80, 64) });
    const session = new Session(["browse", web.url("/")], { env: { TOPI_IMAGES: "kitty" } });
    await session.sees(/\[Gnu\]/);
    await session.press("T").until(() => expect(session.output).toContain("\x1b[2;1H\x1b_Ga=p,i=1"));
    await session.quit();
    expect(session.output).toContain("a=d,d=I,i=1");
  });

  test.skipIf(!hasGophernicus)("Gophernicus", async () => {
    const search = "#!/bin/sh\nprintf 'iFound: %s\\t\\tnull.host\\t1\\r\\n' \"$SEARCHREQUEST\"\n";
    const files = {
      gophermap: "A hole\n0About\t/about.txt\n7Search\t/cgi-bin/search\n",
      "about.txt": ".\nAfter a dot: café\n",
      "cgi-bin/search": search,
    };
    const session = new Session(["browse", (await running(startGophernicus(files))).url("/")]);
    await session.sees(/A hole/, /text +About\[1\]/);
    await session.press("TAB RET").sees(/^\.\nAfter a dot: café/);
    await session.press("B 2 RET").sees(/Search for:/);
    await session.type("two words\r").sees(/Found: two words/);
    await session.quit();
  });

  test.skipIf(!hasMolly)("Molly Brown", async () => {
    const ask =
      '#!/bin/sh\n[ "$QUERY_STRING" ] && printf "20 text/gemini\\r\\nSaid %s\\n" "$QUERY_STRING" || printf "10 Say it\\r\\n"\n';
    const files = {
      "index.gmi": "# A capsule\n=> log Log\n=> cgi-bin/ask Ask\n=> none Broken\n",
      "log/index.gmi": "In orbit\n",
      "cgi-bin/ask": ask,
    };
    const session = new Session(["browse", (await running(startMolly(files))).url("")]);
    await session.sees(/A capsule/, /→ Log\[1\]/);
    await session.press("1 RET").sees(/In orbit/);
    await session.press("B 3 RET").sees(/answers 51 \(not found\)/, /A capsule/);
    await session.press("2 RET").sees(/Say it:/);
    await session.type("a b\r").sees(/Said a%20b/);
    await session.quit();
  });
});

describe.skipIf(!hasCorpus)("real pages", () => {
  const names = hasCorpus
    ? readdirSync(join(CORPUS, "web"), { recursive: true }).filter((name) => /\.html$|\.gmi$|gophermap$/.test(name))
    : [];
  const open = async (name) =>
    (await browserOf({}, { offline: true })).open(pathToFileURL(join(CORPUS, "web", name)).href);
  const wordsOf = (dump) =>
    dump.toLowerCase().match(/\p{sc=Han}|\p{sc=Hiragana}|\p{sc=Katakana}|[\p{sc=Latin}\p{sc=Hangul}\d]+/gu) ?? [];

  test.each(names)("%s fits 80 columns", async (name) => {
    const lines = (await open(name)).lines(80).map(lineText);
    expect(lines.length).toBeGreaterThan(0);
    expect(lines.filter((line) => widthOf(line) > 80)).toEqual([]);
  });

  // w3m cannot read UTF-16.
  const compared = names.filter((name) => /(?<!utf-16)\.html$/.test(name));
  test.skipIf(!existsSync("/usr/bin/w3m")).each(compared)(
    "%s keeps nine in ten of the words that w3m shows",
    async (name) => {
      const charset = name.includes("doc-jp") ? [] : ["-I", "UTF-8"];
      const theirs = wordsOf(
        execFileSync("w3m", ["-dump", "-cols", "80", ...charset, "-O", "UTF-8", join(CORPUS, "web", name)]).toString(),
      );
      const left = new Map();
      for (const word of wordsOf((await open(name)).text(80))) left.set(word, (left.get(word) ?? 0) + 1);
      const lost = theirs.filter((word) => left.set(word, (left.get(word) ?? 0) - 1).get(word) < 0);
      expect(lost.length, lost.join(" ")).toBeLessThanOrEqual(theirs.length / 10);
    },
  );
});
