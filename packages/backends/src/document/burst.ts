// Messages that have others inside them.
import { type Entity, keyName, parseMessage } from "@topi/core";
import { asAttachment, encodeField, fieldsNamed, headOf, looksLikeMessage, rawField } from "../files/message.ts";

const INNER_MESSAGE = /^message\/(?:rfc822|news|global)$/;
const SIGNATURE = /^application\/(?:x-)?(?:pgp|pkcs7)-signature$/;
/** RFC 1153 has 70 hyphens after the preamble, and 30 between messages. Not every list counts them. */
const DIGEST_RULE = /^-{27,80}[ \t]*\n(?:[ \t]*\n)+/gm;
const DIGEST_END = /^(?:End of .*|Subject: Digest Footer)$/im;
/** The lines that MH, Gnus, mutt, Gmail, Thunderbird and Apple Mail put before a message that is forwarded as text. */
const FORWARD =
  /^(?:-{2,} *(?:start of |begin )?forwarded (?:message|by).*|Begin forwarded message:|-{5,} Message \d+)\n/gim;
const FORWARD_END = /^-{2,} *end (?:of )?forwarded.*/im;

/** The messages of a digest, the parts of a forward or a multipart, or else the message itself. */
export async function burst(message: Buffer): Promise<Buffer[]> {
  const { root } = await parseMessage(message);
  if (root.excess) return [message];
  const head = headOf(message).replaceAll("\r\n", "\n");
  const digests = entitiesOf(root).filter(({ type }) => type === "multipart/digest");
  const parts = (digests.length ? digests : [root])
    .flatMap(entitiesOf)
    .filter(({ type, children }) => children.length === 0 && !type.startsWith("multipart/") && !SIGNATURE.test(type));
  const inner = parts.length === 1 && parts[0].type === "text/plain" ? burstText(parts[0], head) : [];
  if (inner.length) return inner;
  if (parts.length === 0 || (parts[0] === root && !INNER_MESSAGE.test(root.type))) return [message];
  return [...new Set(parts)].flatMap((part, i) => {
    if (INNER_MESSAGE.test(part.type)) return [part.content];
    return part.filename || /\S/.test(part.content.toString("latin1", 0, 4096)) ? [articleOf(part, i + 1, head)] : [];
  });
}

function entitiesOf(entity: Entity): Entity[] {
  return [entity, ...entity.children.flatMap(entitiesOf)];
}

function burstText(part: Entity, head: string): Buffer[] {
  const text = part.content.toString("latin1").replaceAll("\r\n", "\n");
  const digest = splitDigest(text);
  const [note, ...forwarded] = digest.length ? [""] : splitForward(text);
  if (digest.length + forwarded.length === 0) return [];
  // The whole text is in the outer charset, whatever the inner heads say.
  const type = part.charset ? `Content-Type: text/plain; charset="${part.charset.replace(/[^\w.:-]/g, "")}"\n` : "";
  const messages = [...digest, ...forwarded].map((inner) => {
    const own = inner.slice(0, inner.search(/\n\n|$/) + 1);
    const isWhole = rawField(own, "content-type") && !/^Message: \d/.test(own);
    const plain = own.replace(fieldsNamed("content-type|content-transfer-encoding"), "");
    return Buffer.from(isWhole ? inner : plain + type + inner.slice(own.length), "latin1");
  });
  return /\S/.test(note)
    ? [articleOf({ ...part, content: Buffer.from(note, "latin1") }, 1, head), ...messages]
    : messages;
}

/** A rule that no head follows is part of a message. */
function splitDigest(text: string): string[] {
  const rules = Array.from(text.matchAll(DIGEST_RULE), ({ index, 0: rule }) => ({ index, next: index + rule.length }));
  const starts = rules.filter(({ next }) => isMessage(text.slice(next, next + 8192)));
  const last = starts.at(-1)?.next ?? Infinity;
  const end = rules.find(({ next }) => next > last && text.slice(next, next + 200).search(DIGEST_END) === 0);
  if (starts.length < 2 && !end) return [];
  return starts.map(({ next }, i) => trimmed(text.slice(next, (starts[i + 1] ?? end)?.index)));
}

/** What the sender wrote, and then the messages, with the hyphens of RFC 934 taken off. */
function splitForward(text: string): string[] {
  const startOf = (at: number) => at + (/^\s*/.exec(text.slice(at, at + 100))?.[0].length ?? 0);
  const starts = Array.from(text.matchAll(FORWARD), ({ index, 0: line }) => ({
    index,
    next: startOf(index + line.length),
  })).filter(({ next }) => isMessage(text.slice(next, next + 8192)));
  const pieces = starts.map(({ next }, i) => text.slice(next, starts[i + 1]?.index).split(FORWARD_END));
  const note = [text.slice(0, starts[0]?.index), ...pieces.flatMap((piece) => piece.slice(1))].join("");
  return [note, ...pieces.map(([inner]) => trimmed(inner.replace(/^- (?=-)/gm, "")))];
}

function isMessage(text: string): boolean {
  return looksLikeMessage(Buffer.from(text, "latin1"));
}

/** Not trimEnd, which would take the last byte of "à". */
function trimmed(text: string): string {
  let end = text.length;
  while (end > 0 && text.charCodeAt(end - 1) <= 0x20) end--;
  return `${text.slice(0, end)}\n`;
}

/** A part as a message from the sender of the whole. */
function articleOf({ type, filename, charset, flowed, content }: Entity, number: number, outer: string): Buffer {
  const subject = rawField(outer, "subject") ?? "";
  const title = filename ? encodeField(filename) : number === 1 ? subject : `${subject} (${type})`;
  const inherited = outer.match(fieldsNamed("from|to|cc|date|newsgroups"))?.join("") ?? "";
  const id = `<part${number}.${keyName(outer)}@topi.invalid>`;
  const head = `${inherited}Subject: ${title}\nMessage-ID: ${id}\nMIME-Version: 1.0\n`;
  const parameters = [
    charset && `; charset="${charset.replace(/[^\w.:-]/g, "")}"`,
    flowed && `; format=flowed${flowed.delSp ? "; delsp=yes" : ""}`,
  ];
  const fullType = type + parameters.filter(Boolean).join("");
  if (filename || !type.startsWith("text/"))
    return Buffer.from(head + asAttachment(fullType, filename, content), "latin1");
  return Buffer.concat([Buffer.from(`${head}Content-Type: ${fullType}\n\n`, "latin1"), content]);
}
