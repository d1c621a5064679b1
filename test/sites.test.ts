import { mkdirSync } from "node:fs";
import { antenna, discourse, mhonarc, pipermail, publicInbox, shimbun } from "@topi/backends";
import { afterEach, beforeEach, describe, expect, test, vi } from "vitest";
import { backendContract } from "../packages/core/src/testing/index.ts";
import { hasMhonarc, hasPublicInbox, startMhonarc, startPublicInbox } from "./servers/archivers.js";
import { makeCertificates } from "./servers/common.js";
import { hasMolly, startMolly, startScriptedGemini } from "./servers/gemini.js";
import { hasGophernicus, startGophernicus } from "./servers/gopher.js";
import { forgetProxies, startHttp } from "./servers/http.js";
import { browserOf, html, png, running, serve } from "./support/browser.js";
import { home, mboxOf, message, reply } from "./support/mail.js";
import { linesOf, readerOf } from "./support/reader.js";

beforeEach(forgetProxies);
afterEach(() => vi.useRealTimers());

/** Checks the site in a new reader. */
async function visit(site, options) {
  const group = await readerOf({ servers: { web: shimbun({ sites: { a: site } }) } }, options).group("web:a");
  await group.check();
  return group;
}

const index = (names, more = "") =>
  html(
    `${names.map((name) => `<li class=post><a href="/${name}">${name}</a> <b>Ada</b> <time datetime="2020-01-06T12:00Z">Monday</time>`).join("")}${more}`,
  );
const post = (name) => html(`<nav>Menu</nav><main><p>Text of ${name}<aside>Buy</aside></main>`);
const SELECTORS = { items: ".post", from: "b", date: "time", older: "a.older", content: "main", remove: "aside" };

async function blog(options) {
  const older = (path) => `<a class=older href="${path}">Older</a>`;
  const pages = {
    "/": index(["d", "c"], older("/2")),
    "/2": index(["b"], older("/3")),
    "/3": index(["a"], older("/")),
  };
  const web = await serve({ ...pages, ...Object.fromEntries([..."abcde"].map((name) => [`/${name}`, post(name)])) });
  const paths = () =>
    web.requests
      .splice(0)
      .map(({ url }) => url)
      .sort()
      .join(" ");
  return { ...web, paths, site: { url: web.url("/"), ...SELECTORS, ...options } };
}

describe("the contract", () => {
  const clauses = backendContract(async () => {
    const names = [];
    const web = await startHttp({
      "/": () => html(names.map((name, i) => `<a href="/${names.length - i}">${name}</a>`).join("")),
    });
    const items = (page) => page.select("a").map(({ link, text }) => ({ url: link, subject: text, text }));
    const deliver = (bytes) => void names.unshift(/^Subject: (.*)/m.exec(bytes)[1]);
    return {
      method: shimbun({ sites: { a: { url: web.url("/"), items } } }),
      group: "a",
      deliver,
      stop: web.stop,
      writesMessages: true,
    };
  });
  for (const { name, run } of clauses) test(name, run);
});

