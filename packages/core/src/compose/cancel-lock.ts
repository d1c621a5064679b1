import { createHash, createHmac, randomBytes } from "node:crypto";
import type { Records } from "../backend.ts";

/** The key that cancels or supersedes an article, made from one stored secret (RFC 8315 §4). */
export function cancelKey(records: Records, messageId: string): string {
  return `sha256:${keyOf(records, messageId)}`;
}

export function cancelLock(records: Records, messageId: string): string {
  return `sha256:${createHash("sha256").update(keyOf(records, messageId)).digest("base64")}`;
}

function keyOf(records: Records, messageId: string): string {
  const secret = records.transaction(() => {
    const kept = records.get("cancel-lock", "secret");
    if (kept) return kept;
    const made = randomBytes(32);
    records.set("cancel-lock", "secret", made);
    return made;
  });
  return createHmac("sha256", secret).update(messageId).digest("base64");
}
