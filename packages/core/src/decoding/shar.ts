import { type DecodedFile, damaged } from "./file.ts";
import { uudecode } from "./uu.ts";

const WORD = String.raw`(?:'([^']*)'|"([^"]*)"|\\?([^\s<>&|;'"]+))`;
const TARGET = new RegExp(String.raw`(?<![<>\d])(>>?)\s*${WORD}`);
const HERE_DOCUMENT = new RegExp(String.raw`<<-?\s*${WORD}`);

/** Reads the here-documents that a shell archive would write with cat or sed. Nothing is run. */
export function unshar(lines: readonly string[]): DecodedFile[] {
  const files = new Map<string, string[]>();
  for (let at = 0; at < lines.length; at++) {
    const command = lines[at].slice(0, 1000);
    const end = /^\s*(?:\S*\/)?(?:cat|sed|uudecode)\b/.test(command) && HERE_DOCUMENT.exec(command)?.slice(1).join("");
    if (!end) continue;
    const [, operator, ...words] = TARGET.exec(command) ?? [];
    const name = words.join("");
    const last = lines.indexOf(end, at + 1);
    if (last < 0) throw damaged(name || "The archive", "has no end");
    const prefix = /s\/\^([^/]*)\/\//.exec(command)?.[1] ?? "";
    const strip = (line: string) =>
      prefix === "." ? line.slice(1) : line.startsWith(prefix) ? line.slice(prefix.length) : line;
    const text = (operator === ">>" || !name ? files.get(name) : undefined) ?? [];
    for (const line of lines.slice(at + 1, last)) text.push(strip(line));
    files.set(name, text);
    at = last;
  }
  return [...files].flatMap(([name, text]) => {
    if (!name || /^begin \d/.test(text[0] ?? "")) return uudecode(text);
    return { name, bytes: Buffer.from(text.map((line) => `${line}\n`).join(""), "latin1") };
  });
}
