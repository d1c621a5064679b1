import { randomBytes } from "node:crypto";
import { renameSync, statSync } from "node:fs";
import { hostname } from "node:os";
import { join } from "node:path";
import { makePrivateDirectory } from "@topi/core";
import { syncDirectory, withDraft } from "../files/durable.ts";
import { readIfThere } from "../files/tree.ts";
import { withFlags } from "./names.ts";

let lastMicroseconds = 0;

/** Returns the new file's path in the folder. With flags, even none, it goes to cur/, and else to new/. */
export function deliver(folder: string, bytes: Uint8Array, flags: string | undefined, date?: Date): string {
  makePrivateDirectory(join(folder, "tmp"));
  const draft = join(folder, "tmp", uniqueName());
  const name = withDraft(draft, bytes, date, () => moveInto(folder, draft, flags));
  syncDirectory(join(folder, directoryFor(flags)));
  return name;
}

/** Returns its path in the folder. The name is a new one: a UID in the old one would be taken for a message of this folder. */
export function moveInto(folder: string, path: string, flags: string | undefined): string {
  const unique = `${uniqueName()},S=${statSync(path).size}`;
  const name = `${directoryFor(flags)}/${flags === undefined ? unique : withFlags(unique, flags, "")}`;
  makePrivateDirectory(join(folder, directoryFor(flags)));
  renameSync(path, join(folder, name));
  return name;
}

/** Small letters are Dovecot's keywords, which each folder spells out in its own way. */
export function flagsForMove(from: string, to: string): (flags: string | undefined) => string | undefined {
  const [ours, theirs] = [from, to].map((folder) => readIfThere(join(folder, "dovecot-keywords")));
  return (flags) => (ours === theirs ? flags : flags?.replace(/[a-z]/g, ""));
}

function directoryFor(flags: string | undefined): string {
  return flags === undefined ? "new" : "cur";
}

/** Names sort in the order that they were made. */
function uniqueName(): string {
  lastMicroseconds = Math.max(lastMicroseconds + 1, Date.now() * 1000);
  const time = `${Math.floor(lastMicroseconds / 1e6)}.M${lastMicroseconds % 1e6}`;
  return `${time}P${process.pid}R${randomBytes(6).toString("hex")}.${hostname().replace(/[^\w.-]/g, "_")}`;
}
