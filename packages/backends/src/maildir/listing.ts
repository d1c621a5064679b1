import { type Dirent, existsSync, readdirSync, statSync } from "node:fs";
import { codeOf, fileError } from "@topi/core";
import { compareKeys, keyOf } from "./names.ts";

/** A folder's messages, oldest first. Each path is like `cur/NAME`. */
export function listMessages(folder: string): { paths: string[]; keys: string[] } {
  const files: { path: string; key: string }[] = [];
  // new/ goes first: a message that moves meanwhile is then seen twice, and not missed.
  for (const directory of ["new", "cur"]) {
    for (const entry of readEntries(`${folder}/${directory}`)) {
      if (isMessage(entry)) files.push({ path: `${directory}/${entry.name}`, key: keyOf(entry.name) });
    }
  }
  files.sort((a, b) => compareKeys(a.key, b.key));
  const present = files.filter(({ key, path }, i) => {
    const hasTwin = files[i - 1]?.key === key || files[i + 1]?.key === key;
    return !hasTwin || existsSync(`${folder}/${path}`);
  });
  return { paths: present.map(({ path }) => path), keys: present.map(({ key }) => key) };
}

export function countNew(folder: string): number {
  return readEntries(`${folder}/new`).filter(isMessage).length;
}

const isMessage = (entry: Dirent) => entry.name[0] !== "." && (entry.isFile() || entry.isSymbolicLink());

/** Times are kept only to a tick of the file system's clock, which on some is two seconds. */
const TICK_MS = 2000;

/** Changes when a file comes, goes or is renamed. Unless `isSettled`, a further change within this tick may not show. */
export function stampOf(folder: string): { text: string; isSettled: boolean } {
  const stats = ["new", "cur"].flatMap(
    (name) => statSync(`${folder}/${name}`, { bigint: true, throwIfNoEntry: false }) ?? [],
  );
  return {
    text: stats.map(({ ino, mtimeNs, ctimeNs }) => `${ino} ${mtimeNs} ${ctimeNs}`).join(),
    isSettled: stats.every(({ ctimeMs }) => Date.now() - Number(ctimeMs) > TICK_MS),
  };
}

function readEntries(directory: string) {
  try {
    return readdirSync(directory, { withFileTypes: true });
  } catch (error) {
    if (codeOf(error) === "ENOENT") return [];
    throw fileError(error, "read", directory);
  }
}
