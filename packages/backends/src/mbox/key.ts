import { asBuffer } from "@topi/core";
import { type Key, pairOf } from "../files/numbering.ts";
import { BODY_FOR_KEY, HEAD_LIMIT, HeadReader } from "./head.ts";

const head = new HeadReader();

/** The key that a scan would give this message. */
export function keyOfMessage(message: Uint8Array): Key {
  const bytes = asBuffer(message);
  head.read(bytes, 0, Math.min(bytes.length, HEAD_LIMIT));
  const body = head.spans.cursor.position;
  if (!head.hasMessageId) head.addBodyToKey(bytes, body, body + BODY_FOR_KEY);
  return pairOf(head.key);
}
