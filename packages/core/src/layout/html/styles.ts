import { attribute, type Element } from "./tree.ts";

export type Style = ReadonlyMap<string, string>;

const NO_STYLE: Style = new Map();
const NEVER_SHOWN = new Set("head title script style template datalist noembed noframes rp svg annotation".split(" "));

export function styleOf(element: Element): Style {
  const text = attribute(element, "style");
  return text ? readDeclarations(text) : NO_STYLE;
}

function readDeclarations(text: string): Style {
  const style = new Map<string, string>();
  for (const declaration of text.toLowerCase().split(";")) {
    const [name, value] = declaration.split(":");
    if (value) style.set(name.trim(), value.split("!")[0].trim());
  }
  return style;
}

/** Tells what a browser would not show. Of style sheets it heeds rules for one class or id, outside `@media`. */
export class Visibility {
  /** Such as `.preheader`, `div.preheader` and `#top`. */
  readonly #hiding = new Set<string>();
  readonly #heedsCss: boolean;

  /** Without `sheets`, no CSS hides anything. */
  constructor(sheets?: readonly string[]) {
    this.#heedsCss = sheets !== undefined;
    for (const { selectors, style } of sheets?.flatMap(readRules) ?? []) {
      for (const selector of selectors) {
        if (hides(style) && /^\w*[.#][\w-]+$/.test(selector)) this.#hiding.add(selector);
        // It is shown in some context, and to show too much is the lesser fault.
        else if (!hides(style) && style.has("display")) this.#hiding.delete(selector.split(/[\s>+~]/).at(-1) ?? "");
      }
    }
  }

  isHidden(element: Element, style = styleOf(element)): boolean {
    const { tagName } = element;
    if (NEVER_SHOWN.has(tagName) || (this.#heedsCss && hides(style))) return true;
    if (style.has("display")) return false;
    if (attribute(element, "hidden") !== undefined) return true;
    if (tagName === "dialog") return attribute(element, "open") === undefined;
    // Pages hide their whole body until a script has run.
    if (this.#hiding.size === 0 || tagName === "body" || tagName === "html") return false;
    const classes = attribute(element, "class")?.split(/\s+/) ?? [];
    return [`#${attribute(element, "id") ?? ""}`, ...classes.map((name) => `.${name}`)].some(
      (selector) => this.#hiding.has(selector) || this.#hiding.has(tagName + selector),
    );
  }
}

/** `font-size: 0` is not among these: mail sets it on wrappers, whose children set it back. */
function hides(style: Style): boolean {
  const isZero = (name: string) => Number.parseFloat(style.get(name) ?? "") === 0;
  if (style.get("display") === "none" || style.get("visibility") === "hidden" || isZero("opacity")) return true;
  return style.get("overflow") === "hidden" && ["max-height", "max-width", "width"].some(isZero);
}

function readRules(sheet: string): { selectors: string[]; style: Style }[] {
  const text = sheet.replace(/\/\*.*?(?:\*\/|$)|<!--|-->/gs, "");
  const rules = [];
  let [depth, start, prelude] = [0, 0, ""];
  for (const { 0: brace, index } of text.matchAll(/[{}]/g)) {
    const before = text.slice(start, index);
    start = index + 1;
    if (brace === "{") {
      if (depth++ === 0) prelude = before.slice(before.lastIndexOf(";") + 1).trim();
    } else if (depth > 0 && --depth === 0 && !prelude.startsWith("@")) {
      rules.push({ selectors: prelude.split(",").map((each) => each.trim()), style: readDeclarations(before) });
    }
  }
  return rules;
}
