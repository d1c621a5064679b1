import { appendFileSync, closeSync, mkdirSync, openSync, writeFileSync } from "node:fs";
import { basename, dirname } from "node:path";
import type { Article } from "./article/article.ts";
import type { Reader } from "./reader.ts";
import { fileError, isKind } from "./support/errors.ts";

/** An mbox, an MH folder, the end of a file, the same with only the text, or a file that is written anew. */
export type SaveFormat = "mbox" | "mh" | "append" | "body" | "overwrite";

/** Mailboxes are written through their select methods, and so with their locks. */
export async function saveArticles(
  reader: Reader,
  articles: readonly Article[],
  path: string,
  format: SaveFormat,
): Promise<void> {
  try {
    mkdirSync(dirname(path), { recursive: true, mode: 0o700 });
    if (format === "mbox") closeSync(openSync(path, "a", 0o600));
    else if (format !== "mh") {
      const texts = articles.flatMap(({ bytes, text }) => [
        format === "body" ? Buffer.from(text) : bytes,
        Buffer.from("\n"),
      ]);
      const [write, content] = format === "overwrite" ? [writeFileSync, texts.slice(0, -1)] : [appendFileSync, texts];
      return write(path, Buffer.concat(content), { mode: 0o600 });
    }
  } catch (error) {
    throw fileError(error, "write", path);
  }
  const group = format === "mbox" ? await reader.group(`mbox:${path}`) : await mhFolder(reader, path);
  for (const { bytes } of articles) await group.append(bytes, { marks: ["read"] });
}

async function mhFolder(reader: Reader, path: string) {
  const { server } = reader.locate(`mh:${dirname(path)}`);
  return server
    .open(basename(path))
    .catch((error) => (isKind(error, "not-found") ? server.create(basename(path)) : Promise.reject(error)));
}
