import { existsSync, readFileSync } from "node:fs";
import { text } from "node:stream/consumers";
import { nntp, rss } from "@topi/backends";
import { afterEach, describe, expect, onTestFinished, test, vi } from "vitest";
import { openUrl } from "../packages/cli/src/modes/web/index.ts";
import { rssOf } from "./servers/http.js";
import { ScriptedNntp } from "./servers/scripted-nntp.js";
import { browserOf, html, png, serve, signal } from "./support/browser.js";
import { start } from "./support/keyboard.js";
import { home, mboxOf, message, write } from "./support/mail.js";

afterEach(() => vi.unstubAllEnvs());

const page = (title, body = "", headers) => html(`<title>${title}</title><p>This is ${title}.</p>${body}`, headers);
const LONG = Array.from({ length: 90 }, (_, i) => `<div id=l${i}>line ${i}${i % 40 === 5 ? " gnu" : ""}</div>`).join(
  "",
);
const PROSE = "<p>The herd crosses the river at dawn, and waits, and crosses back again.".repeat(12);

/** Topi showing `/` of a site that also has the pages `a` and `b`. */
async function browsing(body = "<a href=a>To A</a> <a href=b>To B</a>", browser = {}, config = {}) {
  const web = await serve({ "/": page("Home", body), "/a": page("A"), "/b": page("B") });
  const topi = await start({ servers: {}, browser, ...config }, { columns: 80 });
  await topi.press(`C-x w '${web.url("/")}' RET`);
  /** Presses keys, and checks the screen. */
  const check = async (keys, ...patterns) => (await topi.press(keys)).sees(...patterns);
  const current = () => topi.buffer.searchText(topi.buffer.point);
  return { web, topi, check, current };
}

/** A program that notes its arguments. */
const recorder = () => ["sh", "-c", 'printf "%s\\n" "$@" > "$HOME/ran"', "sh"];
const ran = () => readFileSync(home("ran"), "utf8");

describe("moving", () => {
  test("links by TAB and by number, back, forward and the history", async () => {
    const { web, topi, check } = await browsing();
    expect((await topi.press("TAB TAB")).echo).toBe(web.url("/b"));
    expect((await topi.press("<backtab> u")).echo).toBe(web.url("/a"));
    await check("RET", /This is A/);
    expect((await topi.press("c")).echo).toBe(web.url("/a"));
    await check("B TAB RET", /This is B/);
    await check("B 1 RET B N", /This is A/);
    await check("N", /no later page/);
    await check("s 'Home' RET 3 RET", /This is Home/, /There is no link 3/);
    await check("C-u s", /History\n\n[\d-]+\n\n• A\[1\]\n• B\[2\]\n• Home\[3\]/);
    await check("M-x 'web-clear-history' RET y R", /It is empty/);
    expect(web.requests.map(({ url }) => url)).toEqual(["/", "/a", "/b", "/a"]);
  });

  test("a wrapped link is one stop, and keeps the cursor when the window changes", async () => {
    const { web, topi } = await browsing(`<a href=a>${"long ".repeat(40)}</a> <a href=b>b</a>`);
    expect((await topi.press("TAB TAB")).echo).toBe(web.url("/b"));
    topi.editor.display.width = 30;
    expect(topi.screen).toContain("b[2]");
    expect((await topi.press("u")).echo).toBe(web.url("/b"));
  });

  test("fragments, searches, paging, and the pages that it calls next, previous and up", async () => {
    const { web, topi, check, current } = await browsing(`<a href=#l60>Down</a>${LONG}<link rel=next href=dir/2>`);
    web.routes["/dir/2"] = page("Two", "<link rel=prev href=/a>");
    web.routes["/dir/"] = page("Dir");
    await topi.press("1 RET");
    expect(current()).toBe("line 60");
    await topi.press("B / 'gnu' RET n n p");
    expect([current(), topi.buffer.column]).toEqual(["line 45 gnu", 8]);
    await check("M-< SPC SPC DEL", /^line 2\d/);
    await check("M-> SPC", /This is Two/);
    await check("^", /This is Dir/);
    await check("B DEL", /This is A/);
  });

  test("URLs, searches, home and reloading", async () => {
    const browser = { searchEngines: {} };
    const { web, check } = await browsing("", browser);
    Object.assign(browser, { home: web.url("/b"), searchEngines: { default: web.url("/?q=%s"), w: web.url("/w/%s") } });
    Object.assign(web.routes, { "/?q=two%20gnus": page("Results"), "/w/gnu": page("Gnu") });
    await check("g 'two gnus' RET", /This is Results/);
    await check("S 'w gnu' RET", /This is Gnu/);
    await check("H", /This is B/);
    await check("U DEL 'a' RET", /This is A/);
    web.routes["/a"] = page("Anew");
    await check("R", /This is Anew/);
  });

  test.each([
    ["lynx", "<down> <down> <up> <right> u M-<right> DEL 'Home' RET <down> <right>"],
    ["vi", "j j l h L h g g G k d u TAB f"],
  ])("the %s keymap", async (keymap, keys) => {
    const { web, topi, check } = await browsing(undefined, { keymap });
    await check(keys, keymap === "lynx" ? /This is B/ : /This is [AB]/);
    expect(topi.editor.log.join()).not.toMatch(/undefined|There is no/);
    expect(web.requests).toHaveLength(3);
  });
});

