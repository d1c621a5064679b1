import type { SelectMethod } from "@topi/core";
import { type PathOptions, pathInside, rootOf } from "../files/tree.ts";

/** One file as a group: a message, digest, forward or multipart, or a Babyl, MMDF, rnews or mbox file. It is only read. */
export function document(given: PathOptions): SelectMethod {
  return oneFile("document", given);
}

/** An Rmail file in the Babyl format, with its labels as marks. It is only read. */
export function babyl(given: PathOptions): SelectMethod {
  return oneFile("babyl", given);
}

function oneFile(scheme: "document" | "babyl", given: PathOptions): SelectMethod {
  const path = rootOf(scheme, given);
  const only = scheme === "babyl" ? scheme : undefined;
  return {
    address: `${scheme}:${path}`,
    mail: true,
    open: async (host) => (await import("./backend.ts")).openDocument(path, host, only),
    groupAt: (address) => (pathInside(path, scheme, address) === "" ? "" : undefined),
  };
}
