import { cpSync, existsSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { gzipSync } from "node:zlib";
import { imap, mbox, nntp } from "@topi/backends";
import fc from "fast-check";
import { afterAll, beforeAll, describe, expect, onTestFinished, test, vi } from "vitest";
import { ACCOUNT } from "./servers/common.js";
import { Dovecot } from "./servers/dovecot.js";
import { rssOf, startHttp } from "./servers/http.js";
import { ScriptedNntp } from "./servers/scripted-nntp.js";
import { hasDovecot } from "./support/available.js";
import { home, mboxOf, message, write } from "./support/mail.js";
import { json, topi } from "./support/program.js";
import { linesOf, readerOf } from "./support/reader.js";

const IDS = ["a", "b", "c", "d"];
const GROUPS = ["mail:one", "mail:two"];

/** Each machine has the same mail in an order of its own, and so under other numbers. */
async function machine(name, { turn = 0, servers = {}, sync = { folder: home("shared") } } = {}) {
  const ids = [...IDS.slice(turn), ...IDS.slice(0, turn)];
  for (const folder of ["one", "two"]) write(`${name}/mail/${folder}`, mboxOf(...ids.map((id) => message(id))));
  const [dataDirectory, cacheDirectory, scoreDirectory] = ["data", "cache", "scores"].map((each) => home(name, each));
  const config = { servers: { mail: mbox({ path: home(name, "mail") }), ...servers }, sync };
  const reader = readerOf(config, { dataDirectory, cacheDirectory, scoreDirectory });
  await reader.check();
  const path = home(name, "scores/all.SCORE");
  return Object.assign(reader, {
    mark: async (group, mark, id) => (await reader.group(group)).mark(mark, [ids.indexOf(id) + 1]),
    lines: async (group = "mail:one") => (await linesOf(reader.group(group))).sort().join(),
    scores: () => (existsSync(path) ? readFileSync(path, "utf8") : undefined),
    writeScores: (text) =>
      text === undefined ? rmSync(path, { force: true }) : write(`${name}/scores/all.SCORE`, text),
  });
}

const pair = async (options) => [await machine("A", options), await machine("B", { ...options, turn: 1 })];

async function inTurn(...machines) {
  for (const each of machines) await each.sync();
}

test("marks follow the article, and marking as unread does too", async () => {
  const [a, b] = await pair();
  await a.mark("mail:one", "read", "a");
  await b.mark("mail:one", "ticked", "c");
  await inTurn(a, b, a);
  expect([await a.lines(), await b.lines()]).toEqual(Array(2).fill(" b, d,!c,Oa"));
  await b.mark("mail:one", "unread", "a");
  await a.mark("mail:one", "dormant", "d");
  await inTurn(b, a, b);
  expect([await a.lines(), await b.lines()]).toEqual(Array(2).fill(" a, b,!c,?d"));
  expect(await a.sync()).toEqual({ sent: 0, received: 0 });
});

test("a mark waits for its article", async () => {
  const [a, b] = await pair();
  write("B/mail/one", mboxOf(message("b")));
  await a.mark("mail:one", "read", "a");
  await inTurn(a, b);
  write("B/mail/one", mboxOf(message("b"), message("a")));
  await b.sync();
  expect(await b.lines()).toBe(" b,Oa");
});

test("a machine that joins undoes no choice, even with a clock that is ahead", async () => {
  const [a, b] = await pair();
  a.topics.create("Work");
  const one = await a.group("mail:one");
  one.setLevel(1);
  one.moveTo("Work");
  await a.mark("mail:one", "read", "a");
  await a.sync();
  await a.mark("mail:one", "unread", "a");
  await a.sync();
  await b.mark("mail:one", "read", "a");
  const clock = vi.spyOn(Date, "now").mockReturnValue(Date.now() + 1e9);
  onTestFinished(() => clock.mockRestore());
  await b.sync();
  const theirs = await b.group("mail:one");
  expect([theirs.level, theirs.topic, await b.lines()]).toEqual([1, "Work", " a, b, c, d"]);
  theirs.setLevel(2);
  await b.sync();
  clock.mockRestore();
  await a.sync();
  one.setLevel(4);
  await inTurn(a, b);
  expect(theirs.level).toBe(4);
});

test("news and feeds are subscribed to, and marks cross between two news servers", async () => {
  const [first, second, site] = await Promise.all([
    ScriptedNntp.start(),
    ScriptedNntp.start(),
    startHttp({ "/feed": rssOf({ title: "item", guid: "1" }) }),
  ]);
  onTestFinished(() => Promise.all([first, second, site].map((each) => each.stop())));
  for (const id of IDS) first.add(message(id));
  for (const id of IDS.toReversed()) second.add(message(id));
  const on = ({ port }) => ({ servers: { news: nntp({ host: "127.0.0.1", port }) } });
  const [a, b, c] = [await machine("A", on(first)), await machine("B", on(first)), await machine("C", on(second))];
  const [[group], [feed]] = [await a.add("news:misc.test"), await a.add(site.url("/feed"))];
  await group.mark("read", [1]);
  await feed.check();
  await feed.catchUp();
  await inTurn(a, b);
  expect([await b.lines("news:misc.test"), await b.lines(feed.name)]).toEqual([" b, c, d,Oa", "Oitem"]);
  await (await b.group("news:misc.test")).mark("ticked", [2]);
  await inTurn(b, c);
  expect(await c.lines("news:misc.test")).toContain("!b");
  group.setLevel(9);
  await inTurn(a, c);
  expect(c.groups().map(({ name }) => name)).not.toContain("news:misc.test");
});

test("score files merge entry by entry, and keep their comments", async () => {
  const [a, b] = await pair();
  const file = (entries, more = "") => `;; Mine.\n(("from" ${entries})${more})\n`;
  a.writeScores(file('("ada" 10 nil s) ("bob" 5 nil s)'));
  await inTurn(a, b);
  expect(b.scores()).toBe(a.scores());
  a.writeScores(file('("ada" 99 nil s) ("bob" 5 nil s)', ' ("subject" ("gnu" 1 nil s))'));
  b.writeScores(file('("ada" 10 nil s) ("eve" -5 nil s)', " (mark -1)"));
  await inTurn(a, b, a);
  const merged = ';; Mine.\n(("from" ("ada" 99 nil s) ("eve" -5 nil s)) (mark -1)\n ("subject"\n  ("gnu" 1 nil s)))\n';
  expect([a.scores(), b.scores()]).toEqual([merged, merged]);

  a.writeScores('(("from"');
  await inTurn(a, b);
  expect([a.scores(), b.scores(), a.warnings]).toEqual(['(("from"', merged, [expect.stringMatching("not synced")]]);
  a.writeScores(undefined);
  await inTurn(a, b);
  expect([b.scores(), readFileSync(home("B/scores/all.SCORE~"), "utf8")]).toEqual([undefined, merged]);
});

test("a ledger that is cut short, too new, or names a path is passed over", async () => {
  const a = await machine("A");
  const ledger = (values, format = 1) => gzipSync(JSON.stringify({ format, values, marks: [] }));
  write("shared/cut.topi-sync", ledger([]).subarray(0, 20));
  write("shared/keys.topi-sync", ledger([["not json", 1, 1]]));
  write("shared/new.topi-sync", ledger([], 2));
  write("shared/path.topi-sync", ledger([['["score file","../evil.SCORE"]', 1, "()"]]));
  await a.sync();
  expect(a.warnings).toEqual([/cut short/, /damaged/, /newer Topi/].map((words) => expect.stringMatching(words)));
  expect(existsSync(home("A/evil.SCORE"))).toBe(false);
});

test("three machines converge, whatever they do and however their files travel", { timeout: 300_000 }, async () => {
  const who = fc.nat(2);
  const topic = fc.constantFrom("X", "Y", "Z", "mail");
  const group = fc.constantFrom(...GROUPS);
  const step = fc.oneof(
    fc.tuple(
      fc.constant("mark"),
      who,
      group,
      fc.constantFrom("read", "unread", "ticked", "dormant"),
      fc.constantFrom(...IDS),
    ),
    fc.tuple(fc.constant("level"), who, group, fc.integer({ min: 1, max: 9 })),
    fc.tuple(fc.constant("file"), who, group, topic),
    fc.tuple(fc.constantFrom("nest", "rename", "drop"), who, topic, topic),
    fc.tuple(fc.constant("score"), who, fc.option(fc.subarray(IDS), { nil: undefined }), fc.nat(2)),
    fc.tuple(fc.constant("sync"), who),
    fc.tuple(fc.constant("carry"), who, who),
  );
  let runs = 0;
  const converges = async (steps, order) => {
    const names = [0, 1, 2].map((i) => `run${runs}/${i}`);
    runs++;
    const folders = names.map((name) => home(name, "shared"));
    const all = await Promise.all(names.map((name, turn) => machine(name, { turn, sync: { folder: folders[turn] } })));
    for (const folder of folders) mkdirSync(folder);
    const made = ({ topics }, name) => {
      if (!topics.list().some((each) => each.name === name)) topics.create(name);
      return name;
    };
    const actions = {
      mark: (at, ...rest) => all[at].mark(...rest),
      level: async (at, name, level) => (await all[at].group(name)).setLevel(level),
      file: async (at, name, to) => (await all[at].group(name)).moveTo(made(all[at], to)),
      nest: (at, name, to) => all[at].topics.move(made(all[at], name), made(all[at], to)),
      rename: (at, name, to) => all[at].topics.rename(made(all[at], name), to),
      drop: (at, name) => all[at].topics.delete(made(all[at], name)),
      score: (at, ids, score) =>
        all[at].writeScores(ids && `(("from" ${ids.map((id) => `("${id}" ${score})`).join(" ")}))`),
      sync: (at) => all[at].sync(),
      // Old copies of a machine's file come back to it too.
      carry: (from, to) => from === to || cpSync(folders[from], folders[to], { recursive: true }),
    };
    for (const [name, ...rest] of steps) {
      await (async () => actions[name](...rest))().catch((error) =>
        expect(error.message).toMatch(/inside itself|exists already/),
      );
    }
    for (const at of [...order, ...order]) {
      await all[at].sync();
      for (const to of order) actions.carry(at, to);
    }
    const states = [];
    for (const each of all) {
      const groups = await Promise.all(GROUPS.map((name) => each.group(name)));
      states.push({
        topics: each.topics
          .list()
          .map(({ name, parent }) => `${parent}/${name}`)
          .sort(),
        groups: await Promise.all(
          groups.map(async ({ name, level, topic }) => [level, topic, level <= 7 && (await each.lines(name))]),
        ),
        scores: each.scores(),
        left: [await each.sync(), each.warnings],
      });
      await each.close();
    }
    expect(states).toEqual(Array(3).fill({ ...states[0], left: [{ sent: 0, received: 0 }, []] }));
  };
  const orders = fc.shuffledSubarray([0, 1, 2], { minLength: 3 });
  await fc.assert(fc.asyncProperty(fc.array(step, { minLength: 5, maxLength: 40, size: "max" }), orders, converges), {
    numRuns: 30,
  });
});

test("topi sync says what it did, or what it needs", async () => {
  expect(await topi("sync")).toMatchObject({ status: 1, stderr: expect.stringMatching("nowhere to sync through") });
  expect(await topi("sync", "--folder", "no/such")).toMatchObject({
    status: 1,
    stderr: expect.stringMatching("Cannot sync through"),
  });
  writeFileSync(write(".config/topi/scores/all.SCORE", ""), '(("from" ("ada" 1)))');
  const [{ sent }] = await json("sync", "--folder", "shared");
  expect([sent > 1, readdirSync(home("shared")).length]).toEqual([true, 1]);
  expect((await topi("sync", "--folder", "shared")).stdout).toBe("Sent 0 changes, received 0\n");
});

describe.skipIf(!hasDovecot)("real Dovecot", () => {
  let server: Dovecot;
  beforeAll(async () => {
    server = await Dovecot.start();
  });
  afterAll(() => server?.stop());

  test("carries the ledger in one message, also when two machines sync at once", async () => {
    const user = server.newUser();
    const work = imap({ host: "localhost", port: server.port, tls: "none", user, password: ACCOUNT.password });
    const [a, b] = await pair({ servers: { work }, sync: { mailbox: "work:Topi" } });
    await a.mark("mail:one", "read", "a");
    await b.mark("mail:one", "ticked", "b");
    await Promise.all([a.sync(), b.sync()]);
    expect(a.groups().map(({ name }) => name)).not.toContain("work:Topi");
    await server.as(user, (client) => client.append("Topi", message("stray").replaceAll("\n", "\r\n")));
    await inTurn(a, b);
    expect([await a.lines(), await b.lines(), a.warnings]).toEqual([" c, d,!b,Oa", " c, d,!b,Oa", []]);
    const subjects = await server.as(
      user,
      async (client) => (await client.fetchAll("1:*", { envelope: true })).map(({ envelope }) => envelope.subject),
      "Topi",
    );
    expect(subjects.sort()).toEqual(["Topi's subscriptions, marks and scores", "stray"]);
  });
});
