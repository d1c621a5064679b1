import type { Ranges } from "../marks/ranges.ts";
import { isKind, TopiError } from "../support/errors.ts";
import type { Context } from "./context.ts";
import type { Group } from "./group.ts";
import { LEVELS } from "./levels.ts";
import { originalsOf } from "./originals.ts";
import type { Server } from "./server.ts";

const USUAL = {
  trash: { name: "Trash", like: /^(?:INBOX[./])?(?:trash|deleted(?: items| messages)?)$/i },
  archive: { name: "Archive", like: /^(?:INBOX[./])?archives?$/i },
};

/** The server and group that a name stands for: `server:name`, or a name on `home`. It is never a path or URL. */
export function placeOf({ neighbours }: Context, name: string, home: Server): { server: Server; name: string } {
  const server = neighbours.servers().find((each) => each.origin !== "visited" && name.startsWith(`${each.name}:`));
  const own = server ? name.slice(server.name.length + 1) : name;
  if (/\p{Cc}|\\|^~/u.test(own) || own.split("/").some((step) => /^\.{0,2}$/.test(step))) {
    throw new TopiError("usage", `A group cannot be named ${JSON.stringify(own)}`);
  }
  return { server: server ?? home, name: (server ?? home).link.method.canonical?.(own) ?? own };
}

/** The group of such a name, made if it is missing. */
export async function folderNamed(context: Context, given: string, home: Server): Promise<Group> {
  const { server, name } = placeOf(context, given, home);
  try {
    const group = await server.open(name);
    if (!server.link.isDown) await group.check().catch((error) => isKind(error, "network") || Promise.reject(error));
    if (group.record.level === null) context.history.silently(() => group.setLevel(LEVELS.default));
    return group;
  } catch (error) {
    if (!isKind(error, "not-found")) throw error;
    return server.create(name, false);
  }
}

export function serverOf({ neighbours }: Context, group: Group): Server {
  const server = neighbours.servers().find(({ link }) => link === group.link);
  if (!server) throw new TopiError("not-found", `The server ${group.server} is no longer in the config`);
  return server;
}

/** By the group's parameter, by the role that its server gives a folder, or by the usual name. */
async function folderFor(context: Context, group: Group, role: keyof typeof USUAL): Promise<Group> {
  const server = serverOf(context, group);
  const named = group.parameter(`${role}-group`);
  if (typeof named === "string") return folderNamed(context, named, server);
  if (!group.link.method.mail || !group.record.name) {
    throw new TopiError("usage", `${group.name} has no ${role} folder`, {
      hint: `Name one in its parameter ${role}-group.`,
    });
  }
  const find = (groups: Group[]) =>
    groups.find((each) => each.role === role) ?? groups.find((each) => USUAL[role].like.test(each.shortName));
  const known = find(server.known().filter(({ level }) => level <= LEVELS.living));
  try {
    return known ?? find(await server.list()) ?? (await server.create(USUAL[role].name, false));
  } catch (cause) {
    if (!isKind(cause, "network", "offline")) throw cause;
    const message = `${server.name} has no ${role} folder yet, and none can be made while it is offline`;
    throw new TopiError(cause.kind, message, { cause });
  }
}

/** Returns the folder: the first of them, if the articles are on several servers. */
export async function file(context: Context, group: Group, articles: Ranges, role: keyof typeof USUAL): Promise<Group> {
  const legs = [];
  for (const [source, own] of await originalsOf(group, articles)) {
    const target = await folderFor(context, source, role);
    if (target !== source) legs.push({ source, articles: own, target });
  }
  if (legs.length === 0) throw new TopiError("usage", `That is in the ${role} already`);
  await context.errands.runAll("move", group, legs);
  return legs[0].target;
}
