// How each reader is set up, and what its screen shows once it has threaded and scored everything.
import { fileURLToPath } from "node:url";
import { ACCOUNT } from "../servers/common.js";
import { timeToScreen } from "./screen.js";
import { corpus, dovecot, GROUP, homeOf, inn, rules, SIZE } from "./stage.js";

export const TOPI = [process.execPath, fileURLToPath(new URL("../../bin/topi.js", import.meta.url))];

const primed = new Set();

/**
 * A warm case is run once beforehand. So is a cold one on a server, whose own caches are then warm for everyone.
 * neomutt sets an mbox's times even when it only reads, which Topi takes for a rewrite.
 */
async function measure(name, files, { warm, source }, run) {
  if ((!primed.has(name) || source === "mbox") && (warm || source === "imap")) await run(homeOf(name, files));
  primed.add(name);
  return run(homeOf(name, files, warm));
}

export function scoreFile(count) {
  const entries = (name) =>
    rules(count).flatMap(({ field, pattern, score }) =>
      field === name ? [`("${pattern}" ${score} nil ${pattern.includes("*") ? "r" : "s"})`] : [],
    );
  return `(("from" ${entries("from").join("\n")})\n("subject" ${entries("subject").join("\n")}))`;
}

export async function topi({ source, warm, count = 0, size = SIZE }) {
  const files = count ? { ".config/topi/scores/all.SCORE": scoreFile(count) } : {};
  let target = corpus(size)[source];
  if (source === "nntp" || source === "imap") {
    const account = source === "imap" ? `, user: "user0", password: "${ACCOUNT.password}"` : "";
    const { port } = await (source === "imap" ? dovecot() : inn());
    const server = `${source}({ host: "127.0.0.1", port: ${port}, tls: "none"${account} })`;
    files[".config/topi/config.ts"] =
      `import { ${source} } from "topi";\nexport default { servers: { s: ${server} } };`;
    target = source === "imap" ? "s:INBOX" : `s:${GROUP}`;
  }
  const name = `topi-${source}-${size}-${count}-${warm ? "warm" : "cold"}`;
  return measure(name, files, { warm, source }, (home) =>
    timeToScreen(home, [...TOPI, target], new RegExp(`\\b${size} articles`)),
  );
}

export async function neomutt({ source, warm, size = SIZE }) {
  const rc = `set hostname=bench.example folder=~/ spool_file=~/none sort=threads read_inc=1000 net_inc=1000 mark_old=no
    set status_format="SHOWING %M OF %m." ssl_starttls=no ssl_force_tls=no imap_user=user0 imap_pass=${ACCOUNT.password}
    ${warm ? "set header_cache=~/hcache" : ""}\n`;
  const folder = source === "imap" ? `imap://127.0.0.1:${(await dovecot()).port}/INBOX` : corpus(size)[source];
  const command = ["neomutt", "-n", "-F", "rc", "-R", "-f", folder];
  return measure(`neomutt-${source}-${size}-${warm}`, { rc }, { warm, source }, (home) =>
    timeToScreen(home, command, new RegExp(`SHOWING ${size} OF`)),
  );
}

// The news readers are timed from the key that enters the group, which favours them.

export async function slrn({ count = 0 }) {
  const score = `[*]\n${rules(count)
    .map(({ field, pattern, score }) => `Score: ${score}\n${field}: ${pattern}\n`)
    .join("")}`;
  const rc = `set hostname "bench.example"\nset username "bench"\nset realname "Bench"\nset scorefile "score"\nset query_read_group_cutoff 0
    set uncollapse_threads 1\nset check_new_groups 0\ncharset display "utf-8"\nset header_status_line "SHOWING %n %t"\n`;
  const home = homeOf("slrn", { newsrc: `${GROUP}:\n`, score, rc });
  const command = [
    "slrn",
    "--nntp",
    "-h",
    "127.0.0.1",
    "-p",
    (await inn()).port,
    "-i",
    `${home}/rc`,
    "-f",
    `${home}/newsrc`,
    "-n",
  ];
  return timeToScreen(home, command, /\d+ +bench.big/, "start", "Space", /SHOWING bench.big/);
}

export async function tin() {
  const home = homeOf("tin", {
    ".newsrc": `${GROUP}:\n`,
    ".tin/tinrc": "# tin configuration file V1.3.18\nmail_address=b@bench.example\n",
  });
  const command = ["tin", "-r", "-g", "127.0.0.1", "-p", (await inn()).port, "-Q", "-X"];
  return timeToScreen(home, command, /\d( [kM])? +bench.big/, "start", "Enter", /bench.big \(\d.*B /);
}

export async function gnus() {
  const init = `(setq gnus-select-method '(nntp "bench" (nntp-address "127.0.0.1") (nntp-port-number ${(await inn()).port})
      (nntp-open-connection-function nntp-open-plain-stream))
    gnus-agent nil gnus-check-new-newsgroups nil gnus-inhibit-startup-message t gnus-use-dribble-file nil mail-sources nil
    gnus-large-newsgroup nil gnus-auto-select-first nil gnus-message-archive-method nil gc-cons-threshold 256000000) (gnus)`;
  const command = ["env", "EMACS_INHIBIT_AUTOMATIC_NATIVE_COMPILATION=1", "emacs", "-nw", "-Q", "-l", "init.el"];
  return timeToScreen(
    homeOf("gnus", { ".newsrc": `${GROUP}:\n`, "init.el": init }),
    command,
    /\d+: ?.?bench.big/,
    "start",
    "Enter",
    /\[ *\d+: .*\] /,
  );
}
