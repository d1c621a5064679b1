import { readdirSync, readFileSync } from "node:fs";
import { buffer, text } from "node:stream/consumers";
import { pathToFileURL } from "node:url";
import { brotliCompressSync, deflateSync, gzipSync } from "node:zlib";
import { Article, lineText, renderArticle, widthOf } from "@topi/core";
import iconv from "iconv-lite";
import { afterEach, describe, expect, test, vi } from "vitest";
import { browserOf, flood, html, png, redirect, serve, signal } from "./support/browser.js";
import { home, write } from "./support/mail.js";

const fileUrl = (name, content) => pathToFileURL(write(name, content)).href;
/** The same server under another name, and so another site. */
const elsewhere = (url) => url.replace("127.0.0.1", "localhost");

afterEach(() => vi.unstubAllEnvs());

describe("HTTP", () => {
  test("redirects, compression and charsets", async () => {
    const packed = (name, pack) => html(pack("<p>Grüße"), { "content-encoding": name });
    const web = await serve({
      "/old": redirect("/dir/new"),
      "/dir/new": html('<title>New</title><a href="x">link</a>'),
      "/gzip": packed("gzip", gzipSync),
      "/deflate": packed("deflate", deflateSync),
      "/br": packed("br", brotliCompressSync),
      "/header": html(iconv.encode("<p>Привет", "koi8-r"), { "content-type": "text/html; charset=KOI8-R" }),
      "/meta": html(iconv.encode("<meta charset=shift_jis><p>日本語", "shift_jis")),
      "/untyped": "<p>one<p>two",
    });
    const browser = await browserOf();
    expect(await browser.open(web.url("/old#top"))).toMatchObject({
      url: web.url("/dir/new#top"),
      title: "New",
      links: [web.url("/dir/x")],
    });
    const texts = ["/gzip", "/deflate", "/br", "/header", "/meta", "/untyped"].map((path) =>
      browser.text(web.url(path)),
    );
    expect(await Promise.all(texts)).toEqual(["Grüße\n", "Grüße\n", "Grüße\n", "Привет\n", "日本語\n", "one\n\ntwo\n"]);
  });

  test("an error page is shown, and says what it is", async () => {
    const web = await serve({ "/": { ...html("Nobody here"), status: 404 } });
    const page = await (await browserOf()).open(web.url("/"));
    expect([page.text(), page.failure.message]).toEqual(["Nobody here\n", `${web.url("/")} answers 404 Not Found`]);
  });

  test("the cache is used while fresh, revalidated after, and read offline", async () => {
    const web = await serve({
      "/fresh": html("fresh", { "cache-control": "max-age=600" }),
      "/tagged": (request) => (request.headers["if-none-match"] ? { status: 304 } : html("tagged", { etag: '"1"' })),
      "/secret": html("secret", { "cache-control": "no-store, max-age=600" }),
    });
    const browser = await browserOf();
    for (const name of ["fresh", "tagged", "secret", "fresh", "tagged", "secret"])
      expect(await browser.text(web.url(`/${name}`))).toBe(`${name}\n`);
    await browser.open(web.url("/fresh"), { reload: true });
    expect(web.requests.map((each) => each.url + (each["if-none-match"] ?? "")).join(" ")).toBe(
      '/fresh /tagged /secret /tagged"1" /secret /fresh',
    );
    const offline = await browserOf({}, { offline: true });
    expect(await offline.text(web.url("/tagged"))).toBe("tagged\n");
    await expect(offline.open(web.url("/secret"))).rejects.toThrow("is not in the cache");
  });

  test("goes through a proxy", async () => {
    const [origin, proxy] = [await serve({ "/": html("direct") }), await serve({})];
    proxy.routes[origin.url("/")] = html("by proxy");
    vi.stubEnv("http_proxy", proxy.origin);
    expect(await (await browserOf()).text(origin.url("/"))).toBe("by proxy\n");
  });

  test("a login is asked for once, and goes to its own origin alone", async () => {
    const guard = (reply) => (request) =>
      request.headers.authorization === `Basic ${btoa("ada:p@ss")}`
        ? reply
        : { status: 401, headers: { "www-authenticate": 'Basic realm="x"' } };
    const other = await serve({ "/": html("other") });
    const web = await serve({ "/": guard(html("in")), "/away": guard(redirect(other.url("/"))) });
    write(".netrc", "machine 127.0.0.1 login mail password not-for-the-web");
    const browser = await browserOf({}, { answers: ["ada", "wrong", "ada", "p@ss"] });
    expect((await browser.open(web.url("/"))).failure.kind).toBe("login");
    expect([await browser.text(web.url("/")), await browser.text(web.url("/away"))]).toEqual(["in\n", "other\n"]);
    expect(browser.prompts).toHaveLength(4);
    expect(browser.prompts[1]).toContain("unencrypted");
    expect(other.requests[0].authorization).toBeUndefined();
    expect(web.requests.map((each) => each.authorization)).not.toContain(`Basic ${btoa("mail:not-for-the-web")}`);
    const page = await (await browserOf()).open(web.url("/").replace("//", "//ada:p%40ss@"));
    expect([page.url, page.text()]).toEqual([web.url("/"), "in\n"]);
  });
});

