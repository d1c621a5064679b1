import { decodeText } from "../text/charset.ts";
import { unflow } from "./flowed.ts";
import type { Field } from "./head.ts";
import { type Entity, parseMessage } from "./mime.ts";

/** A leaf of an article's MIME tree, or a message inside it. */
export interface Part {
  readonly type: string;
  /** As the sender gave it: never use it as a path. */
  readonly filename: string | null;
  readonly size: number;
  readonly content: Uint8Array;
}

/** What is shown of an article, in order. */
export type Section =
  | { readonly text: string }
  | { readonly fields: readonly Field[] }
  | { readonly attachment: Part; readonly number: number };

export interface Body {
  /** Whether the backend may have left parts out. */
  readonly partial: boolean;
  readonly parts: Part[];
  readonly sections: Section[];
}

/** Messages nested deeper than this are attachments. */
const MAX_DEPTH = 50;
const MAX_ATTACHED_TEXT = 100_000;
const SHOWN_AS_TEXT = /^(?:text\/|message\/(?:delivery-status|disposition-notification)|application\/pgp$)/;

export async function readBody(root: Entity, partial: boolean): Promise<Body> {
  const body: Body = { partial, parts: [], sections: [] };
  await walk(root, body, true, 0);
  return body;
}

async function walk(entity: Entity, body: Body, shown: boolean, depth: number): Promise<void> {
  const { type, filename, content, children } = entity;
  if (children.length) {
    const chosen = type === "multipart/alternative" ? chooseAlternative(children) : undefined;
    for (const child of children) await walk(child, body, shown && (!chosen || child === chosen), depth);
    return;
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
  } else if (shown && isText) body.sections.push({ text: await textOf(entity) });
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

async function textOf({ type, content, charset, flowed }: Entity): Promise<string> {
  const text = decodeText(content, charset).replace(/\r+\n?/g, "\n");
  if (type === "text/html") return htmlToText(text);
  return flowed ? unflow(text, flowed.delSp) : text;
}

async function htmlToText(html: string): Promise<string> {
  const { simpleParser } = await import("mailparser");
  const message = `Content-Type: text/html; charset=utf-8\n\n${html}`;
  const parsed = await simpleParser(message, { skipTextToHtml: true, skipImageLinks: true }).catch(() => undefined);
  return parsed?.text ?? html;
}
