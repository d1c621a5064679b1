// Mail servers on loopback: a real one, aiosmtpd, and a scripted one for faults and for a clone that lacks it.
import { spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { existsSync, mkdtempSync, readFileSync, rmSync } from "node:fs";
import { createServer } from "node:net";
import { createInterface } from "node:readline";
import { ACCOUNT, freePort, listening, makeCertificates } from "./common.js";

/** Debian's own, which has its packages. */
export const PYTHON = "/usr/bin/python3";
export const hasSmtp =
  process.env.TOPI_REQUIRE_SERVERS !== undefined || spawnSync(PYTHON, ["-c", "import aiosmtpd"]).status === 0;

const SINK = `
import asyncio, base64, json, ssl, sys
from aiosmtpd.smtp import SMTP, AuthResult
log, cert, key, port, tls_port, user, password = sys.argv[1:]
tls = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
tls.load_cert_chain(cert, key)

class Sink:
    async def auth_XOAUTH2(self, server, args):
        expected = f"user={user}\\1auth=Bearer {password}\\1\\1".encode()
        return AuthResult(success=base64.b64decode(args[1]) == expected, handled=False)

    async def handle_DATA(self, server, session, envelope):
        with open(log, "a") as file:
            text = envelope.original_content.decode("latin1")
            print(json.dumps({"from": envelope.mail_from, "to": envelope.rcpt_tos, "text": text}), file=file)
        return "250 OK"

def check(server, session, envelope, mechanism, given):
    return AuthResult(success=given == (user.encode(), password.encode()), handled=False)

async def main():
    def serve(**options):
        return lambda: SMTP(Sink(), hostname="localhost", authenticator=check, auth_required=True, **options)
    listen = asyncio.get_running_loop().create_server
    await listen(serve(tls_context=tls, require_starttls=True), "127.0.0.1", int(port))
    await listen(serve(auth_require_tls=False), "127.0.0.1", int(tls_port), ssl=tls)
    await asyncio.Event().wait()
asyncio.run(main())
`;

/** It wants TLS and a login. The OAuth token is the password. */
export class Smtp {
  static async start() {
    const server = new Smtp();
    server.directory = mkdtempSync("/tmp/topi-smtp-");
    const { ca, cert, key } = makeCertificates(server.directory);
    Object.assign(server, { ca, port: await freePort(), tlsPort: await freePort(), log: `${server.directory}/log` });
    const args = [server.log, cert, key, server.port, server.tlsPort, ACCOUNT.user, ACCOUNT.password];
    server.child = spawn(PYTHON, ["-c", SINK, ...args.map(String)], { stdio: "ignore" });
    await Promise.all([server.port, server.tlsPort].map(listening));
    return server;
  }

  /** Each has `from`, `to`, and its bytes as Latin-1 `text`. */
  get messages() {
    return existsSync(this.log) ? readFileSync(this.log, "utf8").trim().split("\n").map(JSON.parse) : [];
  }

  async stop() {
    this.child.kill();
    await once(this.child, "exit");
    rmSync(this.directory, { recursive: true });
  }
}

/** It refuses the recipients in `refusals`, and gives `answer` to a message: with null, it hangs up instead. */
export class ScriptedSmtp {
  messages = [];
  refusals = { "reject@example.org": "550 5.1.1 No such user", "defer@example.org": "451 4.3.0 Try again later" };
  answer = "250 OK";
  #sockets = new Set();
  #server = createServer((socket) => this.#serve(socket));

  static async start() {
    const server = new ScriptedSmtp();
    await once(server.#server.listen(0, "127.0.0.1"), "listening");
    server.options = { host: "127.0.0.1", port: server.#server.address().port, tls: "none" };
    return server;
  }

  stop() {
    for (const socket of this.#sockets) socket.destroy();
    this.#server.close();
  }

  #serve(socket) {
    const say = (reply) => socket.write(`${reply}\r\n`);
    let message;
    this.#sockets.add(socket.setEncoding("latin1").setNoDelay());
    say("220 scripted");
    const lines = createInterface({ input: socket, crlfDelay: Infinity }).on("error", () => {});
    lines.on("line", (line) => {
      const address = /<(.*)>/.exec(line)?.[1];
      if (message?.text !== undefined && line !== ".") message.text += `${line.replace(/^\./, "")}\r\n`;
      else if (line === ".") {
        if (!/^[45]/.test(this.answer ?? "")) this.messages.push(message);
        message = undefined;
        if (this.answer === null) socket.destroy();
        else if (this.answer) say(this.answer);
      } else if (line === "STARTTLS") say("502 No such command");
      else if (line === "DATA") {
        message.text = "";
        say("354 go on");
      } else {
        if (line.startsWith("MAIL")) message = { from: address, to: [] };
        const refusal = line.startsWith("RCPT") && this.refusals[address];
        if (line.startsWith("RCPT") && !refusal) message.to.push(address);
        say(refusal || "250 OK");
      }
    });
  }
}
