import { type ErrorKind, TopiError } from "@topi/core";
import { Dialogue, noTls } from "../dialogue/dialogue.ts";
import type { Endpoint } from "../net/socket.ts";
import { withoutSecret } from "../net/trace.ts";

type Login = { readonly user: string } & ({ readonly pass: string } | { readonly accessToken: string });

const OWN_SCRIPT = "topi";

/** Changes the active script by ManageSieve (RFC 5804), or makes one. The server checks it before it replaces the old. */
export async function editScript(
  endpoint: Endpoint,
  isPlain: boolean,
  login: Login,
  change: (script: string) => string,
): Promise<void> {
  const dialogue = await Dialogue.open(endpoint, false);
  const secret = "pass" in login ? login.pass : login.accessToken;
  const command = async (text: string | undefined, what: string, kind: ErrorKind = "protocol") => {
    if (text) dialogue.say(text);
    const lines: string[][] = [];
    for (;;) {
      const { words, status } = await readLine(dialogue);
      if (status === "OK") return lines;
      if (status) {
        const said = withoutSecret(words.at(-1) ?? "", kind === "login" ? secret : undefined);
        throw new TopiError(kind, `${dialogue.name} refused to ${what}: ${said.trim().replace(/\s+/g, " ")}`);
      }
      // A challenge is how OAUTHBEARER says no, and it wants an answer.
      if (kind === "login" && words.length === 1 && words[0].startsWith("ey")) dialogue.say('"*"');
      lines.push(words);
    }
  };
  try {
    const capabilities = await command(undefined, "talk ManageSieve");
    if (!isPlain) {
      if (!capabilities.some(([name]) => name?.toUpperCase() === "STARTTLS")) throw noTls(dialogue);
      await command("STARTTLS", "start TLS", "tls");
      await dialogue.startTls();
      await command(undefined, "go on after STARTTLS");
    }
    const [mechanism, response] =
      "pass" in login
        ? ["PLAIN", `\0${login.user}\0${secret}`]
        : ["OAUTHBEARER", `n,a=${saslName(login.user)},\x01auth=Bearer ${secret}\x01\x01`];
    await command(
      `AUTHENTICATE "${mechanism}" ${literal(Buffer.from(response).toString("base64"))}`,
      `log ${login.user} in`,
      "login",
    );
    const scripts = await command("LISTSCRIPTS", "list its scripts");
    const active = scripts.find(([, flag]) => flag?.toUpperCase() === "ACTIVE")?.[0];
    const name = active ?? OWN_SCRIPT;
    const exists = scripts.some(([each]) => each === name);
    const old = exists ? (await command(`GETSCRIPT ${literal(name)}`, `show the script ${name}`)).flat().at(0) : "";
    if (old === undefined) throw new TopiError("protocol", `${dialogue.name} did not show the script ${name}`);
    await command(`PUTSCRIPT ${literal(name)} ${literal(change(old))}`, "take the script");
    if (!active) await command(`SETACTIVE ${literal(name)}`, "switch the script on");
    await command("LOGOUT", "log out");
  } finally {
    dialogue.close();
  }
}

/** RFC 5801 §4. */
function saslName(user: string): string {
  return user.replaceAll("=", "=3D").replaceAll(",", "=2C");
}

function literal(text: string): string {
  return `{${Buffer.byteLength(text)}+}\r\n${text}`;
}

/** Its atoms, strings and literals, and OK, NO or BYE if it ends a response. */
async function readLine(dialogue: Dialogue): Promise<{ words: string[]; status?: string }> {
  const words: string[] = [];
  let line = (await dialogue.line()).toString().trimEnd();
  const status = /^(?:OK|NO|BYE)\b/i.exec(line)?.[0].toUpperCase();
  if (status) dialogue.trace.received(line);
  for (; ; line = (await dialogue.line()).toString().trimEnd()) {
    const size = /\{(\d+)\+?\}$/.exec(line);
    for (const [atom, quoted] of line.slice(0, size?.index).matchAll(/"((?:[^"\\]|\\.)*)"|[^\s"]+/g)) {
      words.push(quoted?.replace(/\\(.)/g, "$1") ?? atom);
    }
    if (!size) return { words, status };
    words.push((await dialogue.bytes(Number(size[1]))).toString());
  }
}
