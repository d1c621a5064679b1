import { join } from "node:path";
import { type Backend, type Host, TopiError } from "@topi/core";
import { watchDirectory } from "../files/watch.ts";
import { Folder } from "./folder.ts";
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

  return {
    groups: async () => list().map((name) => ({ name })),
    check: async (group) => folder(group).check(),
    headers: (group, wanted, signal) => folder(group).headers(wanted, signal),
    article: async (group, number) => folder(group).article(number),
    marks: {
      kinds: ["read", "ticked", "replied"],
      update: async (group, updates) => folder(group).updateFlags(updates),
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
