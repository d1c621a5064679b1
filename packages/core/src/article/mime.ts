import { Readable } from "node:stream";
import { buffer as collect } from "node:stream/consumers";
import type { MimeNode, SplitterChunk } from "@zone-eu/mailsplit";
import { recode } from "../headers/recode.ts";
import { resolveLink } from "../layout/links.ts";
import { asBuffer } from "../support/files.ts";
import { formatSize } from "../text/size.ts";
import { decodeUuLine } from "../text/uu-line.ts";
import { type Field, fieldValue, readHead } from "./head.ts";
import { MAX_DEPTH, MAX_HEAD, MAX_MESSAGE, MAX_PARTS, TOO_MANY_PARTS } from "./limits.ts";

/** A node of the MIME tree. */
export interface Entity {
  readonly type: string;
  readonly filename: string | null;
  readonly isAttachment: boolean;
  readonly charset?: string;
  readonly flowed?: { readonly delSp: boolean };
  /** With the transfer encoding undone. */
  readonly content: Buffer;
  /** The size that it claims was left out of it. */
  readonly omitted?: number;
  /** What its relative links are relative to (RFC 2557). */
  readonly base?: string;
  /** Where the content of a message/external-body is (RFC 2017). */
  readonly url?: string;
  /** The first part of a multipart/signed, byte for byte. */
  readonly signed?: Buffer;
  /** The limit that it is past. Its content is then the whole message, not taken apart. */
  readonly excess?: string;
  readonly children: readonly Entity[];
}

/** Each costs a search of the whole message. */
const MAX_SIGNED = 100;
const PIECE = 1 << 18;

/** Splits a message. One that cannot be split comes back as plain text, so that it can still be read. */
async function parseMime(bytes: Uint8Array, fields: readonly Field[], bodyStart: number): Promise<Entity> {
  const body = asBuffer(bytes).subarray(bodyStart);
  const type = fieldValue(fields, "content-type") ?? "text/plain";
  const plain: Entity = {
    type: "text/plain",
    filename: null,
    isAttachment: false,
    charset: /charset\s*=\s*"?([^\s";]+)/i.exec(type)?.[1],
    content: body,
    children: [],
  };
  // Most articles are this simple, and need no library loaded.
  const isEncoded = /base64|quoted|uue/i.test(fieldValue(fields, "content-transfer-encoding") ?? "");
  const isBare = /^text\/plain\s*(?:;\s*charset\s*=[^;]*;?)?$/i.test(type);
  if (isBare && !isEncoded && !fieldValue(fields, "content-disposition")) return plain;

  const root = await split(withSemicolon(asBuffer(bytes), bodyStart)).catch(() => undefined);
  return !root || (root.type.startsWith("multipart/") && root.children.length === 0) ? plain : root;
}

export async function parseMessage(
  given: Uint8Array,
  choose?: (label?: string) => string | undefined,
): Promise<{ fields: Field[]; root: Entity }> {
  const bytes = given.length > MAX_MESSAGE ? given : recode(given);
  const { fields, bodyStart } = readHead(bytes.subarray(0, MAX_HEAD + 1), choose);
  if (bytes.length > MAX_MESSAGE) return { fields, root: whole(bytes, `more than ${formatSize(MAX_MESSAGE)}`) };
  if (bodyStart > MAX_HEAD) return { fields, root: whole(bytes, `a head of more than ${formatSize(MAX_HEAD)}`) };
  return { fields, root: await parseMime(bytes, fields, bodyStart) };
}

function whole(bytes: Uint8Array, excess: string): Entity {
  return { type: "message/rfc822", filename: null, isAttachment: true, content: asBuffer(bytes), excess, children: [] };
}

/** Puts back the semicolon that some mailers leave out before the boundary. */
function withSemicolon(bytes: Buffer, bodyStart: number): Buffer {
  const head = bytes.toString("latin1", 0, bodyStart);
  const mended = head.replace(/^(content-type:[ \t]*multipart\/[\w-]+)(?=\s+boundary=)/im, "$1;");
  return mended === head ? bytes : Buffer.concat([Buffer.from(mended, "latin1"), bytes.subarray(bodyStart)]);
}

/** Mailing lists add their footer to base64 as they do to text. */
function withoutFooter(base64: Buffer): Buffer {
  const padding = base64.indexOf("=");
  const isFooter = padding >= 0 && /^=+(?:[ \t]+\S|\s+[-_]{2})/.test(base64.toString("latin1", padding, padding + 40));
  return isFooter ? base64.subarray(0, padding + 1) : base64;
}

