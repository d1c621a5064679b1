import { promisify } from "node:util";
import { brotliDecompress, constants, gunzip, inflate, inflateRaw } from "node:zlib";
import { codeOf } from "@topi/core";

export const ACCEPT_ENCODING = "gzip, deflate, br";

/** The body with its Content-Encoding undone. Neither it nor what it was sent as may pass `limit` bytes. */
export async function readBody(stream: AsyncIterable<Buffer>, encoding: string, limit: number): Promise<Buffer> {
  const tooLarge = () => new Error(`it is larger than ${limit / 1e6} MB`);
  const chunks: Buffer[] = [];
  let size = 0;
  for await (const chunk of stream) {
    size += chunk.length;
    if (size > limit) throw tooLarge();
    chunks.push(chunk);
  }
  try {
    return await decompress(Buffer.concat(chunks), encoding.toLowerCase(), limit);
  } catch (cause) {
    throw codeOf(cause) === "ERR_BUFFER_TOO_LARGE" ? tooLarge() : new Error("its compression is damaged", { cause });
  }
}

async function decompress(bytes: Buffer, encoding: string, maxOutputLength: number): Promise<Buffer> {
  if (bytes.length === 0) return bytes;
  if (encoding === "br") return promisify(brotliDecompress)(bytes, { maxOutputLength });
  const options = { maxOutputLength, finishFlush: constants.Z_SYNC_FLUSH };
  // Servers call plain text gzip, and send deflate with or without its zlib wrapper.
  if (encoding.includes("gzip") && bytes[0] === 0x1f) return promisify(gunzip)(bytes, options);
  if (encoding === "deflate") return promisify((bytes[0] & 0x0f) === 8 ? inflate : inflateRaw)(bytes, options);
  return bytes;
}
