const SUSPECT = /[\p{Cc}\p{Cs}\u00ad\u061c\u200b\u200e\u200f\u2028-\u202e\u2060-\u2069\ufeff]/gu;

/**
 * Makes foreign text safe to put on one line of a terminal. Controls show as Emacs shows them (`^[`);
 * invisible characters that could reorder or hide their neighbours are dropped.
 */
export function printable(text: string): string {
  return text.replace(SUSPECT, (char) => {
    const code = char.charCodeAt(0);
    if (code === 0x09 || code === 0x0a || code === 0x85 || code === 0x2028 || code === 0x2029) return " ";
    if (code < 0x20 || code === 0x7f) return `^${String.fromCharCode(code ^ 0x40)}`;
    return code < 0xa0 || (code >= 0xd800 && code <= 0xdfff) ? "\ufffd" : "";
  });
}

/** "1 article", "2 articles". */
export function count(amount: number, noun: string): string {
  return `${amount} ${noun}${amount === 1 ? "" : "s"}`;
}
