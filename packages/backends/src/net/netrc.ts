export type NetrcEntry = Partial<Record<"machine" | "login" | "password" | "port", string>>;

const KEYS = new Map<string, keyof NetrcEntry>([
  ["login", "login"],
  ["user", "login"],
  ["password", "password"],
  ["port", "port"],
  ["protocol", "port"],
]);

/** Reads ~/.netrc and ~/.authinfo. The `default` entry is the one with no machine. */
export function parseNetrc(text: string): NetrcEntry[] {
  const cleaned = text.replace(/^[ \t]*#.*/gm, "").replace(/^[ \t]*macdef\b.*(?:\n.+)*/gm, "");
  const tokens = Array.from(cleaned.matchAll(/"((?:\\.|[^"\\\n])*)"(?!\S)|'([^'\n]*)'(?!\S)|\S+/g), (match) => {
    return match[1]?.replace(/\\(.)/g, "$1") ?? match[2] ?? match[0];
  });
  const entries: NetrcEntry[] = [];
  for (let at = 0; at < tokens.length; at++) {
    const word = tokens[at].toLowerCase();
    const key = KEYS.get(word);
    const entry = entries.at(-1);
    if (word === "default") entries.push({});
    else if (word === "machine" || word === "host") entries.push({ machine: tokens[++at] ?? "" });
    else if (key && entry) entry[key] = tokens[++at];
    else if (word === "account" || word === "force") at++;
  }
  return entries;
}