describe("a site of selectors", () => {
  test("lists its headlines, and fetches an article once, when it is read", async () => {
    const web = await blog();
    const group = await visit(web.site);
    const lines = [...(await group.summary())];
    expect(lines.map(({ subject }) => subject)).toEqual(["b", "c", "d"]);
    expect(lines[0]).toMatchObject({ from: "Ada", date: new Date("2020-01-06T12:00Z") });
    expect(web.paths()).not.toMatch(/[a-d3]/);
    expect((await group.article(1)).text).toBe(`Text of b\n\n${web.url("/b")}\n`);
    expect((await (await visit(web.site, { offline: true })).article(1)).text).toContain("Text of b");
    expect(web.paths()).toBe("/b");
  });

  test("reads no more indexes than it must, and more when the range grows", async () => {
    const web = await blog({ indexRange: "last" });
    expect(await linesOf(visit(web.site))).toEqual([" c", " d"]);
    const all = { ...web.site, indexRange: "all" };
    expect(await linesOf(visit(all))).toEqual([" c", " d", " a", " b"]);
    web.paths();
    await visit(all);
    expect(web.paths()).toBe("/");
  });

  test("prefetches, embeds images, and takes the reader view if no content is named", async () => {
    const web = await blog({ prefetch: true, images: true, content: undefined, indexRange: 1 });
    const prose = "<p>The herd crosses the river at dawn, and waits, and crosses back again.".repeat(12);
    web.routes["/c"] = html(
      `<nav><a href=/>Menu</a></nav><article>${prose}<img src=a.png alt=Herd><img src=gone.png alt=Gone></article>`,
    );
    web.routes["/a.png"] = { headers: { "content-type": "image/png" }, body: png(8, 8) };
    await visit(web.site);
    const article = await (await visit(web.site, { offline: true })).article(1);
    expect(article.text).toMatch(/^The herd.*\[Herd\] \[Gone\]/s);
    expect(article.parts.map(({ type }) => type)).toEqual(["text/html", "image/png"]);
    expect(Buffer.from(article.parts[1].content)).toEqual(png(8, 8));
  });

  test("expires what was read, unless it is ticked, and for good", async () => {
    const web = await blog({ expiryDays: 7 });
    const group = await visit(web.site);
    group.setLevel(3);
    await group.mark("read", [1]);
    await group.mark("ticked", [2]);
    expect((await visit(web.site)).articles.toString()).toBe("1-3");
    vi.useFakeTimers({ now: Date.now() + 8 * 86_400_000, toFake: ["Date"] });
    await visit(web.site);
    expect(await linesOf(visit({ ...web.site, indexRange: 1 }))).toEqual(["!c", " d"]);
  });

  test("says so when its selectors stop matching, and keeps its articles", async () => {
    const web = await blog();
    await (await visit(web.site)).article(1);
    web.routes["/"] = web.routes["/c"] = html("<p>Redesigned");
    const group = await visit(web.site);
    expect(group.error.message).toBe(`The selector ".post" finds no articles in ${web.url("/")}`);
    expect(await linesOf(group)).toEqual([" b", " c", " d"]);
    expect((await group.article(1)).text).toContain("Text of b");
    await expect(group.article(2)).rejects.toThrow('The selector "main" finds no content');
    expect((await visit({ ...web.site, items: () => [] })).error.message).toContain("definition finds no articles");
    delete web.routes["/"];
    expect(await linesOf(visit(web.site))).toEqual([" b", " c", " d"]);
  });

  test("a bad definition is named", async () => {
    const { site } = await blog();
    expect(() => shimbun({ sites: { a: { ...site, indexRange: 0 } } })).toThrow("shimbun().sites.a.indexRange must be");
    await expect(visit({ ...site, items: "a[" })).rejects.toThrow('"a[" is no CSS selector');
    await expect(visit({ ...site, items: (page) => page.first("none").link })).rejects.toThrow("items function fails");
  });

  test("cannot be led to a local file, or write its own headers", async () => {
    const web = await serve({ "/": html('<a href="file:///etc/passwd">Hi&#10;Bcc: x</a>') });
    const group = await visit({ url: web.url("/"), items: "a" });
    expect(await linesOf(group)).toEqual([" Hi Bcc: x"]);
    await expect(group.article(1)).rejects.toThrow("Only a local page");
  });
});

