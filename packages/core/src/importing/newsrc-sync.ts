import { existsSync } from "node:fs";
import type { Context } from "../groups/context.ts";
import { LEVELS } from "../groups/levels.ts";
import type { Server } from "../groups/server.ts";
import { type NewsrcLine, readNewsrc, writeNewsrc } from "../interop/newsrc.ts";
import { readTextFile, writeTextFile } from "../text/text-file.ts";
import { type Imported, mergeGroup } from "./merge.ts";

export const NEWSRC_SCOPE = "topi/newsrc";

export function fromNewsrc({ name, subscribed, read }: NewsrcLine): Imported {
  return { name, level: subscribed ? LEVELS.default : LEVELS.unsubscribed, marks: { read }, isRough: true };
}

/** A server's groups that are neither zombies nor killed. */
export function newsrcLines(server: Server): NewsrcLine[] {
  const living = server.known().filter(({ level }) => level <= LEVELS.living);
  return living.map(({ shortName, level, marks }) => ({
    name: shortName,
    subscribed: level <= LEVELS.subscribed,
    read: marks.read,
  }));
}

/** Takes in what another reader changed in the server's .newsrc, and with `write` passes on what Topi did. */
export function syncNewsrc(context: Context, server: Server, path: string, write: boolean): void {
  const scope = `${NEWSRC_SCOPE} ${path}`;
  context.store.transaction(() => {
    server.reload();
    const old = existsSync(path) ? readTextFile(path) : "";
    // Gnus may list other servers' groups too, with a prefix.
    const groups = readNewsrc(old).groups.filter(({ name }) => !name.includes(":"));
    for (const line of groups) mergeGroup(context, server, scope, fromNewsrc(line));
    if (!write) return;
    const killed = groups
      .filter(({ name }) => server.group(name).level > LEVELS.living)
      .map((line) => ({ ...line, subscribed: false }));
    const lines = [...killed, ...newsrcLines(server)];
    const text = writeNewsrc(lines, old);
    if (text === old) return;
    const records = context.store.records(server.id);
    for (const line of lines) records.set(scope, line.name, JSON.stringify(fromNewsrc(line)));
    // Last, so that a failure takes the records back.
    writeTextFile(path, text);
  });
}
