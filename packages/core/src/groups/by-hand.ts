// Articles that the user brings or rewrites.
import { isUtf8 } from "node:buffer";
import { readFileSync, statSync } from "node:fs";
import { basename } from "node:path";
import { recode } from "../headers/recode.ts";
import { Ranges } from "../marks/ranges.ts";
import { fileError, isKind, TopiError } from "../support/errors.ts";
import { asBuffer, expandPath } from "../support/files.ts";
import { decodeTextFile } from "../text/charset.ts";
import type { Group } from "./group.ts";
import { storageOf } from "./storing.ts";

/** An article as text, and the way back, which leaves every byte that was not edited as it was. */
export function textForEditing(bytes: Uint8Array): { text: string; encode(text: string): Buffer } {
  const encoding = isUtf8(bytes) ? "utf8" : "latin1";
  const whole = asBuffer(bytes).toString(encoding);
  const isCrlf = whole.includes("\n") && !/(?<!\r)\n/.test(whole);
  return {
    text: isCrlf ? whole.replaceAll("\r\n", "\n") : whole,
    encode(text) {
      const foreign = encoding === "latin1" && /[^\0-\xff]/u.exec(text);
      if (foreign) throw new TopiError("usage", `This article is not in UTF-8, and cannot hold "${foreign[0]}"`);
      return Buffer.from(isCrlf ? text.replace(/\r?\n/g, "\r\n") : text, encoding);
    },
  };
}

/** Stores a message as it is, the messages of a mailbox with their marks, and any other text under a new head. */
export async function importFile(
  reader: { group(path: string): Promise<Group> },
  group: Group,
  file: string,
): Promise<Ranges> {
  const path = expandPath(file);
  await storageOf(group);
  let bytes: Buffer;
  try {
    bytes = readFileSync(path);
  } catch (error) {
    throw fileError(error, "read", path);
  }
  const plain = asBuffer(recode(bytes));
  const text = plain.toString("latin1").replace(/^(?:\xef\xbb\xbf)?(?:[ \t]*\r?\n)*/, "");
  if (!text) throw new TopiError("format", `${path} is empty`);
  if (/^[!-9;-~]+:/.test(text) && /^(?:from|message-id|subject):/im.test(text.split(/\n\r?\n/, 1)[0])) {
    return Ranges.of([await group.append(Buffer.from(text, "latin1"))]);
  }
  const mailbox = await reader.group(path).catch((error) => {
    if (!isKind(error, "format", "not-found")) throw error;
  });
  if (!mailbox) return Ranges.of([await group.append(wrapped(path, bytes, text))]);
  await mailbox.check();
  const before = group.articles;
  await mailbox.copyArticles(mailbox.articles, group);
  return group.articles.subtract(before);
}

function wrapped(path: string, bytes: Buffer, text: string): Buffer {
  if (text.includes("\0")) throw new TopiError("format", `${path} is neither a message, a mailbox nor text`);
  const subject = basename(path).replace(/\p{Cc}/gu, " ");
  const head = `Subject: ${subject}\nDate: ${statSync(path).mtime.toUTCString()}\nContent-Type: text/plain; charset=utf-8`;
  return Buffer.from(`${head}\n\n${decodeTextFile(bytes)}`);
}
