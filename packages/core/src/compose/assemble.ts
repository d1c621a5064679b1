import { randomBytes } from "node:crypto";
import { parseAddresses } from "../article/addresses.ts";
import type { Field } from "../article/head.ts";
import { withCrlf } from "../article/protection.ts";
import type { Records } from "../backend.ts";
import type { Caller } from "../security/gnupg.ts";
import { TopiError } from "../support/errors.ts";
import { asBuffer } from "../support/files.ts";
import { readAttachment } from "./attachments.ts";
import { cancelKey, cancelLock } from "./cancel-lock.ts";
import type { Draft } from "./draft.ts";
import { groupsIn, isNamed, splitDraft, valuesOf, withFields } from "./draft-text.ts";
import { type Enclosure, enclosureEntity, multipart, textEntity } from "./encode-body.ts";
import { ADDRESS_FIELD, encodeField, formatDate, mailbox, messageIds } from "./encode-head.ts";
import { secureEntity, secureText, securityOf } from "./secure.ts";

/** A draft made ready for the wire. */
export interface Outgoing {
  /** As they were written, with Topi's own. */
  readonly fields: readonly Field[];
  readonly messageId: string;
  readonly date: string;
  readonly from: string;
  /** Those of To, Cc and Bcc. */
  readonly recipients: readonly string[];
  readonly newsgroups: readonly string[];
  readonly bytes: Buffer;
  /** For the sender's own records: it has the Bcc. */
  readonly copy: Buffer;
}

export interface AssemblyOptions extends Caller {
  readonly records: Records;
  readonly isFlowed: boolean;
  /** Those of an earlier try. */
  readonly messageId?: string;
  readonly date?: string;
}

/** The type of an enclosure that is a finished body, or with `RESENT` a whole message, to go as it is. */
export const VERBATIM = "verbatim";
export const RESENT = "resent";

/** Orders to Topi, what it writes itself, and what only a server may write. */
const UNSENT_FIELD =
  /^(?:(?:resent-)?bcc|[gf]cc|attach|enclose|security|(?:post|mail)-via|mime-version|content-(?:type|transfer-encoding|length)|xref|x-topi-.*)$/i;
const SINGLE_FIELDS = ["From", "Subject", "Date", "Message-ID", "References", "In-Reply-To", "Supersedes", "Control"];
/** What a mail store added to a message, and what would make a relay see a loop. */
const LOCAL_FIELD =
  /^(?:From |(?:(?:resent-)?bcc|return-path|delivered-to|(?:x-)?status|xref|content-length|x-topi-[\w-]+):)/i;

export async function assemble(draft: Draft, options: AssemblyOptions): Promise<Outgoing> {
  const { fields, body } = splitDraft(draft.text, true);
  const twice = SINGLE_FIELDS.find((name) => valuesOf(fields, name).length > 1);
  if (twice) throw new TopiError("format", `The message has more than one ${twice} field`);
  const [[from], to, cc, bcc] = ["from", "to", "cc", "bcc"].map((name) =>
    valuesOf(fields, name).flatMap((list) => parseAddresses(list).map(({ address }) => mailbox(address))),
  );
  const newsgroups = groupsIn(fields);
  const recipients = [...new Map([...to, ...cc, ...bcc].map((each) => [each.toLowerCase(), each])).values()];
  if (!from) {
    throw new TopiError("config", "The message has no From address", { hint: "Give identity.address in the config." });
  }
  if (recipients.length + newsgroups.length === 0) {
    throw new TopiError("format", "The message is to nobody", { hint: "Give it a To or a Newsgroups field." });
  }

  const messageId =
    givenId(fields) ?? options.messageId ?? `<${randomBytes(12).toString("hex")}@${from.replace(/.*@/, "")}>`;
  const date = valuesOf(fields, "date")[0] ?? options.date ?? formatDate(new Date());
  const stamped = withFields(joinLists(fields), { Date: date, "Message-ID": messageId });
  const enclosures = await enclosuresOf(draft, fields);
  const resent = enclosures.find(({ type }) => type === RESENT);
  if (resent && securityOf(fields).encrypts) throw new TopiError("format", "A resent message cannot be encrypted");
  const isBoth = newsgroups.length > 0 && to.length + cc.length > 0;
  const added = withFields([], {
    ...(newsgroups.length ? newsFields(fields, messageId, options.records) : {}),
    "Posted-And-Mailed": isBoth ? "yes" : undefined,
    "User-Agent": "Topi",
  }).filter(({ name }) => valuesOf(fields, name).length === 0);

  const people = { from, named: [...new Set([from, ...to, ...cc])], hidden: bcc };
  const bytes = resent
    ? resend(stamped, resent)
    : Buffer.concat([
        encodeHead([...stamped, ...added].filter(({ name }) => !UNSENT_FIELD.test(name))),
        Buffer.from("MIME-Version: 1.0\r\n"),
        await encodeBody({ fields, body, enclosures, people }, options),
      ]);
  const copy = Buffer.concat([encodeHead(stamped.filter((field) => isNamed(field, "bcc"))), bytes]);
  return { fields, messageId, date, from, recipients, newsgroups, bytes, copy };
}

