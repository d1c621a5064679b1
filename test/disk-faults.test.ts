// Each operation that writes meets each fault. Run again afterwards, it must end as if there had been none.
import { spawnSync } from "node:child_process";
import * as fs from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { openReader } from "../packages/cli/src/config/reader.ts";
import { ROOT } from "./support/available.js";
import { home, mboxOf, message, write, writeMaildir } from "./support/mail.js";
import { contentsOf } from "./support/mail-servers.js";
import { run, TOPI } from "./support/program.js";

const ROUNDS = Number(process.env.TOPI_FAULTS ?? 3);
const FORMATS = ["maildir", "mbox", "mh", "nnml", "nnfolder"];
const STATE = "disk/data/topi/state.sqlite";
const canMount = spawnSync("unshare", ["-rm", "mount", "-t", "tmpfs", "none", "/mnt"]).status === 0;

const CONFIG = `import * as topi from "topi";
const formats = ${JSON.stringify(FORMATS)};
export default {
  servers: {
    ...Object.fromEntries(formats.map((name) => [name, topi[name]({ path: "~/disk/" + name })])),
    news: topi.nntp({ host: "127.0.0.1", port: 1 }),
  },
  mail: { sources: formats.map((to) => ({ from: "~/disk/spool-" + to, to, default: "in" })) },
  parameters: [{ "expiry-wait": "immediate", "expiry-target": "mh:old" }],
};`;

const all = (name) => FORMATS.map((format) => `${format}:${name}`);
const OPERATIONS = {
  "fetching into each format": { args: ["fetch", "--offline"] },
  "expiring from each format": { args: ["expire", ...all("in")] },
  "marking a maildir": { args: ["mark", "maildir:in", "dormant", "1-3"] },
  "marking an MH folder": { args: ["mark", "mh:in", "ticked", "1-3"] },
  importing: { args: ["import", "disk/newsrc"] },
  indexing: { args: ["index", "--offline"] },
  syncing: { args: ["sync", "--offline", "--folder", "disk/sync"] },
  "packing SOUP": { args: ["soup", "pack", "disk/soup.zip", "mh:in"] },
  "restoring the state": { args: ["groups", "--offline"], prepare: () => write(STATE, "rubbish ".repeat(999)) },
};

const long = (id) => message(id, { body: `${id} fills a page or two.\n`.repeat(300) });
const environment = () => ({ XDG_DATA_HOME: home("disk/data"), XDG_CACHE_HOME: home("disk/cache") });

async function withReader(work) {
  const directories = { dataDirectory: home("disk/data/topi"), cacheDirectory: home("disk/cache/topi") };
  const reader = await openReader({ ...directories, offline: true, warn() {} });
  return work(reader).finally(() => reader.close());
}

/** Returns the function that puts the disk back as it is now. */
async function setUp(prepare) {
  write(".config/topi/config.ts", CONFIG);
  write("disk/newsrc", "misc.test: 1-5\nmisc.misc! 7\n");
  writeMaildir("disk/maildir");
  for (const format of FORMATS) {
    fs.mkdirSync(home("disk", format), { recursive: true });
    write(`disk/spool-${format}`, mboxOf(long(`${format}-new`)));
  }
  await withReader(async (reader) => {
    for (const format of FORMATS) {
      const group = await reader.locate(format).server.create("in");
      for (const id of "abc") await group.append(Buffer.from(long(`${format}-${id}`)));
      await group.mark("expirable", [2]);
      await group.mark("ticked", [3]);
    }
  });
  prepare?.();
  const copy = (from, to) => spawnSync("cp", ["-a", home(from), home(to)]);
  copy("disk", "before");
  return () => {
    fs.rmSync(home("disk"), { recursive: true });
    copy("before", "disk");
  };
}

/** All the mail, its marks, and the newsgroups. */
const outcome = () =>
  withReader(async (reader) => ({
    mail: await Promise.all(FORMATS.map((format) => contentsOf(reader, format))),
    found: (await reader.search("fills")).group.articles.size,
    spools: FORMATS.map((format) => fs.statSync(home(`disk/spool-${format}`)).size),
    newsrc: reader.newsrc(),
  }));

