import { dirname, join, relative } from "node:path";
import { codeOf } from "@topi/core";
import { readStart, statOrNothing, walk } from "../files/tree.ts";
import { looksLikeMbox } from "./unpack.ts";

/** The mboxes under a directory, told by their content, as paths relative to it. */
export function* findMboxes(root: string, maxDepth?: number): Generator<string> {
  for (const entry of walk(root, ({ name }) => !/^(?:\..*|cur|new|tmp)$/.test(name), { maxDepth })) {
    if (!entry.isDirectory && !entry.name.startsWith(".") && isMbox(entry.path, entry.name)) {
      yield relative(root, entry.path);
    }
  }
}

function isMbox(path: string, name: string): boolean {
  // A message in an MH or nnml folder may have kept its envelope line.
  const isBeside = (other: string) => statOrNothing(join(dirname(path), other));
  if (/^,?\d+$/.test(name) && [".mh_sequences", ".overview"].some(isBeside)) return false;
  try {
    const start = readStart(path);
    // An empty file may as well be a lock or an index.
    return start.length ? looksLikeMbox(start) : /^[^.]+(?:\.mbo?x)?$/.test(name);
  } catch (error) {
    if (!codeOf(error)) throw error;
    // Listed, so that its check can say why it cannot be read.
    return codeOf(error) === "EACCES";
  }
}
