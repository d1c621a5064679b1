import type { Invitation } from "../calendar/invitation.ts";
import type { HtmlDocument } from "../layout/html/document.ts";
import { declaredCharset, parseHtml } from "../layout/html/parse.ts";
import { LinkList } from "../layout/links.ts";
import type { Caller } from "../security/gnupg.ts";
import { TopiError } from "../support/errors.ts";
import { asBuffer } from "../support/files.ts";
import { decodeText } from "../text/charset.ts";
import { unflow } from "./flowed.ts";
import { addressesIn, type Field, fieldValue, readHead } from "./head.ts";
import { Allowance } from "./limits.ts";
import { type Entity, parseMessage } from "./mime.ts";
import { controlSeal, open, type Sealed, sealOf, splitArmor } from "./protection.ts";
import type { Covered, Verdict } from "./verdicts.ts";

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
export type Section = Covered &
  /** Each line of flowed text is a paragraph. */
  (
    | { readonly text: string; readonly flowed?: true }
    | { readonly html: HtmlDocument }
    /** The URLs of the numbered links. */
    | { readonly references: readonly string[] }
    | { readonly fields: readonly Field[] }
    | { readonly attachment: Part; readonly number: number }
  );

/** How to read an article, where it says otherwise or nothing. */
export interface Reading {
  /** For text that names no charset, or with `isForced` for all. */
  readonly charset?: string;
  readonly isForced?: boolean;
  /** Choose the HTML among alternatives, and take plain text for HTML if there is none. */
  readonly html?: "preferred" | "always";
}

export interface Body {
  readonly reading: Reading;
  /** Whether the backend may have left parts out. */
  readonly partial: boolean;
  readonly parts: Part[];
  readonly sections: Section[];
  /** Those of its HTML. */
  readonly links: LinkList;
  readonly invitations: Invitation[];
  readonly verdicts: Verdict[];
  /** Whether it has something signed or encrypted that was not opened. */
  sealed: boolean;
}

/** Where in an article an entity lies. */
interface Place {
  readonly body: Body;
  readonly shown: boolean;
  readonly depth: number;
  readonly allowance: Allowance;
  /** The nearest message, whose From a signature should be by. */
  readonly message: Uint8Array;
  readonly under?: readonly Verdict[];
  /** Without it, nothing is verified or decrypted. */
  readonly caller?: Caller;
}

const MAX_ATTACHED_TEXT = 100_000;
/** Each takes a run of GnuPG, and a column of the margin. */
const MAX_VERDICTS = 20;
const SHOWN_AS_TEXT = /^(?:text\/|message\/(?:delivery-status|disposition-notification)|application\/pgp$)/;

export async function readBody(message: Uint8Array, partial: boolean, reading: Reading, caller?: Caller) {
  const { fields, root } = await parseMessage(message, (label) => charsetFor(label, reading));
  const links = new LinkList();
  const body: Body = { reading, partial, parts: [], sections: [], links, invitations: [], verdicts: [], sealed: false };
  const place = { body, shown: true, depth: 0, allowance: new Allowance(), message, caller };
  const control = await unseal(controlSeal(message, fields), place);
  await walk(root, control?.place ?? place);
  // The list is Topi's own, so it is covered as far as all the HTML is.
  const pages = body.sections.filter((section) => "html" in section);
  const under = pages[0]?.under?.filter((verdict) => pages.every((page) => page.under?.includes(verdict)));
  if (links.numbered.length) show({ references: links.numbered }, { ...place, under });
  return { fields, body };
}

async function walk(entity: Entity, place: Place): Promise<void> {
  const { type, filename, content, children } = entity;
  const { body, shown, depth, allowance } = place;
  const seal = sealOf(entity);
  const opened = await unseal(seal, place);
  if (seal && opened) {
    // Parsed afresh, so that what is shown is the very bytes that were checked.
    await walk((await parseMessage(opened.content)).root, opened.place);
    for (const child of seal.rest) await walk(child, place);
    return;
  }

  if (children.length) {
    const chosen = type === "multipart/alternative" ? chooseAlternative(children, body.reading) : undefined;
    // What would not open as a whole is not tried again piece by piece.
    const inside = seal ? { ...place, caller: undefined } : place;
    for (const child of children) await walk(child, { ...inside, shown: shown && (!chosen || child === chosen) });
    return;
  }

  if (type === "message/external-body" && entity.url) {
    const attachment = externalPart(entity, entity.url);
    return show({ attachment, number: body.parts.push(attachment) }, place);
  }

  const omitted = body.partial ? entity.omitted : undefined;
  const part = { type, filename, size: omitted ?? content.length, content };
  const number = body.parts.push(part);
  if (omitted) return show({ attachment: part, number }, place);
  const isMessage = /^message\/(?:rfc822|news|global)$/.test(type);
  const mayBeCalendar = /^(?:text\/calendar|application\/ics)$/.test(type);
  // Attached patches and logs are there to be read.
  const isWanted = !entity.isAttachment || (type !== "text/html" && content.length <= MAX_ATTACHED_TEXT);
  const mayBeText = SHOWN_AS_TEXT.test(type) && isWanted;

  let { excess } = entity;
  if (isMessage) excess ??= allowance.takeMessage(content, depth, number);
  else if (mayBeCalendar || (shown && mayBeText))
    excess = allowance.takeText(content, type === "text/html" || body.reading.html === "always");
  if (excess) {
    if (shown) show({ text: `[Not shown: ${excess}. It can be saved.]` }, place);
    return show({ attachment: part, number }, place);
  }

  const isText = !(mayBeCalendar && (await showCalendar(entity, place))) && mayBeText;
  if (filename || entity.isAttachment || (shown && !isText)) show({ attachment: part, number }, place);
  if (isMessage) {
    const { fields, root } = await parseMessage(content);
    if (shown) show({ fields }, place);
    await walk(root, { ...place, depth: depth + 1, message: content });
  } else if (shown && isText) await showText(entity, place);
}

