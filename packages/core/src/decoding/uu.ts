import { decodeUuLine, uuLength } from "../text/uu-line.ts";
import { type DecodedFile, damaged } from "./file.ts";

const BEGIN = /^begin [0-7]{3,4} +(.+)/;

const charsFor = (line: string) => 1 + Math.ceil(uuLength(line) / 3) * 4;
const isWhole = (line = "") =>
  /^[!-`][ -`]+.?$/.test(line) && line.length >= charsFor(line) && line.length <= charsFor(line) + 1;

/** Lines that are no data, such as the signatures and cut marks between parts, are passed over. */
export function uudecode(lines: readonly string[]): DecodedFile[] {
  const files: DecodedFile[] = [];
  for (let at = 0; at < lines.length; at++) {
    const name = BEGIN.exec(lines[at])?.[1].trim();
    if (!name) continue;
    const first = at + 1;
    do at++;
    while (at < lines.length && lines[at].trimEnd() !== "end" && !BEGIN.test(lines[at]));
    if (lines[at]?.trimEnd() !== "end") throw damaged(name, "has no end");
    const data = lines.slice(first, at).filter((line, i, all) => {
      if (!/^[ -`]*.?$/.test(line)) return false;
      // Only the last lines are short, and some transports drop the spaces at a line's end.
      if (i >= all.length - 2) return line.length <= charsFor(line) + 1;
      return line[0] === all[0][0] && (isWhole(line) || ((i === 0 || isWhole(all[i - 1])) && isWhole(all[i + 1])));
    });
    files.push({ name, bytes: Buffer.concat(data.map(decodeUuLine)) });
  }
  return files;
}
