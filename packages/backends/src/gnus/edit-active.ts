import { join } from "node:path";
import type { Host } from "@topi/core";
import { attempt, saveFile } from "../files/durable.ts";
import { withDotLock } from "../files/lock.ts";
import { type Active, linesOf, parseLine, readActive } from "./active.ts";

/** Changes the table of groups. The lines of those that `change` leaves alone stay as they are. */
export async function editActive<T>(root: string, host: Host, change: (groups: Map<string, Active>) => T): Promise<T> {
  const path = join(root, "active");
  const edit = () => {
    const groups = readActive(root);
    const result = change(groups);
    const lines = linesOf(path).filter((line) => {
      const old = parseLine(line);
      const now = old && groups.get(old.name);
      return !old || (now?.high === old.high && now.low === old.low && groups.delete(old.name));
    });
    for (const [name, { high, low }] of groups) {
      const symbol = name.replace(/[ "#'(),;?[\\\]`]|^(?=[\d.+-]+$)/g, "\\$&");
      lines.push(Buffer.from(`${symbol} ${high} ${low} y`).toString("latin1"));
    }
    saveFile(path, Buffer.from(lines.map((line) => `${line}\n`).join(""), "latin1"));
    return result;
  };
  return attempt("change", path, () => withDotLock(path, host, edit));
}

export function renameActive(root: string, host: Host, group: string, to: string): Promise<void> {
  return editActive(root, host, (groups) => {
    groups.set(to, groups.get(group) ?? { high: 0, low: 1 });
    groups.delete(group);
  });
}
