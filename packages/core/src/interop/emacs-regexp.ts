/** What counts as a word in Emacs's standard syntax table. */
const WORD = "\\p{L}\\p{M}\\p{N}$%";
const SYMBOL = "_\\-+*/&|<>=";

const SYNTAX: Record<string, string> = {
  ...{
    "-": "\\s",
    " ": "\\s",
    w: WORD,
    _: SYMBOL,
    ".": ".,;:?!#@~^'`",
    "(": "(\\[{",
    ")": ")\\]}",
    '"': '"',
    "\\": "\\\\",
  },
  ...Object.fromEntries([..."'<>$/@!|"].map((code) => [code, ""])),
};
const CATEGORIES: Record<string, string> = {
  ...{
    a: " -~",
    l: "\\p{sc=Latin}",
    g: "\\p{sc=Greek}",
    y: "\\p{sc=Cyrillic}",
    b: "\\p{sc=Arabic}",
    w: "\\p{sc=Hebrew}",
  },
  ...{ t: "\\p{sc=Thai}", h: "\\p{sc=Hangul}", N: "\\p{sc=Hangul}", c: "\\p{sc=Han}", C: "\\p{sc=Han}", "^": "\\p{M}" },
  ...{
    H: "\\p{sc=Hiragana}",
    K: "\\p{sc=Katakana}",
    k: "\\p{sc=Katakana}",
    j: "\\p{sc=Han}\\p{sc=Hiragana}\\p{sc=Katakana}",
  },
};
const CLASSES: Record<string, string> = {
  ...{
    alpha: "\\p{L}\\p{M}",
    alnum: "\\p{L}\\p{M}\\p{Nd}",
    digit: "0-9",
    xdigit: "0-9a-fA-F",
    upper: "\\p{Lu}",
    lower: "\\p{Ll}",
  },
  ...{ space: "\\s", blank: "\\t\\p{Zs}", punct: "!-/:-@\\[-`{-~\\p{P}", cntrl: "\\0-\\x1f", word: WORD },
  ...{ graph: "!-~\\xa1-\\u{10ffff}", print: " -~\\xa0-\\u{10ffff}", ascii: "\\0-\\x7f", unibyte: "\\0-\\x7f" },
  ...{ nonascii: "\\x80-\\u{10ffff}", multibyte: "\\x80-\\u{10ffff}" },
};
const edges = (chars: string) => [`(?<![${chars}])(?=[${chars}])`, `(?<=[${chars}])(?![${chars}])`];
const [WORD_START, WORD_END] = edges(WORD);
const ASSERTIONS: Record<string, string> = {
  ...{ "`": "(?<![^])", "'": "(?![^])", "=": "(?<![^])", "<": WORD_START, ">": WORD_END },
  ...{ b: `(?:${WORD_START}|${WORD_END}|(?<![^])|(?![^]))`, B: `(?!${WORD_START}|${WORD_END}|(?<![^])|(?![^]))` },
  ...{ "_<": edges(WORD + SYMBOL)[0], "_>": edges(WORD + SYMBOL)[1] },
};

