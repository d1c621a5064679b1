import type { Control } from "./html/forms.ts";

/** A run of printable text. `face` names its look, which the terminal's theme decides. */
export interface Span {
  readonly text: string;
  readonly face?: string;
  /** The URL that it stands for. */
  readonly link?: string;
  /** The URL of the image that it is the label of. @internal */
  readonly source?: string;
  /** The fragments, as in `#name`, that lead here. @internal */
  readonly anchors?: readonly string[];
  /** @internal */
  readonly control?: Control;
  /** One row of a picture, which a terminal that can draws over the text. @internal */
  readonly image?: { readonly picture: Picture; readonly row: number };
}

/** An image, and the cells that it is to cover. */
export interface Picture {
  readonly bytes: Uint8Array;
  readonly format: "png" | "jpeg" | "gif";
  /** In pixels. */
  readonly width: number;
  readonly height: number;
  readonly columns: number;
  readonly rows: number;
}

export type Line = readonly Span[];

export function lineText(line: Line): string {
  let text = "";
  for (const span of line) text += span.text;
  return text;
}

export type Look = Omit<Span, "text">;

/** Text in the look of another span. A page has so many that spreading each would double the time of its layout. */
export function spanOf(text: string, look: Look): Span {
  const { face, link } = look;
  return look.anchors || look.control || look.source || look.image ? { ...look, text } : { text, face, link };
}

/** Cuts pieces out of a line, which must be asked for from left to right. */
export function slicer(line: Line): (start: number, end: number) => Span[] {
  let index = 0;
  let offset = 0;
  return (start, end) => {
    const spans: Span[] = [];
    for (; index < line.length && offset < end; offset += line[index++].text.length) {
      const text = line[index].text.slice(Math.max(0, start - offset), end - offset);
      if (text) spans.push(text.length === line[index].text.length ? line[index] : spanOf(text, line[index]));
      if (offset + line[index].text.length > end) break;
    }
    return spans;
  };
}
