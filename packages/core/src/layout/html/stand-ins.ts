// The text that is shown in place of an image.
import type { Style } from "./styles.ts";
import { attribute, type Element } from "./tree.ts";

/** In pixels. Below the first are trackers and spacers; from the second up, pictures. */
const SPECK = 4;
const PICTURE = 100;

/** Its alt text, or "image" if it seems to be more than decoration. */
export function imageLabel(image: Element, style: Style, inTable: boolean): string | undefined {
  const sizes = ["width", "height"]
    .map((name) => Number(/^([\d.]+)(?:px)?$/.exec(attribute(image, name) ?? style.get(name) ?? "")?.[1]))
    .filter((size) => !Number.isNaN(size));
  const size = Math.min(...sizes);
  if (size < SPECK) return undefined;
  const alt = attribute(image, "alt");
  const label = alt?.trim() || attribute(image, "title")?.trim();
  if (label) return /^[_*.-]+$/.test(label) ? undefined : label;
  return !inTable && (sizes.length ? size >= PICTURE : alt === undefined) ? "image" : undefined;
}
