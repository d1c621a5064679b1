// Each case gives { ms, mb }. Those of one group are run in turn, so that a slow minute hits them all.
import { execFile } from "node:child_process";
import { setTimeout as sleep } from "node:timers/promises";
import { promisify } from "node:util";
import { rssOf, startHttp } from "../servers/http.js";
import { Relay } from "../servers/relay.js";
import { ScriptedNntp } from "../servers/scripted-nntp.js";
import { message } from "../support/mail.js";
import { Driver } from "./keys.js";
import { gnus, neomutt, scoreFile, slrn, TOPI, tin, topi } from "./readers.js";
import { cpuMs, environment, timeToScreen } from "./screen.js";
import { SEARCH_CASES } from "./search.js";
import { corpus, GROUP, homeOf, inn, kept, SIZE } from "./stage.js";

const MILLION = 1_000_000;
const newsConfig = (port) => ({
  ".config/topi/config.ts": `import { nntp } from "topi";\nexport default { servers: { s: nntp({ host: "127.0.0.1", port: ${port}, tls: "none" }) } };`,
});

async function timed(home, [program, ...args]) {
  const began = performance.now();
  await promisify(execFile)(program, args, { env: environment(home), cwd: home, maxBuffer: 1 << 28 });
  return { ms: performance.now() - began };
}

/** Runs `work` on a Topi that has opened a source and gone quiet. */
async function inside(home, args, shows, work) {
  const driver = new Driver(home, args);
  try {
    await driver.time("", shows);
    await sleep(1500);
    return { ms: await work(driver) };
  } finally {
    driver.stop();
  }
}

function inMbox(size, work) {
  return inside(
    homeOf(`keys-${size}`, { ".config/topi/scores/all.SCORE": scoreFile(1000) }),
    [corpus(size).mbox],
    `${size} articles`,
    work,
  );
}

/** Move, page, mark, and open. */
const everyday = (driver) => driver.slowest(["\x1b[B", "\x1b[6~", "d", "!", "N", "N"], 70);

let manyGroups;
async function subscribedToMany() {
  const server = await inn();
  const names = Array.from({ length: 500 }, (_, i) => `bench.small${i}`);
  for (const [i, name] of names.entries()) {
    server.newGroup(name);
    await server.load(name, [message(`small${i}`)]);
  }
  const relay = kept(await Relay.to(server.port, 50));
  const home = homeOf("many", { ...newsConfig(relay.port), newsrc: names.map((name) => `${name}:\n`).join("") });
  await timed(home, [...TOPI, "import", "newsrc"]);
  return { home, relay };
}

async function feeds(reader) {
  const items = Array.from({ length: 20 }, (_, i) => ({
    title: `Item ${i}`,
    guid: i,
    description: "Some text. ".repeat(50),
  }));
  const answer = async () => sleep(100, rssOf(...items));
  // Six hosts, at Topi's four requests to each, make its 24 in all.
  const sites = await Promise.all(Array.from({ length: 6 }, () => startHttp(new Proxy({}, { get: () => answer }))));
  const urls = Array.from({ length: 500 }, (_, i) => sites[i % 6].url(`/${i}`));
  const config = `import { rss } from "topi";\nexport default { servers: { f: rss({ feeds: ${JSON.stringify({ ...urls })} }) } };`;
  const home = homeOf("feeds", { ".config/topi/config.ts": config, urls: urls.join("\n"), rc: "reload-threads 24\n" });
  const command = reader === "topi" ? [...TOPI, "groups"] : "newsboat -u urls -c cache -C rc -x reload".split(" ");
  return timed(home, command).finally(() => Promise.all(sites.map((site) => site.stop())));
}

