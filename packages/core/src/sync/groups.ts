import { isOriginal } from "../composite/composite.ts";
import type { Group } from "../groups/group.ts";
import { LEVELS } from "../groups/levels.ts";
import type { Server } from "../groups/server.ts";
import type { Topics } from "../groups/topics.ts";
import { type Facet, keyOf, type Ledger, partsOf, type Value } from "./ledger.ts";

/** What syncing needs of a reader. */
export interface Machine {
  readonly servers: readonly Server[];
  readonly topics: Topics;
  locate(source: string): { server: Server };
  group(source: string, options: { signal?: AbortSignal }): Promise<Group>;
}

/** The config's servers go by their names, since paths differ between machines; remote ones that were added, by address. */
function sharedName(server: Server): string | undefined {
  if (!isOriginal(server)) return undefined;
  return server.origin === "config" ? server.name : server.link.method.remote ? server.address : undefined;
}

/** The groups that are or were on the list, each with what other machines call its server. */
export function sharedGroups({ servers }: Machine): { group: Group; server: string }[] {
  return servers.flatMap((each) => {
    const server = sharedName(each);
    if (server === undefined) return [];
    const listed = each.known().filter(({ record }) => record.level !== null && record.state.position > 0);
    return listed.map((group) => ({ group, server }));
  });
}

/** Topics are known by name, so a renamed one is a new one. The value is its parent, or "" at the top. */
export function topicFacet({ topics }: Machine): Facet {
  return {
    name: "topics",
    canDelete: true,
    read: () => new Map(topics.list().map(({ name, parent }) => [keyOf("topic", name), parent ?? ""])),
    apply(ledger) {
      const wanted = treeOf(ledger);
      const now = new Map(topics.list().map(({ name, parent }) => [name, parent]));
      for (const name of wanted.keys()) if (!now.has(name)) topics.create(name);
      const moved = [...wanted].filter(([name, parent]) => parent !== (now.get(name) ?? null));
      // By way of the top, so that none is inside itself in between.
      for (const [name] of moved) topics.move(name, null);
      for (const [name, parent] of moved) topics.move(name, parent);
      for (const name of now.keys()) if (!wanted.has(name)) topics.delete(name);
    },
  };
}

/** Moves made apart can put two topics inside each other. The first by name then goes to the top, on every machine. */
function treeOf(ledger: Ledger): Map<string, string | null> {
  const tree = new Map<string, string | null>();
  for (const [key, parent] of ledger.entries()) {
    const [kind, name] = partsOf(key);
    if (kind === "topic" && parent !== null) tree.set(name, String(parent));
  }
  for (const [name, parent] of tree) if (parent === null || !tree.has(parent)) tree.set(name, null);
  for (const name of tree.keys()) {
    let above = tree.get(name);
    for (let steps = tree.size; above && above !== name && steps > 0; steps--) above = tree.get(above);
    if (above === name) tree.set(name, null);
  }
  return tree;
}

/** Levels, and the topic of each group. */
export function groupFacet(machine: Machine, warn: (problem: Error) => void): Facet {
  const mail = new Set<string>();

  const find = (serverName: string, name: string, level: number): Group | undefined => {
    const isLiving = level <= LEVELS.living;
    let server = machine.servers.find((each) => sharedName(each) === serverName);
    if (!server && isLiving && serverName.includes("://")) server = machine.locate(serverName).server;
    if (!server || sharedName(server) !== serverName) return undefined;
    // A mail folder that this machine lacks is not made up.
    const mustExist = !isLiving || (server.link.method.mail && server.origin === "config");
    return mustExist ? server.find(name) : server.group(name);
  };

  return {
    name: "groups",
    canDelete: false,
    // Mail folders are subscribed to, and groups put in their server's topic, with nobody's choosing.
    mayBeDefault: (key) => partsOf(key)[0] === "in" || mail.has(key),

    read() {
      const values = new Map<string, Value>();
      for (const { group, server } of sharedGroups(machine)) {
        const key = keyOf("level", server, group.record.name);
        if (group.link.method.mail) mail.add(key);
        values.set(key, group.level).set(keyOf("in", server, group.record.name), group.topic ?? "");
      }
      return values;
    },

    apply(ledger) {
      const { topics } = machine;
      const known = new Set(topics.list().map(({ name }) => name));
      for (const [key, level] of ledger.entries()) {
        const [kind, server, name] = partsOf(key);
        if (kind !== "level") continue;
        try {
          const group = find(server, name, Number(level));
          if (!group) continue;
          if (group.record.level !== level) group.setLevel(Number(level));
          const wanted = String(ledger.get(keyOf("in", server, name)));
          const topic = known.has(wanted) ? wanted : null;
          if (group.topic !== topic) group.moveTo(topic);
        } catch (error) {
          warn(new Error(`Cannot take over ${server}:${name}: ${(error as Error).message}`));
        }
      }
      // Subscribing makes a topic for the server.
      for (const { name } of topics.list()) if (!known.has(name)) topics.delete(name);
    },
  };
}
