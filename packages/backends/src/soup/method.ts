import type { SelectMethod } from "@topi/core";
import { type PathOptions, rootOf } from "../files/tree.ts";

/** A SOUP packet, or a directory that packets are put in. Each area is a group. The packets are only read. */
export function soup(given: PathOptions): SelectMethod {
  const path = rootOf("soup", given);
  return {
    address: `soup:${path}`,
    mail: true,
    open: async (host) => (await import("./backend.ts")).openSoup(path, host),
  };
}
