import { decodeField } from "../headers/decode.ts";
import { decodeText } from "../text/charset.ts";

const QUOTE = /^(?: {0,3}(?:[A-Z]{1,3}|\|)?>)+ ?/;
/** A shorter quote is no longer than the line that would stand for it. */
const MIN_FOLDED = 4;
/** What stands for text that is hidden. */
export const FOLD_MARK = /\[\+\d+ (?:quoted|signature) lines?\]$/;

const quoteOf = (line: string) => QUOTE.exec(line.slice(0, 400))?.[0] ?? "";
const byLine = (text: string, change: (line: string) => string) => text.split("\n").map(change).join("\n");

export function foldQuotes(text: string): string {
  const lines = text.split("\n");
  const shown: string[] = [];
  for (let start = 0, end = 1; start < lines.length; start = end++) {
    while (quoteOf(lines[start]) && end < lines.length && quoteOf(lines[end])) end++;
    if (end - start < MIN_FOLDED) shown.push(...lines.slice(start, end));
    // The last line is the one that is answered.
    else shown.push(`${quoteOf(lines[start])}[+${end - start - 1} quoted lines]`, lines[end - 1]);
  }
  return shown.join("\n");
}

export function isMostlyQuoted(text: string): boolean {
  const lines = text.split("\n").filter((line) => line.trim());
  const quoted = lines.filter(quoteOf).length;
  return quoted >= 10 && quoted * 2 > lines.length;
}

export function foldSignature(text: string, mark = true): string {
  const lines = text.trimEnd().split("\n");
  const at = lines.findLastIndex((line) => line === "-- " || line === "--");
  return at < 0 ? text : [...lines.slice(0, at), mark ? `[+${lines.length - at - 1} signature lines]` : ""].join("\n");
}

/** Joins the lines of each paragraph of prose, for wrapping to fill them again. */
export function unfill(text: string): string {
  const paragraphs: string[][] = [];
  let open: string | undefined;
  for (const line of text.split("\n")) {
    const quote = quoteOf(line);
    const words = line.slice(quote.length);
    const isProse = /^[^\s]/.test(words) && !/^(?:-- ?$|[-*+] |\d+[.)] )/.test(words);
    const last = paragraphs.at(-1);
    if (last && isProse && open === quote.replaceAll(" ", "")) last.push(last.pop()?.trimEnd() ?? "", words);
    else paragraphs.push([line]);
    open = words.trim() && !/^(?:\s|-- ?$)/.test(words) ? quote.replaceAll(" ", "") : undefined;
  }
  return paragraphs.map((pieces) => pieces.join(" ")).join("\n");
}

function joinUrls(text: string): string {
  let isOpen = false;
  const pieces = text.split("\n").map((line, index) => {
    const rest = line.replace(/^[> ]+/, "");
    if (isOpen && !/\s/.test(rest) && /[/=&%?.]/.test(rest)) return rest;
    isOpen = /\bhttps?:\/\/\S/.test(line.split(/\s/).at(-1) ?? "");
    return index ? `\n${line}` : line;
  });
  return pieces.join("");
}

/** A long quoted line, then a few bare words, then the quote again: a mailer wrapped it. */
function joinBrokenQuotes(text: string): string {
  const lines = text.split("\n");
  const isTail = (line: string, at: number) =>
    at > 0 &&
    /^[^\s>].{0,30}$/.test(line) &&
    lines[at - 1].length + line.length > 65 &&
    quoteOf(lines[at - 1]) !== "" &&
    quoteOf(lines[at + 1] ?? "") !== "";
  return lines.map((line, at) => (isTail(line, at) ? " " : at ? "\n" : "") + line).join("");
}

/** Only where all that follows the attribution is quoted, so that an answer between quotes stays in its place. */
function answerLast(text: string): string {
  const lines = text.trimEnd().split("\n");
  const first = lines.findIndex(quoteOf);
  if (first < 0 || lines.slice(first).some((line) => line.trim() && !quoteOf(line))) return text;
  const before = lines.slice(0, first).findLastIndex((line) => line.trim());
  const start = lines[before]?.trimEnd().endsWith(":") ? before : first;
  const answer = lines.slice(0, start).join("\n").trim();
  return answer ? `${lines.slice(start).join("\n")}\n\n${answer}\n` : text;
}

