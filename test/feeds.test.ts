import { readdirSync, readFileSync, rmSync } from "node:fs";
import { connect } from "node:net";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { brotliCompressSync, deflateRawSync, deflateSync, gzipSync } from "node:zlib";
import { beforeEach, describe, expect, onTestFinished, test, vi } from "vitest";
import { feedUrl, rss } from "../packages/backends/src/rss/method.ts";
import { readOpml, writeOpml } from "../packages/backends/src/rss/opml.ts";
import { feedSource } from "../packages/backends/src/rss/source.ts";
import { HttpClient } from "../packages/backends/src/web/http.ts";
import { backendContract } from "../packages/core/src/testing/index.ts";
import { makeCertificates } from "./servers/common.js";
import { forgetProxies, rssOf, startHttp } from "./servers/http.js";
import { CORPUS, hasCorpus } from "./support/available.js";
import { home, write } from "./support/mail.js";
import { linesOf, readerOf } from "./support/reader.js";

beforeEach(forgetProxies);

async function serve(routes, tls) {
  const web = await startHttp(routes, tls);
  onTestFinished(web.stop);
  return web;
}

/** A server with these routes, and the means to open its /feed as a group in a new reader. */
async function site(routes, options) {
  const web = await serve(routes);
  const open = (more) =>
    readerOf({ servers: { feeds: rss({ feeds: { a: web.url("/feed") }, ...options }) } }, more).group("feeds:a");
  return { ...web, open };
}

const item = (title) => ({ title, guid: title });
const day = (n) => `${n} Jan 2020 12:00 GMT`;
const redirect = (status, location) => ({ status, headers: { location } });
const fromFile = (source) => readerOf({ servers: { file: feedSource(write("feed", source)).method } }).group("file");

describe("the contract", () => {
  const clauses = backendContract(async () => {
    const items = [];
    const web = await startHttp({ "/feed": () => rssOf(...items) });
    const deliver = (message) => void items.unshift(item(/^Subject: (.*)/m.exec(message)[1]));
    return {
      method: rss({ feeds: { a: web.url("/feed") } }),
      group: "a",
      deliver,
      stop: web.stop,
      writesMessages: true,
    };
  });
  for (const { name, run } of clauses) test(name, run);
});

