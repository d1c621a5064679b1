/** A run of printable text. `face` names its look, which the terminal's theme decides. */
export interface Span {
  readonly text: string;
  readonly face?: string;
  /** The URL that it stands for. */
  readonly link?: string;
}

export type Line = readonly Span[];

export function lineText(line: Line): string {
  return line.map((span) => span.text).join("");
}
