import { randomUUID } from "node:crypto";
import { mkdirSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { gunzipSync, gzipSync } from "node:zlib";
import { fieldValue, readHead } from "../article/head.ts";
import { LEVELS } from "../groups/levels.ts";
import { codeOf, fileError, isKind, messageOf, TopiError } from "../support/errors.ts";
import { asBuffer, replaceFile } from "../support/files.ts";
import type { Machine } from "./groups.ts";
import { Ledger } from "./ledger.ts";

/** Where ledgers are left. Each is whole, so losing or repeating one does no harm. */
export interface Place {
  readonly ledgers: readonly Ledger[];
  /** `text` holds all of `ledgers`. */
  publish(text: string): Promise<void>;
}

type Warn = (problem: Error) => void;

const SUFFIX = ".topi-sync";
const FIELD = "X-Topi-Sync";
const MAX_LEDGER = 400 << 20;

/** Each machine writes one file and no other, so the tool that syncs the folder meets no conflict. */
export function folderPlace(path: string, machine: string, warn: Warn): Place {
  const found = new Map<string, Ledger>();
  try {
    try {
      // Its parent may be a drive that is not mounted.
      mkdirSync(path, { mode: 0o700 });
    } catch (error) {
      if (codeOf(error) !== "EEXIST") throw error;
    }
    for (const name of readdirSync(path).filter((each) => each.endsWith(SUFFIX))) {
      const ledger = unpack(() => readFileSync(join(path, name)), join(path, name), warn);
      if (ledger) found.set(name, ledger);
    }
  } catch (error) {
    throw fileError(error, "sync through", path);
  }
  return {
    ledgers: [...found.values()],
    async publish(text) {
      const own = machine + SUFFIX;
      try {
        if (found.get(own)?.toString() !== text) replaceFile(join(path, own), [gzipSync(text)]);
      } catch (error) {
        throw fileError(error, "write to", path);
      }
    },
  };
}

/** A new message takes the place of those that were merged into it, once the server has it. */
export async function mailboxPlace(machine: Machine, name: string, warn: Warn, signal: AbortSignal): Promise<Place> {
  const [, serverName, folder] = /^([^:]+):(.+)/s.exec(name) ?? [];
  const server = machine.servers.find((each) => each.name === serverName);
  if (!server) {
    throw new TopiError("config", `The sync mailbox ${name} is on no server of the config`, {
      hint: "Write it like work:Topi.",
    });
  }
  const open = async () => {
    const group = await machine.group(name, { signal });
    await group.check({ signal });
    return group;
  };
  const group = await open().catch(async (error) => {
    // Another machine may be making it at this moment.
    if (!isKind(error, "not-found", "protocol")) throw error;
    return server.create(folder).catch((refusal) => open().catch(() => Promise.reject(refusal)));
  });

  const headers = group.openHeaders();
  await headers.load(group.articles, signal);
  const { overview } = headers;
  const ours = overview
    .rows(group.articles)
    .filter((row) => overview.messageId.text(row).endsWith(`${SUFFIX}.invalid>`));
  // One that holds the user's mail too stays on the list.
  if (ours.length === group.articles.size && group.record.level !== LEVELS.killed) group.setLevel(LEVELS.killed);
  const found = new Map<number, Ledger>();
  for (const number of overview.numbersOf(ours)) {
    // Past the cache, where each would stay for good.
    const bytes = await (await group.link.backend()).article(group.record.name, number, signal).catch((error) => {
      if (!isKind(error, "not-found")) throw error;
    });
    if (!bytes) continue;
    const { fields, bodyStart } = readHead(bytes);
    const body = () => Buffer.from(asBuffer(bytes).toString("latin1", bodyStart), "base64");
    const ledger = fieldValue(fields, FIELD) && unpack(body, `message ${number} of ${name}`, warn);
    if (ledger) found.set(number, ledger);
  }
  const ledgers = [...found.values()];
  return {
    ledgers,
    async publish(text) {
      if (ledgers.length === 1 && ledgers[0].toString() === text) return;
      await group.append(messageOfLedger(text), { marks: ["read"] });
      if (found.size) await group.delete(found.keys());
    },
  };
}

function messageOfLedger(text: string): Buffer {
  const lines = [
    "From: Topi <topi@topi.invalid>",
    "Subject: Topi's subscriptions, marks and scores",
    `Date: ${new Date().toUTCString().replace("GMT", "+0000")}`,
    `Message-ID: <${randomUUID()}@ledger${SUFFIX}.invalid>`,
    `${FIELD}: ledger`,
    "MIME-Version: 1.0",
    "Content-Type: application/gzip",
    "Content-Transfer-Encoding: base64",
    "",
    gzipSync(text)
      .toString("base64")
      .replace(/.{76}(?!$)/g, "$&\n"),
  ];
  return Buffer.from(`${lines.join("\n")}\n`);
}

/** One that is still being copied is read at a later sync. */
function unpack(read: () => Buffer, where: string, warn: Warn): Ledger | undefined {
  try {
    return Ledger.parse(gunzipSync(read(), { maxOutputLength: MAX_LEDGER }).toString());
  } catch (error) {
    const isPlain = isKind(error, "format") || codeOf(error)?.startsWith("E");
    warn(new TopiError("format", `Passed over ${where}: ${isPlain ? messageOf(error) : "it is cut short or damaged"}`));
    return undefined;
  }
}
