import { readFileSync } from "node:fs";
import { gunzipSync } from "node:zlib";
import { asBuffer, codeOf, fileError, TopiError } from "@topi/core";
import { readFileStart, type Start } from "../files/heads.ts";

const MAX_UNPACKED = 256e6;

export function readArticle(path: string): Buffer {
  try {
    const bytes = readFileSync(path);
    return path.endsWith(".gz") ? gunzipSync(bytes, { maxOutputLength: MAX_UNPACKED }) : fromWire(bytes);
  } catch (error) {
    if (codeOf(error) === "ERR_BUFFER_TOO_LARGE")
      throw new TopiError("format", `${path} unpacks to more than ${MAX_UNPACKED / 1e6} MB`);
    throw fileError(error, "read", path);
  }
}

export function readArticleStart(path: string, memory: Buffer): Start {
  try {
    if (!path.endsWith(".gz")) return readFileStart(path, memory);
  } catch (error) {
    throw fileError(error, "read", path);
  }
  const bytes = readArticle(path);
  return { bytes: memory.subarray(0, bytes.copy(memory)), size: bytes.length };
}

/** INN may keep an article as it is sent: with its dots doubled, and a last line of one dot. */
function fromWire(bytes: Uint8Array): Buffer {
  const article = asBuffer(bytes);
  if (article.subarray(-5).toString("latin1") !== "\r\n.\r\n") return article;
  const text = article.toString("latin1", 0, article.length - 3);
  return /^path:/im.test(text) ? Buffer.from(text.replaceAll("\r\n.", "\r\n"), "latin1") : article;
}
