import { createRequire } from "node:module";
import { deflateSync } from "node:zlib";
import { asBuffer, type Picture } from "@topi/core";
import type { Graphics } from "./pictures.ts";

/** The part of a picture that is in sight: `count` of its rows from `first`, at this place on the screen. */
export interface Patch {
  readonly picture: Picture;
  readonly row: number;
  readonly column: number;
  readonly first: number;
  count: number;
}

const KITTY_CHUNK = 4096;

const moveTo = ({ row, column }: Patch) => `\x1b[${row + 1};${column + 1}H`;
/** With q=2 the terminal sends no answer, which would be read as keys. */
const kitty = (keys: string, payload = "") => `\x1b_G${keys},q=2${payload && `;${payload}`}\x1b\\`;

/** Draws pictures over the rows of a screen. Their bytes go out as base64, so nothing in them can act. */
export class Painter {
  readonly #graphics: Graphics;
  readonly #ids = new WeakMap<Uint8Array, number>();
  #lastId = 0;
  /** The images that kitty holds, and where it was last told to put them. */
  #sent = new Set<number>();
  #placements = "";

  constructor(graphics: Graphics) {
    this.#graphics = graphics;
  }

  idOf({ bytes }: Picture): number {
    const id = this.#ids.get(bytes) ?? ++this.#lastId;
    this.#ids.set(bytes, id);
    return id;
  }

  /** `isRedrawn` says whether a row of the screen has just been erased. */
  paint(patches: readonly Patch[], isRedrawn: (row: number) => boolean): string {
    if (this.#graphics === "kitty") return this.#paintKitty(patches);
    if (this.#graphics === "none") return "";
    // iTerm2 cannot crop. Its images live in the cells, so they go when those are erased.
    const isDue = ({ picture, row, count }: Patch) =>
      count === picture.rows && Array.from({ length: count }, (_, down) => row + down).some(isRedrawn);
    return patches.filter(isDue).map(paintIterm).join("");
  }

  /** Takes all pictures off the screen. */
  clear(): string {
    return this.paint([], () => false);
  }

  #paintKitty(patches: readonly Patch[]): string {
    const placements = patches.map((patch) => {
      const { height, columns, rows } = patch.picture;
      const [top, tall] = [patch.first, patch.count].map((cells) => Math.round((cells * height) / rows));
      const crop = `y=${top},h=${Math.max(1, Math.min(tall, height - top))}`;
      return moveTo(patch) + kitty(`a=p,i=${this.idOf(patch.picture)},${crop},c=${columns},r=${patch.count},C=1`);
    });
    if (placements.join("") === this.#placements) return "";
    const wanted = new Map(patches.map(({ picture }) => [this.idOf(picture), picture]));
    // A capital frees the image's data as well.
    const removals = Array.from(this.#sent, (id) => kitty(`a=d,d=${wanted.has(id) ? "i" : "I"},i=${id}`));
    const uploads = Array.from(wanted, ([id, picture]) => (this.#sent.has(id) ? "" : upload(id, picture)));
    this.#sent = new Set(wanted.keys());
    this.#placements = placements.join("");
    return [...removals, ...uploads, this.#placements].join("");
  }
}

function paintIterm(patch: Patch): string {
  const { bytes, columns, rows } = patch.picture;
  const keys = `inline=1;size=${bytes.length};width=${columns};height=${rows};doNotMoveCursor=1`;
  return `${moveTo(patch)}\x1b]1337;File=${keys}:${asBuffer(bytes).toString("base64")}\x07`;
}

/** Kitty reads PNG and raw pixels, and nothing else. */
function upload(id: number, { bytes, format, width, height }: Picture): string {
  const data = format === "png" ? asBuffer(bytes) : unpackJpeg(bytes);
  const keys = format === "png" ? "f=100" : `f=24,o=z,s=${width},v=${height}`;
  const chunks = data?.toString("base64").match(new RegExp(`.{1,${KITTY_CHUNK}}`, "g")) ?? [];
  return chunks
    .map((chunk, i) => kitty(`${i ? "" : `a=t,i=${id},${keys},`}m=${Number(i < chunks.length - 1)}`, chunk))
    .join("");
}

function unpackJpeg(bytes: Uint8Array): Buffer | undefined {
  const jpeg: typeof import("jpeg-js") = createRequire(import.meta.url)("jpeg-js");
  try {
    return deflateSync(jpeg.decode(bytes, { useTArray: true, formatAsRGBA: false }).data, { level: 1 });
  } catch {
    // A damaged image leaves its label showing.
    return undefined;
  }
}
