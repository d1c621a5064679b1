import { type Line, lineText, type Span } from "../layout/line.ts";

type Style = Omit<Span, "text">;

/** Gives each match in a line a look or a link. A face goes over the one that is there. */
export function restyle(
  line: Line,
  pattern: RegExp,
  style: Style | ((match: RegExpExecArray) => Style | undefined),
): Line {
  let spans = line;
  for (const match of lineText(line).matchAll(new RegExp(pattern, `${pattern.flags.replace("g", "")}g`))) {
    const { face, ...rest } = (typeof style === "function" ? style(match) : style) ?? {};
    let end = 0;
    spans = spans.flatMap((span) => {
      const start = end;
      end += span.text.length;
      const [from, to] = [Math.max(start, match.index) - start, Math.min(end, match.index + match[0].length) - start];
      if (from >= to) return span;
      const inside = {
        ...span,
        ...rest,
        face: [span.face, face].filter(Boolean).join(" ") || undefined,
        text: span.text.slice(from, to),
      };
      return [{ ...span, text: span.text.slice(0, from) }, inside, { ...span, text: span.text.slice(to) }].filter(
        ({ text }) => text,
      );
    });
  }
  return spans;
}
