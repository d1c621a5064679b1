import { mkdirSync, writeFileSync } from "node:fs";
import { extname, join } from "node:path";
import { codeOf, fileError, TopiError } from "../support/errors.ts";
import type { Part } from "./sections.ts";

const EXTENSIONS = new Map([
  ["text/plain", "txt"],
  ["message/rfc822", "eml"],
  ["application/octet-stream", "bin"],
]);

/** Writes a part into `directory` under a name that is free, and returns its path. */
export function savePart(part: Part, directory: string): string {
  const name = safeName(part);
  if (part.url) throw new TopiError("usage", `${name} is not in the article`, { hint: `Fetch it from ${part.url}` });
  const extension = extname(name);
  try {
    mkdirSync(directory, { recursive: true });
  } catch (error) {
    throw fileError(error, "write in", directory);
  }
  for (let copy = 1; ; copy++) {
    const path = join(
      directory,
      copy === 1 ? name : `${name.slice(0, name.length - extension.length)}-${copy}${extension}`,
    );
    try {
      writeFileSync(path, part.content, { flag: "wx" });
      return path;
    } catch (error) {
      if (codeOf(error) !== "EEXIST") throw fileError(error, "write", path);
    }
  }
}

/** The sender's name for it, less whatever could make it a path, a hidden file or an option. */
function safeName({ filename, type }: Part): string {
  const base = (filename ?? "").split(/[/\\]/).at(-1) ?? "";
  const chars = [...base.replace(/\p{C}/gu, "").replace(/^[\s.~-]+/, "")].slice(-200);
  while (Buffer.byteLength(chars.join("")) > 200) chars.shift();
  const name = chars.join("").replace(/^[\s.~-]+/, "");
  return name || `part.${EXTENSIONS.get(type) ?? type.replace(/^.*\/(?:x-)?/, "")}`;
}