/** A block is lines that are all base64, of which only the last may be short or padded. */
function decodeBase64Blocks(text: string): string {
  const shown: string[] = [];
  const lines = text.split("\n");
  const isLast = (line = "") => /^[A-Za-z\d+/]{2}[A-Za-z\d+/]*={0,2}$/.test(line);
  for (let start = 0, end = 1; start < lines.length; start = end++) {
    const isBlock = lines[start].length >= 16 && isLast(lines[start]);
    while (isBlock && lines[end - 1].length >= 16 && !lines[end - 1].endsWith("=") && isLast(lines[end])) end++;
    shown.push(isBlock ? decodeText(Buffer.from(lines.slice(start, end).join(""), "base64")) : lines[start]);
  }
  return shown.join("\n");
}

export function rot13(text: string): string {
  return text.replace(/[a-z]/gi, (char) =>
    String.fromCharCode(char.charCodeAt(0) + (char.toLowerCase() < "n" ? 13 : -13)),
  );
}

const fromHex = (text: string) => decodeText(Buffer.from(text.replaceAll("=", ""), "hex"));

const SMILEYS: Record<string, string> = { ")": "🙂", "(": "🙁", D: "😃", P: "😛", "/": "😕", "|": "😐" };
const PLAIN: Record<string, string> = {
  "‘": "'",
  "’": "'",
  "‚": ",",
  "“": '"',
  "”": '"',
  "„": '"',
  "–": "-",
  "—": "--",
  "…": "...",
  "•": "*",
};

/** Each changes an article's text, and needs to know nothing else. */
export const WASHES = {
  smartQuotes: (text) => text.replace(/[‘’‚“”„–—…•]/g, (char) => PLAIN[char]),
  quotedPrintable: (text) => text.replace(/=\r?\n/g, "").replace(/(?:=[\dA-F]{2}){1,60000}/g, fromHex),
  base64: decodeBase64Blocks,
  hz: (text) =>
    text.replace(/~\n|~~|~\{((?:[!-}][!-~]){0,10000})~\}/g, (all, pairs: string | undefined) =>
      pairs === undefined
        ? all.slice(1).trim()
        : decodeText(
            Buffer.from(pairs, "latin1").map((byte) => byte | 0x80),
            "gbk",
          ),
    ),
  encodedWords: (text) =>
    text.replace(/=\?[\w-]+\?[bq]\?[^?\s]*\?=(?: +=\?[\w-]+\?[bq]\?[^?\s]*\?=){0,1000}/gi, (words) =>
      decodeField(Buffer.from(words)),
    ),
  // biome-ignore lint/suspicious/noControlCharactersInRegex: the codes begin with an escape
  colourCodes: (text) => text.replace(/\x1b\[[\d;]{0,40}[mK]/g, ""),
  brokenQuotes: joinBrokenQuotes,
  topPosting: answerLast,
  splitUrls: joinUrls,
  capitals: (text) => text.replace(/(?<=^\s{0,9}|[.!?]\s{1,9}|\n\n)\p{Ll}/gu, (char) => char.toUpperCase()),
  carriageReturns: (text) => text.replace(/\^M$/gm, "").replaceAll("\x1a", ""),
  /** As Topi's own marks of emphasis, which `emphasize` then draws. */
  overstrikes: (text) =>
    text.includes("\b")
      ? text.replace(/(?:.[\b].){1,10000}/gu, (run) =>
          (run[0] === "_" ? "_$_" : "*$*").replace("$", () => run.replace(/.[\b]/gu, "")),
        )
      : text,
  smileys: (text) =>
    text.replace(/(?<!\S)([:;])-?([)(DP/|])(?![^\s.,!?])/g, (_, eyes, mouth) => (eyes === ";" ? "😉" : SMILEYS[mouth])),
  pem: (text) =>
    text
      .replace(/^-----BEGIN PRIVACY-ENHANCED MESSAGE-----\n(?:.+\n){0,200}\n/m, "")
      .replace(/^-----END PRIVACY-ENHANCED MESSAGE-----\n?/m, ""),
  leadingBlankLines: (text) => text.replace(/^\s*\n/, ""),
  trailingBlankLines: (text) => text.trimEnd().replace(/(?:\n[> ]*){1,50}$/, ""),
  multipleBlankLines: (text) => byLine(text, (line) => (line.trim() ? line : "")).replace(/\n{3,}/g, "\n\n"),
  allBlankLines: (text) =>
    text
      .split("\n")
      .filter((line) => line.trim())
      .join("\n"),
  leadingSpace: (text) => byLine(text, (line) => line.trimStart()),
  trailingSpace: (text) => byLine(text, (line) => (line === "-- " ? line : line.trimEnd())),
} satisfies Record<string, (text: string) => string>;
