/** Lisp as data. Nothing is ever evaluated. `start` and `end` are places in the text, for editing it. */
export type Form = { readonly start: number; end: number; readonly line: number } & (
  | { readonly kind: "list"; readonly items: Form[]; tail?: Form }
  | { readonly kind: "string" | "symbol"; readonly value: string }
  | { readonly kind: "number"; readonly value: number }
);
export type List = Form & { kind: "list" };

export interface Problem {
  readonly line: number;
  readonly message: string;
}

const MAX_DEPTH = 200;
const TOKEN =
  /(\s+|;.*|#?'|`|,@?|#\d+=)|(#?[a-z]?\(|#?\[)|([)\]])|"([^"\\]*(?:\\[\s\S][^"\\]*)*)("?)|\?(\\?.)(?![^\s()[\]])|((?:[^\s()[\]";\\]|\\[\s\S]?)+)/uy;
const ESCAPES: Record<string, string> = {
  n: "\n",
  t: "\t",
  r: "\r",
  f: "\f",
  e: "\x1b",
  a: "\x07",
  s: " ",
  "\n": "",
  " ": "",
};

/** Reads as much as can be read. Quotes are dropped, and vectors are read as lists. */
export function readLisp(text: string): { forms: Form[]; problems: Problem[] } {
  const top: List = { kind: "list", items: [], start: 0, end: text.length, line: 1 };
  const open = [top];
  const problems: Problem[] = [];
  let line = 1;
  let tooDeep = 0;
  const add = (form: Form) => tooDeep || open[open.length - 1].items.push(form);

  for (let start = 0; start < text.length; ) {
    TOKEN.lastIndex = start;
    const [whole = text[start], , opener, closer, string, quote, char, atom] = TOKEN.exec(text) ?? [];
    const place = { start, end: start + whole.length, line };
    if (opener && (tooDeep || open.length > MAX_DEPTH)) {
      if (tooDeep++ === 0) problems.push({ line, message: `lists are nested more than ${MAX_DEPTH} deep` });
    } else if (opener) {
      const list: List = { kind: "list", items: [], ...place, end: text.length };
      add(list);
      open.push(list);
    } else if (closer && tooDeep) tooDeep--;
    else if (closer && open.length === 1) problems.push({ line, message: "a parenthesis closes nothing" });
    else if (closer) close(open.pop() ?? top, place.end);
    else if (string !== undefined && !quote) problems.push({ line, message: "a string is never closed" });
    else if (string !== undefined) add({ kind: "string", value: unescapeString(string), ...place });
    else if (char)
      add({
        kind: "number",
        value: (char[1] ? unescapeString(char.replace("\\ ", " ")) : char).codePointAt(0) ?? 0,
        ...place,
      });
    else if (atom && /^[+-]?\d+(?:\.\d*)?(?:e[+-]?\d+)?$/.test(atom))
      add({ kind: "number", value: Number(atom), ...place });
    else if (atom) add({ kind: "symbol", value: atom.replace(/\\(.)/gs, "$1"), ...place });
    for (let at = whole.indexOf("\n"); at >= 0; at = whole.indexOf("\n", at + 1)) line++;
    start = place.end;
  }
  if (open.length > 1) problems.push({ line: open[open.length - 1].line, message: "a list is never closed" });
  return { forms: top.items, problems };
}

function close(list: List, end: number): void {
  list.end = end;
  if (symbolOf(list.items.at(-2)) !== ".") return;
  const [, tail] = list.items.splice(-2);
  if (tail.kind !== "list") list.tail = isNil(tail) ? undefined : tail;
  else {
    for (const item of tail.items) list.items.push(item);
    list.tail = tail.tail;
  }
}

function unescapeString(text: string): string {
  return text.replace(/(?:\\[0-7]{1,3})+|\\(?:x([\da-f]{1,5})|u([\da-f]{4})|(.))/gis, (whole, hex, unicode, char) => {
    if (hex || unicode) return String.fromCodePoint(Number.parseInt(hex ?? unicode, 16));
    if (char) return ESCAPES[char] ?? char;
    // Octal escapes are bytes, as Emacs writes group names.
    const bytes = Buffer.from(
      whole
        .slice(1)
        .split("\\")
        .map((octal) => Number.parseInt(octal, 8)),
    );
    return bytes.toString(bytes.toString().includes("\ufffd") ? "latin1" : "utf8");
  });
}

export const isNil = (form: Form | undefined) =>
  !form || symbolOf(form) === "nil" || (form.kind === "list" && !form.items.length);
export const itemsOf = (form: Form | undefined) => (form?.kind === "list" ? form.items : []);
export const symbolOf = (form: Form | undefined) => (form?.kind === "symbol" ? form.value : undefined);
export const numberOf = (form: Form | undefined) => (form?.kind === "number" ? form.value : undefined);

/** Also of a string with text properties, `#("text" 0 4 …)`, if `properties` allows. */
export function stringOf(form: Form | undefined, source?: string): string | undefined {
  const hasProperties = form?.kind === "list" && source?.startsWith('#("', form.start);
  const string = hasProperties ? form.items[0] : form;
  return string?.kind === "string" ? string.value : undefined;
}

export function quote(text: string): string {
  return `"${text.replace(/["\\]/g, "\\$&").replaceAll("\n", "\\n")}"`;
}

/** A form as plain data: t and nil are true and false, other symbols strings, and a dotted tail a last item. */
export function toData(form: Form): unknown {
  if (form.kind === "list") return [...form.items, ...(form.tail ? [form.tail] : [])].map(toData);
  return form.kind === "symbol" && /^(?:t|nil)$/.test(form.value) ? form.value === "t" : form.value;
}
