// The containers that packets travel in. Names are only ever keys: nothing is unpacked to the disk.
import { existsSync, readdirSync, readFileSync, statSync } from "node:fs";
import { basename, join } from "node:path";
import { crc32, deflateRawSync, gunzipSync, gzipSync, inflateRawSync } from "node:zlib";
import { codeOf, fileError, messageOf, TopiError } from "../support/errors.ts";

export type Files = Map<string, Buffer>;

const BLOCK = 512;
/** In bytes, of all that a packet unpacks to. */
const MAX_UNPACKED = 2 ** 30;
const [LOCAL, CENTRAL, END] = ["PK\x03\x04", "PK\x01\x02", "PK\x05\x06"];

class TooLarge extends Error {}

/** The files of a zip, a tar (gzipped or not) or a directory, by their names in capitals. */
export function readArchive(path: string): Files {
  let bytes: Buffer;
  try {
    if (statSync(path).isDirectory()) {
      const names = readdirSync(path).filter(
        (name) => existsSync(join(path, name)) && statSync(join(path, name)).isFile(),
      );
      return new Map(names.map((name) => [name.toUpperCase(), readFileSync(join(path, name))]));
    }
    bytes = readFileSync(path);
  } catch (error) {
    throw fileError(error, "read", path);
  }
  try {
    const isZip = bytes.toString("latin1", 0, 2) === "PK";
    const entries = isZip
      ? unzip(bytes)
      : untar(bytes[0] === 0x1f ? gunzipSync(bytes, { maxOutputLength: MAX_UNPACKED }) : bytes);
    return new Map(Array.from(entries, ([name, content]) => [basename(name).toUpperCase(), content]));
  } catch (cause) {
    if (codeOf(cause) === "ERR_BUFFER_TOO_LARGE" || cause instanceof TooLarge)
      throw new TopiError("format", `${path} unpacks to more than 1 GB`, {
        hint: "Unpack it, and name the directory.",
      });
    throw new TopiError("format", `${path} is no whole zip or tar file: ${messageOf(cause)}`, { cause });
  }
}

/** A gzipped tar if the name says so, and else a zip. */
export function packArchive(path: string, files: Files): Buffer {
  return /\.t(?:ar\.)?gz$/i.test(path) ? gzipSync(tar(files)) : zip(files);
}

function* untar(bytes: Buffer): Generator<[string, Buffer]> {
  for (let at = 0; at < bytes.length && bytes[at]; ) {
    const field = (start: number, length: number) =>
      bytes.toString("latin1", at + start, at + start + length).split("\0")[0];
    const size = Number.parseInt(field(124, 12), 8);
    if (!(size >= 0 && at + BLOCK + size <= bytes.length)) throw new Error("an entry is damaged or cut short");
    if (["", "0"].includes(field(156, 1))) yield [field(0, 100), bytes.subarray(at + BLOCK, at + BLOCK + size)];
    at += BLOCK + Math.ceil(size / BLOCK) * BLOCK;
  }
}

function tar(files: Files): Buffer {
  const octal = (value: number, digits: number) => value.toString(8).padStart(digits, "0");
  const entries = [...files].flatMap(([name, content]) => {
    const head = Buffer.alloc(BLOCK);
    const time = octal(Math.floor(Date.now() / 1000), 11);
    head.write(name);
    head.write(["0000600", "0000000", "0000000", octal(content.length, 11), time, `${" ".repeat(8)}0`].join("\0"), 100);
    head.write("ustar\x0000", 257);
    head.write(
      `${octal(
        head.reduce((sum, byte) => sum + byte),
        6,
      )}\0`,
      148,
    );
    return [head, content, Buffer.alloc(-content.length & (BLOCK - 1))];
  });
  return Buffer.concat([...entries, Buffer.alloc(2 * BLOCK)]);
}

function* unzip(bytes: Buffer): Generator<[string, Buffer]> {
  const end = bytes.lastIndexOf(END);
  if (end < 0) throw new Error("its end is missing");
  const entries = [];
  for (let at = bytes.readUInt32LE(end + 16); bytes.toString("latin1", at, at + 4) === CENTRAL; ) {
    const [method, nameLength, extra, comment] = [10, 28, 30, 32].map((offset) => bytes.readUInt16LE(at + offset));
    const [crc, size, length, local] = [16, 20, 24, 42].map((offset) => bytes.readUInt32LE(at + offset));
    const name = bytes.toString("latin1", at + 46, at + 46 + nameLength);
    const start = local + 30 + bytes.readUInt16LE(local + 26) + bytes.readUInt16LE(local + 28);
    entries.push({ name, method, crc, length, stored: bytes.subarray(start, start + size) });
    at += 46 + nameLength + extra + comment;
  }
  if (entries.reduce((sum, { length }) => sum + length, 0) > MAX_UNPACKED) throw new TooLarge();
  for (const { name, method, crc, length, stored } of entries) {
    const content = method === 0 ? stored : inflate(stored, length);
    if (content?.length !== length || crc32(content) !== crc) throw new Error(`${name} is damaged`);
    yield [name, content];
  }
}

/** Undefined if it is damaged, or longer than it was said to be. */
function inflate(stored: Buffer, length: number): Buffer | undefined {
  try {
    return inflateRawSync(stored, { maxOutputLength: length || 1 });
  } catch {
    return undefined;
  }
}

function zip(files: Files): Buffer {
  const words = (...values: number[]) => {
    const bytes = Buffer.alloc(values.length * 4);
    for (const [i, value] of values.entries()) bytes.writeUInt32LE(value, i * 4);
    return bytes;
  };
  const [entries, directory]: Buffer[][] = [[], []];
  let offset = 0;
  for (const [name, content] of files) {
    const packed = deflateRawSync(content);
    // Version 2.0, no flags, deflated, and dated 1 January 1980.
    const kind = Buffer.of(20, 0, 0, 0, 8, 0, 0, 0, 0x21, 0);
    const common = Buffer.concat([kind, words(crc32(content), packed.length, content.length, name.length)]);
    const entry = Buffer.concat([Buffer.from(LOCAL), common, Buffer.from(name), packed]);
    entries.push(entry);
    directory.push(
      Buffer.concat([Buffer.from(`${CENTRAL}\x14\0`), common, Buffer.alloc(10), words(offset), Buffer.from(name)]),
    );
    offset += entry.length;
  }
  const listing = Buffer.concat(directory);
  return Buffer.concat([
    ...entries,
    listing,
    Buffer.from(END),
    words(0, files.size * 0x10001, listing.length, offset),
    Buffer.alloc(2),
  ]);
}