describe("archives keep their threads", () => {
  const hour = (n) => ({ Date: `Mon, 06 Jan 2020 ${10 + n}:00:00 +0000`, To: "list@example.org" });
  const MESSAGES = [
    message("gnus", {
      ...hour(1),
      From: "=?utf-8?q?Zo=C3=AB?= Ng <zoe-n@example.org>",
      body: "a < b & c\n> quoted\nhttp://example.org/x\n",
    }),
    message("other", { ...hour(2), Subject: "=?utf-8?q?caf=C3=A9?=" }),
    reply("yes", "gnus", hour(3)),
    reply("no", "yes", hour(4)),
  ];
  const THREADS = [" gnus", "  yes", "   no", " café"];

  test.skipIf(!hasMhonarc).each([[[]], [["-multipg", "-idxsize", "2"]], [["-multipg", "-idxsize", "3", "-reverse"]]])(
    "MHonArc %j",
    async (options) => {
      const web = await running(startMhonarc(home("archive"), mboxOf(...MESSAGES), ...options));
      const group = await visit(mhonarc(web.url("/maillist.html")));
      expect(await linesOf(group)).toEqual(THREADS);
      const article = await group.article("<gnus@example.org>");
      expect([article.from, article.text]).toEqual([
        "Zoë Ng <zoe-n@example.org>",
        "a < b & c\n> quoted\nhttp://example.org/x\n",
      ]);
      expect(article.header("date")).toBe(hour(1).Date);
    },
  );

  test.skipIf(!hasPublicInbox)("public-inbox", async () => {
    const { url } = await running(startPublicInbox(home("inbox"), MESSAGES));
    const group = await visit(publicInbox(url, { indexRange: "all" }));
    expect([group.error, await linesOf(group)]).toEqual([undefined, THREADS]);
    expect((await group.article("<gnus@example.org>")).text).toContain("a < b & c\n> quoted\n");
  });

  test("Pipermail, on pages written after its templates", async () => {
    const item = (depth, n, subject) =>
      `<!--${depth} 0157831200${n}- -->\n<LI><A HREF="00000${n}.html">${subject}\n</A><A NAME="${n}">&nbsp;</A>\n<I>Ada\n</I>\n`;
    const page = (subject) =>
      html(
        `<BODY><H1>${subject}</H1>\n<B>Ada</B>\n<A HREF="mailto:list%40example.org?Subject=x">ada at example.org\n</A><BR>\n<I>Mon Jan  6 12:00:00 UTC 2020</I>\n<P><HR><!--beginarticle-->\n<PRE>&gt;<i> a\n</I>b\n</PRE>`,
      );
    const web = await serve({
      "/list/": html('<A href="2020-January/thread.html">[ Thread ]</a><A href="2020-January/date.html">[ Date ]</a>'),
      "/list/2020-January/thread.html": html(
        `<ul>${item(0, 0, "gnus")}<UL>${item(1, 2, "yes")}<UL>${item(2, 3, "no")}</UL></UL>${item(0, 1, "caf&#233;")}</ul>`,
      ),
      ...Object.fromEntries(
        ["gnus", "caf&#233;", "yes", "no"].map((subject, n) => [`/list/2020-January/00000${n}.html`, page(subject)]),
      ),
    });
    const group = await visit(pipermail(web.url("/list")));
    expect(await linesOf(group)).toEqual(THREADS);
    const article = await group.article(1);
    expect([article.from, article.header("date"), article.text]).toEqual([
      "Ada <ada@example.org>",
      "Mon, 06 Jan 2020 12:00:00 +0000",
      "> a\nb\n",
    ]);
  });

  test("Discourse, on replies written after its API", async () => {
    const postOf = (id, post_number, reply_to_post_number = null) => ({
      ...{ id, post_number, reply_to_post_number, topic_id: 7, topic_title: "Gnus", username: "ada" },
      ...{ created_at: "2020-01-06T12:00:00.000Z", cooked: `<p>Post ${post_number}</p>` },
    });
    const json = (...posts) => ({
      headers: { "content-type": "application/json" },
      body: JSON.stringify({ latest_posts: posts }),
    });
    const web = await serve({
      "/posts.json": json(postOf(14, 4), postOf(13, 3, 2)),
      "/posts.json?before=13": json(postOf(12, 2), postOf(11, 1)),
      "/posts.json?before=11": json(),
    });
    const group = await visit(discourse(web.origin, { indexRange: "all" }));
    expect([group.error, await linesOf(group)]).toEqual([
      undefined,
      [" Gnus", "  Re: Gnus", "   Re: Gnus", "  Re: Gnus"],
    ]);
    expect((await group.article(3)).text).toBe(`Post 3\n\n${web.url("/t/7/3")}\n`);
  });
});

