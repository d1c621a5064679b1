import type { Caller, Protocol } from "../security/gnupg.ts";
import type { Opened } from "../security/open.ts";
import { isAbort, messageOf } from "../support/errors.ts";
import { type Field, fieldValue, rawFields, readHead } from "./head.ts";
import type { Entity } from "./mime.ts";
import type { Verdict } from "./verdicts.ts";

/** Something signed or encrypted, as it is found in an article. */
export interface Sealed {
  readonly protocol: Protocol;
  readonly content: Buffer;
  /** Without one, `content` holds its own. */
  readonly signature?: Uint8Array;
}

const ARMOR = /^-----BEGIN PGP (?:SIGNED )?MESSAGE-----[ \t]*\r?$/gm;
const ARMOR_END = /^-----END PGP (?:SIGNATURE|MESSAGE)-----[ \t]*\r?$\n?/gm;

/** What a MIME entity seals (RFC 3156, RFC 8551), and those of its children that lie outside the seal. */
export function sealOf({
  type,
  filename,
  content,
  children,
  signed,
}: Entity): (Sealed & { rest: Entity[] }) | undefined {
  const [first, second, ...rest] = children;
  if (signed && /^application\/(?:x-)?(?:pgp|pkcs7)-signature$/.test(second?.type)) {
    const protocol = second.type.includes("pgp") ? "pgp" : "smime";
    return { protocol, content: withCrlf(signed), signature: second.content, rest };
  }
  if (type === "multipart/encrypted" && first?.type === "application/pgp-encrypted" && second) {
    return { protocol: "pgp", content: second.content, rest };
  }
  const isCms = /^application\/(?:x-)?pkcs7-mime$/.test(type) && !/\.p7[cz]$/i.test(filename ?? "");
  return isCms ? { protocol: "smime", content, rest: [] } : undefined;
}

/** Cuts plain text at its blocks of inline PGP. */
export function splitArmor(content: Buffer): { content: Buffer; isArmor: boolean }[] {
  const pieces = [];
  let position = 0;
  const text = content.includes("-----BEGIN PGP ") ? content.toString("latin1") : "";
  for (const { index } of text.matchAll(ARMOR)) {
    if (index < position) continue;
    ARMOR_END.lastIndex = index;
    if (!ARMOR_END.test(text)) break;
    if (text.slice(position, index).trim()) pieces.push({ content: content.subarray(position, index), isArmor: false });
    position = ARMOR_END.lastIndex;
    pieces.push({ content: content.subarray(index, position), isArmor: true });
  }
  if (!position || text.slice(position).trim()) pieces.push({ content: content.subarray(position), isArmor: false });
  return pieces;
}

/** The X-PGP-Sig of a control message, which signs the body and the fields that it lists. */
export function controlSeal(bytes: Uint8Array, fields: readonly Field[]): Sealed | undefined {
  const [, names, ...lines] = fieldValue(fields, "x-pgp-sig")?.split(/\s+/) ?? [];
  if (lines.length === 0) return undefined;
  const raw = rawFields(bytes);
  const head = names.split(",").map((name) => `${name}: ${fieldValue(raw, name) ?? ""}\n`);
  const body = bytes.subarray(readHead(bytes).bodyStart);
  const text = Buffer.concat([Buffer.from(`X-Signed-Headers: ${names}\n${head.join("")}\n`), body]).toString("latin1");
  const armor = ["-----BEGIN PGP SIGNATURE-----", "", ...lines, "-----END PGP SIGNATURE-----", ""].join("\n");
  const content = Buffer.from(text.replaceAll("\r\n", "\n"), "latin1");
  return { protocol: "pgp", content, signature: Buffer.from(armor) };
}

/** Has GnuPG open it. Whatever goes wrong is the verdict's `problem`. */
export async function open(
  sealed: Sealed,
  sender: string,
  caller: Caller,
): Promise<{ verdict: Verdict; content?: Buffer }> {
  const { protocol, content, signature } = sealed;
  const { verify, unwrap } = await import("../security/open.ts");
  const opening = signature
    ? verify(protocol, { content, signature }, sender, caller)
    : unwrap(protocol, content, sender, caller);
  const { content: inner, ...found } = await opening.catch((error): Opened => {
    if (isAbort(error)) throw error;
    const encrypted = !signature && !content.includes("-----BEGIN PGP SIGNED");
    return { encrypted, signatures: [], problem: messageOf(error) };
  });
  return { verdict: { protocol, ...found }, content: inner };
}

export function withCrlf(bytes: Buffer): Buffer {
  return Buffer.from(bytes.toString("latin1").replace(/\r?\n/g, "\r\n"), "latin1");
}
