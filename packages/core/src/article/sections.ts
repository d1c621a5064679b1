import type { HtmlDocument } from "../layout/html/document.ts";
import { declaredCharset, parseHtml } from "../layout/html/parse.ts";
import { LinkList } from "../layout/links.ts";
import { decodeText } from "../text/charset.ts";
import { unflow } from "./flowed.ts";
import { type Field, fieldValue, readHead } from "./head.ts";
import { type Entity, parseMessage } from "./mime.ts";

/** A leaf of an article's MIME tree, or a message inside it. */
export interface Part {
  readonly type: string;
  /** As the sender gave it: never use it as a path. */
  readonly filename: string | null;
  readonly size: number;
  readonly content: Uint8Array;
  /** Where it is, if the article only points at it, as with a feed's enclosure. Its content is then empty. */
  readonly url?: string;
}

/** What is shown of an article, in order. */
export type Section =
  | { readonly text: string }
  | { readonly html: HtmlDocument }
  /** The URLs of the numbered links. */
  | { readonly references: readonly string[] }
  | { readonly fields: readonly Field[] }
  | { readonly attachment: Part; readonly number: number };

export interface Body {
  /** Whether the backend may have left parts out. */
  readonly partial: boolean;
  readonly parts: Part[];
  readonly sections: Section[];
  /** Those of its HTML. */
  readonly links: LinkList;
}

/** Messages nested deeper than this are attachments. */
const MAX_DEPTH = 50;
const MAX_ATTACHED_TEXT = 100_000;
const SHOWN_AS_TEXT = /^(?:text\/|message\/(?:delivery-status|disposition-notification)|application\/pgp$)/;

export async function readBody(root: Entity, partial: boolean): Promise<Body> {
  const body: Body = { partial, parts: [], sections: [], links: new LinkList() };
  await walk(root, body, true, 0);
  const references = body.links.numbered;
  if (references.length) body.sections.push({ references });
  return body;
}

async function walk(entity: Entity, body: Body, shown: boolean, depth: number): Promise<void> {
  const { type, filename, content, children } = entity;
  if (children.length) {
    const chosen = type === "multipart/alternative" ? chooseAlternative(children) : undefined;
    for (const child of children) await walk(child, body, shown && (!chosen || child === chosen), depth);
    return;
  }

  if (type === "message/external-body" && entity.url) {
    const attachment = externalPart(entity, entity.url);
    return void body.sections.push({ attachment, number: body.parts.push(attachment) });
  }

  const omitted = body.partial ? entity.omitted : undefined;
  const part = { type, filename, size: omitted ?? content.length, content };
  const number = body.parts.push(part);
  if (omitted) return void body.sections.push({ attachment: part, number });
  const isMessage = /^message\/(?:rfc822|news|global)$/.test(type) && depth < MAX_DEPTH;
  // Attached patches and logs are there to be read.
  const isWanted = !entity.isAttachment || (type !== "text/html" && content.length <= MAX_ATTACHED_TEXT);
  const isText = SHOWN_AS_TEXT.test(type) && isWanted;
  if (filename || entity.isAttachment || (shown && !isText)) body.sections.push({ attachment: part, number });
  if (isMessage) {
    const { fields, root } = await parseMessage(content);
    if (shown) body.sections.push({ fields });
    await walk(root, body, shown, depth + 1);
  } else if (shown && isText) body.sections.push(await sectionOf(entity, body.links));
}

/** Plain text if it says anything, or else the sender's favourite among those that can be shown. */
function chooseAlternative(alternatives: readonly Entity[]): Entity | undefined {
  const hasText = ({ content }: Entity) => content.some((byte) => byte > 0x20);
  return (
    alternatives.find((each) => each.type === "text/plain" && hasText(each)) ??
    alternatives.findLast((each) => each.type === "text/html" || each.children.length > 0) ??
    alternatives.at(-1)
  );
}

async function sectionOf({ type, content, charset, flowed, base }: Entity, links: LinkList): Promise<Section> {
  const isHtml = type === "text/html";
  const label = isHtml && /^(?:us-ascii)?$/i.test(charset ?? "") ? declaredCharset(content) : charset;
  const text = decodeText(content, label).replace(/\r+\n?/g, "\n");
  if (isHtml) return { html: await parseHtml(text, links, base) };
  return { text: flowed ? unflow(text, flowed.delSp) : text };
}

/** The body of a message/external-body is the head of what it points at. */
function externalPart({ content, filename }: Entity, url: string): Part {
  const { fields } = readHead(content);
  const type = /^[\w.+-]+\/[\w.+-]+/.exec(fieldValue(fields, "content-type") ?? "")?.[0] ?? "application/octet-stream";
  const size = Number(/^\d+$/.exec(fieldValue(fields, "content-length") ?? "")?.[0] ?? 0);
  return { type: type.toLowerCase(), filename, size, content: new Uint8Array(), url };
}