describe("as a SOURCE", () => {
  const GEMLOG = "# Ada's log\n=> b.gmi 2020-02-01 - Second\n=> a.gmi 2020-01-01 First\n=> / Home\n";

  test.skipIf(!hasMolly)("a gemlog on Molly Brown", async () => {
    const server = await running(
      startMolly({ "log/index.gmi": GEMLOG, "log/a.gmi": "# First\nHello\n=> b.gmi Next\n" }),
    );
    await readerOf({}).add(server.url("/log"));
    const [group] = readerOf({}).groups();
    await group.check();
    expect(await linesOf(group)).toEqual([" First", " Second"]);
    const article = await group.article(1);
    expect([article.from, article.links[0]]).toEqual(["Ada's log", server.url("/log/b.gmi")]);
    expect(article.text).toMatch(/^First\n\nHello\n→ Next\[1\]/);
  });

  test.skipIf(!hasGophernicus)("a phlog on Gophernicus", async () => {
    const server = await running(
      startGophernicus({ "log/2020-01-05-a.txt": "Dug.\n", "log/2020-02-10-b.txt": "Deeper.\n" }),
    );
    const group = await readerOf({}).group(server.url("/1/log/"));
    const lines = Array.from(await group.summary(), ({ subject, date }) => [subject, date.toISOString().slice(0, 10)]);
    expect(lines).toEqual([
      ["2020-01-05-a.txt", "2020-01-05"],
      ["2020-02-10-b.txt", "2020-02-10"],
    ]);
    expect((await group.article(2)).text).toBe("Deeper.\n");
  });

  test("an Atom feed in Gemini, whose certificate the browser can purge", async () => {
    const [old, fresh] = ["old", "new"].map((name) => makeCertificates(mkdirSync(home(name), { recursive: true })));
    const atom =
      '<feed xmlns="http://www.w3.org/2005/Atom"><entry><title>First</title><link href="a.gmi"/></entry></feed>';
    const server = await running(startScriptedGemini({ "/atom.xml": `20 application/atom+xml\r\n${atom}` }, old));
    const group = await readerOf({}).group(server.url("/atom.xml"));
    expect(await linesOf(group)).toEqual([" First"]);
    server.present(fresh);
    await group.check();
    expect(group.error.message).toContain("has changed");
    (await browserOf()).purge("*");
    await group.check();
    expect(group.error).toBeUndefined();
  });
});

test("the antenna makes an article of each change, and one page's fault stops no other", async () => {
  const page = (price, clock) =>
    html(`<title>Shop</title><p><a href=/>Gnu</a><p>Price: ${price}<p class=clock>${clock}`);
  const web = await serve({ "/": page(10, "noon") });
  const pages = [{ url: web.url("/"), ignore: ".clock" }, web.url("/gone")];
  const group = await readerOf({ servers: { watch: antenna({ pages }) } }).group("watch");
  for (const next of [page(10, "noon"), page(10, "one"), page(12, "two"), page(10, "three")]) {
    web.routes["/"] = next;
    await group.check();
  }
  expect(await linesOf(group)).toEqual([" Shop (+1 -1)", "  Shop (+1 -1)"]);
  expect((await group.article(1)).text).toBe(`${web.url("/")}\n\n  Gnu\n- Price: 10\n+ Price: 12\n`);
  expect(group.error.message).toBe(`${web.url("/gone")} answers 404 Not Found`);
});
