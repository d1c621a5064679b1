// The text that is shown in place of an image or a form control.
import type { Style } from "./styles.ts";
import { attribute, descendants, type Element, textOf } from "./tree.ts";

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

export function controlLabel(control: Element): string | undefined {
  if (control.tagName === "select") {
    const options = descendants(control, ["option"]);
    const chosen = options.find((option) => attribute(option, "selected") !== undefined) ?? options[0];
    return chosen && `[${textOf(chosen).trim()}]`;
  }
  const type = attribute(control, "type")?.toLowerCase();
  const mark = attribute(control, "checked") === undefined ? " " : "x";
  if (type === "hidden") return undefined;
  if (type === "checkbox") return `[${mark}]`;
  if (type === "radio") return `(${mark})`;
  const value = type === "password" ? "" : attribute(control, type === "image" ? "alt" : "value");
  return `[${value || attribute(control, "placeholder") || (type === "submit" ? "Submit" : "________")}]`;
}
