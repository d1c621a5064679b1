import { existsSync, mkdirSync, renameSync, rmSync, statSync } from "node:fs";
import { open } from "node:fs/promises";
import { basename, dirname, extname, join } from "node:path";
import { expandPath, fileError, formatSize, TopiError } from "@topi/core";
import type { Reply } from "../web/protocol.ts";
import { cited, percentDecode } from "../web/url.ts";

/** In bytes, for a download whose server does not say how large it is. */
const MAX_UNANNOUNCED = 2e9;
const INDEX_NAMES: Record<string, string> = { "text/html": "index.html", "text/gemini": "index.gmi" };

/** A reply that is not to be shown. Save it, or discard it. */
export class Download {
  readonly reply: Reply;
  /** How many bytes have come. */
  received = 0;

  constructor(reply: Reply) {
    this.reply = reply;
  }

  /** The server's name for it, less whatever could make it a path, a hidden file or an option. */
  get name(): string {
    const { filename, url, type } = this.reply;
    const path = new URL(url).pathname.slice(url.startsWith("gopher:") ? 2 : 0);
    const last = (filename ?? percentDecode(path)).split(/[/\\]/).at(-1) ?? "";
    const name = [...last.replace(/\p{C}/gu, "")].slice(-60).join("");
    return name.replace(/^[\s.~-]+/, "") || INDEX_NAMES[type] || "download";
  }

  /** "40% of 2.5 MB". */
  get progress(): string {
    const { size } = this.reply;
    return size ? `${Math.floor((100 * this.received) / size)}% of ${formatSize(size)}` : formatSize(this.received);
  }

  /** Writes it to a file or into a directory, whole or not at all and never over another file. Resolves to its path. */
  async save(where: string, signal?: AbortSignal): Promise<string> {
    const given = expandPath(where);
    let draft: string | undefined;
    try {
      const isDirectory = where.endsWith("/") || statSync(given, { throwIfNoEntry: false })?.isDirectory();
      const wanted = isDirectory ? join(given, this.name) : given;
      mkdirSync(dirname(wanted), { recursive: true });
      const name = freeName(`${wanted}.part`);
      const file = await open(name, "wx");
      draft = name;
      try {
        for await (const chunk of this.reply.body) {
          signal?.throwIfAborted();
          this.#count(chunk.length);
          await file.writeFile(chunk);
        }
      } finally {
        await file.close();
      }
      const path = freeName(wanted);
      renameSync(draft, path);
      return path;
    } catch (error) {
      this.discard();
      if (draft) rmSync(draft, { force: true });
      throw fileError(error, "write", given);
    }
  }

  discard(): void {
    this.reply.discard();
  }

  #count(bytes: number): void {
    this.received += bytes;
    if (this.received > Math.max(MAX_UNANNOUNCED, this.reply.size ?? 0))
      throw new TopiError(
        "protocol",
        `${cited(this.reply.url)} has gone on past ${formatSize(MAX_UNANNOUNCED)} without saying its size`,
      );
  }
}

function freeName(path: string): string {
  const extension = extname(path);
  const stem = join(dirname(path), basename(path, extension));
  let free = path;
  for (let copy = 2; existsSync(free); copy++) free = `${stem}-${copy}${extension}`;
  return free;
}
