import { type Backend, Ranges, type SearchTerm } from "@topi/core";
import { atom, quoted } from "./client.ts";
import { searchByKeys } from "./commands.ts";
import type { Session } from "./session.ts";

/** IMAP's SEARCH (RFC 9051 §6.4.4). It finds substrings, where the index finds words. */
export function searchOf(session: Session): Backend["search"] {
  return {
    seesBodies: true,
    find: (group, terms, among, signal) =>
      session.in(group, { what: `search ${group}`, signal }, async ({ client, numbering }) => {
        const { min, max } = numbering.uids(among);
        if (min === undefined) return Ranges.empty;
        const namesCharset = terms.some(({ text }) => !isAscii(text)) && !client.flow.enabled.has("UTF8=ACCEPT");
        const keys = [
          ...(namesCharset ? [atom("CHARSET"), atom("UTF-8")] : []),
          ...[atom("UID"), { type: "SEQUENCE", value: `${min}:${max}` }],
          ...terms.flatMap(keysOf),
        ];
        return numbering.numbers(await searchByKeys(client, keys));
      }),
  };
}

const isAscii = (text: string) => /^[\0-\x7f]*$/.test(text);

function keysOf({ field, text }: SearchTerm): unknown[] {
  const line = text.replace(/[\s\p{Cc}]+/gu, " ").trim();
  const value = isAscii(line) ? quoted(line) : { type: "LITERAL", value: Buffer.from(line) };
  const either = (...names: string[]) => [
    ...names.slice(1).map(() => atom("OR")),
    ...names.flatMap((name) => [atom(name), value]),
  ];
  // No key asks for attachments, and this is how nearly all of them come.
  if (field === "attachment") return [atom("HEADER"), quoted("Content-Type"), quoted("multipart/mixed")];
  // TEXT would find Received and the like too.
  if (field === "text") return either("FROM", "TO", "CC", "SUBJECT", "BODY");
  return field === "to" ? either("TO", "CC") : either(field.toUpperCase());
}