function topi(args, { prefix = [], node = [], env } = {}) {
  const [program, ...rest] = [...prefix, process.execPath, ...node, TOPI, ...args];
  return run(program, rest, { env: { ...process.env, ...environment(), ...env }, timeout: 30_000 });
}

/** Runs `script` with mounts of its own. In it, "$@" is Topi. */
const mounting = (script) => ({ prefix: ["unshare", "-rm", "sh", "-ec", script, "sh"] });

/** A real file system, with so many pages free. */
const withRoom = (pages) =>
  mounting(`mkdir -p real; mount --bind disk real; mount -t tmpfs -o size=16m none disk; cp -a real/. disk
    mount -o remount,size=$(( $(df -k --output=used disk | tail -1) + ${pages * 4} ))k none disk
    status=0; "$@" || status=$?
    find real -mindepth 1 -delete; cp -a disk/. real; exit $status`);

const readOnly = (path) => mounting(`mount --bind ${path} ${path}; mount -o remount,bind,ro ${path}; "$@"`);

describe.each(Object.entries(OPERATIONS))("%s", (name, { args, prepare }) => {
  test(
    "loses nothing to a kill or a full disk",
    async () => {
      const reset = await setUp(prepare);
      const killedAt = (step) =>
        topi(args, { node: ["--require", join(ROOT, "test/support/killer.cjs")], env: { KILL_AT: step } });
      const clean = await killedAt(0);
      const steps = Number(/\d+$/.exec(clean.stderr));
      const expected = await outcome();
      const finish = async (fault) => {
        const again = await topi(args);
        // A packet that was written is not written over.
        if (!name.includes("SOUP")) expect(again.status, `${fault}: ${again.stderr}`).toBe(clean.status);
        expect(await outcome(), fault).toEqual(expected);
      };

      for (const step of fc.sample(fc.noBias(fc.integer({ min: 1, max: steps })), ROUNDS)) {
        reset();
        expect((await killedAt(step)).stderr, `step ${step} of ${steps}`).not.toMatch(/\d$/);
        await finish(`killed at step ${step}`);
      }
      for (const pages of canMount ? fc.sample(fc.noBias(fc.nat(steps + 20)), Math.ceil(ROUNDS / 2)) : []) {
        reset();
        const { status, stderr } = await topi(args, withRoom(pages));
        if (status !== clean.status) expect(stderr, `${pages} pages free`).toMatch("the disk is full");
        await finish(`${pages} pages free`);
      }
    },
    60_000 + ROUNDS * 5000,
  );
});

describe.runIf(canMount)("a file system that is read-only", () => {
  test("under the state is named, with a way out", async () => {
    await setUp();
    for (const XDG_DATA_HOME of [home("disk/data"), home("disk/none")]) {
      const { status, stderr } = await topi(["mark", "mh:in", "read", "1"], {
        ...readOnly("disk"),
        env: { XDG_DATA_HOME },
      });
      expect([status, stderr]).toEqual([1, expect.stringMatching(/state\.sqlite: .*read-only.*\nXDG_DATA_HOME/)]);
    }
  });

  test("under the mail and the cache still lets all be read and marked, and nothing leaves its spool", async () => {
    await setUp();
    fs.renameSync(home("disk/data"), home("data"));
    fs.rmSync(home("disk/cache"), { recursive: true });
    const there = { ...readOnly("disk"), env: { XDG_DATA_HOME: home("data") } };
    await topi(["mark", "maildir:in", "ticked", "1"], there);
    const shown = await Promise.all(all("in").map((group) => topi(["summary", "--all", group], there)));
    expect(shown.map(({ status, stdout }) => [status, stdout.match(/!/g).length])).toEqual(
      [2, 1, 1, 1, 1].map((ticks) => [0, ticks]),
    );
    expect(await topi(["fetch", "--offline"], there)).toMatchObject({ status: 1, stderr: /read-only/ });
  });
});
