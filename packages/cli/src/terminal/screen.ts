import { clip, clusters, clusterWidth, isNarrow, type Line, lineText, printable, widthOf } from "@topi/core";
import { Painter, type Patch } from "./painter.ts";
import { graphicsOf } from "./pictures.ts";

/** Colours are indexes into the terminal's 256. */
export interface Style {
  readonly color?: number;
  readonly background?: number;
  readonly bold?: boolean;
  readonly dim?: boolean;
  readonly italic?: boolean;
  readonly strike?: boolean;
  readonly underline?: boolean;
  readonly inverse?: boolean;
}

export type Theme = Readonly<Record<string, Style>>;

export interface Frame {
  /** A span's face may be several names, of which the later win. `fill` is under them, to the edge. */
  readonly rows: readonly { readonly line: Line; readonly fill?: string }[];
  /** Parked even when hidden, for screen readers. */
  readonly cursor: { readonly row: number; readonly column: number; readonly visible: boolean };
}

const CSI = "\x1b[";
const OSC = "\x1b]";
const ST = "\x1b\\";
/** A click hands the URL to the desktop, so foreign text may not name a file or an application. */
const CLICKABLE = /^(?:https?|ftp|gopher|gemini|mailto|news|nntps?):/i;
/** Terminals drop or cut longer ones. */
const MAX_URL_LENGTH = 2000;

/** Turns frames into the bytes that change only the rows that differ. All text passes `printable` here. */
export class Screen {
  #theme: Theme = {};
  #sequences = new Map<string, string>();
  #shown: string[] = [];
  /** What must be sent before the next frame. */
  #owed = "";
  readonly #hyperlinks: boolean;
  readonly #painter: Painter;

  /** The Linux console and hardware terminals print an OSC 8 that they do not know. */
  constructor(term = process.env.TERM ?? "", graphics = graphicsOf()) {
    this.#painter = new Painter(graphics);
    this.#hyperlinks = !/^(?:linux|dumb|vt\d+|cons25)/.test(term);
  }

  setTheme(theme: Theme): void {
    this.#theme = theme;
    this.#sequences = new Map();
  }

  /** Call it when what the terminal shows is no longer known. */
  forget(): void {
    this.#shown = [];
    this.#owed += this.#painter.clear();
  }

  /** What takes the pictures off a screen that is being left. */
  leave(): string {
    return this.#painter.clear();
  }

  draw({ rows, cursor }: Frame, width: number): string {
    const patches = findPatches(rows, width);
    const drawn = rows.map(({ line, fill }) => this.#drawRow(line, fill ?? "", width));
    // A row that a picture covers is blank, and yet differs from other blank rows.
    const states = [...drawn];
    for (const { picture, row, column, first, count } of patches)
      for (let down = 0; down < count; down++)
        states[row + down] += [this.#painter.idOf(picture), row, column, first, count];
    const changes = drawn.map((row, i) => (states[i] === this.#shown[i] ? "" : `${CSI}${i + 1}H${CSI}m${CSI}2K${row}`));
    const pictures = this.#owed + this.#painter.paint(patches, (row) => changes[row] !== "");
    [this.#shown, this.#owed] = [states, ""];
    const park = `${CSI}${cursor.row + 1};${cursor.column + 1}H${cursor.visible ? `${CSI}?25h` : ""}`;
    return `${CSI}?2026h${CSI}?25l${changes.join("")}${CSI}m${pictures}${park}${CSI}?2026l`;
  }

  #drawRow(line: Line, fill: string, width: number): string {
    let output = "";
    let column = 0;
    let link: string | undefined;
    for (const span of line) {
      const text = clip(printable(span.text), width - column);
      if (!text) continue;
      const target = this.#hyperlinks ? clickable(span.link) : undefined;
      if (target !== link) output += hyperlink(target);
      link = target;
      output += this.#sequence(`${fill} ${span.face ?? ""}`);
      if (isNarrow(text)) {
        output += text;
        column += text.length;
        continue;
      }
      // Terminals disagree on the width of emoji, so the column is stated after each cluster that may be one.
      for (const cluster of clusters(text)) {
        const columns = clusterWidth(cluster);
        column += columns;
        if (columns > 0) output += isNarrow(cluster) ? cluster : `${cluster}${CSI}${column + 1}G`;
      }
    }
    if (link) output += hyperlink(undefined);
    return fill ? output + this.#sequence(fill) + " ".repeat(width - column) : output;
  }

  #sequence(faces: string): string {
    const known = this.#sequences.get(faces);
    if (known) return known;
    const merged: Style = Object.assign({}, ...faces.split(" ").map((face) => this.#theme[face]));
    // Inverted, each colour would be a patch of background.
    const style = merged.inverse ? { inverse: true, bold: merged.bold } : merged;
    const colour = (base: number, index?: number) =>
      index === undefined ? false : index < 8 ? base + index : `${base + 8};5;${index}`;
    const flags = [
      style.bold && 1,
      style.dim && 2,
      style.italic && 3,
      style.underline && 4,
      style.inverse && 7,
      style.strike && 9,
    ];
    const sequence = `${CSI}${["0", ...flags, colour(30, style.color), colour(40, style.background)].filter(Boolean).join(";")}m`;
    this.#sequences.set(faces, sequence);
    return sequence;
  }
}

/** Where the rows of each picture are. One that is cut off at the side is left as its label. */
function findPatches(rows: Frame["rows"], width: number): Patch[] {
  const patches: Patch[] = [];
  for (const [row, { line }] of rows.entries()) {
    for (const [index, { image, text }] of line.entries()) {
      if (!image) continue;
      const { picture, row: first } = image;
      const column = widthOf(lineText(line.slice(0, index)));
      if (widthOf(text) !== picture.columns || column + picture.columns > width) continue;
      const above = patches.find(
        (each) =>
          each.picture === picture &&
          each.column === column &&
          each.row + each.count === row &&
          each.first + each.count === first,
      );
      if (above) above.count++;
      else patches.push({ picture, row, column, first, count: 1 });
    }
  }
  return patches;
}

/** The URL in printable ASCII alone, so that nothing in it can end the sequence that carries it. */
function clickable(url: string | undefined): string | undefined {
  if (!url || !CLICKABLE.test(url)) return undefined;
  const ascii = url.replace(/[^!-~]+/g, (text) => Buffer.from(text).toString("hex").replace(/../g, "%$&"));
  return ascii.length <= MAX_URL_LENGTH ? ascii : undefined;
}

/** OSC 8: what follows is a link to `url`, or to nothing. */
function hyperlink(url: string | undefined): string {
  return `${OSC}8;;${url ?? ""}${ST}`;
}
