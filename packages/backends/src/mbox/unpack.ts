import { createReadStream, createWriteStream, renameSync, rmSync, statSync } from "node:fs";
import { dirname } from "node:path";
import { pipeline } from "node:stream/promises";
import { constants, createGunzip, gunzipSync } from "node:zlib";
import { codeOf, makePrivateDirectory, messageOf, TopiError } from "@topi/core";
import { firstSeparator } from "./separator.ts";

/** What has to be undone before a file can be scanned in place. */
type Packing = "gzip" | "utf-16le" | "utf-16be" | "cr";

/** Mail shrinks to a third or a tenth. A file that grows far more than that would only fill the disk. */
const MAX_GROWTH = 200;
const ALWAYS_UNPACKED = 100e6;

export function packingOf(start: Buffer): Packing | undefined {
  const text = start.toString("latin1");
  if (text.startsWith("\x1f\x8b")) return "gzip";
  if (text.startsWith("\xff\xfe") || text.startsWith("F\0r\0")) return "utf-16le";
  if (text.startsWith("\xfe\xff") || text.startsWith("\0F\0r")) return "utf-16be";
  return /^[^\n]*From [^\r\n]*\r[^\n]/.test(text.slice(0, 300)) && !/\n./.test(text.slice(0, 300)) ? "cr" : undefined;
}

export function looksLikeMbox(start: Buffer): boolean {
  const packing = packingOf(start);
  if (packing !== "gzip") return firstSeparator(packing ? converter(packing)(start) : start) >= 0;
  try {
    return firstSeparator(gunzipSync(start, { finishFlush: constants.Z_SYNC_FLUSH })) >= 0;
  } catch (error) {
    if (!codeOf(error)?.startsWith("Z_")) throw error;
    return false;
  }
}

/** Writes a plain copy of `path`. Returns false if the gzip data ends early; what it held is kept. */
export async function unpack(path: string, packing: Packing, target: string, signal: AbortSignal): Promise<boolean> {
  makePrivateDirectory(dirname(target));
  const draft = `${target}.${process.pid}.tmp`;
  async function* withinReason(chunks: AsyncIterable<Buffer>) {
    let room = Math.max(ALWAYS_UNPACKED, statSync(path).size * MAX_GROWTH);
    for await (const chunk of chunks) {
      room -= chunk.length;
      if (room >= 0) yield chunk;
      else
        throw new TopiError("format", `${path} unpacks to more than ${MAX_GROWTH} times its size`, {
          hint: "If you trust it, unpack it with gunzip.",
        });
    }
  }
  const copy = (finishFlush: number) => {
    const [input, output] = [createReadStream(path), createWriteStream(draft, { mode: 0o600 })];
    if (packing === "gzip")
      return pipeline(input, createGunzip({ chunkSize: 1 << 20, finishFlush }), withinReason, output, { signal });
    return pipeline(input.map(converter(packing)), output, { signal });
  };
  try {
    let whole = true;
    await copy(constants.Z_FINISH).catch((error) => {
      if (codeOf(error) !== "Z_BUF_ERROR") throw error;
      whole = false;
      return copy(constants.Z_SYNC_FLUSH);
    });
    renameSync(draft, target);
    return whole;
  } catch (cause) {
    rmSync(draft, { force: true });
    if (!codeOf(cause)?.startsWith("Z_")) throw cause;
    throw new TopiError("format", `${path} is a damaged gzip file: ${messageOf(cause)}`, { cause });
  }
}

function converter(packing: Exclude<Packing, "gzip">): (chunk: Buffer) => Buffer {
  if (packing === "cr") return (chunk) => Buffer.from(chunk.map((byte) => (byte === 0x0d ? 0x0a : byte)));
  const decoder = new TextDecoder(packing);
  return (chunk) => Buffer.from(decoder.decode(chunk, { stream: true }));
}
