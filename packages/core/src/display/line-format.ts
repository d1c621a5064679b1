import type { Line, Span } from "../layout/line.ts";
import { TopiError } from "../support/errors.ts";
import { printable } from "../text/printable.ts";
import { clip, clusters, widthOf } from "../text/width.ts";

type Value = string | number | Span;
/** What each letter of a format stands for. */
export type Specs<T> = Readonly<Record<string, (subject: T) => Value>>;

const TOKEN =
  /%(?:(?<tilde>~(?:\([^()]*\))+~|~\([^()]*\))|(?<pad>-?\d+)?(?:,(?<max>-?\d+))?)(?:u&(?<user>[^;]+);|u(?<short>.)|&(?<long>[^;]+);|(?<letter>.))|[^%]+|%/gsu;

/**
 * Compiles one of Gnus's line formats. `%-20,30s` pads and cuts, `%~(cut 3)(ignore "0")~i` does more, `%2{…%}` has the
 * face `face-2`, `%40=` goes to a column, and `%u&name;` calls one of `user`.
 */
export function compileFormat<T>(format: string, specs: Specs<T>, user: Specs<T> = {}): (subject: T) => Line {
  const faces: string[] = [];
  const steps = [...format.replace(/\n$/, "").matchAll(TOKEN)].flatMap(
    (match): ((subject: T, sofar: Span[]) => Span)[] => {
      const { tilde = "", pad, max, letter, long, short, user: named = short } = match.groups ?? {};
      const face = faces.at(-1);
      if (match[0][0] !== "%" || letter === "%") return [() => ({ text: letter ?? match[0], face })];
      if (letter === "{" || letter === "(") faces.push(letter === "{" ? `face-${pad ?? 0}` : (face ?? ""));
      if (letter === "}" || letter === ")") faces.pop();
      if (/^[{}()*]$/.test(letter ?? "")) return [];
      if (letter === "=") {
        return [
          (_, sofar) => ({
            text: " ".repeat(Math.max(0, Number(pad ?? 0) - sofar.reduce((sum, { text }) => sum + widthOf(text), 0))),
          }),
        ];
      }
      const [table, name] = named === undefined ? [specs, long ?? letter] : [user, named];
      if (!Object.hasOwn(table, name ?? ""))
        throw new TopiError("config", `The format has ${match[0]}, which stands for nothing`);
      const edits = Array.from(tilde.matchAll(/\((\S+) ("?)(.*?)\2\)/g), ([, edit, , value]) => editOf(edit, value));
      if (max) edits.push(editOf(max.startsWith("-") ? "max-left" : "max", max.replace("-", "")));
      if (pad) edits.push(editOf(pad.startsWith("-") ? "pad-right" : "pad", pad.replace("-", "")));
      return [
        (subject) => {
          const value = table[name](subject);
          const span = typeof value === "object" ? value : { text: String(value) };
          return { text: edits.reduce((text, edit) => edit(text), printable(span.text)), face: face || span.face };
        },
      ];
    },
  );
  return (subject) => {
    const spans: Span[] = [];
    for (const step of steps) spans.push(step(subject, spans));
    return spans;
  };
}

function editOf(name: string, value: string): (text: string) => string {
  const size = Number(value);
  const gap = (text: string) => " ".repeat(Math.max(0, size - widthOf(text)));
  const reverse = (text: string) => clusters(text).reverse().join("");
  const edits: Record<string, (text: string) => string> = {
    "pad-left": (text) => gap(text) + text,
    "pad-right": (text) => text + gap(text),
    "max-right": (text) => clip(text, size),
    "max-left": (text) => reverse(clip(reverse(text), size)),
    "cut-left": (text) => clusters(text).slice(size).join(""),
    "cut-right": (text) =>
      clusters(text)
        .slice(0, -size || undefined)
        .join(""),
    ignore: (text) => (text === value ? "" : text),
  };
  const edit = edits[{ pad: "pad-left", max: "max-right", cut: "cut-left" }[name] ?? name];
  if (!edit || (name !== "ignore" && !(size >= 0 && size <= 1000)))
    throw new TopiError("config", `The format has (${name} ${value}), which means nothing`);
  return edit;
}