function givenId(fields: readonly Field[]): string | undefined {
  const [given] = valuesOf(fields, "message-id");
  if (given === undefined || (messageIds(given)[0] === given && given.includes("@"))) return given;
  throw new TopiError("format", `${given} is no Message-ID`, { hint: "Leave the field out, and Topi makes one." });
}

/** A message may have only one To, and one Newsgroups. */
function joinLists(fields: readonly Field[]): Field[] {
  const lists = fields.filter(({ name }) => ADDRESS_FIELD.test(name) || /^(?:newsgroups|followup-to)$/i.test(name));
  return withFields(fields, Object.fromEntries(lists.map(({ name }) => [name, valuesOf(fields, name).join(", ")])));
}

function encodeHead(fields: readonly Field[]): Buffer {
  return Buffer.from(fields.flatMap((field) => (field.value ? [encodeField(field)] : [])).join(""));
}

function newsFields(fields: readonly Field[], messageId: string, records: Records): Record<string, string | undefined> {
  const cancels = valuesOf(fields, "control").filter((command) => /^cancel /i.test(command));
  const [target] = messageIds([...cancels, ...valuesOf(fields, "supersedes")].join(" "));
  return {
    // RFC 5536 §3.1 requires one.
    Subject: "(no subject)",
    "Cancel-Lock": cancelLock(records, messageId),
    "Cancel-Key": target && cancelKey(records, target),
  };
}

async function enclosuresOf(draft: Draft, fields: readonly Field[]): Promise<Enclosure[]> {
  const enclosures: Enclosure[] = [];
  for (const field of fields.filter(({ value }) => value)) {
    if (isNamed(field, "attach")) enclosures.push(await readAttachment(field.value));
    if (isNamed(field, "enclose")) enclosures.push(draft.enclosure(field.value));
  }
  return enclosures;
}

interface Content {
  readonly fields: readonly Field[];
  readonly body: string;
  readonly enclosures: readonly Enclosure[];
  readonly people: { from: string; named: string[]; hidden: string[] };
}

async function encodeBody({ fields, body, enclosures, people }: Content, options: AssemblyOptions): Promise<Buffer> {
  const security = securityOf(fields);
  const isNews = groupsIn(fields).length > 0;
  const channel = {
    takes8bit: isNews && valuesOf(fields, "to").length + valuesOf(fields, "cc").length === 0,
    isSigned: security.signs,
  };
  if (isNews && security.encrypts) throw new TopiError("format", "An article for a newsgroup cannot be encrypted");
  if (security.isInline) {
    if (enclosures.length) throw new TopiError("format", "Inline PGP cannot cover attachments", { hint: "Use pgp." });
    return textEntity(await secureText(body, security, people, options), { ...channel, isSigned: false });
  }
  const parts = enclosures.map((each) =>
    each.type === VERBATIM ? withCrlf(asBuffer(each.content)) : enclosureEntity(each, channel),
  );
  if (body.trim() || !enclosures.some(({ type }) => type === VERBATIM)) {
    parts.unshift(textEntity(body, channel, options.isFlowed));
  }
  return secureEntity(parts.length > 1 ? multipart("mixed", parts) : parts[0], security, people, options);
}

/** The message stays as it was, under a block of Resent fields (RFC 5322 §3.6.6). */
function resend(fields: readonly Field[], { content }: Enclosure): Buffer {
  const own = fields.filter(({ name }) => /^(?:from|to|cc|date|message-id)$/i.test(name));
  const text = withCrlf(asBuffer(content)).toString("latin1");
  const headEnd = text.includes("\r\n\r\n") ? text.indexOf("\r\n\r\n") + 2 : text.length;
  const kept = text
    .slice(0, headEnd)
    .split(/(?<=\n)(?![ \t])/)
    .filter((field) => !LOCAL_FIELD.test(field));
  return Buffer.concat([
    encodeHead(own.map(({ name, value }) => ({ name: `Resent-${name}`, value }))),
    Buffer.from(kept.join("") + text.slice(headEnd), "latin1"),
  ]);
}
