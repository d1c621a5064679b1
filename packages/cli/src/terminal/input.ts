export type Input =
  /** In Emacs's spelling: `a`, `SPC`, `C-x`, `M-RET`, `<up>`. */
  | { readonly key: string }
  /** `row` and `column` count from 0. */
  | { readonly mouse: "<wheel-up>" | "<wheel-down>" | "<mouse-1>"; readonly row: number; readonly column: number }
  | { readonly paste: string }
  | { readonly background: "dark" | "light" };

const ESC = "\x1b";
const PASTE_END = `${ESC}[201~`;
const BY_LETTER: Record<string, string> = {
  ...{ A: "up", B: "down", C: "right", D: "left", H: "home", F: "end", Z: "backtab" },
  ...{ P: "f1", Q: "f2", R: "f3", S: "f4" },
};
const BY_NUMBER: Record<string, string> = {
  ...{ 1: "home", 2: "insert", 3: "delete", 4: "end", 5: "prior", 6: "next", 7: "home", 8: "end" },
  ...Object.fromEntries([11, 12, 13, 14, 15, 17, 18, 19, 20, 21, 23, 24].map((code, i) => [code, `f${i + 1}`])),
};
const NAMED: Record<string, string> = {
  "\r": "RET",
  "\t": "TAB",
  " ": "SPC",
  "\x7f": "DEL",
  "\0": "C-SPC",
  [ESC]: "ESC",
};

/** Turns what a terminal sends, split anywhere, into keys and other events. */
export class InputDecoder {
  #text = "";
  /** The end of what came before, while a paste is open: only it and what is new need searching. */
  #pasteTail: string | undefined;

  /** Whether it holds the start of what may be a sequence. If no more comes soon, call `flush`. */
  get waiting(): boolean {
    return this.#text.length > 0 && this.#pasteTail === undefined;
  }

  push(text: string): Input[] {
    this.#text += text;
    const recent = this.#pasteTail?.concat(text);
    if (recent === undefined || recent.includes(PASTE_END)) return this.#drain(false);
    this.#pasteTail = recent.slice(-PASTE_END.length);
    return [];
  }

  flush(): Input[] {
    return this.#drain(true);
  }

  #drain(final: boolean): Input[] {
    const inputs: Input[] = [];
    while (this.#text) {
      const read = readInput(this.#text, final);
      if (!read) break;
      this.#text = this.#text.slice(read.length);
      if (read.input) inputs.push(read.input);
    }
    this.#pasteTail = this.#text.startsWith(`${ESC}[200~`) ? this.#text.slice(-PASTE_END.length) : undefined;
    return inputs;
  }
}

function readInput(text: string, final: boolean): { length: number; input?: Input } | undefined {
  const first = (of: string) => String.fromCodePoint(of.codePointAt(0) ?? 0);
  // No key sends a C1 control, and a terminal might obey its echo.
  const control = /^[\x80-\x9f]/.test(text[0] === ESC ? text.slice(1, 2) : text[0]);
  if (control) return { length: text[0] === ESC ? 2 : 1 };
  if (text[0] !== ESC) return { length: first(text).length, input: { key: keyName(first(text)) } };
  const rest = text.slice(1);

  if (rest.startsWith("[200~")) {
    const end = text.indexOf(PASTE_END);
    return end < 0 ? undefined : { length: end + PASTE_END.length, input: { paste: text.slice(6, end) } };
  }
  const sequence = /^(?:\[([0-?]*)[ -/]*([@-~])|O([A-Z]))/.exec(rest);
  if (sequence)
    return { length: sequence[0].length + 1, input: decodeSequence(sequence[1] ?? "", sequence[2] ?? sequence[3]) };
  const colour = /^\]11;rgba?:([\da-f/]+)\p{Cc}\\?/iu.exec(rest);
  if (colour && (final || !colour[0].endsWith(ESC)))
    return { length: colour[0].length + 1, input: decodeColour(colour[1]) };
  if (!final && /^(?:|\[[ -?]*|O|\](?:1[^\p{Cc}]*\p{Cc}?)?)$/u.test(rest)) return undefined;

  if (!rest || rest[0] === ESC) return { length: 1, input: { key: "ESC" } };
  return { length: 1 + first(rest).length, input: { key: withMeta(keyName(first(rest))) } };
}

export function withMeta(key: string): string {
  return key.replace(/^(C-(?=.))?(?:M-(?=.))?/, "$1M-");
}

function keyName(char: string): string {
  return NAMED[char] ?? (char < " " ? `C-${String.fromCharCode(char.charCodeAt(0) + 64).toLowerCase()}` : char);
}

function decodeSequence(parameters: string, final: string): Input | undefined {
  const [code, second = 1, row] = parameters.replace("<", "").split(";").map(Number);
  if (parameters.startsWith("<")) {
    const mouse = code === 64 ? "<wheel-up>" : code === 65 ? "<wheel-down>" : code === 0 ? "<mouse-1>" : undefined;
    return mouse && final === "M" ? { mouse, row: row - 1, column: second - 1 } : undefined;
  }
  const name = final === "~" ? BY_NUMBER[code] : BY_LETTER[final];
  const held = (bit: number, prefix: string) => ((second - 1) & bit ? prefix : "");
  return name ? { key: `${held(4, "C-")}${held(2, "M-")}${held(1, "S-")}<${name}>` } : undefined;
}

function decodeColour(channels: string): Input {
  const [red, green, blue] = channels.split("/").map((hex) => Number.parseInt(hex, 16) / (16 ** hex.length - 1));
  return { background: 0.299 * red + 0.587 * green + 0.114 * blue > 0.5 ? "light" : "dark" };
}
