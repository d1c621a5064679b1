import { stateless } from "./patterns.ts";

/** A group as rules see it. */
export interface Scope {
  /** `server:name`. */
  readonly name: string;
  readonly shortName: string;
}

export function inScope(patterns: string | RegExp | readonly (string | RegExp)[], { name, shortName }: Scope): boolean {
  return [patterns].flat().some((pattern) => {
    const regexp = typeof pattern === "string" ? fromGlob(pattern) : stateless(pattern);
    return regexp.test(name) || regexp.test(shortName);
  });
}

function fromGlob(glob: string): RegExp {
  const source = glob.replace(/\*+|[?\\^$.+()[\]{}|]/g, (char) => {
    if (char === "?") return ".";
    return char.startsWith("*") ? ".*" : `\\${char}`;
  });
  return new RegExp(`^${source}$`, "su");
}
