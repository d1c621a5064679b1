// A real INN on loopback, with all its state in one directory. test/servers/install fetches it.
import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import {
  appendFileSync,
  chmodSync,
  existsSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  rmSync,
  writeFileSync,
} from "node:fs";
import { connect } from "node:net";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { fileURLToPath } from "node:url";
import { ACCOUNT, freePort, listening, makeCertificates } from "./common.js";

const INN = join(process.env.TOPI_SERVERS ?? "/var/cache/topi-test-servers", "inn/usr/lib/news");
const TEMPLATES = fileURLToPath(new URL("inn", import.meta.url));
/** Debian's fixed number for the user and group "news". */
const NEWS = 9;

export const canRunInn = process.getuid() === 0 && existsSync(join(INN, "bin/innd"));

export class Inn {
  #children = [];

  static async start() {
    const inn = new Inn();
    // Not in TMPDIR: the user "news" must be able to reach it, by a path short enough for a socket.
    inn.directory = mkdtempSync("/tmp/topi-inn-");
    [inn.feedPort, inn.port, inn.tlsPort] = [await freePort(), await freePort(), await freePort()];
    inn.#configure();
    await inn.#launch();
    return inn;
  }

  newGroup(name, description = `Test group ${name}`) {
    this.#run("ctlinnd", "-s", "-t", "30", "newgroup", name, "y", "usenet");
    appendFileSync(this.#path("db/newsgroups"), `${name}\t${description}\n`);
  }

  cancel(messageId) {
    this.#run("ctlinnd", "-s", "-t", "30", "cancel", messageId);
  }

  /** Feeds articles, which have LF line ends, into a group. Returns how many were taken. */
  async load(group, articles) {
    const socket = connect(this.feedPort, "127.0.0.1");
    socket.write("MODE STREAM\r\n");
    for (const article of articles) {
      const text = article.toString("latin1");
      const end = text.indexOf("\n\n");
      const head = text.slice(0, end + 1).replace(/^(?:xref|path|newsgroups):.*\n(?:[ \t].*\n)*/gim, "");
      const whole = `Path: not-for-mail\nNewsgroups: ${group}\n${head}${text.slice(end + 1).replace(/\n?$/, "\n")}`;
      const id = /^message-id:\s*(\S+)/im.exec(head)[1];
      socket.write(`TAKETHIS ${id}\r\n${whole.replaceAll("\n.", "\n..").replaceAll("\n", "\r\n")}.\r\n`, "latin1");
    }
    socket.write("QUIT\r\n");
    let taken = 0;
    for await (const reply of createInterface(socket)) if (reply.startsWith("239")) taken++;
    return taken;
  }

  /** Drops every connection. Ports and articles stay. */
  async restart(meanwhile) {
    await this.#halt();
    await meanwhile?.();
    await this.#launch();
  }

  async stop() {
    await this.#halt();
    rmSync(this.directory, { recursive: true, force: true });
  }

  #path(name) {
    return join(this.directory, "inn", name);
  }

  get #asNews() {
    return { uid: NEWS, gid: NEWS, cwd: "/", env: { INNCONF: this.#path("etc/inn.conf"), LD_LIBRARY_PATH: INN } };
  }

  #run(program, ...args) {
    execFileSync(join(INN, "bin", program), args, this.#asNews);
  }

  #configure() {
    for (const name of "etc db log run tmp spool/articles spool/overview spool/incoming spool/outgoing".split(" ")) {
      mkdirSync(this.#path(name), { recursive: true });
    }
    const { ca, cert, key } = makeCertificates(this.#path("etc"));
    this.ca = ca;
    chmodSync(key, 0o600);
    const values = { DIR: this.directory, INN, CERT_FILE: cert, NNTP_FEED_PORT: this.feedPort };
    for (const name of readdirSync(TEMPLATES)) {
      const template = readFileSync(join(TEMPLATES, name), "utf8");
      writeFileSync(
        this.#path(`etc/${name}`),
        template.replace(/@([A-Z_]+)@/g, (_, variable) => values[variable]),
      );
    }
    writeFileSync(
      this.#path("etc/passwd"),
      `${ACCOUNT.user}:${execFileSync("openssl", ["passwd", "-5", ACCOUNT.password])}`,
    );
    for (const [, name, flag, about] of readFileSync(this.#path("etc/groups"), "utf8").matchAll(/^(\S+) (\S) (.*)/gm)) {
      appendFileSync(this.#path("db/active"), `${name} 0000000000 0000000001 ${flag}\n`);
      appendFileSync(this.#path("db/active.times"), `${name} 1000000000 usenet\n`);
      appendFileSync(this.#path("db/newsgroups"), `${name}\t${about}\n`);
    }
    writeFileSync(this.#path("db/history"), "");
    execFileSync("chown", ["-R", `${NEWS}:${NEWS}`, this.directory]);
    this.#run("makedbz", "-i", "-o", "-s", "300000");
  }

  async #launch() {
    for (const name of readdirSync(this.#path("run"))) rmSync(this.#path(`run/${name}`));
    const reader = (port) => ["nnrpd", "-D", "-f", "-n", "-4", "127.0.0.1", "-p", String(port)];
    const commands = [["innd", "-d", "-u", "-N"], reader(this.port), [...reader(this.tlsPort), "-S"]];
    this.#children = commands.map(([program, ...args]) =>
      spawn(join(INN, "bin", program), args, { ...this.#asNews, detached: true, stdio: "ignore" }),
    );
    await Promise.all([this.feedPort, this.port, this.tlsPort].map(listening));
  }

  async #halt() {
    const [innd, ...readers] = this.#children;
    const ended = this.#children.map((child) => once(child, "exit"));
    // Each reader leads a process group, which holds the processes of its connections.
    for (const { pid } of readers) process.kill(-pid, "SIGKILL");
    try {
      this.#run("ctlinnd", "-s", "-t", "10", "shutdown", "stopping");
    } catch {
      innd.kill("SIGKILL");
    }
    await Promise.all(ended);
  }
}
