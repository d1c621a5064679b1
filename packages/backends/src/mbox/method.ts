import type { SelectMethod } from "@topi/core";
import { type PathOptions, pathInside, rootOf, statOrNothing } from "../files/tree.ts";

/** An mbox file, or a directory tree in which each one is a group. */
export function mbox(given: PathOptions): SelectMethod {
  const root = rootOf("mbox", given);
  return {
    address: `mbox:${root}`,
    mail: true,
    open: async (host) => (await import("./backend.ts")).openMbox(root, host),
    groupAt(address) {
      const inside = pathInside(root, "mbox", address);
      return inside !== undefined && statOrNothing(address.slice("mbox:".length))?.isDirectory() ? undefined : inside;
    },
  };
}
