import { fork } from "node:child_process";
import { once } from "node:events";
import { appendFileSync, mkdirSync, readFileSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { imap, maildir, mbox, nntp } from "@topi/backends";
import { build } from "esbuild";
import fc from "fast-check";
import { expect, onTestFinished, test } from "vitest";
import { openReader } from "../packages/cli/src/config/reader.ts";
import { Dovecot } from "./servers/dovecot.js";
import { Inn } from "./servers/inn.js";
import { hasDovecot, hasInn, ROOT } from "./support/available.js";
import { home, mboxOf, message, write, writeMaildir } from "./support/mail.js";
import { accountOn, contentsOf } from "./support/mail-servers.js";

const KILLS = Number(process.env.TOPI_KILLS ?? 200);
const ROUND = fc.record({
  name: fc.constantFrom("fetch", "split", "move", "replay"),
  first: fc.constantFrom("", "~/spool", "work:INBOX"),
  start: fc.nat(4),
  delay: fc.noBias(fc.integer({ min: 20, max: 330 })),
});

/** As one file it starts in half the time. */
async function bundled(path) {
  const outfile = home("busy-reader.mjs");
  symlinkSync(join(ROOT, "node_modules"), home("node_modules"));
  const banner = { js: 'import { createRequire as r$ } from "node:module"; const require = r$(import.meta.url);' };
  const external = ["@photostructure/sqlite", "esbuild", "undici"];
  await build({
    entryPoints: [path],
    outfile,
    bundle: true,
    minifyWhitespace: true,
    format: "esm",
    platform: "node",
    banner,
    external,
  });
  return outfile;
}

test.skipIf(!hasDovecot || !hasInn)(
  `${KILLS} kills during fetch, split, move and replay lose no message, and double none`,
  async () => {
    const [dovecot, inn] = await Promise.all([Dovecot.start(), Inn.start()]);
    onTestFinished(() => Promise.all([dovecot.stop(), inn.stop()]));
    const [work, drop] = [accountOn(dovecot), accountOn(dovecot)];
    const places = {
      imap: { ...work.imap, tls: "none" },
      pop3: { ...drop.pop3, tls: "none" },
      nntp: { host: "localhost", port: inn.port, tls: "none" },
    };
    writeMaildir("Maildir");
    mkdirSync(home("old"));
    write("spool", "");

    const program = await bundled(join(ROOT, "test/support/busy-reader.js"));
    const problems = [];
    const warm = async () => {
      const child = fork(program, { execArgv: [] });
      onTestFinished(() => void child.kill("SIGKILL"));
      child.on("message", ({ problem }) => problem && problems.push(problem));
      await once(child, "message");
      return child;
    };
    let next = warm();
    const run = async (task) => {
      const child = await next;
      const ended = once(child, "exit");
      child.send({ task, places });
      await Promise.race([once(child, "message"), ended]);
      next = warm();
      if (!task.once) await sleep(task.delay).then(() => child.kill("SIGKILL"));
      expect(await ended).toEqual(task.once ? [0, null] : [null, "SIGKILL"]);
    };

    const [mail, news] = [[], []];
    const fresh = () => [mail[mail.push(`m${mail.length}`) - 1], { "List-Id": mail.length % 2 ? "<red>" : "<blue>" }];
    await run({ name: "prepare", once: true });
    for (const [i, round] of fc.sample(ROUND, KILLS).entries()) {
      if (i % 4 === 0) {
        news.push(`n${i}`);
        await Promise.all([
          drop.deliver(...fresh()),
          work.deliver(...fresh()),
          inn.load("local.test", [message(`n${i}`)]),
        ]);
        appendFileSync(home("spool"), mboxOf(message(...fresh())));
      }
      await run(round);
    }
    await run({ name: "fetch", once: true });

    const servers = {
      work: imap(places.imap),
      mail: maildir({ path: "~/Maildir" }),
      old: mbox({ path: "~/old" }),
      news: nntp(places.nntp),
    };
    const reader = await openReader({ config: { servers } });
    onTestFinished(() => reader.close());
    const contents = await Promise.all(["work", "mail", "old"].map((name) => contentsOf(reader, name)));
    expect(contents.flatMap(Object.values).join(" ").split(" ").sort()).toEqual(mail.sort());
    expect([problems, await drop.holds(), await work.holds(), readFileSync(home("spool"), "utf8")]).toEqual([
      [],
      [],
      [],
      "",
    ]);
    reader.offline = true;
    const group = await reader.group("news:local.test");
    expect(
      await Promise.all(Array.from(group.articles, async (number) => (await group.article(number)).subject)),
    ).toEqual(news);
  },
  120_000 + KILLS * 2000,
);
