import { execFileSync, spawnSync } from "node:child_process";
import { Article } from "@topi/core";
import { onTestFinished } from "vitest";
import { openReader } from "../../packages/cli/src/config/reader.ts";
import { ScriptedNntp } from "../servers/scripted-nntp.js";
import { PYTHON, ScriptedSmtp } from "../servers/smtp.js";
import { message } from "./mail.js";

export const ME = { name: "Me", address: "me@example.org" };
export const hasPython = spawnSync(PYTHON, ["-V"]).status === 0;

export const parse = (text) => Article.parse(Buffer.from(text, "latin1"));
export const articleOf = (id, fields) => Article.parse(Buffer.from(message(id, fields)));

export async function mailServer() {
  const server = await ScriptedSmtp.start();
  onTestFinished(() => server.stop());
  return server;
}

/** A news server that gathers articles in `posted` and gives each `answer`: with null, it hangs up instead. */
export async function newsServer() {
  const server = await ScriptedNntp.start({ posted: [], answer: "240 Thanks" });
  const open = new Map();
  server.intercept = (line, socket) => {
    if (!open.has(socket)) return line === "POST" ? open.set(socket, "") && "340 Go on\r\n" : undefined;
    if (line !== ".") return open.set(socket, `${open.get(socket)}${line.replace(/^\./, "")}\n`) && "";
    if (!server.answer?.startsWith("4")) server.posted.push(open.get(socket));
    open.delete(socket);
    if (server.answer === null) socket.destroy();
    return `${server.answer}\r\n`;
  };
  server.options = { host: "127.0.0.1", port: server.port, tls: "none" };
  onTestFinished(() => server.stop());
  return server;
}

/** The library, set up to mail through a scripted server. */
export async function writer(config = {}, options = {}) {
  const smtp = await mailServer();
  const reader = await openReader({ config: { identity: ME, servers: {}, smtp: smtp.options, ...config }, ...options });
  onTestFinished(() => reader.close());
  const outbox = await reader.outbox();
  const send = async (text) => outbox.send(await outbox.draft(text));
  const drafts = async () => {
    const group = await reader.group("drafts");
    await group.check();
    return Promise.all([...group.articles].map((number) => group.article(number)));
  };
  return { reader, outbox, smtp, send, drafts, last: () => parse(smtp.messages.at(-1).text) };
}

const PARSER = `
import base64, email, email.policy, json, sys
def read(text):
    message = email.message_from_bytes(text.encode("latin1"), policy=email.policy.default)
    return {
        "subject": str(message["subject"]),
        "to": [[each.display_name, each.addr_spec] for each in message["to"].addresses],
        "text": message.get_body().get_content().replace("\\r\\n", "\\n"),
        "files": [[part.get_filename(), base64.b64encode(part.get_payload(decode=True)).decode()] for part in message.iter_attachments()],
        "defects": [str(defect) for part in message.walk() for defect in part.defects],
    }
print(json.dumps([read(text) for text in json.load(sys.stdin)]))
`;

/** What Python's email package reads in these messages. */
export function readByPython(...texts) {
  return JSON.parse(execFileSync(PYTHON, ["-c", PARSER], { input: JSON.stringify(texts), maxBuffer: 1 << 28 }));
}
