import { type Article, asBuffer } from "@topi/core";
import { runShell } from "./run.ts";

/** Gives patches to `git am` in a working tree, in the order given. If one fails, git stops there and says how to go on. */
export function applyPatches(patches: readonly Article[], directory: string, signal?: AbortSignal) {
  const entries = patches.map(({ bytes }) => {
    const text = asBuffer(bytes)
      .toString("latin1")
      .replace(/(?<=^|\n)(?=>*From )/g, ">");
    return `From topi Thu Jan  1 00:00:00 1970\n${text}\n`;
  });
  const input = Buffer.from(entries.join(""), "latin1");
  return runShell('git -C "$TOPI_TREE" am --3way --patch-format=mboxrd', {
    input,
    env: { TOPI_TREE: directory },
    signal,
  });
}