const TOKEN = /\[\^?\]?(?:\[:\w+:\]|[^\]])*\]?|\\(?:\((?:\?\d*:)?|\{\d*,?\d*\\\}|[sScC_].|.)?|[*+?]+|./gsu;

/** Of a regexp once it is translated, which makes some 50 characters of a `\<`. */
const MAX_LENGTH = 100_000;
const MAX_DEPTH = 200;

/** Reads an Emacs regexp. It throws a SyntaxError for one that Emacs would refuse. */
export function fromEmacsRegexp(source: string, caseSensitive: boolean): RegExp {
  if (source.length > MAX_LENGTH) throw new SyntaxError("it is too big");
  const tokens = source.match(TOKEN) ?? [];
  const pieces: string[] = [];
  /** Where each open group starts among the pieces, and where the thing that can be repeated does. */
  const open: number[] = [];
  let atom = -1;
  const groups = new Map<number, number>();
  let [highest, captures] = [0, 0];

  for (const [i, token] of tokens.entries()) {
    const isFirst = i === 0 || /^\\[(|]/.test(tokens[i - 1]);
    const isLast = i === tokens.length - 1 || /^\\[)|]/.test(tokens[i + 1]);
    const repeat = quantifier(token);
    const start = pieces.length;
    if (repeat && atom >= 0) {
      const repeated = pieces.splice(atom);
      const isSimple = repeated.length === 1 && /^(?:\\?.|\[.*\])$/su.test(repeated[0]);
      pieces.push(`${isSimple ? repeated[0] : `(?:${repeated.join("")})`}${repeat}`);
    } else if (token.startsWith("\\(")) {
      const number = token === "\\(" ? highest + 1 : Number(token.slice(3, -1));
      if (number) groups.set(number, ++captures);
      highest = Math.max(highest, number);
      open.push(pieces.push(number ? "(" : "(?:") - 1);
      if (open.length > MAX_DEPTH) throw new SyntaxError(`groups are nested more than ${MAX_DEPTH} deep`);
      atom = -1;
    } else if (token === "\\)") {
      if (open.length === 0) throw new SyntaxError("\\) closes nothing");
      pieces.push(")");
      atom = open.pop() ?? -1;
    } else if (token === "\\|" || (token === "^" && isFirst)) {
      pieces.push(token.slice(-1));
      atom = -1;
    } else {
      if (/^\\[1-9]$/.test(token) && !groups.has(Number(token[1])))
        throw new SyntaxError(`${token} refers to no group`);
      if (/^\\[1-9]$/.test(token)) pieces.push(`(?:\\${groups.get(Number(token[1]))})`);
      // With nothing to repeat, the first of these is an ordinary character.
      else if (repeat && token[0] !== "\\") pieces.push(escapeChar(token[0]) + (quantifier(token.slice(1)) ?? ""));
      else pieces.push(token === "$" && isLast ? "(?:$)" : translate(token));
      atom = start;
    }
  }
  if (open.length) throw new SyntaxError("\\( is never closed");
  const translated = pieces.join("");
  if (translated.length > MAX_LENGTH) throw new SyntaxError("it is too big");
  const regexp = new RegExp(translated, caseSensitive ? "mu" : "imu");
  // V8 compiles at the first use, for each width of character, and only then finds that it cannot.
  try {
    if (translated.length > 2000) for (const sample of ["a", "\u0100"]) regexp.test(sample);
  } catch (cause) {
    throw new SyntaxError("it is too big", { cause });
  }
  return regexp;
}

/** Emacs takes a run of operators as one. */
function quantifier(token: string): string | undefined {
  const [, least, comma, most] = /^\\\{(\d*)(,?)(\d*)\\\}$/.exec(token) ?? [];
  if (least !== undefined) return `{${least || 0}${comma}${most}}`;
  if (!/^[*+?]+$/.test(token)) return undefined;
  const operators = token[0] + token.slice(1).replaceAll("?", "");
  const [canSkip, canRepeat] = [/[*?]/.test(operators), /[*+]/.test(operators)];
  return (canSkip ? (canRepeat ? "*" : "?") : "+") + (operators.length < token.length ? "?" : "");
}

function translate(token: string): string {
  if (token === ".") return "[^\\n]";
  if (token[0] === "[") return translateSet(token);
  if (token[0] !== "\\") return escapeChar(token);
  const name = token.slice(1);
  if (name === "" || name === "{") throw new SyntaxError(name ? "\\{ is never closed" : "it ends in a backslash");
  if (Object.hasOwn(ASSERTIONS, name)) return ASSERTIONS[name];
  if (!/^(?:w|[sc_].)$/isu.test(name)) return escapeChar(name);
  const chars = /^w/i.test(name) ? WORD : (/^s/i.test(name) ? SYNTAX : /^c/i.test(name) ? CATEGORIES : {})[name[1]];
  if (chars === undefined) throw new SyntaxError(`${token} is unknown`);
  return `[${/^[A-Z]/.test(name) ? "^" : ""}${chars}]`;
}

function translateSet(token: string): string {
  const [, negation, body] = /^\[(\^?)(.+)\]$/su.exec(token) ?? [];
  if (body === undefined || token === "[^]") throw new SyntaxError("[ is never closed");
  const inSet = (char: string) => char.replace(/[\\\][^-]/, "\\$&");
  const members = Array.from(body.matchAll(/\[:(\w+):\]|(.)-(.)|./gsu), ([whole, name, low, high]) => {
    if (name && !Object.hasOwn(CLASSES, name)) throw new SyntaxError(`${whole} is unknown`);
    if (name) return CLASSES[name];
    return low === undefined ? inSet(whole) : low <= high ? `${inSet(low)}-${inSet(high)}` : "";
  });
  return `[${negation}${members.join("")}]`;
}

function escapeChar(char: string): string {
  return char.replace(/[\\^$.*+?()[\]{}|/]/, "\\$&");
}

/** Text as an Emacs regexp that matches just it. */
export function quoteEmacsRegexp(text: string): string {
  return text.replace(/[[*.\\?+^$]/g, "\\$&");
}
