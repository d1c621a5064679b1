// The ways to start that send an article on, or replace it.
import { Article } from "../article/article.ts";
import { type Field, rawFields } from "../article/head.ts";
import { TopiError } from "../support/errors.ts";
import { editable } from "./adopt.ts";
import { RESENT } from "./assemble.ts";
import { cancelLock } from "./cancel-lock.ts";
import { groupsIn } from "./draft-text.ts";
import type { Enclosure } from "./encode-body.ts";
import { messageIds } from "./encode-head.ts";
import { isSmuggled, plainText } from "./quote.ts";
import { type Fields, isOwn } from "./recipients.ts";

import { parentOf, type Setting, type Sketch } from "./start.ts";

/** What a new version of an article takes over from the old. */
const CARRIED =
  /^(?:from|to|cc|newsgroups|followup-to|subject|reply-to|references|in-reply-to|organization|keywords|summary|distribution|mail-(?:copies|followup)-to)$/i;

export function forward(setting: Setting, recipients: Fields): Sketch {
  const { articles, desk, inline = desk.settings.forwardInline } = setting;
  const more = articles.length > 1 ? ` (and ${articles.length - 1} more)` : "";
  const fields = { ...recipients, Subject: `Fwd: ${parentOf(setting).article.subject}${more}` };
  if (!inline) {
    const enclosures = articles.map(({ bytes, subject }) => ({
      ...{ name: "", type: "message/rfc822", content: withoutBcc(bytes) },
      label: subject || "(no subject)",
    }));
    return { fields, enclosures, mark: "forwarded" };
  }
  const texts = articles.map((article) => {
    const shown = article.fields.filter(({ name }) => /^(?:from|to|cc|newsgroups|subject|date)$/i.test(name));
    const head = shown.map(({ name, value }) => `${name}: ${value}\n`).join("");
    return `\n-------- Forwarded message --------\n${head}\n${plainText(article, desk.settings.fillColumn)}\n`;
  });
  return { fields, body: texts.join(""), enclosures: articles.flatMap(attachmentsOf), mark: "forwarded" };
}

export function resend(setting: Setting): Sketch {
  const { bytes, subject } = parentOf(setting).article;
  const enclosure = { name: "", type: RESENT, content: bytes, label: "the message, unchanged" };
  return { fields: { To: "", Subject: subject }, enclosures: [enclosure], mark: "forwarded", isFinished: true };
}

/** It is the user's own message, whoever wrote the old one. */
export function mailAgain(setting: Setting): Sketch {
  const parent = parentOf(setting);
  const sketch = reissue(parent.article, setting);
  const { From, ...fields } = sketch.fields;
  const news = { Newsgroups: null, "Followup-To": null, Distribution: null };
  const authors = { "Reply-To": undefined, Organization: undefined, "Mail-Followup-To": undefined };
  return { ...sketch, fields: { To: "", ...fields, ...news, ...(isOwn(parent) ? { From } : authors) } };
}

export async function bounce(setting: Setting): Promise<Sketch> {
  return reissue(await Article.parse(returned(parentOf(setting).article)), setting);
}

export function supersede(setting: Setting): Sketch {
  const { article, messageId } = ownArticle(setting, "supersede");
  const sketch = reissue(article, setting);
  return { ...sketch, fields: { ...sketch.fields, To: null, Cc: null, Supersedes: messageId } };
}

export function cancel(setting: Setting): Sketch {
  const { article, messageId } = ownArticle(setting, "cancel");
  const { From, Newsgroups, Distribution } = carried(article);
  const command = `cancel ${messageId}`;
  const fields = { From, Newsgroups, Distribution, Subject: `cmsg ${command}`, Control: command, Gcc: null };
  return { fields, body: "Cancelled by its author.\n", isFinished: true };
}

/** One's own copy of a message says who else had it. */
function withoutBcc(bytes: Uint8Array): Buffer {
  const [head, ...rest] = Buffer.from(bytes)
    .toString("latin1")
    .split(/(?<=\n)(?=\r?\n)/);
  return Buffer.from(head.replace(/^bcc:.*\r?\n(?:[ \t].*\r?\n)*/gim, "") + rest.join(""), "latin1");
}

/** As with quoting, what was decrypted goes along only if it is the whole body. */
function attachmentsOf({ sections }: Article): Enclosure[] {
  return sections.flatMap((section) => {
    if (!("attachment" in section) || section.attachment.url || isSmuggled(section, sections)) return [];
    const { filename, type, content } = section.attachment;
    return /^application\/(?:x-)?(?:pgp|pkcs7)-signature$/.test(type) ? [] : [{ name: filename ?? "", type, content }];
  });
}

function carried({ bytes }: Article): Fields {
  const capitalized = ({ name }: Field) => name.toLowerCase().replace(/\b\w/g, (letter) => letter.toUpperCase());
  const fields = rawFields(bytes).filter(({ name }) => CARRIED.test(name));
  return Object.fromEntries(fields.map((field) => [capitalized(field), editable(field).value]));
}

/** The same article again, to be edited. */
function reissue(article: Article, { desk }: Setting): Sketch {
  // Attached text is shown too, and must not go twice.
  const first = article.sections.findIndex((section) => "attachment" in section);
  const body = plainText(
    { sections: first < 0 ? article.sections : article.sections.slice(0, first) },
    desk.settings.fillColumn,
  );
  return { fields: carried(article), body: `${body}\n`, enclosures: attachmentsOf(article), isFinished: true };
}

/** The message inside a bounce: a part of it, or else the text from the first line that begins a head. */
function returned({ parts, text }: Article): Uint8Array {
  const part = parts.find(({ type }) => /^message\/(?:rfc822|global)$/.test(type));
  const start = text.search(/^(?:Return-Path|Received): /im);
  if (part || start >= 0) return part?.content ?? Buffer.from(text.slice(start));
  throw new TopiError("not-found", "This article holds no returned message", { hint: "Resend your own copy of it." });
}

function ownArticle(setting: Setting, verb: string): { article: Article; messageId: string } {
  const parent = parentOf(setting);
  const { article } = parent;
  const [messageId] = messageIds(article.header("message-id") ?? "");
  if (!messageId || groupsIn(article.fields).length === 0) throw new TopiError("usage", `You can ${verb} only news`);
  const hasOurLock = article.header("cancel-lock")?.includes(cancelLock(setting.desk.shelf.records, messageId));
  if (hasOurLock || isOwn(parent)) return { article, messageId };
  throw new TopiError("usage", `You can ${verb} only your own articles, and this one is from ${article.from}`);
}
