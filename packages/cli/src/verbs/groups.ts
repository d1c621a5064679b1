import { type Group, isKind, LEVELS, type Reader, type Server } from "@topi/core";
import { complain, type Output } from "./output.ts";
import { JSON_FLAG, type Verb } from "./verb.ts";

export const groups: Verb = {
  operands: ["[SOURCE]"],
  doc: "List groups, with their unread counts.",
  flags: {
    all: { doc: "Add empty, unsubscribed and dead groups, and those of unreachable servers." },
    json: JSON_FLAG,
  },

  async run({ operands: [source], flags, out, reader: open }) {
    const reader = await open();
    const print = (list: Group[]) => printGroups(list, out, flags.json === true);
    if (source !== undefined) return print(await groupsOf(reader, source, flags.all === true));

    const report = async (server: Server, turn?: Promise<unknown>) => {
      const [own] = await Promise.all([survey(reader, server, flags.all === true), turn]);
      if (server.error) complain(server.error, server.name);
      else for (const { name, error } of own) if (error) complain(error, name);
      await print(flags.all ? own : own.filter((group) => !server.error && isReadable(group)));
    };
    // Local servers go in order. A remote one follows when it answers, so that a dead one holds up no others.
    let local = Promise.resolve();
    for (const server of reader.servers) if (!server.link.method.remote) local = report(server, local);
    const remote = reader.servers.filter(({ link }) => link.method.remote);
    await Promise.all([local, ...remote.map((server) => report(server, local))]);
    const own = reader.servers.filter(
      ({ address, error }) => !/^(?:help|virtual):/.test(address) && !isKind(error, "config"),
    );
    return own.length > 0 && own.every(({ error }) => error) && !flags.all ? 1 : 0;
  },
};

const isReadable = (group: Group) => !isKind(group.error, "not-found") && group.articles.size > 0;

async function survey(reader: Reader, server: Server, all: boolean): Promise<Group[]> {
  await server.check(LEVELS.subscribed);
  // A failure is left in `server.error`.
  if (all && !server.error)
    await server.list().then(
      (list) => server.count(list),
      () => {},
    );
  const known = reader.groups({ level: all ? LEVELS.killed : LEVELS.subscribed });
  return known.filter((group) => group.server === server.name);
}

/** A server with no subscriptions shows all that it has. */
async function groupsOf(reader: Reader, source: string, all: boolean): Promise<Group[]> {
  const { server, group: name } = reader.locate(source);
  if (name !== undefined) {
    const group = await reader.group(source);
    await group.check();
    return [group];
  }
  const list = await server.list();
  const subscribed = list.filter(({ level }) => level <= LEVELS.subscribed);
  const wanted = all || subscribed.length === 0 ? list : subscribed;
  await server.count(wanted);
  if (list.length === 1 && list[0].error) throw list[0].error;
  for (const { name, error } of wanted) if (error) complain(error, name);
  return all ? wanted : wanted.filter(isReadable);
}

async function printGroups(list: readonly Group[], out: Output, json: boolean): Promise<void> {
  for (const { name, server, level, topic, unread, articles, marks, description, score, error } of list) {
    const [unreadCount, total] = [unread.size, articles.size];
    if (json)
      await out.json({
        name,
        level,
        topic,
        unread: unreadCount,
        total,
        marks,
        server,
        description,
        score,
        error: error?.message ?? null,
      });
    else await out.line(`${String(unreadCount).padStart(7)} ${String(total).padStart(7)}  ${level}  ${name}`);
  }
  await out.flush();
}
