import { fit, type Line, widthOf } from "@topi/core";

const MAX_LABEL = 34;

/** What can follow a prefix key, in as many columns as fit. */
export function keyPanel(
  keys: readonly { key: string; command: string | undefined }[],
  width: number,
  height: number,
): Line[] {
  const labels = keys.map(({ command }) => command?.replace(/^(?:summary|group|article|topic)-/, "") ?? "more…");
  const keyColumns = Math.max(0, ...keys.map(({ key }) => widthOf(key)));
  const wanted = keyColumns + 3 + Math.min(MAX_LABEL, Math.max(0, ...labels.map((label) => label.length)));
  const columns = Math.max(1, Math.floor(width / wanted), Math.ceil(keys.length / height));
  const rows = Math.ceil(keys.length / columns);
  const labelColumns = Math.max(1, Math.floor(width / columns) - keyColumns - 2);
  return Array.from({ length: rows }, (_, row) =>
    keys.flatMap(({ key, command }, i) =>
      i % rows === row
        ? [
            { text: ` ${key.padStart(keyColumns)} `, face: "key" },
            { text: fit(labels[i], labelColumns), face: command ? undefined : "heading" },
          ]
        : [],
    ),
  );
}
