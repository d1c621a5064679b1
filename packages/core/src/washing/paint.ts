import { restyle } from "../display/restyle.ts";
import { type Line, lineText } from "../layout/line.ts";
import { FOLD_MARK } from "./text.ts";

const EMPHASIS = /(?<![^\s("'])([*_/])(?=[\p{L}\d])[\p{L}\d][\p{L}\d ,'’_-]{0,60}?(?<! )\1(?![^\s.,;:!?)"'])/u;
const EMPHASES: Record<string, string> = { "*": "bold", "/": "italic", _: "underline" };
const ADDRESS = /(?<![\w.+%$=/:-])[\w.+%$=-]{1,200}@[a-z\d-]{1,63}(?:\.[a-z\d-]{1,63}){1,10}/i;
const DIFF_START = /^(?:diff (?:--git|-\w+) |@@ -\d+|Index: \S+$)/;

export const emphasize = (line: Line) => restyle(line, EMPHASIS, ([, mark]) => ({ face: EMPHASES[mark] }));

export const markFolds = (line: Line) => restyle(line, FOLD_MARK, { face: "fold" });

/** In angle brackets, it is a Message-ID if the words before it say so, or if no person would have such an address. */
export function buttonize(line: Line): Line {
  if (line.some(({ link }) => link && /@/.test(link))) return line;
  return restyle(line, ADDRESS, ({ 0: text, index, input }) => {
    const before = input.slice(Math.max(0, index - 40), index);
    const isNamed = /(?:article|message|id|references|in-reply-to|supersedes):? *<$|> *<$/i.test(before);
    const isId = before.endsWith("<") && (isNamed || /[$%=]|\d{6}/.test(text.split("@")[0]));
    return { face: "address", link: `${isId ? "news" : "mailto"}:${text.replaceAll("%", "%25")}` };
  });
}

/** Where the patch in a text begins, or its length. */
export function diffStart(lines: readonly Line[]): number {
  const texts = lines.map(lineText);
  const at = texts.findIndex(
    (text, i) => DIFF_START.test(text) || (text.startsWith("--- ") && texts[i + 1]?.startsWith("+++ ")),
  );
  return at < 0 ? lines.length : at;
}

export function colourDiff(line: Line): Line {
  const text = lineText(line);
  if (line[0]?.face === "signature" && !/^[+-]\S/.test(text)) return line;
  const face = /^(?:diff |index |--- |\+\+\+ )/i.test(text)
    ? "bold"
    : { "+": "diff-added", "-": "diff-removed", "@": "diff-hunk" }[text[0]];
  return face ? line.map((span) => ({ ...span, face })) : line;
}

/** Takes off the faces that begin with `start`. */
export function withoutFace(line: Line, start: string): Line {
  return line.map((span) => (span.face?.startsWith(start) ? { ...span, face: undefined } : span));
}

export function withoutLinks(line: Line): Line {
  return line.map(({ link, ...span }) => (link ? { ...span, face: undefined } : span));
}
