import { existsSync, readdirSync } from "node:fs";
import { codeOf, fileError } from "@topi/core";
import { compareKeys, keyOf } from "./names.ts";

export interface MessageFile {
  readonly key: string;
  directory: "new" | "cur";
  name: string;
}

/** A folder's messages, oldest first. */
export function listMessages(folder: string): MessageFile[] {
  const files: MessageFile[] = [];
  // new/ goes first: a message that moves meanwhile is then seen twice, and not missed.
  for (const directory of ["new", "cur"] as const) {
    for (const name of readNames(`${folder}/${directory}`)) files.push({ key: keyOf(name), directory, name });
  }
  files.sort((a, b) => compareKeys(a.key, b.key));
  return files.filter(({ key, directory, name }, i) => {
    const hasTwin = files[i - 1]?.key === key || files[i + 1]?.key === key;
    return !hasTwin || existsSync(`${folder}/${directory}/${name}`);
  });
}

function readNames(directory: string): string[] {
  try {
    return readdirSync(directory, { withFileTypes: true })
      .filter((entry) => !entry.name.startsWith(".") && (entry.isFile() || entry.isSymbolicLink()))
      .map((entry) => entry.name);
  } catch (error) {
    if (codeOf(error) === "ENOENT") return [];
    throw fileError(error, "read", directory);
  }
}
