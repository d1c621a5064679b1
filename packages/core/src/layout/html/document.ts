import type { Line } from "../line.ts";
import type { Control } from "./forms.ts";

/** HTML as it is to be read, at no width yet. All its text is printable. */
export interface HtmlDocument {
  readonly title: string;
  readonly blocks: readonly Block[];
  /** The URLs of a frameset's frames. */
  readonly frames?: readonly string[];
  /** Where `<meta http-equiv=refresh>` sends the reader at once. */
  readonly redirect?: string;
  /** The URLs that `rel` names, such as "next" and "prev". */
  readonly related?: ReadonlyMap<string, string>;
  readonly controls?: readonly Control[];
}

export type Block =
  | { readonly kind: "text"; readonly line: Line; readonly preformatted?: boolean }
  /** A blank line. Several in a row are one. */
  | { readonly kind: "gap" }
  | { readonly kind: "rule" }
  | { readonly kind: "quote"; readonly blocks: readonly Block[] }
  /** The marker starts the first line, and the others are indented by its width. */
  | { readonly kind: "item"; readonly marker: string; readonly blocks: readonly Block[] }
  | Table;

/** A table of data, which has no other inside it. */
export interface Table {
  readonly kind: "table";
  readonly columns: number;
  readonly rows: number;
  /** How many of the first rows head the columns. */
  readonly headRows: number;
  /** Row by row, from left to right. */
  readonly cells: readonly Cell[];
}

export interface Place {
  readonly row: number;
  readonly column: number;
  readonly rowSpan: number;
  readonly columnSpan: number;
}

export interface Cell extends Place {
  readonly alignRight: boolean;
  readonly blocks: readonly Block[];
}

export const GAP: Block = { kind: "gap" };
