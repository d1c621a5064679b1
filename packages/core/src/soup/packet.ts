// The Simple Offline Usenet Packet format, version 1.2.
import { closeSync, fsyncSync, openSync } from "node:fs";
import { dirname } from "node:path";
import { fileError, TopiError } from "../support/errors.ts";
import { replaceFile } from "../support/files.ts";
import { decodeText } from "../text/charset.ts";
import { type Files, packArchive, readArchive } from "./archive.ts";

/** A group's messages; among replies, those for "news" or for "mail". */
export interface Area {
  readonly name: string;
  readonly isMail: boolean;
  readonly messages: Buffer[];
}

/** The file that lists a packet's areas. */
type Index = "AREAS" | "REPLIES";

export function readAreas(path: string, index: Index = "AREAS"): Area[] {
  const files = readArchive(path);
  const list = files.get(index);
  if (!list)
    throw new TopiError(
      "format",
      `${path} is no SOUP ${index === "AREAS" ? "" : "reply "}packet: it has no ${index} file`,
    );
  const lines = decodeText(list)
    .split(/[\r\n]+/)
    .filter((line) => line.trim());
  return lines.flatMap((line) => {
    const [prefix, name, [format, , kind] = ""] = line.split("\t");
    // An index alone offers articles, and holds none.
    if (format === "i") return [];
    const file = files.get(`${prefix.toUpperCase()}.MSG`);
    const messages = name && file && split(file, format);
    if (!messages)
      throw new TopiError(
        "format",
        `The messages of ${name ?? prefix} in ${path} are missing, cut short or in an unknown format`,
      );
    return [{ name, messages, isMail: kind ? kind === "m" : "mMb".includes(format) }];
  });
}

/** Whole or not at all, and on the disk when it returns. */
export function writeAreas(path: string, areas: readonly Area[], index: Index = "AREAS"): void {
  const files: Files = new Map();
  const lines = areas.map(({ name, isMail, messages }, i) => {
    const prefix = index === "AREAS" ? String(i + 1).padStart(7, "0") : `R${String(i + 1).padStart(6, "0")}`;
    const format = isMail ? "b" : index === "AREAS" ? "u" : "B";
    const entries = messages.flatMap((message) => {
      const text = Buffer.from(message.toString("latin1").replaceAll("\r\n", "\n"), "latin1");
      const size = Buffer.alloc(4);
      size.writeUInt32BE(text.length);
      return [format === "u" ? Buffer.from(`#! rnews ${text.length}\n`) : size, text];
    });
    files.set(`${prefix}.MSG`, Buffer.concat(entries));
    return `${prefix}\t${name.replace(/\p{Cc}/gu, " ")}\t${format}n\n`;
  });
  files.set(index, Buffer.from(lines.join("")));
  try {
    replaceFile(path, [packArchive(path, files)]);
    for (const fd of [path, dirname(path)].map((each) => openSync(each, "r"))) {
      fsyncSync(fd);
      closeSync(fd);
    }
  } catch (error) {
    throw fileError(error, "write", path);
  }
}

function split(file: Buffer, format: string): Buffer[] | undefined {
  if (format === "m" || format === "M") {
    const text = file.toString("latin1");
    // biome-ignore lint/suspicious/noControlCharactersInRegex: MMDF's separator is four of them
    const pieces = text.split(format === "m" ? /(?:^|\r?\n)From .*\r?\n(?=[!-9;-~]+:)/ : /^\x01{4,}\r?\n/m);
    const plain = (piece: string) => (format === "m" ? piece.replace(/^>(>*From )/gm, "$1") : piece);
    return pieces.filter((piece) => piece.trim()).map((piece) => Buffer.from(plain(piece), "latin1"));
  }
  if (!["u", "b", "B"].includes(format)) return undefined;
  const messages: Buffer[] = [];
  for (let at = 0; at < file.length; ) {
    const line = format === "u" ? /^#! *rnews +(\d+).*\r?\n/.exec(file.toString("latin1", at, at + 100)) : undefined;
    if (line === null || at + 4 > file.length) return undefined;
    const start = at + (line ? line[0].length : 4);
    at = start + (line ? Number(line[1]) : file.readUInt32BE(at));
    if (at > file.length) return undefined;
    messages.push(file.subarray(start, at));
  }
  return messages;
}
