import type { SelectMethod } from "@topi/core";
import { type PathOptions, pathInside, rootOf, statOrNothing } from "../files/tree.ts";
import { dottedName } from "../gnus/active.ts";

/** A tree of Gnus's nnfolder, or one of its files: mboxes whose messages carry their numbers. */
export function nnfolder(given: PathOptions): SelectMethod {
  const root = rootOf("nnfolder", given);
  return {
    address: `nnfolder:${root}`,
    mail: true,
    open: async (host) => (await import("./backend.ts")).openNnfolder(root, host),
    groupAt(address) {
      const inside = pathInside(root, "nnfolder", address);
      if (inside === undefined || statOrNothing(address.slice("nnfolder:".length))?.isDirectory()) return undefined;
      return dottedName(inside);
    },
  };
}
