const TOKEN =
  /\\(?:[pPu]\{[^}]*\}|k<[^>]*>|x[\da-f]{2}|u[\da-f]{4}|c[a-z]|\d+|.)|\[(?:\\.|[^\]\\])*\]|\{\d+(?:,\d*)?\}|./gis;

/**
 * Strings of which a match of `regexp` must hold at least one, so that it need only be run where one is
 * found. Undefined if none can be told. They are ASCII, in lower case.
 */
export function requiredLiterals(regexp: RegExp): string[] | undefined {
  // With the v flag, classes nest.
  if (regexp.flags.includes("v")) return undefined;
  const tokens = regexp.source.match(TOKEN) ?? [];
  let at = 0;

  const alternatives = (): string[] | undefined => {
    const branches = [sequence()];
    while (tokens[at++] === "|") branches.push(sequence());
    return branches.every((branch) => branch !== undefined) ? branches.flat() : undefined;
  };

  const group = (): string[] | undefined => {
    const isPlain = tokens[at] !== "?" || tokens[at + 1] === ":";
    if (tokens[at] === "?") at += 2;
    const inner = alternatives();
    return isPlain ? inner : undefined;
  };

  const sequence = (): string[] | undefined => {
    let best: string[] | undefined;
    let run = "";
    const offer = (literals: string[] | undefined) => {
      if (literals && shortest(literals) > (best ? shortest(best) : 0)) best = literals;
    };
    while (at < tokens.length && tokens[at] !== "|" && tokens[at] !== ")") {
      const token = tokens[at++];
      const inner = token === "(" ? group() : undefined;
      const isOptional = /^(?:[?*]|\{0)/.test(tokens[at] ?? "");
      const char = /^(?:[\w !"#%&',:;<=>@`~-]|\\[!-/:-@[-^`{-~])$/.test(token) ? token.at(-1) : undefined;
      if (!isOptional) offer(inner);
      if (char && !isOptional) run += char.toLowerCase();
      else {
        offer([run]);
        run = "";
      }
    }
    offer([run]);
    return best;
  };

  return alternatives();
}

function shortest(literals: readonly string[]): number {
  return Math.min(...literals.map((literal) => literal.length));
}
