import { existsSync, readdirSync, rmdirSync, rmSync, writeFileSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import { makePrivateDirectory, TopiError } from "@topi/core";
import { syncDirectory, unless } from "../files/durable.ts";
import { checkNewName, notEmpty, renameDirectory, taken } from "../files/folders.ts";
import { encodeMailboxName } from "./names.ts";
import { isMaildir, nameFolders } from "./tree.ts";

/** In the order in which they are removed: with no tmp/, no delivery can start. */
const PARTS = ["tmp", "new", "cur"];
/** What other programs keep about a folder's messages. */
const SIDE_FILES = /^(?:maildirfolder|dovecot[.-].*|courier.*|\.uidvalidity|\.mbsyncstate.*|\.nnmaildir)$/;

export function createFolder(root: string, group: string): void {
  const path = newPath(root, group);
  for (const part of PARTS) makePrivateDirectory(join(path, part));
  if (basename(path).startsWith(".")) writeFileSync(join(path, "maildirfolder"), "", { mode: 0o600 });
  for (const directory of [path, dirname(path)]) syncDirectory(directory);
}

export function renameFolder(root: string, path: string, to: string): void {
  checkNotTop(root, path);
  renameDirectory(path, newPath(root, to), nameFolders(root).values());
}

/** Removing a directory fails if it is not empty, so mail that arrives meanwhile is safe. */
export function deleteFolder(root: string, path: string): void {
  checkNotTop(root, path);
  const parts = PARTS.map((part) => join(path, part)).filter((part) => existsSync(part));
  const remove = (part: string) => unless(["ENOTEMPTY", "EEXIST"], () => rmdirSync(part));
  if (parts.some((part) => readdirSync(part).length) || !parts.every(remove)) {
    for (const part of parts) makePrivateDirectory(part);
    throw notEmpty(path);
  }
  for (const name of readdirSync(path)) if (SIDE_FILES.test(name)) rmSync(join(path, name), { recursive: true });
  // It stays if there are folders inside.
  unless(["ENOTEMPTY", "EEXIST", "ENOTDIR"], () => rmdirSync(path));
  syncDirectory(dirname(path));
}

/** A Maildir++ folder if the top is a maildir with no nested ones, and else a nested one. */
function newPath(root: string, group: string): string {
  checkNewName(group, /(?:^|\/)(?:cur|new|tmp)(?:\/|$)|\.\.|\.$/);
  const folders = existsSync(root) ? nameFolders(root) : new Map<string, string>();
  const existing = folders.get(group);
  if (existing) throw taken(existing);
  const others = [...folders.values()].filter((path) => path !== root);
  const isFlat = others.length === 0 || others.some((path) => path.startsWith(`${root}/.`));
  if (isMaildir(root) && isFlat && !group.includes("/")) return join(root, `.${encodeMailboxName(group)}`);
  return join(root, group.replace(/&(?=[A-Za-z\d+,]*-)/g, "&-"));
}

function checkNotTop(root: string, path: string): void {
  if (path === root) throw new TopiError("usage", `${root} is the top folder, which cannot be renamed or deleted`);
}