test("tabs and sessions", async () => {
  const { web, topi, check } = await browsing();
  await check("1 M-RET", /This is A/, /tab 2\/2/);
  await check(`G '${web.url("/b")}' RET C-c C-n`, /This is Home/, /tab 1\/3/);
  await check("C-c C-p", /This is B/);
  await check("C-c C-a '2. A' RET q M-S 'work' RET", /Saved 2 tabs/);
  expect((await topi.press("Q")).buffer.mode).toBe("group");
  await check("M-x 'web-session-restore' RET 'work' RET", /This is Home/, /tab 1\/2/);
  await check("M-s 'last' RET C-c C-n", /This is B/, /tab 4\/4/);
});

test("source, information, the reader view and images", async () => {
  const { topi, web, check } = await browsing(
    `<nav><a href=a>Menu</a></nav><img src=1.png alt=One> <img src=2.png alt=Two><article>${PROSE}</article>`,
  );
  web.routes["/1.png"] = png(8, 8);
  await check("\\", /<title>Home<\/title>/);
  await check("=", /Status: 200 OK/, /content-type: text\/html/);
  expect((await topi.press("r")).screen).toMatch(/^(?!.*Menu)Home\n.*The herd/s);
  await check("r } } { t", /\[One\] \[Two\]\n\[33 B image\]/);
  expect((await topi.press("t")).screen).not.toContain("33 B");
  await check("T", /33 B image/, /2.png answers 404/);
});

test("downloads show their progress, and a page is saved as it came", async () => {
  const { web, check } = await browsing("<a href=big.zip>Get</a><a href=a>A</a>", { downloads: "~/in" });
  let finish = () => {};
  web.routes["/big.zip"] = (_, response) => {
    response.writeHead(200, { "content-type": "application/zip", "content-length": 4 }).write("PK");
    finish = () => response.end("!!");
  };
  await check("1 RET", /Save as: ~\/in\/big.zip/);
  await check("RET", /↓ big.zip 50% of 4 B/);
  finish();
  await check("", /Saved ~\/in\/big.zip/);
  await check("2 d RET", /Saved ~\/in\/a/);
  await check("M-d RET", /Saved ~\/in\/index.html/);
  expect(["big.zip", "a", "index.html"].map((name) => readFileSync(home("in", name), "utf8"))).toEqual([
    "PK!!",
    web.routes["/a"].body,
    web.routes["/"].body,
  ]);
});

test("bookmarks, cookies and certificates", async () => {
  const { web, topi, check } = await browsing();
  write("lynx_bookmarks.html", '<ol><li><a href="http://example.org/">Old</a>');
  await topi.press("a RET TAB C-u M-a 'The A' RET 'Letters' RET M-x 'web-bookmark-import' RET RET");
  await check("v", /• Home\[1\]\n• Old\[2\]\n\nLetters\n\n• The A\[3\]/);
  await check("TAB C-k", /Bookmarks\n\n• Old\[1\]/);
  web.routes["/a"] = page("A", "", { "set-cookie": "id=1" });
  await check("2 RET M-k", /127.0.0.1\n\n• id, until Topi ends/);
  await check("M-x 'web-forget-cookies' RET RET R", /There are none/);
  (await browserOf({}, { dataDirectory: home(".local/share/topi") })).web.state.pins.set("example.org:1965", "AB:CD");
  await check("g 'about:certificates' RET", /example.org:1965\n +abcd/);
  await check("M-x 'web-purge-certificate' RET RET R", /No Gemini server/);
});

test("every kind of field", async () => {
  const { web, topi, check } =
    await browsing(`<form method=post action=to><a href=a>Help</a> <input name=t><input type=checkbox name=c>
    <input type=radio name=r value=1 checked><input type=radio name=r value=2><select name=s><option>one<option>two</select>
    <select name=m multiple><option selected>x<option>y</select><textarea name=a></textarea><input type=file name=f><input type=reset></form>`);
  web.routes["/to"] = async (request) => html(`Got ${await text(request)}`);
  write("up", "");
  await check("] RET 'oops' RET [ RET", /\[_+\]\[ \]/);
  await topi.press("] RET 'hi' RET ] RET ] ] RET ] RET 'two' RET ] RET 'y' RET ] RET 'a' RET 'b' C-c C-c ]");
  await check("RET '~/none' RET", /~\/none is no file/);
  await check("RET '~/up' RET C-c C-c", /Got t=hi&c=on&r=2&s=two&m=x&m=y&a=a%0D%0Ab&f=up/);
  await check("R n R y B", /\[hi_+\]\[x\]/);
  expect(web.requests.filter(({ url }) => url === "/to")).toHaveLength(2);
});

