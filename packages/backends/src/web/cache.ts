import { createHash } from "node:crypto";
import { readdirSync, rmSync, statSync } from "node:fs";
import { join } from "node:path";
import { codeOf, readChecked, writeChecked } from "@topi/core";
import type { Incoming } from "./http.ts";

const MAX_ENTRY = 5e6;
const MAX_TOTAL = 100e6;

export interface Cached {
  readonly headers: Incoming["headers"];
  /** When it was last known to be current. */
  readonly time: number;
  /** A digest of the cookies that it was fetched with, since a page changes when the user logs in. */
  readonly identity: string;
  readonly body: Buffer;
}

export const digestOf = (text: string) => createHash("sha256").update(text).digest("hex").slice(0, 32);

const field = (headers: Incoming["headers"], name: string) => String(headers[name] ?? "");

/** Whether it may be used without asking (RFC 9111 §4.2). No lifetime is guessed. */
export function isFresh({ headers, time }: Cached): boolean {
  const control = field(headers, "cache-control");
  if (/no-cache/i.test(control)) return false;
  const maxAge = /(?<![\w-])max-age="?(\d+)/i.exec(control)?.[1];
  const untilExpiry = Date.parse(field(headers, "expires")) - (Date.parse(field(headers, "date")) || time);
  const age = Date.now() - time + (Number(headers.age) || 0) * 1000;
  return age < (maxAge ? Number(maxAge) * 1000 : untilExpiry);
}

/** Responses on disk, a file each. A cache that cannot be written is only slower. */
export class HttpCache {
  readonly #directory: string;
  #isPruned = false;

  constructor(directory: string) {
    this.#directory = directory;
  }

  get(url: string): Cached | undefined {
    const file = readChecked(this.#pathOf(url));
    const end = file?.indexOf("\n") ?? 0;
    return file && { ...JSON.parse(file.toString("utf8", 0, end)), body: file.subarray(end + 1) };
  }

  set(url: string, { body, headers: { "set-cookie": _, ...headers }, ...rest }: Cached): void {
    if (/no-store/i.test(field(headers, "cache-control"))) this.delete(url);
    else
      this.#try(() => {
        writeChecked(
          this.#pathOf(url),
          Buffer.concat([Buffer.from(`${JSON.stringify({ ...rest, headers })}\n`), body]),
        );
        if (!this.#isPruned) this.#prune();
      });
  }

  delete(url: string): void {
    this.#try(() => rmSync(this.#pathOf(url), { force: true }));
  }

  /** Passes a body on, and keeps it once it has all come. */
  async *keeping(url: string, head: Omit<Cached, "body">, body: AsyncIterable<Buffer>): AsyncGenerator<Buffer> {
    const chunks: Buffer[] = [];
    let size = 0;
    for await (const chunk of body) {
      size += chunk.length;
      if (size <= MAX_ENTRY) chunks.push(chunk);
      yield chunk;
    }
    if (size <= MAX_ENTRY) this.set(url, { ...head, body: Buffer.concat(chunks) });
    else this.delete(url);
  }

  #prune(): void {
    this.#isPruned = true;
    const files = readdirSync(this.#directory).map((name) => join(this.#directory, name));
    let total = 0;
    const newestFirst = files.map((path) => ({ path, ...statSync(path) })).sort((a, b) => b.mtimeMs - a.mtimeMs);
    for (const { path, size } of newestFirst) {
      total += size;
      if (total > MAX_TOTAL) rmSync(path, { force: true });
    }
  }

  #try(work: () => void): void {
    try {
      work();
    } catch (error) {
      if (!codeOf(error)) throw error;
    }
  }

  #pathOf(url: string): string {
    return join(this.#directory, digestOf(url));
  }
}
