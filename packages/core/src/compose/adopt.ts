import { formatAddress, parseAddresses } from "../article/addresses.ts";
import { type Field, fieldValue, rawFields } from "../article/head.ts";
import { parseMessage } from "../article/mime.ts";
import { decodeWords } from "../headers/decode.ts";
import { recode } from "../headers/recode.ts";
import { TopiError } from "../support/errors.ts";
import { asBuffer, expandPath } from "../support/files.ts";
import { decodeText } from "../text/charset.ts";
import { VERBATIM } from "./assemble.ts";
import type { Draft } from "./draft.ts";
import { isNamed, joinDraft, SEPARATOR, splitDraft } from "./draft-text.ts";
import { entity } from "./encode-body.ts";
import { ADDRESS_FIELD } from "./encode-head.ts";

/** In a message from someone else, these could send off the user's files. */
const ORDER = /^(?:attach|enclose|[gf]cc|security|(?:post|mail)-via)$/i;
const MIME_FIELD = /^(?:mime-version|content-.*)$/i;

/**
 * Makes a message the text of a draft. A body that is MIME already is kept whole.
 * Its orders to Topi are dropped, unless the user wrote it.
 */
export async function adopt(draft: Draft, given: Uint8Array, { obeys }: { obeys: boolean }): Promise<void> {
  const whole = asBuffer(recode(given))
    .toString("latin1")
    .replace(/^(?:\xef\xbb\xbf)?(?:\s*\n)?(?:From (?!\s*:).*\n)?/, "");
  if (!whole.trim()) throw new TopiError("format", "The message is empty");
  const end = new RegExp(`\\n(?:${SEPARATOR}|[ \\t]*)\\r?(?:\\n|$)`).exec(whole);
  const head = Buffer.from(`${whole.slice(0, end?.index)}\n`, "latin1");
  const content = Buffer.from(end ? whole.slice(end.index + end[0].length) : "", "latin1");
  splitDraft(decodeText(head).replaceAll("\r", ""), true);

  const raw = rawFields(head);
  const mime = raw.filter(({ name }) => /^content-/i.test(name) && !/length/i.test(name));
  const inner = entity(Object.fromEntries(mime.map(({ name, value }) => [name, value])), content);
  const fields = raw.filter(({ name }) => !MIME_FIELD.test(name) && (obeys || !ORDER.test(name))).map(editable);
  const type = fieldValue(mime, "content-type") ?? "text/plain";
  if (
    /^text\/plain\b/i.test(type) &&
    !/flowed/i.test(type) &&
    !/attachment/i.test(fieldValue(mime, "content-disposition") ?? "")
  ) {
    const { root } = await parseMessage(inner);
    draft.text = joinDraft({ fields, body: decodeText(root.content, root.charset).replaceAll("\r\n", "\n") });
  } else {
    const value = draft.enclose({ name: "", type: VERBATIM, content: inner }, `the body, ${type.split(";")[0]}`);
    draft.text = joinDraft({ fields: [...fields, { name: "Enclose", value }], body: "" });
  }
}

/** A raw field as a draft has it. */
export function editable(field: Field): Field {
  const { name, value } = field;
  // It may be sent later, from another directory.
  if (isNamed(field, "attach")) return { name, value: value && expandPath(value) };
  const addresses = ADDRESS_FIELD.test(name) ? parseAddresses(value, true) : [];
  return { name, value: addresses.length ? addresses.map(formatAddress).join(", ") : decodeWords(value) };
}
