import { randomBytes } from "node:crypto";
import {
  chmodSync,
  chownSync,
  closeSync,
  existsSync,
  fsyncSync,
  futimesSync,
  linkSync,
  openSync,
  realpathSync,
  renameSync,
  rmSync,
  unlinkSync,
} from "node:fs";
import { dirname, join } from "node:path";
import { codeOf, fileError, writeAll } from "@topi/core";
import { statOrNothing } from "./tree.ts";

/** Words the file system errors of `work` as "Cannot VERB PATH: why". */
export async function attempt<T>(verb: string, path: string, work: () => T | Promise<T>): Promise<T> {
  try {
    return await work();
  } catch (error) {
    throw fileError(error, verb, path);
  }
}

/** Says whether `work` went through, where it may fail with one of `codes`. */
export function unless(codes: readonly string[], work: () => void): boolean {
  try {
    work();
    return true;
  } catch (error) {
    if (codes.includes(codeOf(error) ?? "")) return false;
    throw error;
  }
}

/** Makes the names in a directory last through a power cut, where the system can. */
export function syncDirectory(path: string): void {
  unless(["EINVAL", "EACCES", "EPERM", "EISDIR"], () => {
    const fd = openSync(path, "r");
    try {
      fsyncSync(fd);
    } finally {
      closeSync(fd);
    }
  });
}

/** A name that no mail program takes for a message. */
export function draftIn(directory: string): string {
  return join(directory, `.topi-${randomBytes(8).toString("hex")}.tmp`);
}

/** Writes a private file to the disk, has `publish` give it its real name, and leaves no draft behind. */
export function withDraft<T>(draft: string, bytes: Uint8Array, date: Date | undefined, publish: () => T): T {
  const fd = openSync(draft, "wx", 0o600);
  try {
    writeAll(fd, [bytes]);
    if (date && date.getTime() > 0) futimesSync(fd, date, date);
    fsyncSync(fd);
    return publish();
  } finally {
    closeSync(fd);
    rmSync(draft, { force: true });
  }
}

/** Renames a file, or returns false if the name is taken. */
export function renameIfFree(from: string, to: string): boolean {
  try {
    linkSync(from, to);
  } catch (error) {
    if (codeOf(error) === "EEXIST") return false;
    if (!["EPERM", "ENOTSUP", "ENOSYS"].includes(codeOf(error) ?? "")) throw error;
    // This file system has no hard links.
    if (existsSync(to)) return false;
    renameSync(from, to);
    return true;
  }
  unlinkSync(from);
  return true;
}

/** Replaces one of the user's files whole or not at all, keeping its mode, its owner and symbolic links to it. */
export function saveFile(path: string, bytes: Uint8Array, date?: Date): void {
  const old = statOrNothing(path);
  const target = old ? realpathSync(path) : path;
  const draft = draftIn(dirname(target));
  withDraft(draft, bytes, date, () => {
    if (old) unless(["EPERM"], () => chownSync(draft, old.uid, old.gid));
    if (old) unless(["EPERM"], () => chmodSync(draft, old.mode));
    renameSync(draft, target);
  });
  syncDirectory(dirname(target));
}
