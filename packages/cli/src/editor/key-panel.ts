import { fit, type Line, widthOf } from "@topi/core";

import type { Continuation } from "./keymaps.ts";

const MAX_LABEL = 34;

/** What can follow a prefix key, in as many columns as fit. */
export function keyPanel(keys: readonly Continuation[], width: number, height: number): Line[] {
  const labels = keys.map(labelOf);
  const keyColumns = Math.max(0, ...keys.map(({ key }) => widthOf(key)));
  const wanted = keyColumns + 3 + Math.min(MAX_LABEL, Math.max(0, ...labels.map((label) => label.length)));
  const columns = Math.max(1, Math.floor(width / wanted), Math.ceil(keys.length / height));
  const rows = Math.ceil(keys.length / columns);
  const labelColumns = Math.max(1, Math.floor(width / columns) - keyColumns - 2);
  return Array.from({ length: rows }, (_, row) =>
    keys.flatMap(({ key, isPrefix }, i) =>
      i % rows === row
        ? [
            { text: ` ${key.padStart(keyColumns)} `, face: "key" },
            { text: fit(labels[i], labelColumns), face: isPrefix ? "heading" : undefined },
          ]
        : [],
    ),
  );
}

/** A prefix goes by the words that most of its commands begin with. */
function labelOf({ isPrefix, commands }: Continuation): string {
  const names = commands.map((name) => name.replace(/^(?:summary|group|article|topic)-/, ""));
  if (!isPrefix) return names[0];
  const starts = names.flatMap((name) => name.split("-").map((_, i, words) => words.slice(0, i + 1).join("-")));
  const common = starts.filter((start) => starts.filter((each) => each === start).length * 2 > names.length);
  return `${common.reduce((longest, start) => (start.length > longest.length ? start : longest), "") || "more"}…`;
}
