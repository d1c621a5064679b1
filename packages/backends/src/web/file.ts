import { createReadStream } from "node:fs";
import { readdir, stat } from "node:fs/promises";
import { join } from "node:path";
import { fileError, TopiError } from "@topi/core";
import { explained } from "./body.ts";
import { type DirectoryEntry, listing } from "./listing.ts";
import { typeOfName } from "./media-types.ts";
import type { Protocol } from "./protocol.ts";
import { percentDecode } from "./url.ts";

export const file: Protocol = async (request, { signal }) => {
  const url = new URL(request.url);
  if (url.host) throw new TopiError("usage", `${url} is a file on another machine`);
  const path = percentDecode(url.pathname);
  const explain = (error: unknown) => fileError(error, "read", path);
  try {
    const stats = await stat(path);
    if (stats.isDirectory())
      return listing(url, await Promise.all((await readdir(path)).map((name) => entryOf(path, name))));
    // Opened only once it is read.
    const read = async function* () {
      yield* createReadStream(path, { signal, highWaterMark: 1 << 20 });
    };
    return { url: url.href, type: typeOfName(path), size: stats.size, body: explained(read(), explain), discard() {} };
  } catch (error) {
    throw explain(error);
  }
};

async function entryOf(directory: string, name: string): Promise<DirectoryEntry> {
  // A broken link is listed all the same.
  const stats = await stat(join(directory, name)).catch(() => undefined);
  const date = stats?.mtime.toLocaleDateString("sv") ?? "";
  return { name, isDirectory: stats?.isDirectory() ?? false, size: stats?.size ?? 0, date };
}
