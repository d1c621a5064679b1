import * as fs from "node:fs";
import { maildir } from "@topi/backends";
import { describe, expect, test } from "vitest";
import { WebState } from "../packages/backends/src/web/state.ts";
import { openReader } from "../packages/cli/src/config/reader.ts";
import { Store } from "../packages/core/src/store/store.ts";
import { home, mboxOf, message, write, writeMaildir } from "./support/mail.js";
import { contentsOf } from "./support/mail-servers.js";
import { topi } from "./support/program.js";
import { linesOf, readerOf } from "./support/reader.js";
import { ME, mailServer } from "./support/writing.js";

const PAGE = 4096;
const state = (suffix = "") => home(`data/state.sqlite${suffix}`);
const setAside = () => fs.readdirSync(home("data")).filter((name) => name.includes("damaged"));
const overwrite = (path, from, to) => fs.writeFileSync(path, fs.readFileSync(path).fill(0xa5, from, to));

/** One run of a reader. Resolves to what `work` gives, and the warnings. */
async function run(work, config = {}, options = {}) {
  const reader = readerOf(config, options);
  const result = await work(reader).finally(() => reader.close());
  return [result, ...reader.warnings];
}

const look = () => run((reader) => linesOf(reader.group(home("box"))));

async function markSome() {
  write("box", mboxOf(message("a"), message("b"), message("c")));
  await run(async (reader) => (await reader.group(home("box"))).mark("read", [1]));
  await run(async (reader) => (await reader.group(home("box"))).mark("ticked", [3]));
}
const MARKED = ["Oa", " b", "!c"];

test("once it is closed, the state is all in one file", async () => {
  await markSome();
  fs.cpSync(state(), home("copy/state.sqlite"));
  const lines = (reader) => linesOf(reader.group(home("box")));
  expect(await run(lines, {}, { dataDirectory: home("copy") })).toEqual([MARKED]);
});

describe("a damaged state file", () => {
  test.each([
    ["overwritten", () => overwrite(state())],
    ["without its header", () => overwrite(state(), 0, 100)],
    ["cut in half", () => fs.truncateSync(state(), fs.statSync(state()).size / 2)],
  ])("%s is kept aside, and its backup has every mark", async (_, damage) => {
    await markSome();
    damage();
    const damaged = fs.readFileSync(state());
    expect(await look()).toEqual([MARKED, expect.stringMatching(/was damaged, and is kept as .* was restored$/)]);
    expect(setAside().map((name) => fs.readFileSync(home("data", name)).equals(damaged))).toEqual([true]);
    expect(await look()).toEqual([MARKED]);
  });

  test("is found, whichever page it is", async () => {
    await markSome();
    const sound = fs.readFileSync(state());
    for (let at = 0; at < sound.length; at += PAGE) {
      fs.writeFileSync(state(), Buffer.from(sound).fill(0, at, at + PAGE));
      expect(await look(), `at ${at}`).toEqual([MARKED, expect.stringContaining("was restored")]);
    }
  });

  test.each([fs.truncateSync, fs.rmSync])("is restored if nothing is left of it (%#)", async (damage) => {
    await markSome();
    damage(state());
    expect([await look(), setAside()]).toEqual([[MARKED, expect.stringContaining("was empty or missing")], []]);
  });

  test("is left as it is when the backup is damaged too", async () => {
    await markSome();
    for (const path of [state(), state(".backup")]) overwrite(path, PAGE);
    const before = fs.readFileSync(state());
    await expect(look()).rejects.toThrow("it is damaged, and so is its backup");
    expect(fs.readFileSync(state()).equals(before)).toBe(true);
  });

  test("that is too large to check at each start is restored at the one after the damage is met", () => {
    const warnings = [];
    const using = (work) => {
      const store = new Store(home("data"), ({ message }) => warnings.push(message));
      try {
        return work(store);
      } finally {
        store.close();
      }
    };
    using((store) => store.setNote("large", "x".repeat(5 << 20)));
    overwrite(state(), 1 << 20, 2 << 20);
    expect(() => using((store) => store.note("large"))).toThrow("malformed");
    expect([using((store) => store.note("large").length), warnings.length]).toEqual([5 << 20, 1]);
  });

  test("never becomes the backup, and a reader that still has it open confirms nothing more", async () => {
    await markSome();
    const [first, second] = [readerOf({}), readerOf({})];
    const group = await second.group(home("box"));
    await (await first.group(home("box"))).mark("ticked", [2]);
    fs.renameSync(write("new", "rubbish ".repeat(600)), state());
    await first.close();
    expect(await look()).toEqual([MARKED, expect.stringContaining("was restored")]);
    await expect(group.mark("read", [2])).rejects.toThrow("was replaced");
  });

  test("is restored once by a dozen processes together", async () => {
    write("box", mboxOf(message("a")));
    await topi("mark", home("box"), "ticked", "1");
    overwrite(home(".local/share/topi/state.sqlite"));
    const runs = await Promise.all(Array.from({ length: 12 }, () => topi("summary", home("box"))));
    expect(runs.map(({ status, stdout }) => [status, stdout.slice(0, 3)])).toEqual(Array(12).fill([0, "1 !"]));
    expect(runs.map(({ stderr }) => stderr).filter(Boolean)).toEqual([expect.stringContaining("was restored")]);
  });

  test("of the browser is restored too", () => {
    const warnings = [];
    const web = new WebState(home(), (warning) => warnings.push(warning));
    web.pins.set("example.org:1965", "print");
    web.close();
    overwrite(home("browser.sqlite"));
    expect([web.pins.get("example.org:1965"), warnings.length]).toEqual(["print", 1]);
    web.close();
  });
});

