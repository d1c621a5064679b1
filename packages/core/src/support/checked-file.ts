import { readFileSync } from "node:fs";
import { crc32 } from "node:zlib";
import { codeOf } from "./errors.ts";
import { replaceFile } from "./files.ts";

/** A cache file's content, or undefined if it is missing or damaged. */
export function readChecked(path: string): Buffer | undefined {
  try {
    const file = readFileSync(path);
    return file.length >= 4 && file.readUInt32LE() === crc32(file.subarray(4)) ? file.subarray(4) : undefined;
  } catch (error) {
    if (!codeOf(error)) throw error;
    return undefined;
  }
}

export function writeChecked(path: string, bytes: Uint8Array): void {
  const checksum = Buffer.alloc(4);
  checksum.writeUInt32LE(crc32(bytes));
  replaceFile(path, [checksum, bytes]);
}
