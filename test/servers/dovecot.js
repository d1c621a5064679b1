// A real Dovecot on loopback, with all its state in one directory. test/servers/install fetches it.
import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { chmodSync, existsSync, mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { ACCOUNT, freePort, listening, makeCertificates } from "./common.js";

const PROGRAM = "/usr/sbin/dovecot";
const USERS = 200;

export const canRunDovecot =
  process.getuid() === 0 && ["pop3", "managesieve", "imap"].every((name) => existsSync(`/usr/lib/dovecot/${name}`));

export class Dovecot {
  #child;
  #users = 0;

  /** `capability` replaces what it advertises. With the OAuth mechanisms, the token is the password. */
  static async start({ capability, mechanisms = "plain login" } = {}) {
    const server = new Dovecot();
    server.directory = mkdtempSync("/tmp/topi-dovecot-");
    chmodSync(server.directory, 0o755);
    [server.port, server.tlsPort] = [await freePort(), await freePort()];
    [server.pop3Port, server.pop3TlsPort, server.sievePort] = [await freePort(), await freePort(), await freePort()];
    const { ca, cert, key } = makeCertificates(server.directory);
    server.ca = ca;
    mkdirSync(server.#path("home"), { recursive: true });
    execFileSync("chown", ["mail:mail", server.#path("home")]);
    const accounts = Array.from({ length: USERS }, (_, i) => `user${i}:{PLAIN}${ACCOUNT.password}\n`);
    writeFileSync(server.#path("passwd"), accounts.join(""), { mode: 0o644 });
    const values = {
      ...{ DIR: server.directory, CERT_FILE: cert, KEY_FILE: key, IMAP_PORT: server.port, IMAPS_PORT: server.tlsPort },
      ...{ POP3_PORT: server.pop3Port, POP3S_PORT: server.pop3TlsPort, SIEVE_PORT: server.sievePort },
      ...{ MECHANISMS: mechanisms, EXTRA: capability ? `imap_capability = ${capability}` : "" },
    };
    const template = readFileSync(new URL("dovecot/dovecot.conf", import.meta.url), "utf8");
    writeFileSync(
      server.#path("conf"),
      template.replace(/@([A-Z\d_]+)@/g, (_, name) => values[name]),
    );
    await server.#launch();
    return server;
  }

  /** An account that no other test has used. */
  newUser() {
    return `user${this.#users++}`;
  }

  /** Runs `work` as another mail client would, with a mailbox selected. */
  async as(user, work, mailbox = "INBOX") {
    const auth = { user, pass: ACCOUNT.password };
    const { ImapFlow } = await import("imapflow");
    const client = new ImapFlow({ host: "127.0.0.1", port: this.port, doSTARTTLS: false, auth, logger: false });
    await client.connect();
    try {
      await client.mailboxOpen(mailbox);
      return await work(client);
    } finally {
      client.close();
    }
  }

  /** Drops every connection. Ports and mail stay. `meanwhile` runs while it is down. */
  async restart(meanwhile) {
    await this.#halt();
    try {
      await meanwhile?.();
    } finally {
      await this.#launch();
    }
  }

  async stop() {
    await this.#halt();
    rmSync(this.directory, { recursive: true, force: true, maxRetries: 5 });
  }

  #path(name) {
    return join(this.directory, "dovecot", name);
  }

  async #launch() {
    rmSync(this.#path("run/master.pid"), { force: true });
    this.#child = spawn(PROGRAM, ["-F", "-c", this.#path("conf")], { detached: true, stdio: "ignore" });
    await listening(this.tlsPort);
  }

  async #halt() {
    const ended = once(this.#child, "exit");
    process.kill(-this.#child.pid, "SIGKILL");
    await ended;
  }
}