describe("items as messages", () => {
  test("RSS, with an enclosure that is not fetched", async () => {
    const web = await site({});
    web.routes["/feed"] = rssOf({
      title: "Caf&#233; &amp;amp; <![CDATA[<b>bar</b>]]>&#10;Bcc: x",
      author: "ada@example.org (Lovelace, Ada)",
      link: "http://example.org/posts/1",
      pubDate: "Mon, 06 Jan 2020 13:00:00 +0100",
      category: "food",
      description: `&lt;p>See &lt;a href="2">this&lt;/a>&lt;img src="${web.url("/pixel")}" width=1>`,
    }).replace("</item>", `<enclosure url="${web.url("/é 1.ogg")}" type="audio/ogg" length="2500000"/></item>`);
    const article = await (await web.open()).article(1);
    const audio = web.url("/%C3%A9%201.ogg");
    expect(["subject", "from", "date", "archived-at", "keywords", "bcc"].map((name) => article.header(name))).toEqual([
      "Café & bar Bcc: x",
      '"Lovelace, Ada" <ada@example.org>',
      "Mon, 06 Jan 2020 12:00:00 +0000",
      "<http://example.org/posts/1>",
      "food",
      undefined,
    ]);
    expect(article.links).toEqual(["http://example.org/posts/2", "http://example.org/posts/1", audio]);
    expect(article.attachments).toMatchObject([
      { type: "audio/ogg", filename: "é 1.ogg", size: 2_500_000, url: audio },
    ]);
    expect(web.requests.map(({ url }) => url)).toEqual(["/feed"]);
  });

  test("Atom, with XHTML and a reply", async () => {
    const group =
      await fromFile(`<feed xmlns="http://www.w3.org/2005/Atom" xmlns:t="http://purl.org/syndication/thread/1.0"
      xml:base="http://example.org/x/"><author><name>Zoë</name></author>
      <entry><id>2</id><title>Vec&lt;T></title><t:in-reply-to ref="1"/></entry>
      <entry><id>1</id><link href="/1"/><content type="xhtml"><h:div xmlns:h="http://www.w3.org/1999/xhtml"><h:a
      href="y">No</h:a> <h:script/>title &lt;here></h:div></content></entry></feed>`);
    expect(await linesOf(group)).toEqual([" No title <here>", "  Vec<T>"]);
    expect(await group.article(1)).toMatchObject({
      from: "Zoë",
      links: ["http://example.org/x/y", "http://example.org/1"],
    });
  });

  test("JSON Feed, with text that looks like MIME", async () => {
    const text = `--=_item\n${"é=".repeat(900)} \nend`;
    const items = [{ id: 1, content_text: text, attachments: [{ url: "http://example.org/a" }] }, null];
    const group = await fromFile(JSON.stringify({ version: "https://jsonfeed.org/version/1.1", title: "J", items }));
    const article = await group.article(1);
    expect([article.from, article.parts.length, article.text.slice(0, text.length)]).toEqual(["J", 2, text]);
    expect(Buffer.from(article.bytes).toString()).not.toMatch(/.{100}/);
  });

  test.each([
    [
      "bare ampersands and HTML's entities",
      "<item><title>AT&T &eacute; 1 < 2 &nope;</title></item>",
      ["AT&T é 1 < 2 &nope;"],
    ],
    ["unclosed tags", "<item><title>b</title><description>x<br>y</b></description><item><title>a</title>", ["a", "b"]],
    ["a document cut short", "<item><title>a</title></item><item><title><![CDATA[b", ["a"]],
    ["a tag that never ends", `<item><title>a</title><x${" ".repeat(1e6)}</item>`, ["a"]],
    ["deep nesting", `<item><title>a</title>${"<x>".repeat(50_000)}</item>`, ["a"]],
  ])("almost-XML: %s", async (_, items, subjects) => {
    const web = await site({
      "/feed": `<br><b>Warning</b>: oops\n<?xml version="1.0"?><RSS><channel>${items}</channel></RSS>`,
    });
    expect((await linesOf(web.open())).map((line) => line.trim())).toEqual(subjects);
  });

  test("declared entities neither nest nor read files", async () => {
    const dtd = `<!DOCTYPE rss [<!ENTITY a "ha"><!ENTITY b "&a;&a;"><!ENTITY c SYSTEM "file://${write("secret", "s")}">]>`;
    expect(await linesOf(fromFile(dtd + rssOf({ title: "&a; &b; &c;" })))).toEqual([" ha &a;&a; &c;"]);
  });

  test.each([
    ["UTF-8 called Latin-1", "iso-8859-1", "iso-8859-1", "caf\xc3\xa9", "café"],
    ["Windows-1252 called UTF-8", "utf-8", "utf-8", "\x93caf\xe9\x94", "“café”"],
    ["a server's default", "iso-8859-1", "koi8-r", "\xcd\xc9\xd2", "мир"],
    ["a server that knows better", "windows-1251", "utf-16", "\xec\xe8\xf0", "мир"],
  ])("%s", async (_, served, declared, title, subject) => {
    const body = Buffer.from(`<?xml version="1.0" encoding="${declared}"?>${rssOf({ title })}`, "latin1");
    const web = await site({ "/feed": { headers: { "content-type": `text/xml; charset=${served}` }, body } });
    expect(await linesOf(web.open())).toEqual([` ${subject}`]);
  });
});

