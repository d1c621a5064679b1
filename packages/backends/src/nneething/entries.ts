import { readdirSync, readFileSync, type Stats, statSync } from "node:fs";
import { join } from "node:path";
import { decodeText, decodeTextFile, keyName, TopiError } from "@topi/core";
import { unless } from "../files/durable.ts";
import type { Start } from "../files/heads.ts";
import { asAttachment, encodeField, looksLikeMessage } from "../files/message.ts";
import { readIfThere, readStart } from "../files/tree.ts";

/** Hidden files, and editors' backups and auto-saves. */
const LEFT_OUT = /^[.#]|~$/;
const START_BYTES = 1 << 16;
const MAX_BYTES = 1 << 27;

export interface Entry {
  readonly name: string;
  /** For showing. */
  readonly path: string;
  /** For opening: a name need not be UTF-8. */
  readonly file: Buffer;
  readonly stats: Stats;
}

let users: Map<number, string> | undefined;

/** Oldest first. Pipes and devices are left out, since reading one may never end. */
export function listEntries(directory: string): Entry[] {
  const entries: Entry[] = [];
  for (const raw of readdirSync(directory, { encoding: "buffer" }).sort(Buffer.compare)) {
    const name = decodeText(raw);
    if (LEFT_OUT.test(name)) continue;
    const file = Buffer.concat([Buffer.from(`${directory}/`), raw]);
    unless(["ENOENT", "ELOOP", "EACCES", "ENOTDIR"], () => {
      const stats = statSync(file);
      if (stats.isFile() || stats.isDirectory()) entries.push({ name, path: join(directory, name), file, stats });
    });
  }
  return entries.sort((a, b) => a.stats.mtimeMs - b.stats.mtimeMs);
}

/** A file that cannot be read still has its line. */
export function startOf(entry: Entry): Start {
  let start: Buffer = Buffer.alloc(0);
  if (entry.stats.isFile()) {
    unless(["EACCES", "ENOENT", "EIO"], () => {
      start = readStart(entry.file, START_BYTES);
    });
  }
  if (looksLikeMessage(start)) return { bytes: start, size: entry.stats.size };
  const head = Buffer.from(`${headOf(entry)}\n`);
  if (!isText(start) || start.length === 0) return { bytes: head };
  return { bytes: Buffer.concat([head, start]), size: head.length + entry.stats.size };
}

export function articleOf(entry: Entry): Buffer {
  const text = (body: string) => Buffer.from(`${headOf(entry)}Content-Type: text/plain; charset=utf-8\n\n${body}`);
  if (entry.stats.isDirectory()) {
    const names = listEntries(entry.path).map((each) => `${titleOf(each)}\n`);
    return text(names.sort().join(""));
  }
  if (entry.stats.size > MAX_BYTES) {
    throw new TopiError("format", `${entry.path} is too large to show: it has over ${MAX_BYTES >> 20} MB`);
  }
  const content = readFileSync(entry.file);
  if (looksLikeMessage(content)) return content;
  if (isText(content)) return text(decodeTextFile(content));
  return Buffer.from(headOf(entry) + asAttachment("application/octet-stream", entry.name, content));
}

function headOf(entry: Entry): string {
  const fields = [
    `From: ${encodeField(ownerOf(entry.stats.uid))}`,
    `Subject: ${encodeField(titleOf(entry))}`,
    `Date: ${entry.stats.mtime.toUTCString()}`,
    `Message-ID: <${keyName(entry.path)}@files.invalid>`,
    "MIME-Version: 1.0",
  ];
  return `${fields.join("\n")}\n`;
}

function titleOf({ name, stats }: Entry): string {
  return stats.isDirectory() ? `${name}/` : name;
}

function ownerOf(uid: number): string {
  users ??= new Map(
    (readIfThere("/etc/passwd") ?? "").split("\n").map((line) => [Number(line.split(":")[2]), line.split(":")[0]]),
  );
  return users.get(uid) ?? `user ${uid}`;
}

function isText(content: Buffer): boolean {
  return (
    /^(?:\xff\xfe|\xfe\xff)/.test(content.toString("latin1", 0, 2)) || !content.subarray(0, START_BYTES).includes(0)
  );
}