describe("a backup that is out of date", () => {
  /** Runs `work`, and then loses all that it stored. */
  async function forgetting(work) {
    const old = fs.readFileSync(state(".backup"));
    await work();
    fs.writeFileSync(state(".backup"), old);
    overwrite(state());
  }

  test("is not paired with cached headers that were numbered after it", async () => {
    const config = { servers: { mail: maildir({ path: writeMaildir("Maildir", { "new/1": message("a") }) }) } };
    await run(contentsOf, config);
    write("Maildir/new/2", message("gone"));
    await forgetting(() => run(contentsOf, config));
    fs.rmSync(home("Maildir/new/2"));
    write("Maildir/new/3", message("later"));
    expect((await run(contentsOf, config))[0]).toEqual({ INBOX: "a later" });
  });

  test("does not fetch again what was left in its source before it", async () => {
    write("spool", mboxOf(message("a")));
    const servers = { mail: maildir({ path: writeMaildir("Maildir") }) };
    const config = { servers, mail: { to: "mail", sources: [{ from: "~/spool", leave: true }] } };
    const fetch = () =>
      run(
        (reader) =>
          reader
            .mailroom()
            .then((room) => room.collect())
            .then(() => contentsOf(reader)),
        config,
      );
    await fetch();
    overwrite(state());
    expect((await fetch())[0]).toEqual({ INBOX: "a" });
  });

  test("gives expirable mail new days of grace", async () => {
    write("box", mboxOf(message("a")));
    await run(async (reader) => {
      const group = await reader.group(home("box"));
      await group.mark("expirable", [1]);
      group.record.update(() => ({ expiring: '{"1":"1"}' }));
      expect((await group.expire({ dryRun: true })).size).toBe(1);
    });
    overwrite(state());
    expect((await run(async (reader) => (await reader.group(home("box"))).expire()))[0].size).toBe(0);
  });

  test("does not send again what it has queued", async () => {
    const smtp = await mailServer();
    const using = async (offline, work) => {
      const config = { identity: ME, servers: {}, smtp: smtp.options };
      const reader = await openReader({ config, offline, dataDirectory: home("data"), warn() {} });
      return work(await reader.outbox(), reader).finally(() => reader.close());
    };
    const queue = async (outbox) => outbox.send(await outbox.draft("To: bob@example.org\nSubject: Once\n\nHello.\n"));
    await expect(using(true, queue)).rejects.toThrow("queued");
    await forgetting(() => using(false, (_, reader) => reader.fetch()));
    const draft = await using(false, async (_, reader) => {
      await reader.fetch();
      const group = await reader.group("drafts");
      await group.check();
      return group.article(group.articles.min);
    });
    expect(smtp.messages).toHaveLength(1);
    expect(Buffer.from(draft.bytes).toString()).toContain("It may have gone already");
  });
});