describe("identity", () => {
  const [link, other] = ["http://example.org/1", "http://example.org/2"];
  const old = { title: "old", description: "old text" };
  const fresh = { title: "new", description: "new text" };
  const dated = (fields, n) => ({ ...fields, pubDate: day(n) });

  /** Reads all of one version of a feed, and then shows the next. */
  async function after(before, now, options) {
    const web = await site({ "/feed": rssOf(...before) });
    const group = await web.open(options);
    await group.summary();
    await group.catchUp();
    web.routes["/feed"] = rssOf(...now);
    await group.check();
    return linesOf(web.open(options));
  }

  test.each([
    ["a guid", dated({ ...old, guid: "g", link }, 1), dated({ ...fresh, guid: "g", link }, 2)],
    ["a guid alone", { ...old, guid: "g" }, { ...fresh, guid: "g" }],
    ["a guid and a new link", dated({ ...old, guid: "g", link }, 1), dated({ ...fresh, guid: "g", link: other }, 1)],
    ["a link", { ...old, link }, { ...fresh, link }],
    ["a link and a new date", dated({ ...old, link, title: "new" }, 1), dated({ ...fresh, link }, 2)],
    ["a title and a date", dated({ ...old, title: "new" }, 1), dated(fresh, 1)],
    ["its text", old, { ...old, title: "new" }],
    ["all but its guid", { ...fresh, link, guid: "g" }, { ...fresh, link, guid: "h" }],
  ])("an item is known again by %s", async (_, before, now) => {
    expect(await after([before], [now])).toEqual(["Onew"]);
  });

  test.each([
    ["a guid", dated({ ...old, guid: "g", link }, 1), dated({ ...fresh, guid: "g", link: other }, 2)],
    ["a link", dated({ ...old, link }, 1), dated({ ...fresh, link }, 2)],
    ["a link, with guids", { ...old, link, guid: "g" }, { ...fresh, link, guid: "h" }],
    ["the site's link", { ...old, link: "http://example.org/" }, { ...fresh, link: "http://example.org/" }],
    ["a date", dated(old, 1), dated(fresh, 1)],
    ["a title and text", dated(old, 1), dated(old, 2)],
    ["a title", old, { ...fresh, title: "old" }],
  ])("items that share %s stay apart, together or in turn", async (_, first, second) => {
    for (const [i, now] of [[second], [second, first]].entries())
      expect(await after([first], now, { dataDirectory: home(`data-${i}`) })).toEqual(["Oold", ` ${second.title}`]);
  });

  test("items under one guid stay apart, and one listed twice is one", async () => {
    const [a, b, c] = ["a", "b", "c"].map((title) => ({ title, guid: "g" }));
    expect(await after([b, a, a], [c, b])).toEqual(["Oa", "Ob", " c"]);
  });
});

describe("fetching", () => {
  test("is conditional, and items outlast the feed, the cache and the network", async () => {
    const headers = { etag: '"1"', "last-modified": day(1) };
    const web = await site({ "/feed": { headers, body: rssOf(item("a")) } });
    await web.open();
    web.routes["/feed"] = { status: 304 };
    expect(await linesOf(web.open())).toEqual([" a"]);
    expect(web.requests[1]).toMatchObject({ "if-none-match": '"1"', "if-modified-since": day(1) });
    web.routes["/feed"] = rssOf(item("b"));
    await (await web.open()).check();
    rmSync(home("cache"), { recursive: true });
    const group = await web.open({ offline: true });
    expect([await linesOf(group), (await group.article(1)).subject, web.requests.length]).toEqual([
      [" a", " b"],
      "a",
      3,
    ]);
  });

  test.each([
    [{ status: 500 }, "answers 500 Internal Server Error"],
    [{ status: 404 }, "answers 404 Not Found"],
    ["<html><p>Down for repairs", "is not a feed: it is a web page"],
    ["", "is not a feed: it is empty"],
    ['{"items": [', "its JSON is damaged"],
    [redirect(302, "/feed"), "redirects more than 10 times"],
    [redirect(302, "file:///etc/passwd"), "no web address"],
    [{ headers: { "content-encoding": "br" }, body: "plain" }, "its compression is damaged"],
    [(request) => void request.socket.destroy(), "the server hung up"],
    [() => {}, "no answer in 0.5 s"],
  ])("a failure is named, and what was there is kept: $1", async (fault, reason) => {
    const web = await site({ "/feed": fault }, { timeout: 0.5 });
    await expect(web.open()).rejects.toThrow(reason);
    web.routes["/feed"] = rssOf(item("a"));
    const group = await web.open();
    web.routes["/feed"] = fault;
    expect([await linesOf(group), group.error.message]).toEqual([[" a"], expect.stringContaining(reason)]);
    web.routes["/feed"] = rssOf(item("b"));
    expect([await linesOf(group), group.error]).toEqual([[" a", " b"], undefined]);
  });

  test("a permanent redirect is remembered while it works, and a temporary one is not", async () => {
    const web = await site({ "/feed": redirect(301, "/new"), "/new": redirect(307, "/now"), "/now": rssOf(item("a")) });
    const group = await web.open();
    await group.check();
    Object.assign(web.routes, { "/new": { status: 410 }, "/feed": rssOf(item("b")) });
    expect(await linesOf(group)).toEqual([" a", " b"]);
    expect(web.requests.map(({ url }) => url).join(" ")).toBe("/feed /new /now /new /now /new /feed");
  });

  test("Retry-After is heeded, also after a restart", async () => {
    const web = await site({ "/feed": { status: 429, headers: { "retry-after": "600" } } });
    for (const _ of [1, 2]) await expect(web.open()).rejects.toThrow("asks not to be tried before");
    expect(web.requests).toHaveLength(1);
    web.routes["/feed"] = rssOf(item("a"));
    const clock = vi.spyOn(Date, "now").mockReturnValue(Date.now() + 601_000);
    onTestFinished(() => clock.mockRestore());
    expect(await linesOf(web.open())).toEqual([" a"]);
  });

  test("a page leads to its feed, but a feed's error page does not", async () => {
    const page = `<!doctype html><html><link rel=alternate type=application/rss+xml title=Comments href=/c>
      <LINK href="main?a&amp;b" type='application/atom+xml' rel=alternate>`;
    const web = await site({ "/": page, "/main?a&b": rssOf(item("main")), "/feed": rssOf(item("own")) });
    const { method, address } = feedSource(web.origin);
    expect([address, feedSource(address).address]).toEqual([`rss:${web.origin}/`, `rss:${web.origin}/`]);
    expect(await linesOf(readerOf({ servers: { page: method } }).group("page"))).toEqual([" main"]);
    expect(web.requests.map(({ url }) => url)).toEqual(["/", "/main?a&b", "/main?a&b"]);
    const group = await web.open();
    web.routes["/feed"] = page;
    expect(await linesOf(group)).toEqual([" own"]);
  });

  test("feeds are fetched in parallel, four to a host", async () => {
    const [busy, most] = [{ all: 0 }, { all: 0 }];
    const slow = async ({ headers: { host } }) => {
      for (const key of [host, "all"]) {
        busy[key] = (busy[key] ?? 0) + 1;
        most[key] = Math.max(most[key] ?? 0, busy[key]);
      }
      await vi.waitUntil(() => most.all >= 8, { timeout: 20_000 });
      await sleep(20);
      for (const key of [host, "all"]) busy[key]--;
      return rssOf(item("a"));
    };
    const hosts = [await serve({ "/": slow }), await serve({ "/": slow })];
    const feeds = Object.fromEntries(Array.from({ length: 30 }, (_, i) => [`f${i}`, hosts[Number(i >= 15)].origin]));
    const [server] = readerOf({ servers: { feeds: rss({ feeds }) } }).servers;
    await server.check(5);
    expect([Object.values(most), server.known().map(({ unread }) => unread.size)]).toEqual([
      [8, 4, 4],
      Array(30).fill(1),
    ]);
  });

  test("a login goes to its own host alone, and into no message", async () => {
    const elsewhere = await serve({ "/": { status: 401 } });
    const web = await serve({ "/": redirect(302, elsewhere.origin) });
    const reader = readerOf({ servers: { feeds: rss({ feeds: { a: web.origin.replace("//", "//ada:s%40cret@") } }) } });
    await expect(reader.group("feeds:a")).rejects.toThrow(`${elsewhere.origin}/ answers 401 Unauthorized`);
    expect([web, elsewhere].map(({ requests }) => requests[0].authorization)).toEqual([
      `Basic ${btoa("ada:s@cret")}`,
      undefined,
    ]);
  });
});

