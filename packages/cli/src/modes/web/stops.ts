import { type Control, type Line, type Span, widthOf } from "@topi/core";

/** A run of one link or control on one line. */
interface Piece {
  readonly line: number;
  readonly start: number;
  end: number;
}

/** What TAB stops at: a link, a form's control or an image, over as many lines as it was wrapped to. */
export interface Stop {
  readonly link?: string;
  readonly control?: Control;
  source?: string;
  readonly pieces: Piece[];
}

/** In the order that they start on the screen. */
export function findStops(lines: readonly Line[]): Stop[] {
  const stops: Stop[] = [];
  /** Those that the next line may go on with. In a table there are several. */
  let open: Stop[] = [];
  for (const [line, spans] of lines.entries()) {
    const above = open;
    open = [];
    if (!spans.some(({ link, control }) => link ?? control)) continue;
    let column = 0;
    for (const span of spans) {
      const start = column;
      column += widthOf(span.text);
      if (!span.link && !span.control) continue;
      const beside = open.find((stop) => isOf(span, stop) && stop.pieces[stop.pieces.length - 1].end >= start - 1);
      const stop = beside ??
        above.find((each) => isOf(span, each)) ?? { link: span.link, control: span.control, pieces: [] };
      if (stop.pieces.length === 0) stops.push(stop);
      stop.source ??= span.source;
      if (beside) stop.pieces[stop.pieces.length - 1].end = column;
      else stop.pieces.push({ line, start, end: column });
      if (beside) open.splice(open.indexOf(beside), 1);
      // Its number is the last of a link.
      if (!span.face?.includes("link-number")) open.push(stop);
    }
  }
  return stops;
}

function isOf({ link, control }: Span, stop: Stop): boolean {
  return link === stop.link && control === stop.control;
}

export function stopAt(stops: readonly Stop[], line: number, column: number): Stop | undefined {
  return stops.find(({ pieces }) =>
    pieces.some((each) => each.line === line && each.start <= column && column < each.end),
  );
}

/** A line with the spans of a stop marked out. */
export function marked(spans: Line, line: number, stop: Stop | undefined): Line {
  const pieces = stop?.pieces.filter((piece) => piece.line === line) ?? [];
  if (pieces.length === 0) return spans;
  let column = 0;
  return spans.map((span) => {
    const isInside = pieces.some(({ start, end }) => start <= column && column < end);
    column += widthOf(span.text);
    return isInside ? { ...span, face: `${span.face ?? ""} link-selected` } : span;
  });
}
