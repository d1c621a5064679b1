// Indexing and searching, against notmuch. Cases are as in cases.js.
import { execFile } from "node:child_process";
import { existsSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { promisify } from "node:util";
import { Driver } from "./keys.js";
import { TOPI } from "./readers.js";
import { environment } from "./screen.js";
import { corpus, homeOf, SCRATCH, SIZE } from "./stage.js";

/** One message in a thousand has it. */
const NEEDLE = "zyzzyva";

async function timed(home, [program, ...args]) {
  const began = performance.now();
  const { stdout } = await promisify(execFile)(program, args, {
    env: environment(home),
    cwd: home,
    maxBuffer: 1 << 28,
  });
  return { ms: performance.now() - began, stdout };
}

const topiFiles = (method) => ({
  ".config/topi/config.ts": `import { ${method} } from "topi";
export default { servers: { mail: ${method}({ path: ${JSON.stringify(corpus()[method])} }) } };`,
});

const READERS = {
  maildir: { files: () => topiFiles("maildir"), index: [...TOPI, "index"], search: [...TOPI, "search", NEEDLE] },
  mbox: { files: () => topiFiles("mbox"), index: [...TOPI, "index"], search: [...TOPI, "search", NEEDLE] },
  notmuch: {
    files: () => ({
      "db/.keep": "",
      ".notmuch-config": `[database]\npath=${join(SCRATCH, "homes/search-notmuch/db")}\nmail_root=${dirname(corpus().maildir)}
[new]\nignore=mbox;done\n[maildir]\nsynchronize_flags=false\n`,
    }),
    index: ["notmuch", "new", "--quiet"],
    search: ["notmuch", "search", NEEDLE],
  },
};

async function index(name) {
  const home = homeOf(`search-${name}`, READERS[name].files());
  const { ms } = await timed(home, READERS[name].index);
  writeFileSync(join(home, "indexed"), "");
  return { ms };
}

/** The index of an earlier case or run will do. */
async function indexed(name) {
  const home = join(SCRATCH, "homes", `search-${name}`);
  if (!existsSync(join(home, "indexed"))) await index(name);
  return home;
}

async function search(name) {
  const { ms, stdout } = await timed(await indexed(name), READERS[name].search);
  if (!stdout) throw new Error(`${name} did not find ${NEEDLE}`);
  return { ms };
}

async function inside(home, work) {
  const driver = new Driver(home, []);
  try {
    await driver.time("", "INBOX");
    await sleep(4000);
    return { ms: await work(driver) };
  } finally {
    driver.stop();
  }
}

export const SEARCH_CASES = {
  index: {
    "topi maildir": () => index("maildir"),
    "topi mbox": () => index("mbox"),
    notmuch: () => index("notmuch"),
    "99th percentile of keys while topi indexes": () =>
      inside(homeOf("search-keys", READERS.maildir.files()), async (driver) => {
        await driver.time(`GG${NEEDLE}\r`, "Not yet indexed");
        await driver.time("qGG", "Search:");
        return driver.slowest(["x", "\x7f"], 50);
      }),
  },
  search: {
    "topi maildir": () => search("maildir"),
    "topi mbox": () => search("mbox"),
    notmuch: () => search("notmuch"),
    "inside the reader": async () =>
      inside(await indexed("maildir"), async (driver) => {
        await driver.time(`GG${NEEDLE}`, NEEDLE);
        await sleep(500);
        return driver.time("\r", `Found ${SIZE / 1000} articles`);
      }),
  },
};