describe("cookies", () => {
  const routes = () => ({
    "/set": redirect("/show", 302, {
      "set-cookie": ["brief=1", "lasting=2; Max-Age=999", "stray=3; Domain=example.org"],
    }),
    "/unset": html("", { "set-cookie": "lasting=; Max-Age=0" }),
    "/show": (request) => html(request.headers.cookie ?? "none"),
  });

  test.each([
    [undefined, "brief=1; lasting=2\n", "lasting=2\n"],
    ["session", "brief=1; lasting=2\n", "none\n"],
    ["refuse", "none\n", "none\n"],
    [{ "*": "refuse", "127.0.0.1": "keep" }, "brief=1; lasting=2\n", "lasting=2\n"],
    [{ "*": "refuse", "example.org": "keep" }, "none\n", "none\n"],
  ])("with the policy %j", async (cookies, now, later) => {
    const web = await serve(routes());
    expect(await (await browserOf({ cookies })).text(web.url("/set"))).toBe(now);
    expect(await (await browserOf({ cookies })).text(web.url("/show"))).toBe(later);
  });

  test("a server can take one back", async () => {
    const [web, browser] = [await serve(routes()), await browserOf()];
    for (const path of ["/set", "/unset"]) await browser.open(web.url(path));
    expect(await browser.text(web.url("/show"))).toBe("brief=1\n");
    expect(await (await browserOf()).text(web.url("/show"))).toBe("none\n");
  });

  test("two running browsers see each other's", async () => {
    const [web, one, other] = [await serve(routes()), await browserOf(), await browserOf()];
    expect(await other.text(web.url("/show"))).toBe("none\n");
    await one.open(web.url("/set"));
    expect(await other.text(web.url("/show"))).toBe("lasting=2\n");
    await other.open(web.url("/unset"));
    expect(await one.text(web.url("/show"))).toBe("brief=1\n");
  });

  test("none follows a redirect to another site, or goes with another site's frame or form", async () => {
    const [web, browser] = [await serve(routes()), await browserOf()];
    web.routes["/away"] = redirect(elsewhere(web.url("/show")));
    web.routes["/frames"] = html(`<frameset><frame src="${web.url("/show")}"></frameset>`);
    await browser.open(web.url("/set"));
    expect(await browser.text(web.url("/away"))).toBe("none\n");
    expect(await browser.text(web.url("/frames"))).toBe("brief=1; lasting=2\n");
    expect(await browser.text(elsewhere(web.url("/frames")))).toBe("none\n");
    const body = { type: "text/plain", bytes: Buffer.from("x") };
    expect(await browser.text(web.url("/show"), { body, from: elsewhere(web.url("/")) })).toBe("none\n");
  });
});

