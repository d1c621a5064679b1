import { readdirSync, statSync } from "node:fs";
import { join } from "node:path";
import { type Area, type Backend, type Host, isKind, Ranges, readAreas, TopiError } from "@topi/core";
import { attempt } from "../files/durable.ts";
import { noSuchGroup } from "../files/folders.ts";
import { keyOfMessage } from "../mbox/key.ts";

export function openSoup(root: string, host: Host): Backend {
  let held: { stamp: string; groups: Map<string, Map<number, Buffer>> } | undefined;

  const packets = () => {
    const names = statSync(root).isDirectory() ? readdirSync(root).filter((name) => !name.startsWith(".")) : undefined;
    const paths =
      !names || names.some((name) => /^areas$/i.test(name)) ? [root] : names.map((name) => join(root, name));
    return paths.map((path) => ({ path, stats: statSync(path) })).sort((a, b) => a.stats.mtimeMs - b.stats.mtimeMs);
  };

  /** One bad packet among many must not hide the rest. */
  const areasOf = (path: string): Area[] => {
    try {
      return readAreas(path);
    } catch (error) {
      if (path === root || !isKind(error, "format")) throw error;
      host.warn(error.message);
      return [];
    }
  };

  const load = () =>
    attempt("read", root, () => {
      const found = packets();
      const stamp = found.map(({ path, stats }) => `${path} ${stats.size} ${stats.ctimeMs}`).join("\n");
      if (held?.stamp === stamp) return held.groups;
      const areas = found.flatMap(({ path }) => areasOf(path));
      const groups = new Map<string, Map<number, Buffer>>();
      for (const name of new Set(areas.map((area) => area.name))) {
        const all = areas.flatMap((area) => (area.name === name ? area.messages : []));
        // The same article may come in several packets.
        const distinct = [...new Map(all.map((bytes) => [String(keyOfMessage(bytes)), bytes])).values()];
        const numbers = host.number(name, Uint32Array.from(distinct.flatMap(keyOfMessage)));
        groups.set(name, new Map(distinct.map((bytes, place) => [numbers[place], bytes])));
      }
      held = { stamp, groups };
      return groups;
    });

  const messagesOf = async (group: string) => (await load()).get(group) ?? Promise.reject(noSuchGroup(root, group));

  return {
    groups: async () => Array.from((await load()).keys(), (name) => ({ name })),
    check: async (group) => ({ articles: Ranges.of((await messagesOf(group)).keys()) }),

    async *headers(group, wanted, signal) {
      signal.throwIfAborted();
      yield [...(await messagesOf(group))].flatMap(([number, bytes]) =>
        wanted.has(number) ? [{ number, bytes }] : [],
      );
    },

    async article(group, number) {
      const bytes = (await messagesOf(group)).get(number);
      if (!bytes) throw new TopiError("not-found", `${group} has no message ${number} in ${root}`);
      return bytes;
    },
  };
}
