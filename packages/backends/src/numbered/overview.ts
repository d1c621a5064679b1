import { readFileSync } from "node:fs";
import { join } from "node:path";
import { isKind, type Ranges } from "@topi/core";
import { saveFile, unless } from "../files/durable.ts";
import { headOf, rawField } from "../files/message.ts";
import { readIfThere } from "../files/tree.ts";
import { readArticle } from "./article.ts";
import { listNumbered, type NumberedFile, OVERVIEW } from "./tree.ts";

const LF = 0x0a;
const BATCH_LINES = 4096;

/** The wanted lines of a directory's overview file, newest first, in batches. A last line that is cut is left out. */
export function* readOverview(directory: string, wanted: Ranges): Generator<{ nov: Buffer; numbers: Uint32Array }> {
  let file = Buffer.alloc(0);
  unless(["ENOENT", "EACCES", "EISDIR", "ERR_FS_FILE_TOO_LARGE"], () => {
    file = readFileSync(join(directory, OVERVIEW));
  });
  for (let end = file.lastIndexOf(LF) + 1; end > 0; ) {
    const lines: Buffer[] = [];
    const numbers: number[] = [];
    for (let start: number; end > 0 && lines.length < BATCH_LINES; end = start) {
      start = end > 1 ? file.lastIndexOf(LF, end - 2) + 1 : 0;
      const line = file.subarray(start, end);
      const number = Number(/^\d+(?=\t)/.exec(line.toString("latin1", 0, 12))?.[0]);
      if (!wanted.has(number) || !hasAllFields(line)) continue;
      lines.push(line);
      numbers.push(number);
    }
    yield { nov: Buffer.concat(lines.reverse()), numbers: Uint32Array.from(numbers.reverse()) };
  }
}

/** Gives the overview a line for each file and no other, since Gnus shows only what it lists. */
export function mendOverview(directory: string, edited?: number): void {
  const path = join(directory, OVERVIEW);
  const old = (readIfThere(path) ?? "").split("\n").slice(0, -1);
  const lines = new Map(old.map((line) => [Number.parseInt(line, 10), `${line}\n`]));
  if (edited) lines.delete(edited);
  const text = listNumbered(directory).map((file) => lines.get(file.own) ?? lineOf(file));
  saveFile(path, Buffer.from(text.join(""), "latin1"));
}

function lineOf({ own, path }: NumberedFile): string {
  let article: Buffer;
  try {
    article = readArticle(path);
  } catch (error) {
    if (isKind(error, "not-found", "storage")) return "";
    throw error;
  }
  const head = headOf(article);
  const body = article.subarray(head.length + 1);
  let count = 0;
  for (let at = body.indexOf(LF); at >= 0; at = body.indexOf(LF, at + 1)) count++;
  const fixed = ["subject", "from", "date", "message-id", "references"].map((name) => rawField(head, name) ?? "");
  const named = ["Xref", "To", "Cc", "Newsgroups"].map((name) => {
    const value = rawField(head, name);
    return value ? `${name}: ${value}` : "";
  });
  return `${[own, ...fixed, body.length, count, named[0], ...named.slice(1).filter(Boolean)].join("\t")}\t\n`;
}

function hasAllFields(line: Buffer): boolean {
  let at = 0;
  for (let tabs = 0; tabs < 7 && at >= 0; tabs++) at = line.indexOf(0x09, at + 1);
  return at >= 0;
}