describe("forms", () => {
  const FIELDS = `<input name=t value="a b"><input type=password name=p><textarea name=a>\nx\ny</textarea>
    <select name=s><option>one<option value=2>two</select><select name=m multiple><option selected>x<option>y</select>
    <input type=checkbox name=c><input type=checkbox name=off checked>
    <input type=radio name=r value=1 checked><input type=radio name=r value=2>
    <div hidden><input type=hidden name=h value="&amp;"></div><input name=no value=1 disabled>
    <input type=file name=f value=/etc/hostname><input type=submit name=first><button name=go value=yes>Go</button>`;
  const QUERY = "t=a+b&p=%C3%A9&a=x%0D%0Ay&s=2&m=x&m=y&c=on&r=2&h=%26&f=up.txt&go=yes";

  async function filled(attributes) {
    const posted = [];
    const web = await serve({
      "/": html(`<form action="/to?old" ${attributes}>${FIELDS}</form>`),
      "/to?old": async (request) =>
        posted.push(await buffer(request), request.headers["content-type"]) && html("Thanks"),
    });
    const browser = await browserOf();
    const page = await browser.open(web.url("/"));
    const named = (name) => page.controls.findLast((control) => control.name === name);
    const entries = {
      p: "é",
      s: "two",
      m: ["y", "x"],
      c: true,
      off: false,
      r: true,
      f: write("up.txt", Buffer.from([0, 255])),
    };
    for (const [name, value] of Object.entries(entries)) page.fill(named(name), value);
    return { web, browser, page, named, posted, request: await page.submission(named("go")) };
  }

  test("GET", async () => {
    const { web, page, named, request } = await filled("");
    expect(request.url).toBe(web.url(`/to?${QUERY}`));
    expect(page.text()).toContain(
      "[a b_________________][*___________________][x↵y_________________] [two ▾][x, y ▾] [x][ ] ( )(x)",
    );
    page.reset(named("t").form);
    expect((await page.submission(named("t"))).url).toBe(
      web.url("/to?t=a+b&p=&a=x%0D%0Ay&s=one&m=x&off=on&r=1&h=%26&f=&first="),
    );
  });

  test("POST, URL-encoded", async () => {
    const { browser, request, posted } = await filled("method=POST");
    expect((await browser.load(request, signal)).text()).toBe("Thanks\n");
    expect(posted.map(String)).toEqual([QUERY, "application/x-www-form-urlencoded"]);
  });

  test("POST, multipart", async () => {
    const { browser, request, posted } = await filled("method=post enctype=multipart/form-data");
    await browser.load(request, signal);
    const data = await new Response(posted[0], { headers: { "content-type": posted[1] } }).formData();
    expect([data.get("p"), data.getAll("m"), data.get("f").name]).toEqual(["é", ["x", "y"], "up.txt"]);
    expect([...new Uint8Array(await data.get("f").arrayBuffer())]).toEqual([0, 255]);
  });

  test("in the page's charset, from a form that opens inside a table", async () => {
    const form = "<meta charset=koi8-r><table><form action=/to><tr><td><input name=q></td></tr></form></table>";
    const web = await serve({ "/": html(form) });
    const page = await (await browserOf()).open(web.url("/"));
    page.fill(page.controls[0], "я☃");
    expect((await page.submission(page.controls[0])).url).toBe(web.url("/to?q=%D1%26%239731%3B"));
  });

  test("a redirect may repeat a form on its own site only", async () => {
    const web = await serve({ "/echo": async (request) => html(`${request.method} ${await text(request)}`) });
    Object.assign(web.routes, {
      "/303": redirect("/echo", 303),
      "/307": redirect("/echo", 307),
      "/away": redirect(elsewhere(web.url("/echo")), 307),
    });
    const browser = await browserOf();
    const post = (path) =>
      browser.text(web.url(path), { body: { type: "text/plain", bytes: Buffer.from("password") } });
    expect([await post("/303"), await post("/307")]).toEqual(["GET\n", "POST password\n"]);
    await expect(post("/away")).rejects.toThrow("would pass the form on");
    expect(web.requests.at(-1).url).toBe("/away");
  });

  test("a password that a form puts in a URL is not stored", async () => {
    const web = await serve({
      "/": html("<form action=/in><input type=password name=p value=hunter2></form>"),
      "/in?p=hunter2": html("In"),
    });
    const browser = await browserOf();
    const [tab, page] = [browser.newTab(), await browser.open(web.url("/"))];
    await tab.visit(await page.submission(page.controls[0]), signal);
    expect(tab.current.page.text()).toBe("In\n");
    expect(JSON.stringify([browser.history, tab.save()])).not.toContain("hunter2");
  });
});