export const CASES = {
  start: {
    "node -e 0": () =>
      timeToScreen(homeOf("node", {}), [TOPI[0], "-e", "console.log('up'); setTimeout(() => {}, 9000)"], /up\n/),
    "topi, to the group list": () => timeToScreen(homeOf("start", newsConfig(1), true), TOPI, /\d+ +help/),
    "neomutt, 20 messages": () => neomutt({ source: "mbox", size: 20 }),
  },
  mbox: {
    "topi cold": () => topi({ source: "mbox" }),
    "topi warm": () => topi({ source: "mbox", warm: true }),
    neomutt: () => neomutt({ source: "mbox" }),
  },
  maildir: {
    "topi cold": () => topi({ source: "maildir" }),
    "topi warm": () => topi({ source: "maildir", warm: true }),
    "neomutt cold": () => neomutt({ source: "maildir" }),
    "neomutt warm": () => neomutt({ source: "maildir", warm: true }),
  },
  nntp: {
    "topi cold": () => topi({ source: "nntp" }),
    "topi cold, 1,000 rules": () => topi({ source: "nntp", count: 1000 }),
    "topi warm, 1,000 rules": () => topi({ source: "nntp", count: 1000, warm: true }),
    "topi, key to the newest articles": async () => {
      const home = homeOf("first", { ...newsConfig((await inn()).port), newsrc: `${GROUP}:\n` });
      await timed(home, [...TOPI, "import", "newsrc"]);
      return timeToScreen(home, TOPI, /100000 +bench.big/, "End", "start", "Enter", /[├└]─/);
    },
    slrn: () => slrn({}),
    "slrn, 1,000 rules": () => slrn({ count: 1000 }),
    tin,
    gnus,
  },
  imap: {
    "topi cold": () => topi({ source: "imap" }),
    "topi warm": () => topi({ source: "imap", warm: true }),
    "neomutt cold": () => neomutt({ source: "imap" }),
    "neomutt warm": () => neomutt({ source: "imap", warm: true }),
  },
  million: {
    "topi cold": () => topi({ source: "mbox", size: MILLION }),
    "topi warm": () => topi({ source: "mbox", size: MILLION, warm: true }),
  },
  keys: {
    "99th percentile, 100,000": () => inMbox(SIZE, everyday),
    "99th percentile, 1,000,000": () => inMbox(MILLION, everyday),
    "rescore, 1,000 rules": () => inMbox(SIZE, (driver) => driver.time("VR", "Rescored")),
    "sort by subject": () => inMbox(SIZE, (driver) => driver.time("\x03\x13\x13", "Sorted")),
    "limit to an author": () => inMbox(SIZE, (driver) => driver.time("/adean\r", "limited")),
    "processor time in 10 s of idling": () =>
      inMbox(SIZE, async ({ pty }) => {
        await sleep(30_000);
        const before = cpuMs(pty.pid);
        await sleep(10_000);
        return cpuMs(pty.pid) - before;
      }),
  },
  latency: {
    "check 500 groups, from process start": async () => {
      manyGroups ??= await subscribedToMany();
      return timed(manyGroups.home, [...TOPI, "groups"]);
    },
    "n to an article fetched ahead": async () => {
      manyGroups ??= await subscribedToMany();
      return inside(homeOf("ahead", newsConfig(manyGroups.relay.port)), [GROUP], `${SIZE} articles`, async (driver) => {
        await driver.time(" ", "Subject");
        await sleep(500);
        return driver.time("n", "Date");
      });
    },
    "a key in a list of 100,000 groups": async () => {
      const groups = new Map(Array.from({ length: SIZE }, (_, i) => [`alt.group${i % 317}.number${i}`, new Map()]));
      const server = await ScriptedNntp.start({ groups });
      const browse = async (driver) => {
        await driver.time("Bs\r", "100000 groups");
        return driver.slowest(["\x1b[6~", "/", ..."group31.n", "\r", "u"], 5);
      };
      return inside(homeOf("browse", newsConfig(server.port)), [], "help", browse).finally(() => server.stop());
    },
  },
  ...SEARCH_CASES,
  feeds: { topi: () => feeds("topi"), newsboat: () => feeds("newsboat") },
};
