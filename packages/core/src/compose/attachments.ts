import { isUtf8 } from "node:buffer";
import { readFile, stat } from "node:fs/promises";
import { basename } from "node:path";
import { fileError, TopiError } from "../support/errors.ts";
import { expandPath } from "../support/files.ts";
import type { Enclosure } from "./encode-body.ts";

/** Its base64 must fit in a string. */
const MAX_SIZE = 256 << 20;

export async function readAttachment(written: string): Promise<Enclosure> {
  const path = expandPath(written);
  try {
    const stats = await stat(path);
    const fault = !stats.isFile() ? "it is no file" : stats.size > MAX_SIZE && `it is over ${MAX_SIZE >> 20} MB`;
    if (fault) throw new TopiError("storage", `Cannot attach ${path}: ${fault}`);
    const content = await readFile(path);
    return { name: basename(path), type: await typeOf(path, content), content };
  } catch (error) {
    throw fileError(error, "attach", path);
  }
}

async function typeOf(path: string, content: Buffer): Promise<string> {
  const named = (await import("nodemailer/lib/mime-funcs")).detectMimeType(basename(path));
  // As a file it keeps its bytes, which as a message it would not.
  if (/^(?:message|multipart)\//.test(named)) return "application/octet-stream";
  if (!isUtf8(content) || content.includes(0)) return named;
  // Source code and patches go by names that mean nothing, or something else: .ts is a video.
  const type = /^(?:application\/octet-stream|video\/|audio\/)/.test(named) ? "text/plain" : named;
  return type.startsWith("text/") ? `${type}; charset=utf-8` : type;
}