describe("pages", () => {
  test("frames are shown in turn, and a refresh is followed", async () => {
    const web = await serve({
      "/": html('<meta http-equiv=refresh content="0; url=/set">'),
      "/set": html("<frameset><frame src=menu><frame src=set><frame src=gone></frameset><noframes><p>No</noframes>"),
      "/menu": html("<a href=a>A</a>"),
      "/slow": html('<meta http-equiv=refresh content="9;url=menu">Read me'),
    });
    const browser = await browserOf();
    expect((await browser.open(web.url("/"))).text()).toMatch(
      /^A\[1\]\n\n─+\n\nA frame\[2\] is not shown.* 404 Not Found\n$/,
    );
    expect((await browser.open(web.url("/slow"))).links).toEqual([web.url("/menu")]);
  });

  test("a local page fetches nothing unasked", async () => {
    const [web, browser] = [await serve({}), await browserOf()];
    const source = `<meta http-equiv=refresh content="0;url=${web.url("/a")}"><frameset><frame src="${web.url("/b")}">`;
    expect((await browser.open(fileUrl("mail.html", source))).links.sort()).toEqual([web.url("/a"), web.url("/b")]);
    expect(web.requests).toEqual([]);
  });

  test("a fragment finds its line", async () => {
    const page = await (await browserOf()).open(
      fileUrl("a.html", "<p>a<h2 id=é>b</h2><a name=n></a><ul><li>c<li id=li>d</ul>"),
    );
    const lines = page.lines(80);
    expect(["#é", "#n", "#li"].map((name) => lineText(lines[page.lineOf(page.url + name, lines)]))).toEqual([
      "b",
      "• c",
      "• d",
    ]);
  });

  test("a table lines up with wide characters", async () => {
    const rows = ["日本語", "한국어 text", "👍🏽", "e\u0301", "ー・"].map((cell) => `<tr><td>${cell}<td>|`).join("");
    const lines = (await (await browserOf()).text(fileUrl("a.html", `<table border=1>${rows}</table>`)))
      .trimEnd()
      .split("\n");
    expect(lines).toEqual([
      "日本語       |",
      "한국어 text  |",
      "👍🏽           |",
      "e\u0301            |",
      "ー・         |",
    ]);
  });

  test("a directory is a list of links", async () => {
    write("dir/a #1 <b>.txt", "hello");
    write("dir/sub/x", "");
    const browser = await browserOf();
    const page = await browser.open(pathToFileURL(home("dir")).href);
    expect(page.text()).toMatch(/sub\/\[2\].*\na #1 <b>\.txt\[3\] +5 B/);
    expect(await browser.text(page.links[2], { from: page.url })).toBe("hello\n");
    await expect(browser.open(`${page.url}none`)).rejects.toThrow("no such file or directory");
  });

  test("NEL, LS and PS end lines, and a saved file keeps them", async () => {
    const [source, shown, browser] = ["a\u0085b\u2028c\u2029d", "a\nb\nc\nd\n", await browserOf()];
    for (const name of ["a.txt", "a.gmi", "a.html"]) expect(await browser.text(fileUrl(name, source))).toBe(shown);
    const article = await Article.parse(Buffer.from(`Subject: x\n\n${source}\n`));
    expect(renderArticle(article, { width: 80, headers: "none" }).map(lineText)).toEqual(["a", "b", "c", "d"]);
    const download = await browser.download(await browser.open(fileUrl("a.txt", source)), signal);
    expect(readFileSync(await download.save(home("saved/")), "utf8")).toBe(source);
  });

  test("a download keeps to its directory, overwrites nothing, and leaves no stump", async () => {
    const headers = { "content-type": "application/zip", "content-disposition": 'attachment; filename="../../.a.zip"' };
    const web = await serve({
      "/get": { headers, body: "PK" },
      "/cut": (_, response) =>
        void response.writeHead(200, { ...headers, "content-length": 99 }).write("P", () => response.destroy()),
    });
    const browser = await browserOf();
    const save = async (path) => (await browser.open(web.url(path))).save(home("in/"));
    expect([await save("/get"), await save("/get")]).toEqual([home("in/a.zip"), home("in/a-2.zip")]);
    await expect(save("/cut")).rejects.toThrow("hung up");
    expect(readdirSync(home("in"))).toEqual(["a-2.zip", "a.zip"]);
  });

  test("tabs keep their trail, and a session brings it back in another run", async () => {
    const [a, b, c] = ["a", "b", "c"].map((name) => fileUrl(`${name}.html`, `<title>${name}</title>`));
    const browser = await browserOf();
    const tab = browser.newTab();
    for (const url of [a, b]) await tab.visit({ url }, signal);
    await tab.go(-1, signal);
    await tab.visit({ url: c }, signal);
    await expect(tab.visit({ url: `${a}x` }, signal)).rejects.toThrow("no such file");
    await expect(tab.go(1, signal)).rejects.toThrow("no later page");
    browser.saveSession("work", [tab]);
    const later = await browserOf();
    const [restored] = later.restoreSession("work");
    await restored.go(-1, signal);
    expect([restored.visits.map(({ title }) => title), restored.current.page.url]).toEqual([["a", "c"], a]);
    expect(later.history.map(({ title }) => title)).toEqual(["a", "c", "b"]);
  });
});

describe("bad input", () => {
  test("a remote page gets at nothing local, and runs no script", async () => {
    const secret = fileUrl("secret.html", "Secret");
    const web = await serve({
      "/": html(
        `<script>document.write("ran")</script><a href="javascript:x()">js</a><img src="${secret}" alt=pic><form action="${secret}"><input></form><form action="javascript:x()"><input></form>`,
      ),
      "/frame": html(`<frameset><frame src="${secret}"></frameset>`),
      "/refresh": html(`<meta http-equiv=refresh content="0;url=${secret}">`),
      "/redirect": redirect(secret),
      "/program": redirect("ssh://localhost"),
    });
    const browser = await browserOf();
    const page = await browser.open(web.url("/"));
    expect(page.text()).toMatch(/^js \[pic\]\n/);
    const refusal = "Only a local page may lead to";
    await expect(browser.load(await page.submission(page.controls[0]), signal)).rejects.toThrow(refusal);
    await expect(page.submission(page.controls[1])).rejects.toThrow("Topi runs none");
    expect((await browser.fetchImages(page, page.imageSources, signal))[0].message).toContain(refusal);
    for (const url of [secret, ` ${secret}`, "FILE:/", "about:history"])
      expect(() => browser.route({ url, from: page.url })).toThrow(refusal);
    for (const path of ["/frame", "/refresh"]) expect(await browser.text(web.url(path))).not.toContain("Secret");
    for (const path of ["/redirect", "/program"])
      await expect(browser.open(web.url(path))).rejects.toThrow("no web address");
  });

  test("loops, floods, bombs and drips end at a stated limit", async () => {
    const web = await serve({
      "/loop": redirect("/loop"),
      "/a": html('<meta http-equiv=refresh content="0;url=b">'),
      "/b": html('<meta http-equiv=refresh content="0;url=a">'),
      "/flood": (_, response) => flood(response.writeHead(200, { "content-type": "text/html" })),
      "/bomb": html(gzipSync(Buffer.alloc(30e6, "x")), { "content-encoding": "gzip" }),
      "/damaged": html(Buffer.from("\x1f\x8bnonsense", "latin1"), { "content-encoding": "gzip" }),
      "/silent": () => undefined,
      "/drip": (_, response) => {
        const timer = setInterval(() => response.write("."), 10);
        response.on("close", () => clearInterval(timer));
      },
    });
    const [browser, hasty] = [await browserOf(), await browserOf({ timeout: 0.1 })];
    for (const path of ["/loop", "/a"]) await expect(browser.open(web.url(path))).rejects.toThrow("more than 10 times");
    for (const path of ["/flood", "/bomb"])
      await expect(browser.open(web.url(path))).rejects.toThrow("larger than 20 MB");
    await expect(browser.open(web.url("/damaged"))).rejects.toThrow("compression is damaged");
    await expect(hasty.open(web.url("/silent"))).rejects.toThrow("no answer in 0.1 s");
    await expect(hasty.open(web.url("/drip"))).rejects.toThrow("takes too long (over 1 s)");
  });

  test.each(["a.txt", "a.gmi", "a.html"])("%s of absurdly many lines is refused", async (name) => {
    await expect((await browserOf()).open(fileUrl(name, "<p>\n".repeat(4e6)))).rejects.toThrow("more than 300,000");
  });

  test("frames that nest for ever stop", async () => {
    const routes = new Proxy({}, { get: (_, path) => html(`<frameset><frame src="${String(path)}x"></frameset>`) });
    const web = await serve(routes);
    expect(await (await browserOf()).text(web.url("/"))).toBe("Only the first 12 frames are shown.\n");
  });

  test.each(["<div>", "<table><tr><td>", "<ul><li>", "<form><button>", "<a href=x id=x><blockquote>"])(
    "%s nested absurdly",
    async (tag) => {
      const page = await (await browserOf()).open(fileUrl("deep.html", `${tag.repeat(20_000)}bottom`));
      expect(page.text(80).replace(/[\s>]/g, "")).toContain("bottom");
      expect(Math.max(...page.lines(80).map((line) => widthOf(lineText(line))))).toBeLessThanOrEqual(80);
    },
  );

  test("an image is fetched only on request", async () => {
    const web = await serve({ "/": html("<img src=a.png alt=A>"), "/a.png": png(8, 8) });
    const browser = await browserOf();
    const page = await browser.open(web.url("/"));
    expect(web.requests).toHaveLength(1);
    await browser.fetchImages(page, page.imageSources, signal);
    expect([...page.images]).toEqual([[web.url("/a.png"), png(8, 8)]]);
  });
});

describe("handlers", () => {
  const route = async (url, handlers) => (await browserOf({ handlers })).route({ url });

  test("a pattern goes before a scheme, and http serves for https", async () => {
    const handlers = {
      http: { command: ["firefox"] },
      "https://*.example.org/*": "browser",
      cool: (url) => `got ${url}`,
    };
    expect(await route("https://www.example.org/a", handlers)).toEqual({ kind: "browser" });
    const spoof = "https://example.com/.example.org/";
    expect(await route(spoof, handlers)).toMatchObject({ argv: ["firefox", spoof], needsConsent: false });
    expect((await route("COOL:x", handlers)).run()).toBe("got cool:x");
    for (const url of ["news:a.b", "nntp://h/a", "mailto:a@example.org", "group:a"])
      expect((await route(url)).kind).toBe("reader");
  });

  test("telnet and ssh have defaults, which ask first and take no option from a URL", async () => {
    expect(await route("ssh://ada@example.org:2222")).toMatchObject({
      argv: ["ssh", "-l", "ada", "-p", "2222", "--", "example.org"],
      needsConsent: true,
    });
    expect((await route("telnet://example.org:23")).argv).toEqual(["telnet", "--", "example.org", "23"]);
    for (const url of ["ssh://-oProxyCommand=x", "ssh://-x@example.org", "telnet://-n"])
      await expect(route(url)).rejects.toThrow("names no host");
    await expect(route("--help", { "*": { command: ["x"] } })).rejects.toThrow("is no URL");
  });

  test("$BROWSER is the fallback, and without it the error says what to configure", async () => {
    vi.stubEnv("BROWSER", "");
    await expect(route("irc://example.org")).rejects.toMatchObject({
      hint: expect.stringContaining('handlers: { "irc"'),
    });
    vi.stubEnv("BROWSER", "open -a '%s':other");
    expect((await route("irc:$(x)")).argv).toEqual(["/bin/sh", "-c", 'open -a "$1"', "sh", "irc:$(x)"]);
  });
});

test.each([
  ["example.org/a?b", "https://example.org/a?b"],
  ["localhost:8080", "http://localhost:8080/"],
  ["gemini://example.org", "gemini://example.org"],
  ["/tmp/a #b", "file:///tmp/a%20%23b"],
  ["herd of gnus", "https://example.org/?q=herd%20of%20gnus"],
  ["w a&b", "https://example.org/w/a%26b"],
  ["w: gnu", "https://example.org/w/gnu"],
  ["constructor x", "https://example.org/?q=constructor%20x"],
])("what is typed as %j goes to %s", async (typed, url) => {
  const browser = await browserOf({
    searchEngines: { default: "https://example.org/?q=%s", w: "https://example.org/w/%s" },
  });
  expect(browser.address(typed, "search")).toBe(url);
});

test("bookmarks come in from lynx, w3m and Bombadillo, each once", async () => {
  const files = [
    write(
      "lynx_bookmarks.html",
      '<head>\n<title>Bookmark file</title>\n</head>\nHelp.\n\n<p>\n<ol>\n<LI><a href="http://example.org/?a&amp;b">A &amp; B</a>\n',
    ),
    write(
      "w3m.html",
      '<html><body>\n<h1>Bookmarks</h1>\n<h2>Café</h2>\n<ul>\n<li><a href="http://example.org/w">W</a>\n<!--End of section-->\n</ul>',
    ),
    write(
      "b.ini",
      "[SETTINGS]\nhomeurl=gopher://example.org/\n[BOOKMARKS]\na=b=gemini://example.org/?x=y\nHole=example.org:70/1/\n[CERTS]\nexample.org=AB\n",
    ),
  ];
  const { bookmarks } = await browserOf();
  for (const [i, file] of [...files, files[0]].entries()) expect(await bookmarks.import(file)).toBe([1, 1, 2, 0][i]);
  expect((await browserOf()).bookmarks.all.map(({ section, title, url }) => [section, title, url])).toEqual([
    ["", "A & B", "http://example.org/?a&b"],
    ["Café", "W", "http://example.org/w"],
    ["", "a=b", "gemini://example.org/?x=y"],
    ["", "Hole", "gopher://example.org:70/1/"],
  ]);
  await expect(bookmarks.import(write("notes", "hello"))).rejects.toThrow("has no bookmarks");
});
