import type { Path } from "@topi/core";

// A slash after an operator or an opening bracket starts a regexp.
const TOKEN =
  /\/\/.*|\/\*[\s\S]*?\*\/|"(?:\\.|[^"\\\n])*"|'(?:\\.|[^'\\\n])*'|`(?:\\.|[^`\\])*`|(?<=[:,([=>!&|?]\s{0,40})\/(?:\\.|\[(?:\\.|[^\]\\\n])*\]|[^/\\\n])+\/|[\p{L}\p{N}_$]+|\.{3}|\S/gu;

/**
 * The line of the value at `path` in a config's source, searching from `fromLine`. It follows the path as far
 * as the source spells it out, so a value that is computed gets the line of what holds it.
 */
export function locate(source: string, path: Path, fromLine = 1): number {
  const offset = source.split("\n", fromLine - 1).reduce((sum, line) => sum + line.length + 1, 0);
  const tokens = [...source.matchAll(TOKEN)].filter((token) => token.index >= offset && !/^\/[/*]/.test(token[0]));
  const text = (at: number) => tokens[at]?.[0] ?? "";
  const isKey = (at: number, key: string | number) => text(at).replace(/^["']|["']$/g, "") === key;

  /** Where each member starts, of the first object or array at or after `at`. */
  const members = (at: number): number[] => {
    let open = at;
    while (open < tokens.length && !/^[[{,}\]]$/.test(text(open))) open++;
    const starts = /^[[{]$/.test(text(open)) ? [open + 1] : [];
    for (let depth = starts.length, i = open + 1; depth > 0 && i < tokens.length; i++) {
      depth += /^[[{(]$/.test(text(i)) ? 1 : /^[\]})]$/.test(text(i)) ? -1 : 0;
      if (depth === 1 && text(i) === ",") starts.push(i + 1);
    }
    return starts;
  };

  let found = Math.max(
    0,
    fromLine > 1 ? 0 : tokens.findIndex((_, at) => text(at) === "export" && text(at + 1) === "default"),
  );
  for (const key of path) {
    const starts = members(found);
    const isCountable = typeof key === "number" && !starts.slice(0, key + 1).some((at) => text(at) === "...");
    const next = isCountable ? starts[key] : starts.find((at) => isKey(at, key));
    if (next === undefined) break;
    // `{ scoring }` and `scoring: rules` lead to a declaration.
    const name = text(next + 1) === ":" ? next + 2 : next;
    const isName = typeof key === "string" && /^[,}]$/.test(text(name + 1)) && key !== path.at(-1);
    const declared = isName ? tokens.findIndex((_, at) => text(at) === "const" && text(at + 1) === text(name)) : -1;
    found = declared < 0 ? next : tokens.findIndex((_, at) => at > declared && text(at) === "=");
  }
  return source.slice(0, tokens[found]?.index ?? offset).split("\n").length;
}