describe("HTTP", () => {
  async function get(url, options, signal = new AbortController().signal) {
    const client = new HttpClient({ timeout: 20_000, ...options });
    onTestFinished(() => client.close());
    return (await client.get(url, { signal })).body.toString();
  }

  test.each([
    ["gzip", gzipSync],
    ["br", brotliCompressSync],
    ["deflate", deflateSync],
    ["deflate", deflateRawSync],
    ["identity", Buffer.from],
  ])("%s is undone, up to the size limit", async (encoding, pack) => {
    const web = await serve({ "/": { headers: { "content-encoding": encoding }, body: pack("a".repeat(2000)) } });
    expect(await get(web.origin)).toBe("a".repeat(2000));
    await expect(get(web.origin, { maxBytes: 1000 })).rejects.toThrow("larger than");
  });

  test("a request stops when its signal fires", async () => {
    const controller = new AbortController();
    const web = await serve({ "/": () => controller.abort() });
    await expect(get(web.origin, {}, controller.signal)).rejects.toMatchObject({ name: "AbortError" });
  });

  test("proxies are used, except for no_proxy, and TLS is verified through them", async () => {
    const [web, secure] = [await serve({ "/": "direct" }), await serve({ "/": "secret" }, makeCertificates(home()))];
    const proxy = await serve({ [web.url("/")]: "proxied" });
    const tunnels = [];
    proxy.server.on("connect", ({ url }, socket) => {
      tunnels.push(`https://${url}`);
      const onward = connect(secure.server.address().port, "127.0.0.1");
      for (const each of [socket, onward]) each.on("error", () => each.destroy());
      socket.write("HTTP/1.1 200 OK\r\n\r\n");
      socket.pipe(onward).pipe(socket);
    });
    process.env.http_proxy = proxy.origin.replace("http://", "");
    expect(await get(web.origin)).toBe("proxied");
    await expect(get(secure.origin)).rejects.toMatchObject({ kind: "tls" });
    expect(tunnels).toEqual([secure.origin]);
    process.env.no_proxy = "127.0.0.1";
    expect(await get(web.origin)).toBe("direct");
  });
});

