import { crc32, deflateSync } from "node:zlib";
import type { Article } from "@topi/core";
import { runShell } from "./run.ts";

const SIDE = 48;

/** The PNG of a Face header, or of an X-Face if `uncompface` is installed. */
export async function faceOf(article: Article): Promise<Uint8Array | undefined> {
  const [face, packed] = [article.header("face"), article.header("x-face")];
  if (face) return Buffer.from(face, "base64");
  const words = packed && (await runShell("uncompface", { input: packed })).output.match(/(?<=0x)[\da-f]{4}/gi);
  if (!words || words.length !== (SIDE * SIDE) / 16) return undefined;
  // Each row is a byte that says "no filter", and then its bits. In PNG 1 is white.
  const rows = words.flatMap((word, i) => [...(i % 3 ? [] : [0]), ...Buffer.from(word, "hex").map((byte) => ~byte)]);
  const head = Buffer.from([0, 0, 0, SIDE, 0, 0, 0, SIDE, 1, 0, 0, 0, 0]);
  const chunks = [chunk("IHDR", head), chunk("IDAT", deflateSync(Buffer.from(rows))), chunk("IEND", Buffer.alloc(0))];
  return Buffer.concat([Buffer.from("\x89PNG\r\n\x1a\n", "latin1"), ...chunks]);
}

function chunk(type: string, data: Buffer): Buffer {
  const bytes = Buffer.concat([Buffer.alloc(4), Buffer.from(type), data, Buffer.alloc(4)]);
  bytes.writeUInt32BE(data.length);
  bytes.writeUInt32BE(crc32(bytes.subarray(4, -4)), bytes.length - 4);
  return bytes;
}
