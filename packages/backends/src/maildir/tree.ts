import { join, relative } from "node:path";
import { statOrNothing, walk } from "../files/tree.ts";
import { groupName } from "./names.ts";

/** Archives and version control drop empty directories, so one of the two is enough. */
export function isMaildir(path: string): boolean {
  return ["cur", "new"].some((name) => statOrNothing(join(path, name))?.isDirectory());
}

/** The paths of the folders at and under `root`. */
export function* findMaildirs(root: string, maxDepth?: number): Generator<string> {
  if (isMaildir(root)) yield root;
  const isOwn = (name: string) => /^(?:cur|new|tmp|\.git|\.notmuch)$/.test(name);
  for (const { path, name } of walk(root, (entry) => !isOwn(entry.name), { maxDepth, directoriesOnly: true })) {
    if (!isOwn(name) && isMaildir(path)) yield path;
  }
}

/** Each folder by its group's name. One whose name is taken goes by its path. */
export function nameFolders(root: string): Map<string, string> {
  const folders = new Map<string, string>();
  for (const path of findMaildirs(root)) {
    const name = groupName(relative(root, path));
    folders.set(folders.has(name) ? `./${relative(root, path)}` : name, path);
  }
  return folders;
}