describe("subscriptions", () => {
  const feeds = [
    { title: 'A & "B" <é>', url: "http://127.0.0.1:1/a?b&c", folders: ["News", "World"] },
    { title: "Same", url: "http://127.0.0.1:1/b", folders: ["News"] },
    { title: "Same", url: "http://127.0.0.1:1/c", folders: [] },
  ];

  test("OPML is read as it was written, and its folders become topics", async () => {
    const opml = write("feeds.opml", writeOpml(feeds));
    expect(readOpml(readFileSync(opml))).toEqual(feeds);
    const method = rss({ opml: "~/feeds.opml" });
    const groups = await readerOf({ servers: { feeds: method } }).servers[0].list();
    expect(groups.map(({ shortName, topic }) => [shortName, topic.replace(/.*\W/, "")])).toEqual([
      [feeds[0].title, "World"],
      ["Same", "News"],
      ["Same (127.0.0.1:1/c)", "feeds"],
    ]);
    expect([method.address, method.groupAt(`rss:${feeds[1].url}`), feedUrl(method, "Same")]).toEqual([
      "rss:",
      "Same",
      feeds[1].url,
    ]);
  });

  test("OPML may be sloppy, and its commands are not feeds", () => {
    const warnings = [];
    const source = '<opml><outline text="The "best" one" XMLURL="feed://example.org/?a&b"/><outline xmlUrl="|rm x"/>';
    expect(readOpml(Buffer.from(`\ufeff${source}`, "utf16le"), "f", (text) => warnings.push(text))).toEqual([
      { title: 'The "best" one', url: "http://example.org/?a&b", folders: [] },
    ]);
    expect(warnings).toEqual(["f lists |rm x, which is no web address and is left out"]);
    expect(() => readOpml(Buffer.from(rssOf()), "f")).toThrow("f is not OPML");
  });

  test("a wrong option is named", () => {
    expect(() => rss({ feeds: { lwn: "lwn.net" } })).toThrow("rss().feeds.lwn must start with https://");
    expect(() => rss({ feeds: ["http://example.org/"] })).toThrow("must give each a name");
    expect(() => rss({})).toThrow("needs feeds or opml");
  });

  test("other files and names are no feed source", () => {
    const others = [
      write("a", "From ada\n\n<rss>"),
      write("b", "<html>"),
      write("c", "{}"),
      home(),
      "rss:lwn",
      "comp.lang.c",
    ];
    expect(others.filter(feedSource)).toEqual([]);
    expect(() => feedSource("https://ada:secret@example.org/")).toThrow("visible to other users");
  });
});

describe.skipIf(!hasCorpus)("the corpus", () => {
  const root = join(CORPUS, "feeds");
  const files = hasCorpus
    ? readdirSync(root, { recursive: true }).filter((name) => /^(?!feedparser).*\.\w+$/.test(name))
    : [];

  test.each(files.filter((name) => !/\.opml$|empty\.xml$/.test(name)))("%s has all its items, once", async (name) => {
    const source = readFileSync(join(root, name), "latin1");
    const count = name.endsWith(".json")
      ? JSON.parse(source).items.length
      : (source.match(/<(?:item|entry)[\s>]/g) ?? []).length;
    const group = await readerOf({ servers: { file: feedSource(join(root, name)).method } }).group("file");
    const lines = [...(await group.summary())];
    expect([lines.length, new Set(lines.map(({ messageId }) => messageId)).size]).toEqual([count, count]);
    for (const { number, subject, from } of lines) {
      expect(`${subject} ${from}`).not.toMatch(/\ufffd|&#?\w+;|<\/|Ã[\x80-\xbf]/);
      expect((await group.article(number)).text).not.toMatch(/\ufffd|<!\[CDATA/);
    }
  });

  test.each(files.filter((name) => name.endsWith(".opml")))("%s has all its feeds", (name) => {
    const bytes = readFileSync(join(root, name));
    expect(readOpml(bytes)).toHaveLength(bytes.toString().split('xmlUrl="http').length - 1);
  });
});
