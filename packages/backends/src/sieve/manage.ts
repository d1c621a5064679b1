import { type ErrorKind, TopiError } from "@topi/core";
import { Dialogue, noTls } from "../dialogue/dialogue.ts";
import type { Endpoint } from "../net/socket.ts";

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
  const command = async (text: string | undefined, what: string, kind: ErrorKind = "protocol") => {
    if (text) dialogue.say(text);
    const lines: string[][] = [];
    for (;;) {
      const { words, status } = await readLine(dialogue);
      if (status === "OK") return lines;
      if (status)
        throw new TopiError(kind, `${dialogue.name} refused to ${what}: ${words.at(-1)?.trim().replace(/\s+/g, " ")}`);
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
    const [mechanism, secret] =
      "pass" in login
        ? ["PLAIN", `\0${login.user}\0${login.pass}`]
        : ["OAUTHBEARER", `n,a=${login.user},\x01auth=Bearer ${login.accessToken}\x01\x01`];
    await command(
      `AUTHENTICATE "${mechanism}" ${literal(Buffer.from(secret).toString("base64"))}`,
      `log ${login.user} in`,
      "login",
    );
    const scripts = await command("LISTSCRIPTS", "list its scripts");
    const active = scripts.find(([, flag]) => flag?.toUpperCase() === "ACTIVE")?.[0];
    const name = active ?? OWN_SCRIPT;
    const exists = scripts.some(([each]) => each === name);
    const old = exists ? (await command(`GETSCRIPT ${literal(name)}`, `show the script ${name}`))[0][0] : "";
    await command(`PUTSCRIPT ${literal(name)} ${literal(change(old))}`, "take the script");
    if (!active) await command(`SETACTIVE ${literal(name)}`, "switch the script on");
    await command("LOGOUT", "log out");
  } finally {
    dialogue.close();
  }
}

function literal(text: string): string {
  return `{${Buffer.byteLength(text)}+}\r\n${text}`;
}

/** Its atoms, strings and literals, and OK, NO or BYE if it ends a response. */
async function readLine(dialogue: Dialogue): Promise<{ words: string[]; status?: string }> {
  const words: string[] = [];
  let line = (await dialogue.line()).toString().trimEnd();
  const status = /^(?:OK|NO|BYE)\b/i.exec(line)?.[0].toUpperCase();
  for (; ; line = (await dialogue.line()).toString().trimEnd()) {
    const size = /\{(\d+)\+?\}$/.exec(line);
    for (const [atom, quoted] of line.slice(0, size?.index).matchAll(/"((?:[^"\\]|\\.)*)"|[^\s"]+/g)) {
      words.push(quoted?.replace(/\\(.)/g, "$1") ?? atom);
    }
    if (!size) return { words, status };
    words.push((await dialogue.bytes(Number(size[1]))).toString());
  }
}
