import { existsSync, readFileSync } from "node:fs";
import { codeOf, decodeTextFile, expandPath, fileError, type Host, messageOf, startFault, TopiError } from "@topi/core";
import { type NetrcEntry, parseNetrc } from "./netrc.ts";

/** The password itself, a function that returns it, or a program that prints it on its first line. */
export type Password = string | (() => string | Promise<string>) | { readonly command: readonly string[] };

export interface Credentials {
  readonly user: string;
  readonly password: string;
}

export interface Account {
  readonly host: string;
  /** The port, and the names that an authinfo file may give it. */
  readonly ports: readonly string[];
  readonly user?: string;
  readonly password?: Password;
}

const FILES = ["~/.authinfo", "~/.authinfo.gpg", "~/.netrc"];

/** From the config, then from the user's files, then by asking. */
export async function findCredentials(account: Account, ask: Host["ask"]): Promise<Credentials> {
  const { host } = account;
  const entry = account.user !== undefined && account.password !== undefined ? undefined : await findEntry(account);
  const user = account.user ?? entry?.login ?? (await ask(`User name for ${host}: `, { secret: false }));
  const given = account.password === undefined ? entry?.password : await evaluate(account.password);
  const password = user ? (given ?? (await ask(`Password for ${user} on ${host}: `, { secret: true }))) : undefined;
  if (!user || password === undefined) {
    throw new TopiError("login", `${host} asks for a login, and no ${user ? "password" : "user name"} is known`, {
      hint: "Give user and password in the config, or in ~/.authinfo.",
    });
  }
  return { user, password };
}

export function isPassword(value: unknown): value is Password {
  if (typeof value === "string" || typeof value === "function") return true;
  const command = typeof value === "object" && value !== null && "command" in value ? value.command : undefined;
  return Array.isArray(command) && command.length > 0 && command.every((word) => typeof word === "string");
}

export async function evaluate(password: Password): Promise<string> {
  if (typeof password === "string") return password;
  if (typeof password !== "function") return (await run(password.command)).split("\n")[0];
  try {
    return String(await password());
  } catch (cause) {
    throw new TopiError("login", `The password function failed: ${messageOf(cause)}`, { cause });
  }
}

/** `default` entries are left out: they would hand a password to any host that a URL names. */
async function findEntry({ host, ports, user }: Account): Promise<NetrcEntry | undefined> {
  for (const path of FILES.map(expandPath).filter(existsSync)) {
    const text = path.endsWith(".gpg") ? await run(["gpg", "--quiet", "--batch", "--decrypt", path]) : read(path);
    const entry = parseNetrc(text).find(
      ({ machine, port, login }) =>
        machine?.toLowerCase() === host.toLowerCase() &&
        (port === undefined || ports.includes(port.toLowerCase())) &&
        (user === undefined || login === undefined || login === user),
    );
    if (entry) return entry;
  }
  return undefined;
}

function read(path: string): string {
  try {
    return decodeTextFile(readFileSync(path));
  } catch (error) {
    throw fileError(error, "read", path);
  }
}

async function run([program, ...args]: readonly string[]): Promise<string> {
  const { execFile } = await import("node:child_process");
  return new Promise((resolve, reject) => {
    const child = execFile(program, args, { encoding: "buffer" }, (error, stdout, stderr) => {
      if (!error) return resolve(decodeTextFile(stdout));
      const said = stderr.toString().trim().split("\n").at(-1);
      const why = codeOf(error) ? startFault(error) : said || `exit status ${error.code}`;
      reject(new TopiError("login", `Cannot get the password from ${program}: ${why}`));
    });
    child.stdin?.end();
  });
}
