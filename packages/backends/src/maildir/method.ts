import { join } from "node:path";
import type { SelectMethod } from "@topi/core";
import { type PathOptions, pathInside, rootOf } from "../files/tree.ts";
import { isMaildir, nameFolders } from "./tree.ts";

/** A maildir, with its Maildir++ or nested folders as groups. Read, ticked and replied are kept as its flags. */
export function maildir(given: PathOptions): SelectMethod {
  const root = rootOf("maildir", given);
  return {
    address: `maildir:${root}`,
    mail: true,
    open: async (host) => (await import("./backend.ts")).openMaildir(root, host),
    groupAt(address) {
      const inside = pathInside(root, "maildir", address);
      if (inside === undefined || !isMaildir(join(root, inside))) return undefined;
      return [...nameFolders(root)].find(([, path]) => path === join(root, inside))?.[0];
    },
  };
}
