import { styleOf } from "./styles.ts";
import { attribute, type Element } from "./tree.ts";

const BULLETS = ["•", "◦", "▪"];
const ROMAN = Object.entries({
  m: 1000,
  cm: 900,
  d: 500,
  cd: 400,
  c: 100,
  xc: 90,
  l: 50,
  xl: 40,
  x: 10,
  ix: 9,
  v: 5,
  iv: 4,
  i: 1,
});

/** The marker of each item of a list, all of one width. */
export function markersOf(list: Element, items: readonly Element[], depth: number): string[] {
  const style = styleOf(list);
  if (/\bnone\b/.test(style.get("list-style-type") ?? style.get("list-style") ?? "")) return items.map(() => "  ");
  if (list.tagName !== "ol") return items.map(() => bulletAt(depth));
  const step = attribute(list, "reversed") === undefined ? 1 : -1;
  let next = integer(list, "start") ?? (step > 0 ? 1 : items.length);
  const labels = items.map((item) => {
    const value = integer(item, "value") ?? next;
    next = value + step;
    return `${spell(value, attribute(list, "type") ?? "1")}. `;
  });
  const width = labels.reduce((most, { length }) => Math.max(most, length), 0);
  return labels.map((label) => label.padStart(width));
}

export function bulletAt(depth: number): string {
  return `${BULLETS[depth % BULLETS.length]} `;
}

function integer(element: Element, name: string): number | undefined {
  const value = Number.parseInt(attribute(element, name) ?? "", 10);
  return Math.abs(value) < 1e9 ? value : undefined;
}

function spell(value: number, type: string): string {
  if (value < 1 || value > 3999 || !/^[ai]$/i.test(type)) return String(value);
  const text = /a/i.test(type) ? letters(value) : roman(value);
  return /[AI]/.test(type) ? text.toUpperCase() : text;
}

function letters(value: number): string {
  return value ? letters(Math.floor((value - 1) / 26)) + String.fromCharCode(0x61 + ((value - 1) % 26)) : "";
}

function roman(value: number): string {
  const numeral = ROMAN.find(([, worth]) => worth <= value);
  return numeral ? numeral[0] + roman(value - numeral[1]) : "";
}
