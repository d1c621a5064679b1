import type { SelectMethod } from "@topi/core";
import { type PathOptions, pathInside, rootOf } from "../files/tree.ts";
import { dottedName } from "../gnus/active.ts";
import { isGroup } from "./tree.ts";

/** A news spool: a directory for each group, a file for each article, and perhaps overview files. It is only read. */
export function spool(given: PathOptions): SelectMethod {
  const root = rootOf("spool", given);
  return {
    address: `spool:${root}`,
    open: async (host) => (await import("./spool.ts")).openSpool(root, host),
    groupAt: groupsOf(root, "spool", dottedName),
  };
}

/** A tree of Gnus's nnml, with its numbers and marks files. Gnus can still read it after Topi has stored mail in it. */
export function nnml(given: PathOptions): SelectMethod {
  const root = rootOf("nnml", given);
  return {
    address: `nnml:${root}`,
    mail: true,
    open: async (host) => (await import("./nnml.ts")).openNnml(root, host),
    groupAt: groupsOf(root, "nnml", dottedName),
  };
}

/** An MH folder, or a tree of them. Read, ticked and replied are kept as its sequences. */
export function mh(given: PathOptions): SelectMethod {
  const root = rootOf("mh", given);
  return {
    address: `mh:${root}`,
    mail: true,
    open: async (host) => (await import("./mh.ts")).openMh(root, host),
    groupAt: groupsOf(root, "mh", (inside) => inside),
  };
}

/** One directory of numbered files as a group (Gnus's nndir). It is only read. */
export function directory(given: PathOptions): SelectMethod {
  const root = rootOf("directory", given);
  return {
    address: `directory:${root}`,
    mail: true,
    open: async (host) => (await import("./directory.ts")).openDirectory(root, host),
    groupAt: (address) => (pathInside(root, "directory", address) === "" ? "" : undefined),
  };
}

/** Seen on its own, a group of a tree may look like a plain directory. */
function groupsOf(root: string, scheme: string, nameOf: (inside: string) => string): SelectMethod["groupAt"] {
  return (address) => {
    const inside = pathInside(root, scheme, address) ?? pathInside(root, "directory", address);
    return inside === undefined || (inside === "" && !isGroup(root)) ? undefined : nameOf(inside);
  };
}
