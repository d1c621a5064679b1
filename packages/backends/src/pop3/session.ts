import { createHash } from "node:crypto";
import { type ErrorKind, type Host, isKind, type OpenMaildrop, TopiError } from "@topi/core";
import { Dialogue, noTls } from "../dialogue/dialogue.ts";
import { findCredentials } from "../net/credentials.ts";
import type { Endpoint } from "../net/socket.ts";
import { withoutSecret } from "../net/trace.ts";
import type { Pop3Options } from "./method.ts";

/** RFC 1939. Nothing is deleted before QUIT, so a session that is cut short changes nothing. */
export async function openPop3(options: Pop3Options & Endpoint, ask: Host["ask"]): Promise<OpenMaildrop> {
  const { tls = "starttls", port } = options;
  const { user, password } = await findCredentials({ ...options, ports: [String(port), "pop", "pop3", "pop3s"] }, ask);
  if (/[\r\n]/.test(user + password))
    throw new TopiError("login", "A POP3 user name or password cannot hold a line end");
  const dialogue = await Dialogue.open(options, tls === "implicit");

  const command = async (text: string | undefined, what: string, kind: ErrorKind = "protocol") => {
    if (text) dialogue.say(text);
    const status = (await dialogue.line()).toString().trim();
    dialogue.trace.received(/^(?:\+OK|-ERR)/.test(status) ? status : "[no status line]");
    if (status.startsWith("+OK")) return;
    const said = kind === "login" ? withoutSecret(status, password) : status;
    // RFC 2449 §8 and RFC 3206: the password is not at fault, and later it may work.
    const isPassing = /^-ERR \[(?:IN-USE|LOGIN-DELAY|SYS\/TEMP)/i.test(status);
    throw new TopiError(isPassing ? "network" : kind, `${dialogue.name} refused to ${what}: ${said.slice(0, 200)}`);
  };
  const block = async (text: string, what: string) => {
    await command(text, what);
    const lines = (await dialogue.block()).toString("latin1");
    return Buffer.from(lines.replaceAll("\r\n", "\n").replace(/(?<![^\n])\./g, ""), "latin1");
  };
  const table = async (text: string) =>
    Array.from(
      (await block(text, "list the mail")).toString("latin1").matchAll(/^(\d+) +(\S+)/gm),
      ([, number, value]) => [number, value],
    );
  const retrieve = (number?: string) => block(`RETR ${number}`, "hand over a message");

  /** A server without UIDL has its messages known by their content. */
  const identify = async () => {
    const listed = await table("LIST");
    for (const row of listed)
      row[1] = createHash("sha256")
        .update(await retrieve(row[0]))
        .digest("hex");
    return listed;
  };

  try {
    await command(undefined, "talk POP3");
    if (tls === "starttls") {
      await command("STLS", "start TLS").catch((error) =>
        Promise.reject(isKind(error, "protocol") ? noTls(dialogue) : error),
      );
      await dialogue.startTls();
    }
    await command(`USER ${user}`, `log ${user} in`, "login");
    await command(`PASS ${password}`, `log ${user} in`, "login");
    const numbers = new Map<string, string>();
    const copies = new Map<string, number>();
    for (const [number, id] of await table("UIDL").catch((error) =>
      isKind(error, "protocol") ? identify() : Promise.reject(error),
    )) {
      // Two copies of a message may share an id.
      const earlier = copies.get(id) ?? 0;
      copies.set(id, earlier + 1);
      numbers.set(earlier ? `${id} ${earlier}` : id, number);
    }
    return {
      keys: [...numbers.keys()],
      read: (key) => retrieve(numbers.get(key)),
      async close(taken) {
        try {
          for (const key of taken) await command(`DELE ${numbers.get(key)}`, "delete a message");
          await command("QUIT", "finish deleting");
        } finally {
          dialogue.close();
        }
      },
    };
  } catch (error) {
    dialogue.close();
    throw error;
  }
}
