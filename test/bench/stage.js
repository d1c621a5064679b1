// The data and servers of the benchmarks. What is slow to make is kept between runs.
import { execFileSync } from "node:child_process";
import {
  closeSync,
  existsSync,
  mkdirSync,
  openSync,
  readdirSync,
  readFileSync,
  readSync,
  rmSync,
  writeFileSync,
} from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { fileURLToPath } from "node:url";
import { Dovecot } from "../servers/dovecot.js";
import { Inn } from "../servers/inn.js";

export const SCRATCH = process.env.TOPI_BENCH ?? join(tmpdir(), "topi-bench");
export const SIZE = 100_000;
export const GROUP = "bench.big";

const running = [];

function once(make) {
  let made;
  return () => {
    made ??= make();
    return made;
  };
}

/** `stop` is called at the end of the run. */
export function kept(server) {
  running.push(server);
  return server;
}

export async function stopAll() {
  for (const server of running.splice(0).reverse()) await server.stop();
}

export function corpus(size = SIZE) {
  const directory = join(SCRATCH, `corpus-${size}`);
  const [mbox, maildir, done] = ["mbox", "maildir", "done"].map((name) => join(directory, name));
  if (!existsSync(done)) {
    mkdirSync(directory, { recursive: true });
    const script = fileURLToPath(new URL("make-corpus.js", import.meta.url));
    execFileSync(process.execPath, [script, String(size), mbox, ...(size <= SIZE ? [maildir] : [])]);
    writeFileSync(done, "");
  }
  return { mbox, maildir };
}

/** A home directory with these files. It is emptied first unless it is `warm`. */
export function homeOf(name, files, warm = false) {
  const home = join(SCRATCH, "homes", name);
  if (!warm) rmSync(home, { recursive: true, force: true });
  mkdirSync(home, { recursive: true });
  for (const [file, text] of Object.entries(files)) {
    mkdirSync(dirname(join(home, file)), { recursive: true });
    writeFileSync(join(home, file), text, { mode: 0o600 });
  }
  return home;
}

/** Half are substrings of authors, four tenths of subjects, and a tenth regexps on subjects. */
export function rules(count) {
  const [fd, start] = [openSync(corpus().mbox, "r"), Buffer.alloc(40e6)];
  readSync(fd, start);
  closeSync(fd);
  const text = start.toString("latin1");
  const authors = [...new Set(text.match(/(?<=^From )\w{6,}(?=\.\w+@)/gm))];
  const words = [
    ...new Set(
      text
        .match(/^Subject: .*/gm)
        .join(" ")
        .match(/\b[a-z]{6,}\b/g),
    ),
  ];
  return Array.from({ length: count }, (_, i) => {
    const pick = (list) => list[(i * 7919) % list.length];
    return {
      field: i % 10 < 5 ? "from" : "subject",
      pattern: i % 10 < 5 ? pick(authors) : pick(words) + (i % 10 === 9 ? ".*ing" : ""),
      score: 1 + (i % 9),
    };
  });
}

export const inn = once(async () => {
  const server = kept(await Inn.start());
  const folder = join(corpus().maildir, "cur");
  const names = readdirSync(folder).sort();
  server.newGroup(GROUP);
  for (let at = 0; at < names.length; at += 1000) {
    await server.load(
      GROUP,
      names.slice(at, at + 1000).map((name) => readFileSync(join(folder, name))),
    );
  }
  return server;
});

export const dovecot = once(async () => {
  const server = kept(await Dovecot.start());
  const home = join(server.directory, "dovecot/home/user0");
  mkdirSync(home);
  execFileSync("cp", ["-r", corpus().maildir, join(home, "Maildir")]);
  execFileSync("chown", ["-R", "mail:mail", home]);
  return server;
});
