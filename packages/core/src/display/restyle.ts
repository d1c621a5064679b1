import { type Line, lineText, type Span, slicer } from "../layout/line.ts";

type Style = Omit<Span, "text">;

/** Gives each match in a line a look or a link. A face goes over the one that is there. */
export function restyle(
  line: Line,
  pattern: RegExp,
  style: Style | ((match: RegExpExecArray) => Style | undefined),
): Line {
  const text = lineText(line);
  const matches = [...text.matchAll(new RegExp(pattern, `${pattern.flags.replace("g", "")}g`))];
  if (matches.length === 0) return line;
  const take = slicer(line);
  const spans: Span[] = [];
  let position = 0;
  for (const match of matches) {
    if (!match[0]) continue;
    const { face, ...rest } = (typeof style === "function" ? style(match) : style) ?? {};
    for (const span of take(position, match.index)) spans.push(span);
    position = match.index + match[0].length;
    for (const span of take(match.index, position))
      spans.push({ ...span, ...rest, face: [span.face, face].filter(Boolean).join(" ") || undefined });
  }
  return spans.concat(take(position, text.length));
}