function show(section: Section, { body, under }: Place): void {
  body.sections.push(under ? { ...section, under } : section);
}

async function showText(entity: Entity, place: Place): Promise<void> {
  const { content } = entity;
  const { reading, links } = place.body;
  const type = reading.html === "always" ? "text/html" : entity.type;
  const charset = charsetFor(entity.charset, reading);
  for (const piece of type === "text/html" ? [{ content, isArmor: false }] : splitArmor(content)) {
    const opened = await unseal(piece.isArmor ? { protocol: "pgp", content: piece.content } : undefined, place);
    show(
      await sectionOf({ ...entity, type, charset, content: (opened ?? piece).content }, links),
      opened?.place ?? place,
    );
  }
}

/** Says whether it held an event. Mailers send the same one twice, as an alternative and as a file. */
async function showCalendar({ content, charset }: Entity, place: Place): Promise<boolean> {
  const { describeInvitation, readInvitations } = await import("../calendar/invitation.ts");
  const { invitations } = place.body;
  const found = readInvitations(decodeText(content, charset));
  for (const invitation of found) {
    if (invitations.some(({ key }) => key === invitation.key)) continue;
    invitations.push(invitation);
    show({ text: describeInvitation(invitation) }, place);
  }
  return found.length > 0;
}

/** The content of a seal, and the place inside it. Undefined if it stays shut. */
async function unseal(sealed: Sealed | undefined, place: Place) {
  const { body, caller, shown, message, under = [] } = place;
  if (!sealed || !shown) return undefined;
  if (!caller || body.verdicts.length >= MAX_VERDICTS) {
    body.sealed = true;
    return undefined;
  }
  const senders = addressesIn(message, "from");
  const { verdict, content } = await open(sealed, senders.length === 1 ? senders[0].address : "", caller);
  body.verdicts.push(verdict);
  return content && { content, place: { ...place, under: verdict.problem ? under : [...under, verdict] } };
}

/** Plain text if it says anything, or else the sender's favourite among those that can be shown. */
function chooseAlternative(alternatives: readonly Entity[], { html }: Reading): Entity | undefined {
  const hasText = ({ content }: Entity) => content.some((byte) => byte > 0x20);
  return (
    alternatives.find((each) => !html && each.type === "text/plain" && hasText(each)) ??
    alternatives.findLast((each) => each.type === "text/html" || each.children.length > 0) ??
    alternatives.at(-1)
  );
}

function charsetFor(label: string | undefined, { charset, isForced }: Reading): string | undefined {
  return isForced || /^(?:us-ascii)?$/i.test(label ?? "") ? (charset ?? label) : label;
}

/** What a part says, taken as text whatever its type. */
export async function sectionsOfPart({ type, content }: Part, charset?: string): Promise<Section[]> {
  const excess = new Allowance().takeText(content, type === "text/html");
  if (excess) throw new TopiError("format", `Cannot show a part with ${excess}`, { hint: "It can be saved." });
  const links = new LinkList();
  const section = await sectionOf({ type, content: asBuffer(content), charset }, links);
  return links.numbered.length ? [section, { references: links.numbered }] : [section];
}

async function sectionOf(
  { type, content, charset, flowed, base }: Pick<Entity, "type" | "content" | "charset" | "flowed" | "base">,
  links: LinkList,
): Promise<Section> {
  const isHtml = type === "text/html";
  const label = isHtml && /^(?:us-ascii)?$/i.test(charset ?? "") ? declaredCharset(content) : charset;
  const text = decodeText(content, label).replace(/\r+\n?/g, "\n");
  if (isHtml) return { html: await parseHtml(text, links, base) };
  return flowed ? { text: unflow(text, flowed.delSp), flowed: true } : { text };
}

/** The body of a message/external-body is the head of what it points at. */
function externalPart({ content, filename }: Entity, url: string): Part {
  const { fields } = readHead(content);
  const type = /^[\w.+-]+\/[\w.+-]+/.exec(fieldValue(fields, "content-type") ?? "")?.[0] ?? "application/octet-stream";
  const size = Number(/^\d+$/.exec(fieldValue(fields, "content-length") ?? "")?.[0] ?? 0);
  return { type: type.toLowerCase(), filename, size, content: new Uint8Array(), url };
}
