import { join } from "node:path";
import { type Backend, type Host, TopiError } from "@topi/core";
import { attempt } from "../files/durable.ts";
import { renameRecords } from "../files/numbering.ts";
import { watchDirectory } from "../files/watch.ts";
import { Folder } from "./folder.ts";
import { createFolder, deleteFolder, renameFolder } from "./folders.ts";
import { nameFolders } from "./tree.ts";

export function openMaildir(root: string, host: Host): Backend {
  const folders = new Map<string, Folder>();

  const list = () => {
    const paths = nameFolders(root);
    if (paths.size === 0) throw new TopiError("format", `${root} holds no maildir: there is no cur or new directory`);
    for (const [name, path] of paths) {
      if (folders.get(name)?.path !== path) folders.set(name, new Folder(path, name, host));
    }
    return [...paths.keys()];
  };

  const folder = (group: string) => {
    if (!folders.has(group)) list();
    const found = folders.get(group);
    if (!found) throw new TopiError("not-found", `${root} has no folder named ${group}`);
    return found;
  };

  const change = <T>(group: string, work: (folder: Folder) => T) =>
    attempt("change", folder(group).path, () => work(folder(group)));

  return {
    groups: async () => list().map((name) => ({ name })),
    check: async (group, { thorough }) => folder(group).check(thorough),
    headers: (group, wanted, signal) => folder(group).headers(wanted, signal),
    article: async (group, number) => folder(group).article(number),
    marks: {
      kinds: ["read", "ticked", "replied"],
      update: async (group, updates) => folder(group).updateFlags(updates),
    },
    storage: {
      append: async (group, bytes, { marks, date }) => change(group, (each) => each.append(bytes, marks, date)),
      replace: async (group, number, bytes) => change(group, (each) => each.replace(number, bytes)),
      delete: async (group, articles) => change(group, (each) => each.delete(articles)),
      move: async (group, articles, target) => change(group, (each) => each.move(articles, folder(target))),
    },
    folders: {
      create: (group) => attempt("make a folder in", root, () => createFolder(root, group)),
      async rename(group, to) {
        await change(group, ({ path }) => renameFolder(root, path, to));
        renameRecords(host, group, to);
        folders.clear();
      },
      async delete(group) {
        await change(group, ({ path }) => deleteFolder(root, path));
        folders.clear();
      },
    },
    watch(group, changed) {
      const { path } = folder(group);
      const stopNew = watchDirectory(join(path, "new"), changed);
      const stopCur = watchDirectory(join(path, "cur"), changed, { large: true });
      return () => {
        stopNew();
        stopCur();
      };
    },
  };
}
