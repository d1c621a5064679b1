import type { SelectMethod } from "@topi/core";
import { type PathOptions, pathInside, rootOf } from "../files/tree.ts";

/** Any directory as a group, with an article for each file (Gnus's nneething). It is only read. */
export function files(given: PathOptions): SelectMethod {
  const root = rootOf("files", given);
  return {
    address: `files:${root}`,
    mail: true,
    open: async (host) => (await import("./backend.ts")).openFiles(root, host),
    groupAt: (address) => pathInside(root, "files", address),
  };
}
