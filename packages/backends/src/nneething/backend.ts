import { join } from "node:path";
import { type Backend, type Host, keyName, Ranges, TopiError } from "@topi/core";
import { attempt } from "../files/durable.ts";
import { noSuchGroup } from "../files/folders.ts";
import { readHeads } from "../files/heads.ts";
import { watchDirectory } from "../files/watch.ts";
import { articleOf, type Entry, listEntries, startOf } from "./entries.ts";

/** A directory below the top is a group too, named by its path, but is not listed: there may be a whole disk of them. */
export function openFiles(root: string, host: Host): Backend {
  const pathOf = (group: string) => {
    if (group.includes("\0") || group.split("/").includes("..")) throw noSuchGroup(root, group);
    return join(root, group);
  };

  const list = (group: string): Promise<Map<number, Entry>> =>
    attempt("read", pathOf(group), () => {
      const entries = listEntries(pathOf(group));
      const keys = entries.map(({ file }) => file.toString("latin1", Buffer.byteLength(pathOf(group))));
      const numbers = host.number(group, keys);
      return new Map(entries.map((entry, place) => [numbers[place], entry]));
    });

  const find = (entries: Map<number, Entry>, group: string, number: number) => {
    const entry = entries.get(number);
    if (!entry) throw new TopiError("not-found", `${pathOf(group)} has no file ${number}`);
    return entry;
  };

  return {
    groups: async () => [{ name: "" }],

    async check(group) {
      const entries = await list(group);
      const stamps = Array.from(entries, ([number, { stats }]) => `${number} ${stats.size} ${stats.mtimeMs}`);
      return { articles: Ranges.of(entries.keys()), edition: keyName(stamps.join()) };
    },

    async *headers(group, wanted, signal) {
      const entries = await list(group);
      const numbers = [...entries.keys()].filter((number) => wanted.has(number));
      yield* readHeads(numbers, { host, signal }, (number) => startOf(find(entries, group, number)));
    },

    async article(group, number) {
      const entry = find(await list(group), group, number);
      return attempt("read", entry.path, () => articleOf(entry));
    },

    watch: (group, changed) => watchDirectory(pathOf(group), changed, { large: true }),
  };
}
