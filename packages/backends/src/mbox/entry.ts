// An entry is a message as an mbox has it: a separator, the quoted text, and a blank line.
import type { MarkKind } from "@topi/core";
import { fieldsNamed, forStoring, headOf, rawField } from "../files/message.ts";

/** What programs note in a message about its place in one mailbox. */
const FLAG_FIELDS = "status|x-status|x-keywords|x-mozilla-(?:status2?|keys)|x-imapbase|x-gnus-article-number";
/** A length would be wrong after quoting, and a UID belongs to another text. */
const STALE_FIELDS = `${FLAG_FIELDS}|content-length|x-uid`;

/** Expirable is not written: `D` would have other programs delete the message. */
export function newEntry(message: Uint8Array, marks: readonly MarkKind[], date?: Date): Buffer {
  const letters = (marks.includes("replied") ? "A" : "") + (marks.includes("ticked") ? "F" : "");
  const flags = (marks.includes("read") ? "Status: RO\n" : "") + (letters && `X-Status: ${letters}\n`);
  return entryOf(message, flags, (head) => {
    const sender = /^<?([!-;=?-~]{1,200})>?$/.exec(rawField(head, "return-path") ?? "")?.[1];
    return `From ${sender ?? "MAILER-DAEMON"} ${asctime(date && date.getTime() >= 0 ? date : new Date())}\n`;
  });
}

/** With the separator and the flags of the old entry, whose head is given. */
export function editedEntry(message: Uint8Array, oldHead: string): Buffer {
  const flags = oldHead.match(fieldsNamed(FLAG_FIELDS))?.map((field) => `${field.trimEnd()}\n`) ?? [];
  return entryOf(message, flags.join(""), () => `${oldHead.split("\n", 1)[0]}\n`);
}

/** Adds whole lines at the end of an entry's head. */
export function withFields(entry: Buffer, fields: string): Buffer {
  const head = headOf(entry);
  const added = Buffer.from(head.endsWith("\n") ? fields : `\n${fields}`);
  return Buffer.concat([entry.subarray(0, head.length), added, entry.subarray(head.length)]);
}

function entryOf(message: Uint8Array, flags: string, separator: (head: string) => string): Buffer {
  let text = forStoring(message)
    .toString("latin1")
    .replace(/^(?:\xef\xbb\xbf)?(?:From [^\n]*\n(?=[!-9;-~]+:))?/, "");
  if (!text.endsWith("\n")) text += "\n";
  const split = /^[!-9;-~]+[ \t]*:/.test(text) ? text.search(/(?<=\n)\r?\n|$/) : 0;
  let head = text.slice(0, split).replace(fieldsNamed(STALE_FIELDS), "");
  // A separator counts only before a field.
  if (!/^[!-9;-~]+:/.test(head.slice(0, 70))) head = `Subject: ${rawField(head, "subject") ?? ""}\n${head}`;
  const body = text.slice(split).replace(/^(?!\r?\n)/, "\n");
  const quoted = (head + flags + body).replace(/(?<=\n)>*From /g, ">$&");
  return Buffer.from(`${separator(head)}${quoted}\n`, "latin1");
}

function asctime(date: Date): string {
  const [weekday, day, month, year, time] = date.toUTCString().split(/,? /);
  return `${weekday} ${month} ${day.replace(/^0/, " ")} ${time} ${year}`;
}
