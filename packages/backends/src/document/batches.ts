// Files that are a row of whole messages.
import type { MarkKind } from "@topi/core";
import { headEnd } from "../files/message.ts";
import { isGitSeparator, isSeparator, unquote } from "../mbox/separator.ts";

export interface Item {
  readonly bytes: Buffer;
  readonly marks?: readonly MarkKind[];
}

const LF = 0x0a;
const EOOH = "*** EOOH ***";

/** Each message is a line of labels, the original head, a marker, the head as Rmail showed it, and the body. */
export function splitBabyl(file: Buffer): Item[] {
  const textEnd = file.findLastIndex((byte) => byte > 0x20);
  const sections = between(
    file,
    lineStarts(file, "\x1f").filter((at) => file[at + 1] === 0x0c || at > textEnd),
  );
  return sections.flatMap((section) => {
    // What is left of the line with the form feed.
    const entry = afterLine(section);
    const [, reformed, attributes = ""] = /^([01]),(?:(.*?),,|,)/.exec(firstLine(entry)) ?? [];
    const message = reformed ? afterLine(entry) : entry;
    if (isBlank(message)) return [];
    const labels = attributes.split(",").map((label) => label.trim());
    const marks: MarkKind[] = labels.includes("unseen") ? [] : ["read"];
    if (labels.includes("answered")) marks.push("replied");
    if (labels.includes("deleted")) marks.push("read", "expirable");

    const [marker] = lineStarts(message, EOOH);
    if (marker === undefined) return [{ bytes: message, marks }];
    const original = message.subarray(0, headEnd(message.subarray(0, marker)));
    const shown = afterLine(message.subarray(marker));
    const isShownWhole = reformed === "0" || isBlank(original);
    return [{ bytes: isShownWhole ? shown : Buffer.concat([original, shown.subarray(headEnd(shown))]), marks }];
  });
}

export function splitMmdf(file: Buffer): Item[] {
  const texts = between(file, lineStarts(file, "\x01\x01\x01\x01")).map(afterLine);
  return texts.filter((text) => !isBlank(text)).map((text) => ({ bytes: withoutEnvelope(text) }));
}

/** A stated size is believed if the next article is where it says: changing the line ends makes it wrong. */
export function splitRnews(file: Buffer): Item[] {
  const sizeAt = (at: number) => /^#! *rnews +(\d+)/.exec(file.toString("latin1", at, at + 40))?.[1];
  const starts = lineStarts(file, "#!").filter(sizeAt);
  const items: Item[] = [];
  for (let at = 0, i = 0; at < file.length; ) {
    const begin = file.indexOf(LF, at) + 1 || file.length;
    const stated = begin + Number(sizeAt(at));
    while (starts[i] < begin) i++;
    at = stated === file.length || sizeAt(stated) ? stated : (starts[i] ?? file.length);
    if (at > begin) items.push({ bytes: file.subarray(begin, at) });
  }
  return items;
}

export function splitMbox(file: Buffer): Item[] {
  const isPatchSeries = isGitSeparator(file, 0);
  const isAfterBlank = (at: number) => /\n\r?\n$/.test(file.toString("latin1", Math.max(0, at - 3), at));
  const starts = lineStarts(file, "From ").filter(
    (at) => !at || isSeparator(file, at, isAfterBlank(at), isPatchSeries),
  );
  return between(file, starts).map((entry) => {
    const gap = /(?<=\n)\r?\n$/.exec(entry.subarray(-3).toString("latin1"))?.[0].length ?? 0;
    return { bytes: unquote(afterLine(entry.subarray(0, entry.length - gap))) };
  });
}

function lineStarts(file: Buffer, text: string): number[] {
  const starts: number[] = [];
  for (let at = file.indexOf(text); at >= 0; at = file.indexOf(text, at + 1)) {
    // Rmail does not end a message's last line before its ^_.
    if (at === 0 || file[at - 1] === LF || text === "\x1f") starts.push(at);
  }
  return starts;
}

function between(file: Buffer, starts: readonly number[]): Buffer[] {
  return starts.map((start, i) => file.subarray(start, starts[i + 1]));
}

function firstLine(text: Buffer): string {
  return text.toString("latin1", 0, Math.max(0, text.indexOf(LF)));
}

function afterLine(text: Buffer): Buffer {
  return text.subarray(text.indexOf(LF) + 1 || text.length);
}

function withoutEnvelope(text: Buffer): Buffer {
  return /^From (?!\s*:)/.test(firstLine(text)) ? afterLine(text) : text;
}

function isBlank(text: Buffer): boolean {
  return text.every((byte) => byte <= 0x20);
}