test("a feed that a link leads to is read as a group", async () => {
  const { web, check } = await browsing("<a href=feed>Feed</a>");
  web.routes["/feed"] = { headers: { "content-type": "application/rss+xml" }, body: rssOf({ title: "Migration" }) };
  await check("1 RET", /This is a feed/);
  await check("C-c C-f", /Migration.*1 article/s);
});

test("a page is watched, and its change is an article", async () => {
  const { web, check } = await browsing("<p>Old");
  await check("+", /Watching http/);
  web.routes["/"] = page("Home", "<p>New");
  await check("A SPC", /Home \(\+1 -1\)/, /- Old\n\+ New/);
  await check("q", /This is Home/);
  await check("+", /No longer watching/);
});

describe("handlers", () => {
  test("a command or a function of the config gets the URL, and $BROWSER only after asking", async () => {
    const cool = vi.fn();
    const handlers = { irc: { command: recorder() }, cool, gone: { command: ["no-such-program"], background: true } };
    const links = ["irc:$(x); -y", "cool:z", "odd:w", "gone:v", "file:///etc/passwd"].map(
      (url) => `<a href="${url}">link</a>`,
    );
    const { web, topi, check } = await browsing(links.join(" "), { handlers });
    vi.stubEnv("BROWSER", "");
    await check("3 RET", /Nothing is set to open odd: URLs/);
    vi.stubEnv("BROWSER", 'echo >"$HOME/ran"');
    await check("3 RET", /Run echo.* for odd:w\?/);
    await topi.press("n 2 RET");
    expect([existsSync(home("ran")), cool.mock.calls]).toEqual([false, [["cool:z"]]]);
    for (const [keys, url] of [
      ["3 RET y", "odd:w"],
      ["1 RET", "irc:$(x); -y"],
      ["M", web.url("/")],
    ]) {
      await topi.press(keys);
      expect(ran()).toBe(`${url}\n`);
    }
    await check("4 RET", /no-such-program could not open gone:v: no such program/);
    await check("5 RET", /Only a local page/);
    await check("<backtab> M", /Only a local page/);
  });

  test("news:, nntp:, group: and mailto: open in Topi", async () => {
    const server = await ScriptedNntp.start();
    onTestFinished(() => server.stop());
    for (const id of ["one", "two"]) server.add(message(id, { Newsgroups: "misc.test" }));
    const box = write("box", mboxOf(message("private")));
    const urls = [
      "news:misc.test",
      "news:two@example.org",
      `nntp://127.0.0.1:${server.port}/misc.test/1`,
      "group:news:misc.test",
      `group:${box}`,
      "mailto:ada@example.org?subject=Hi",
    ];
    const servers = { news: nntp({ host: "127.0.0.1", port: server.port, tls: "none" }) };
    const { topi, check } = await browsing(urls.map((url) => `<a href="${url}">link</a>`).join(" "), {}, { servers });
    await topi.reader.add("news:misc.test");
    await check("1 RET", /news:misc.test +2 articles/);
    await check("q 2 RET", /Body of two/);
    await check("q 3 RET", /Body of one/);
    await check("q 4 RET", /news:misc.test/);
    await check("q 5 RET", /There is no group named/);
    await check("6 RET", /To: ada@example.org/, /Subject: Hi/);
  });
});

describe("from an article", () => {
  test("w chooses a link, and nothing local can be opened", async () => {
    const web = await serve({ "/a": page("A"), "/b": page("B") });
    const source = write("box", mboxOf(message("links", { body: `${web.url("/a")} and ${web.url("/b")}\n` })));
    const topi = await start({ servers: {} }, { source });
    await (await topi.press("w '2.' RET")).sees(/This is B/);
    await (await topi.press("q 1 w")).sees(/This is A/);
    vi.stubEnv("BROWSER", 'echo >"$HOME/ran"');
    await (await topi.press("q C-u w RET")).sees(/Subject: links/);
    expect(ran()).toBe(`${web.url("/a")}\n`);
    await expect(openUrl(topi.editor, `file://${source}`, signal)).rejects.toThrow("Only a local page");
  });

  test("A w gets the full text of a teaser", async () => {
    const web = await serve({
      "/post": html(`<title>Crossing</title><nav><a href=/>Menu</a></nav><article>${PROSE}</article>`),
    });
    web.routes["/feed"] = rssOf({ title: "Crossing", link: web.url("/post"), description: "The herd…" });
    const topi = await start({ servers: { feeds: rss({ feeds: { a: web.url("/feed") } }) } }, { source: "feeds:a" });
    expect((await topi.press("A w")).screen).toMatch(/^Crossing\n\nThe herd crosses/);
    await (await topi.press("B")).sees(/The herd…/);
  });
});
