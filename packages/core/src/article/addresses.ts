import { decodeWords } from "../headers/decode.ts";

export interface Address {
  readonly name: string;
  /** As written: it may be no address at all. */
  readonly address: string;
}

// Bounded, since each quote or bracket that is never closed would be searched to the end.
const TOKEN =
  /"(?:\\.|[^"\\]){0,998}"|\((?:\\.|[^()\\]|\([^()]{0,998}\)){0,998}\)|<[^<>]*>|\[[^[\]]*\]|[^"(<[,:;]+|./gs;

/**
 * Reads an address list (RFC 5322 §3.4), with groups flattened. If it is `encoded`, names are decoded
 * only once they have been told apart, so that none can pass for an address.
 */
export function parseAddresses(list: string, encoded = false): Address[] {
  const addresses: Address[] = [];
  let entry: { words: string[]; comment?: string; angle?: string } = { words: [] };
  for (const token of [...(list.match(TOKEN) ?? []), ","]) {
    if (token === ":" && entry.angle === undefined) entry = { words: [] };
    else if (/^\(.*\)$/s.test(token)) entry.comment = token;
    else if (/^<.*>$/s.test(token) && entry.angle === undefined) entry.angle = token.slice(1, -1).trim();
    else if (token !== "," && token !== ";") entry.words.push(token);
    else {
      const { words, comment = "", angle } = entry;
      const phrase = words.map((word) => (/^".*"$/s.test(word) ? inside(word) : word)).join("");
      const name = ((angle !== undefined && phrase.trim()) || inside(comment)).trim();
      const address = angle ?? words.join("").trim();
      if (address) addresses.push({ name: encoded ? decodeWords(name) : name, address });
      entry = { words: [] };
    }
  }
  return addresses;
}

/** For people to read and edit: `parseAddresses` gives it back. */
export function formatAddress({ name, address }: Address): string {
  const line = name.replace(/\p{Cc}+/gu, " ").trim();
  if (!line) return address;
  return `${/[()<>[\]:;@\\,."]/.test(line) ? quoted(line) : line} <${address}>`;
}

export function quoted(text: string): string {
  return `"${text.replace(/["\\]/g, "\\$&")}"`;
}

function inside(token: string): string {
  return token.slice(1, -1).replace(/\\(.)/g, "$1");
}
