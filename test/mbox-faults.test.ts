import { spawnSync } from "node:child_process";
import * as fs from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { buildSync } from "esbuild";
import fc from "fast-check";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { ROOT } from "./support/available.js";
import { read } from "./support/local.js";
import { home, mboxOf, message, write } from "./support/mail.js";
import { readerOf, textOf } from "./support/reader.js";

const long = (id, lines) => message(id, { body: `${`${id} is a line of some length.\n`.repeat(lines)}` });
/** The third spans more than one write. */
const OLD = [long("a", 1), long("b", 30), long("c", 45_000), long("d", 50), long("e", 2)];
const NEW = long("new", 200);
const AFTER = { append: [...OLD, NEW], replace: OLD.with(1, NEW), delete: [OLD[0], OLD[2], OLD[4]] };
const box = () => home("spool/box");
let built = "";
/** Each step takes a process or two, so a plain run tries every third, from a seeded start. */
const STRIDE = process.env.TOPI_FAULTS ? 1 : 3;
const [OFFSET] = fc.sample(fc.noBias(fc.nat(STRIDE - 1)), 1);

beforeAll(() => {
  built = fs.mkdtempSync(join(tmpdir(), "topi-writer-"));
  fs.symlinkSync(join(ROOT, "node_modules"), join(built, "node_modules"));
  const { dependencies } = JSON.parse(fs.readFileSync(join(ROOT, "package.json"), "utf8"));
  const entryPoints = [join(ROOT, "test/support/faulty-writer.js")];
  const options = { bundle: true, format: "esm", platform: "node", external: Object.keys(dependencies) };
  buildSync({ ...options, entryPoints, outfile: join(built, "writer.mjs") });
});
afterAll(() => fs.rmSync(built, { recursive: true }));

function writer(change, fault, step, prefix = []) {
  const [program, ...args] = [...prefix, process.execPath, join(built, "writer.mjs"), box(), change, fault, `${step}`];
  return spawnSync(program, args, { encoding: "utf8" });
}

function reset() {
  for (const name of ["spool", "data", "cache"]) fs.rmSync(home(name), { recursive: true, force: true });
  write("new", NEW);
  write("spool/box", mboxOf(...OLD));
}

async function messages(options) {
  const reader = readerOf({}, options);
  const group = await reader.group(box());
  await group.check();
  const texts = await Promise.all(Array.from(group.articles, async (number) => textOf(await group.article(number))));
  await reader.close();
  return { texts, error: group.error?.message, warnings: reader.warnings };
}

/** Compared as one word, since a diff of megabytes helps nobody. */
function outcomeOf(texts, change, delivered) {
  const is = (wanted) => texts.toSorted().join("\0") === [...wanted, ...delivered].sort().join("\0");
  return is(OLD) ? "undone" : is(AFTER[change]) ? "done" : `damaged: ${texts.map((text) => text.length)}`;
}

/** Stops at the first step after which the mailbox is being written over. */
function killInTheMiddle() {
  for (let step = 8; step < 40; step++) {
    reset();
    writer("delete", "tear", step);
    if (!read("spool/box").startsWith(mboxOf(...OLD))) return;
  }
  expect.fail("the mailbox was never written over");
}

describe.runIf(process.platform === "linux")("an mbox", () => {
  test.each(["append", "replace", "delete"])(
    "survives a kill at any step of %s, with deliveries and more kills before it is mended",
    async (change) => {
      reset();
      const steps = Number(writer(change, "kill", 1000).stdout);
      const luck = fc.sample(fc.tuple(fc.boolean(), fc.boolean(), fc.integer({ min: 4, max: 24 })), steps);
      const outcomes = new Set();
      for (const [i, [isTorn, hasMail, again]] of luck.entries()) {
        if (i % STRIDE !== OFFSET) continue;
        reset();
        const agent = fs.openSync(box(), "a");
        const delivered = [];
        const deliver = (text) => delivered.push(text) && fs.writeSync(agent, mboxOf(text));
        expect(writer(change, isTorn ? "tear" : "kill", i + 1).signal).toBe("SIGKILL");
        if (hasMail) {
          deliver(long("first", 40));
          writer("check", "tear", again);
          deliver(long("second", 3));
        }
        const { texts, error, warnings } = await messages();
        const outcome = outcomeOf(texts, change, delivered);
        expect([outcome, error, warnings], `step ${i + 1}`).toEqual([expect.stringMatching(/done$/), undefined, []]);
        expect(fs.fstatSync(agent).ino).toBe(fs.statSync(box()).ino);
        fs.closeSync(agent);
        outcomes.add(outcome);
      }
      expect([...outcomes]).toEqual(["undone", "done"]);
    },
    180_000,
  );

  test.each([
    ["append", "once"],
    ["replace", "full"],
    ["delete", "full"],
  ])(
    "survives a full disk at any step of %s",
    async (change, fault) => {
      reset();
      const steps = Number(writer(change, fault, 1000).stdout);
      let failures = 0;
      for (let step = 1 + OFFSET; step <= steps; step += STRIDE) {
        reset();
        const { status, stderr } = writer(change, fault, step);
        expect(stderr).toMatch(status ? "the disk is full" : /^$/);
        failures += status;
        fs.appendFileSync(box(), mboxOf(long("late", 3)));
        const outcome = outcomeOf((await messages()).texts, change, [long("late", 3)]);
        expect(outcome, `step ${step}`).toMatch(status ? /done$/ : /^done$/);
        expect(fs.readdirSync(home("spool"))).toEqual(["box"]);
      }
      expect(failures).toBeGreaterThan(5 / STRIDE);
    },
    180_000,
  );

  test("is left as it was when the system will not let it grow", async () => {
    reset();
    const blocks = Math.ceil(fs.statSync(box()).size / 512);
    const { stderr } = writer("append", "kill", 1000, [
      "sh",
      "-c",
      `trap "" XFSZ; ulimit -f ${blocks}; exec "$@"`,
      "sh",
    ]);
    expect(stderr).toMatch(/Cannot change .*box: EFBIG/);
    expect([read("spool/box") === mboxOf(...OLD), fs.readdirSync(home("spool"))]).toEqual([true, ["box"]]);
  });

  test("is not mended with --read-only, and keeps a copy if another program rewrites it first", async () => {
    killInTheMiddle();
    const torn = read("spool/box");
    expect((await messages({ readOnly: true })).error).toMatch("is unfinished");
    expect(read("spool/box") === torn).toBe(true);

    write("spool/box", mboxOf(OLD[0]));
    const { texts, warnings } = await messages();
    const [rescued] = fs.readdirSync(home("spool")).filter((name) => name.includes("rescued"));
    expect([texts, warnings]).toEqual([[OLD[0]], [expect.stringContaining(rescued)]]);
    expect(read("spool", rescued) === mboxOf(OLD[2], OLD[4])).toBe(true);
  });
});
