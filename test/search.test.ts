import { existsSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { imap, maildir, mbox, nntp, rss, virtual } from "@topi/backends";
import fc from "fast-check";
import { afterAll, beforeAll, describe, expect, onTestFinished, test, vi } from "vitest";
import { ACCOUNT } from "./servers/common.js";
import { Dovecot } from "./servers/dovecot.js";
import { rssOf } from "./servers/http.js";
import { Inn } from "./servers/inn.js";
import { ScriptedNntp } from "./servers/scripted-nntp.js";
import { CORPUS, hasCorpus, hasDovecot, hasInn } from "./support/available.js";
import { examples, picture } from "./support/examples.js";
import { start } from "./support/keyboard.js";
import { home, mboxOf, message, reply, write, writeMaildir } from "./support/mail.js";
import { json, topi } from "./support/program.js";
import { linesOf, readerOf } from "./support/reader.js";

const INDEX = ".cache/topi/index-1.sqlite";
const base64 = (text) => Buffer.from(text).toString("base64");
const multipart = (kind, ...parts) => ({
  "Content-Type": `multipart/${kind}; boundary="b"`,
  body: `${parts.map((part) => `--b\n${part}\n`).join("")}--b--\n`,
});

async function found(reader, query, options) {
  const { group } = await reader.search(query, options);
  const ids = Array.from(await group.summary({ all: true }), ({ messageId }) => /<(.*)@/.exec(messageId)?.[1]);
  return ids.sort().join(" ");
}

function servers() {
  const inbox = {
    "cur/1:2,S": message("plain", { body: "The quick brown fox.\n", To: "Grace <grace@example.org>" }),
    "cur/2:2,F": message("accents", {
      From: "=?iso-8859-1?q?Ren=E9_M=FCller?= <rene@example.org>",
      Date: "Tue, 15 Jun 2021 12:00:00 +0000",
      "Content-Type": "text/plain; charset=iso-8859-1",
      "Content-Transfer-Encoding": "quoted-printable",
      body: "Un caf=E9 dans la Stra=DFe, a brown qui=\nck one.\n",
    }),
    "new/3": message("html", {
      "Content-Type": "text/html",
      body: '<style>p { color: teal }</style><p class="banner">Ele<b>phant</b> &amp; na&iuml;ve</p><p>tusk</p>',
    }),
    "new/4": message("cjk", {
      "Content-Transfer-Encoding": "base64",
      body: base64("東京都のデータベース。我们在北京\n大学。Привет"),
    }),
    "new/5": message(
      "attached",
      multipart(
        "mixed",
        "\nSee the fox.",
        `Content-Type: application/pdf\nContent-Disposition: attachment; filename*=utf-8''r%C3%A9sum%C3%A9.pdf\n\nbinaryjunk`,
        `Content-Type: message/rfc822\n\n${message("inner", { body: "walrus" })}`,
      ),
    ),
    "new/6": message("signed", {
      Cc: "grace@example.org",
      ...multipart("signed", "\nA promise.", 'Content-Type: application/pgp-signature; name="signature.asc"\n\nsig'),
    }),
    "new/7": message("secret", { body: "-----BEGIN PGP MESSAGE-----\n\nciphertext\n-----END PGP MESSAGE-----\n" }),
  };
  write("old/sent", mboxOf(reply("answer", "plain", { body: "A fox indeed.\n", Date: "1 Feb 2020 12:00 +0000" })));
  write("old/list", mboxOf(reply("thanks", "answer", { Date: "2 Feb 2020 12:00 +0000" })));
  return { mail: maildir({ path: writeMaildir("Maildir", inbox) }), old: mbox({ path: "~/old" }) };
}

const SCORING = [{ from: "rene", groups: "INBOX", score: 50 }];

test.each([
  ["fox", "answer attached plain"],
  ["QUICK brown", "accents plain"],
  ['"quick brown"', "plain"],
  ["qui*", "accents plain"],
  ["cafe strasse", "accents"],
  ["from:MULLER CAFÉ", "accents"],
  ["from:fox", ""],
  ["to:grace@example.org", "plain signed"],
  ["subject:html", "html"],
  ["body:html", ""],
  ["elephant naive tusk", "html"],
  ["teal or banner or amp", ""],
  ["東京", "cjk"],
  ["データ 北京大学 привет", "cjk"],
  ["京東 or テータ", ""],
  ["has:attachment", "attached"],
  ["attachment or binaryjunk or ciphertext", ""],
  ["resume.pdf walrus", "attached"],
  ["fox and not (has:attachment or group:sent)", "plain"],
  ["fox -quick", "answer attached"],
  ["tusk or fox indeed", "answer html"],
  ["group:old", "answer thanks"],
  ["group:old:l*", "thanks"],
  ["mark:ticked or mark:read", "accents plain"],
  ["fox mark:unread", "answer attached"],
  ["since:2021", "accents"],
  ["since:2020-01-20 before:2020-03", "answer thanks"],
  ["since:1w", ""],
  ["score:50", "accents"],
  ["score:>50", ""],
  ["brown score:<=0", "plain"],
  ["thread:<thanks@example.org>", "answer plain thanks"],
  ['"fox" NEAR {body}', ""],
])("%s finds %j", async (query, expected) => {
  expect(await found(readerOf({ servers: servers(), scoring: SCORING }), query)).toBe(expected);
});

test.each([
  ["", "is empty"],
  ['"fox', "quotation mark that is not closed"],
  ["(fox", '"(" that is not closed'],
  ["fox)", "closes nothing"],
  ["fox and", 'needs a term after "and"'],
  ["or fox", 'needs a term before "or"'],
  ["from:", 'needs something after "from:"'],
  ["form:ada", "is no field"],
  ["since:2021-02-30", "is no date"],
  ["mark:red", "is no mark"],
  ["score:high", "is no score"],
  ["*", "no letter or digit"],
  ["(".repeat(9999), "more than 500 terms"],
])("the query %.20s is refused", async (query, words) => {
  await expect(readerOf({}).search(query)).rejects.toMatchObject({
    kind: "usage",
    message: expect.stringContaining(words),
  });
});

test("no query gets an error from SQLite", async () => {
  const reader = readerOf({ servers: servers() });
  const piece = fc.oneof(
    fc.constantFrom(...'" ( ) * - ^ : from: NEAR and or not fox 東 \0 \ud800 \u0301'.split(" "), " "),
    fc.string({ unit: "binary", maxLength: 3 }),
  );
  const run = async (pieces) => {
    const outcome = await reader.search(pieces.join("")).catch((error) => error);
    expect(outcome.message ?? "The query was fine").toMatch(/^The query /);
  };
  await fc.assert(fc.asyncProperty(fc.array(piece, { maxLength: 6 }), run), { numRuns: 150 });
});

test("results are threaded across groups, and their marks reach the originals", async () => {
  const reader = readerOf({ servers: servers() });
  const { group, origins } = await reader.search("thread:plain@example.org");
  expect(await linesOf(group)).toEqual(["Oplain", "  answer", "   thanks"]);
  await group.mark("ticked", group.articles);
  expect(readdirSync(home("Maildir/cur"))).toContain("1:2,FS");
  expect([...origins.values()].map(({ group, number }) => group.marks.ticked.has(number))).toEqual([true, true, true]);
  expect(
    reader
      .groups({ level: 9 })
      .map(({ name }) => name)
      .sort(),
  ).toEqual(["mail:INBOX", "old:list", "old:sent"]);
});

test("feeds are searched too", async () => {
  const path = write("feed.xml", rssOf({ title: "Item", guid: "1", description: "An &lt;em&gt;okapi&lt;/em&gt;" }));
  const reader = readerOf({ servers: { feeds: rss({ feeds: { zoo: path } }) } });
  const sizes = [await reader.search("okapi"), await reader.search("em")].map(({ group }) => group.articles.size);
  expect(sizes).toEqual([1, 0]);
});

describe("the index", () => {
  const update = async (reader, signal) => (await (await reader.searching()).index({ signal })).indexed;

  test("follows deliveries, deletions and edits", async () => {
    const reader = readerOf({ servers: servers() });
    expect([await update(reader), await update(reader)]).toEqual([9, 0]);
    write("Maildir/new/8", message("later", { body: "fox" }));
    rmSync(home("Maildir/new/5"));
    expect([await update(reader), await found(reader, "fox")]).toEqual([1, "answer later plain"]);
    await (await reader.group("old:sent")).replace(1, Buffer.from(message("answer", { body: "A wolf.\n" })));
    expect([await found(reader, "fox"), await found(reader, "wolf")]).toEqual(["later plain", "answer"]);
  });

  test("goes on from where it was stopped", async () => {
    const body = `${"word ".repeat(100_000)}\n`;
    const config = {
      servers: {
        old: mbox({ path: write("big", mboxOf(...Array.from({ length: 20 }, (_, i) => message(`m${i}`, { body })))) }),
      },
    };
    const [first, stop] = [readerOf(config), new AbortController()];
    (await first.searching()).indexer.progress.on(() => stop.abort());
    await expect(update(first, stop.signal)).rejects.toMatchObject({ name: "AbortError" });
    await first.close();
    const second = readerOf(config);
    expect([await update(second), (await second.search("word")).group.articles.size]).toEqual([13, 20]);
  });

  test("reaches the end of a long article", async () => {
    const long = message("long", { body: `${"word\n".repeat(150_000)}okapi\n` });
    const config = {
      a: mbox({ path: write("long", mboxOf(long)) }),
      b: maildir({ path: writeMaildir("M", { "new/1": long }) }),
    };
    expect(await found(readerOf({ servers: config }), "okapi")).toBe("long long");
  });

  test.each([0, 4096, 30_000])("is rebuilt if it is damaged from byte %i", async (from) => {
    const path = write("box", mboxOf(...Array.from({ length: 200 }, (_, i) => message(`m${i}`))));
    await topi("index", path);
    writeFileSync(home(INDEX), readFileSync(home(INDEX)).fill(7, from));
    expect(await topi("search", "m7", path)).toMatchObject({
      stdout: expect.stringMatching("box 8"),
      stderr: expect.stringMatching("damaged"),
    });
  });

  test.skipIf(!hasCorpus)("finds each real message by a word that its rendering shows", async () => {
    const reader = readerOf({});
    for (const source of ["mail/notmuch/lkml", "mail/mimekit-mbox"]) {
      const groups = await reader.locate(join(CORPUS, source)).server.list();
      await (await reader.searching()).index({ groups });
      for (const group of groups) {
        for (const number of group.articles) {
          const [section] = (await group.article(number)).sections;
          const word = section?.text?.split("-----BEGIN PGP")[0].match(/(?<= )\p{L}{6,}(?= )/u)?.[0];
          if (!word) continue;
          const { articles } = await (await reader.searching()).find(word, [group]);
          expect(articles[0].has(number), `${word} in ${group.name} ${number}`).toBe(true);
        }
      }
    }
  });
});

test("a saved search stays current, but keeps what is being read", async () => {
  const saved = virtual({
    groups: { foxes: { query: "fox mark:unread" }, best: { query: "score:>0", parts: "mail:*" } },
  });
  const reader = readerOf({ servers: { ...servers(), saved }, scoring: SCORING });
  await reader.check();
  reader.watch();
  const group = await reader.group("saved:foxes");
  expect([group.articles.size, await linesOf(reader.group("saved:best"))]).toEqual([2, ["!accents"]]);
  write("Maildir/new/8", message("later", { body: "fox" }));
  await vi.waitFor(() => expect(group.unread.size).toBe(3), 20_000);
  const release = reader.watcher.hold(group);
  await group.catchUp();
  await group.check();
  expect(group.articles.size).toBe(3);
  release();
  reader.watcher.update();
  await vi.waitFor(() => expect(group.articles.size).toBe(0), 20_000);
});

describe("keys", () => {
  const sorted = (expected) => (keyboard) =>
    vi.waitFor(
      () =>
        expect(
          picture(keyboard)
            .match(/[a-z]+/g)
            .sort()
            .join(" "),
        ).toBe(expected),
      10_000,
    );
  examples(
    () => start({ servers: servers() }),
    [
      ["G G 'fox' RET", sorted("answer attached plain")],
      ["G G 'fox' RET q G G 'unicorn' RET", /Nothing found/],
      ["G G '(fox' RET", /The query has a "\(" that is not closed/],
      ["j 'old:sent' RET C-u G G 'fox' RET", sorted("answer")],
      ["j 'old:sent' RET G G 'indeed' RET ! q j 'old:sent' RET RET", ">answer!"],
      ["G G 'indeed' RET R", /To: Ada/],
      ["G g 'fox' RET 'foxes' RET", /foxes/],
      ["G g 'fox' RET 'foxes' RET RET", sorted("answer attached plain")],
      ["j 'old:sent' RET RET A G", "plainO >.answer ..thanks"],
      ["j 'old:sent' RET RET A G q", ">answer"],
    ],
  );

  test("a draft, which may quote what was decrypted, is never indexed", async () => {
    const { reader } = await (await start({ servers: servers(), identity: { address: "me@example.org" } })).press(
      "m 'hush' C-c C-d",
    );
    const drafts = await reader.servers.find(({ name }) => name === "drafts").list();
    await Promise.all(drafts.map((group) => group.check()));
    expect(drafts.some(({ articles }) => articles.size)).toBe(true);
    expect((await (await reader.searching()).index({ groups: drafts })).indexed).toBe(0);
  });
});

test("the verbs index and search, on a thread of their own", async () => {
  const many = Array.from({ length: 300 }, (_, i) => message(`m${i}`));
  const path = write("many", mboxOf(...many, message("root", { body: "okapi\n" })));
  write("few", mboxOf(reply("leaf", "root", { body: "okapi\n" })));
  const twice = await Promise.all([json("index", path), json("index", path)]);
  expect(twice.some(([{ indexed }]) => indexed === 301)).toBe(true);
  expect(await json("index", path)).toEqual([{ indexed: 0 }]);
  expect(await json("search", "okapi", path, "./few")).toMatchObject([
    { group: "many", number: 301, subject: "root", depth: 0, parent: null, mark: " " },
    { group: "few", number: 1, subject: "leaf", depth: 1, parent: "<root@example.org>" },
  ]);
  expect((await topi("search", "okapi", path)).stdout).toMatch(/^many 301 .*root\n$/);
  expect(await topi("search", "a and")).toMatchObject({
    status: 2,
    stderr: 'topi: The query needs a term after "and"\n',
  });
  expect(existsSync(home(INDEX))).toBe(true);
});

test("a server that cannot search, or is down, leaves what is cached", async () => {
  const server = await ScriptedNntp.start();
  onTestFinished(() => server.stop());
  for (const id of ["one", "two"]) server.add(message(id, { body: "okapi\n" }));
  const reader = readerOf({ servers: { news: nntp({ host: "127.0.0.1", port: server.port }) } });
  const [group] = await reader.add("news:misc.test");
  await group.article(1);
  expect((await reader.search("okapi")).notes).toEqual([
    expect.stringMatching("Could not ask news.*XPAT"),
    "The text of 1 article was not searched (not downloaded)",
  ]);
  await group.summary();
  server.stop();
  expect([await found(reader, "okapi"), await found(reader, "subject:two")]).toEqual(["one", "two"]);
});

describe.skipIf(!hasInn)("real INN", () => {
  let inn: Inn;
  beforeAll(async () => {
    inn = await Inn.start();
  });
  afterAll(() => inn?.stop());

  test("is asked by XPAT about headers, and the cache about bodies", async () => {
    await inn.load("local.test", [
      message("a", { Subject: "Big Okapi [x]" }),
      message("b", { body: "okapi\n" }),
      message("c", { From: "grace@example.org" }),
    ]);
    const reader = readerOf({ servers: { news: nntp({ host: "localhost", port: inn.port, ca: inn.ca }) } });
    const [group] = await reader.add("news:local.test");
    expect((await reader.search("okapi")).notes).toEqual([
      "Asked the server news (headers only)",
      "The text of 2 articles was not searched (not downloaded)",
    ]);
    expect(await found(reader, 'from:GRACE@example.org or "a\r\nQUIT,!["')).toBe("c");
    await group.article(2);
    expect(await found(reader, "okapi")).toBe("a b");
  });
});

describe.skipIf(!hasDovecot)("real Dovecot", () => {
  let server: Dovecot;
  beforeAll(async () => {
    server = await Dovecot.start();
  });
  afterAll(() => server?.stop());

  test("is asked about what is not cached, and gets the marks", async () => {
    const user = server.newUser();
    const utf8 = { "Content-Type": "text/plain; charset=utf-8", "MIME-Version": "1.0" };
    const messages = [
      message("a", { body: "An okapi in 東京.\n", ...utf8 }),
      message("b", { Cc: "grace@example.org", ...multipart("mixed", "\nokapi", "Content-Type: application/pdf\n\nx") }),
      message("c", { body: 'say "hi\\"\n' }),
    ];
    for (const text of messages)
      await server.as(user, (client) => client.append("INBOX", text.replaceAll("\n", "\r\n")));
    const work = imap({ host: "localhost", port: server.port, tls: "none", user, password: ACCOUNT.password });
    const reader = readerOf({ servers: { work } });
    const { group, notes } = await reader.search("okapi");
    expect([group.articles.size, notes]).toEqual([2, ["Asked the server work"]]);
    const queries = ["東京", "okapi not to:grace", "has:attachment", "not okapi since:2020", '"hi\\"', '"a\r\nLOGOUT"'];
    const answers = [];
    for (const query of queries) answers.push(await found(reader, query));
    expect(answers).toEqual(["a", "a", "b", "c", "c", ""]);
    await group.catchUp();
    await reader.close();
    expect(await server.as(user, (client) => client.search({ seen: true }))).toEqual([1, 2]);

    const offline = readerOf({ servers: { work } }, { offline: true });
    expect([await found(offline, "to:grace"), (await offline.search("okapi")).notes]).toEqual([
      "b",
      ["The text of 3 articles was not searched (not downloaded)"],
    ]);
  });
});