async function decoded(node: MimeNode, body: Buffer): Promise<Buffer> {
  if (!/^(?:x-)?uue/.test(node.encoding || ""))
    return collect(node.getDecoder().end(node.encoding === "base64" ? withoutFooter(body) : body));
  const lines = body.toString("latin1").split(/\r?\n/);
  const begin = lines.findIndex((line) => /^begin [0-7]{3}/.test(line));
  const end = lines.findIndex((line, at) => at > begin && line.trimEnd() === "end");
  return begin < 0 || end < 0 ? body : Buffer.concat(lines.slice(begin + 1, end).map(decodeUuLine));
}

async function split(bytes: Buffer): Promise<Entity | undefined> {
  const { Splitter } = (await import("@zone-eu/mailsplit")).default;
  const splitter = new Splitter({ ignoreEmbedded: true, maxHeadSize: MAX_HEAD, maxChildNodes: Infinity });
  const bodies = new Map<MimeNode, Buffer[]>();
  const depths = new Map<unknown, number>();
  // It is fed in pieces, so that it can be stopped.
  for await (const chunk of Readable.from(piecesOf(bytes)).pipe(splitter) as AsyncIterable<SplitterChunk>) {
    if (chunk.type === "body") bodies.get(chunk.node as MimeNode)?.push(chunk.value);
    if (chunk.type !== "node") continue;
    const node = chunk as MimeNode;
    const depth = (depths.get(node.parentNode) ?? -1) + 1;
    if (depth > MAX_DEPTH) return whole(bytes, `parts nested more than ${MAX_DEPTH} deep`);
    if (bodies.size > MAX_PARTS) return whole(bytes, TOO_MANY_PARTS);
    depths.set(node, depth);
    bodies.set(node, []);
  }

  const children = new Map<unknown, Entity[]>();
  const bases = new Map<unknown, string | undefined>();
  let signedParts = 0;
  for (const [node, chunks] of bodies) {
    const field = (name: string) => (node.headers ? node.headers.getFirst(name) : "");
    const outer = bases.get(node.parentNode);
    bases.set(node, resolveLink(unfoldUrl(field("content-base") || field("content-location")), outer) ?? outer);
    const own: Entity[] = [];
    children.set(node, own);
    if (!children.has(node.parentNode)) children.set(node.parentNode, []);
    children.get(node.parentNode)?.push({
      type: typeOf(node),
      filename: node.filename || null,
      isAttachment: node.disposition === "attachment",
      charset: node.charset || undefined,
      flowed: node.flowed ? { delSp: node.delSp } : undefined,
      content: await decoded(node, Buffer.concat(chunks)),
      omitted: Number(field("x-topi-omitted")),
      base: bases.get(node),
      url: resolveLink(unfoldUrl(/;\s*url\s*=\s*("[^"]*")/i.exec(field("content-type"))?.[1] ?? "")),
      signed: node.multipart === "signed" && signedParts++ < MAX_SIGNED ? firstPart(bytes, node._boundary) : undefined,
      children: own,
    });
  }
  return children.get(false)?.[0];
}

function* piecesOf(bytes: Buffer): Generator<Buffer> {
  for (let at = 0; at < bytes.length; at += PIECE) yield bytes.subarray(at, at + PIECE);
}

/** The line break before a boundary belongs to the boundary (RFC 2046 §5.1.1). */
function firstPart(message: Buffer, boundary: Buffer | false): Buffer | undefined {
  if (!boundary) return undefined;
  const delimiter = Buffer.concat([Buffer.from("\n--"), boundary]);
  const find = (from: number) => {
    let at = message.indexOf(delimiter, from);
    while (at >= 0 && message[at + delimiter.length] > 0x20) at = message.indexOf(delimiter, at + 1);
    return at;
  };
  const start = message.indexOf(0x0a, find(0) + 1) + 1;
  const end = find(start);
  return end < 0 ? undefined : message.subarray(start, message[end - 1] === 0x0d ? end - 1 : end);
}

function unfoldUrl(value: string): string {
  return value.replace(/[\s"<>]/g, "");
}

function typeOf(node: MimeNode): string {
  const inDigest = node.parentNode && node.parentNode.multipart === "digest";
  if (inDigest && node.headers && !node.headers.hasHeader("content-type")) return "message/rfc822";
  // RFC 2045 §5.2: what is no type is plain text.
  return /^[\w.+-]+\/[\w.+-]+/.exec(node.contentType || "")?.[0] ?? "text/plain";
}
