import { clip, clusters, widthOf } from "../text/width.ts";
import { type Line, lineText, type Span, slicer } from "./line.ts";

/** Breaks a line at spaces, or anywhere in a word that is too long. Later rows begin with `hanging`. */
export function wrap(line: Line, width: number, hanging: Span = { text: "" }): Line[] {
  if (width === Infinity) return [line];
  const text = lineText(line);
  if (clip(text, width).length === text.length) return [line];
  const indent = widthOf(hanging.text) < width / 2 ? hanging : { text: "" };
  const rows: Line[] = [];
  const take = slicer(line);
  for (let start = 0; start < text.length; ) {
    const room = rows.length ? width - widthOf(indent.text) : width;
    // No cluster of honest text is longer than this allows for.
    const ahead = text.slice(start, start + room * 32 + 1);
    let length = clip(ahead, room).length || clusters(ahead)[0].length;
    if (start + length < text.length) {
      const space = ahead.lastIndexOf(" ", length);
      if (space > (rows.length ? 0 : indent.text.length))
        length = ahead.slice(0, space).replace(/(?<! ) +$/, "").length || space;
    }
    const spans = take(start, start + length);
    rows.push(rows.length && indent.text ? [indent, ...spans] : spans);
    start += length;
    while (text[start] === " ") start++;
  }
  return rows;
}
