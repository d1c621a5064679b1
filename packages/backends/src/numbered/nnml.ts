import { join } from "node:path";
import type { Backend, Host } from "@topi/core";
import { attempt } from "../files/durable.ts";
import { withDotLock } from "../files/lock.ts";
import { editActive, renameActive } from "../gnus/edit-active.ts";
import { readGnusMarks } from "../gnus/marks.ts";
import { DOTTED, NumberedGroups } from "./groups.ts";
import { mendOverview } from "./overview.ts";
import { listNumbered, OVERVIEW } from "./tree.ts";

export function openNnml(root: string, host: Host): Backend {
  const groups = new NumberedGroups(root, host, DOTTED);
  const { folders } = groups;

  /** Has the active file cover the group's files and `extra` more, so that Gnus gives none of their numbers again. */
  const reserve = async (group: string, extra: number) => {
    const files = listNumbered(groups.pathOf(group));
    const highest = files.at(-1)?.own ?? 0;
    if (!group) return highest + extra;
    return editActive(root, host, (active) => {
      const high = Math.max(active.get(group)?.high ?? 0, highest);
      active.set(group, { high: high + extra, low: files[0]?.own ?? high + 1 });
      return high + extra;
    });
  };

  const index = async (group: string, edited?: number) => {
    const directory = groups.pathOf(group);
    const path = join(directory, OVERVIEW);
    await attempt("change", path, () => withDotLock(path, host, () => mendOverview(directory, edited)));
    await reserve(group, 0);
  };

  return {
    ...groups.reading,

    async check(group, { signal }) {
      const folder = groups.folder(group);
      const files = await folder.list(signal);
      const translation = async () => Array.from(files, ([number, { own }]) => [own, number] as const);
      const marks = await readGnusMarks(join(folder.path, ".marks"), { host, group }, translation);
      return { ...folder.statusOf(files), marks };
    },

    storage: {
      async append(group, bytes, { date }) {
        const { number, own } = await groups.folder(group).add(bytes, await reserve(group, 1), date);
        await index(group, own);
        return number;
      },
      replace: async (group, number, bytes) => index(group, await groups.folder(group).replace(number, bytes)),
      async delete(group, articles) {
        await reserve(group, 0);
        await groups.folder(group).delete(articles);
        await index(group);
      },
    },

    folders: {
      async create(group) {
        await folders.create(group);
        await reserve(group, 0);
      },
      async rename(group, to) {
        await folders.rename(group, to);
        await renameActive(root, host, group, to);
        await reserve(to, 0);
      },
      async delete(group) {
        await folders.delete(group);
        await editActive(root, host, (active) => active.delete(group));
      },
    },
  };
}
