import { asBuffer, clip, type Line, type Picture, printable, widthOf } from "@topi/core";

export type Graphics = "kitty" | "iterm" | "none";

/** In pixels. Terminals differ, but nearly all cells are twice as high as wide. */
const CELL_WIDTH = 8;
const CELL_HEIGHT = 16;
/** A small file can unpack to far more than a terminal should be handed. */
const MAX_PIXELS = 25e6;

/** How this terminal draws images. tmux and screen pass none on. `$TOPI_IMAGES` overrules. */
export function graphicsOf(env = process.env): Graphics {
  const { TOPI_IMAGES: chosen, TERM = "", TERM_PROGRAM = "" } = env;
  if (chosen === "kitty" || chosen === "iterm" || chosen === "none") return chosen;
  if (env.TMUX || /^(?:screen|tmux)/.test(TERM)) return "none";
  if (/kitty|ghostty/.test(TERM)) return "kitty";
  return /^(?:iTerm\.app|WezTerm|mintty)$/.test(TERM_PROGRAM) || env.LC_TERMINAL === "iTerm2" ? "iterm" : "none";
}

/** Lines that any buffer can show: an image scaled down to fit `room`, or one line of `label` where it cannot be drawn. */
export function imageLines(
  bytes: Uint8Array,
  label: string,
  room: { columns: number; rows: number },
  graphics = graphicsOf(),
): Line[] {
  const found = measure(asBuffer(bytes));
  const text = `[${printable(label)}]`;
  const pixels = found ? found.width * found.height : 0;
  const isDrawn = graphics === "iterm" || (graphics === "kitty" && found?.format !== "gif");
  if (!found || !isDrawn || !pixels || pixels > MAX_PIXELS)
    return [[{ text: clip(text, room.columns), face: "image" }]];
  const [wide, high] = [found.width / CELL_WIDTH, found.height / CELL_HEIGHT];
  const scale = Math.min(1, room.columns / wide, room.rows / high);
  const [columns, rows] = [wide, high].map((cells) => Math.max(1, Math.round(cells * scale)));
  const picture: Picture = { bytes, ...found, columns, rows };
  return Array.from({ length: rows }, (_, row) => {
    const shown = row ? "" : clip(text, columns);
    return [{ text: shown + " ".repeat(columns - widthOf(shown)), face: "image", image: { picture, row } }];
  });
}

function measure(bytes: Buffer): Pick<Picture, "format" | "width" | "height"> | undefined {
  if (bytes.length < 24) return undefined;
  const magic = bytes.toString("latin1", 0, 4);
  if (magic === "\x89PNG") return { format: "png", width: bytes.readUInt32BE(16), height: bytes.readUInt32BE(20) };
  if (magic === "GIF8") return { format: "gif", width: bytes.readUInt16LE(6), height: bytes.readUInt16LE(8) };
  if (!magic.startsWith("\xff\xd8")) return undefined;
  for (let at = 2; at + 9 <= bytes.length && bytes[at] === 0xff; at += 2 + bytes.readUInt16BE(at + 2)) {
    // The start of a baseline, extended or progressive frame.
    if (bytes[at + 1] >= 0xc0 && bytes[at + 1] <= 0xc2)
      return { format: "jpeg", width: bytes.readUInt16BE(at + 7), height: bytes.readUInt16BE(at + 5) };
  }
  return undefined;
}
