// Writes foreign text into a message, where it can be nothing but text.

/** Few enough that a line of encoded words keeps to 76 columns (RFC 2047 §2). */
const WORD_BYTES = 39;

const isPlain = (text: string) => /^[ -~]*$/.test(text) && !text.includes("=?");
const oneLine = (text: string) => text.replace(/[\s\p{Cc}]+/gu, " ").trim();

export function encodeText(given: string): string {
  const text = oneLine(given);
  if (isPlain(text)) return text;
  const words = [""];
  for (const char of text) {
    if (Buffer.byteLength(words[words.length - 1] + char) > WORD_BYTES) words.push("");
    words[words.length - 1] += char;
  }
  return words.map((word) => `=?utf-8?b?${Buffer.from(word).toString("base64")}?=`).join("\n ");
}

/** A name with no address stands alone, as nnrss has it: to invent one would invite replies. */
export function mailbox(given: string, email: string | undefined): string {
  const name = oneLine(given);
  if (!email || !/^[\w.+'-]+@[\w.-]+$/.test(email)) return encodeText(name || (email ?? ""));
  if (!name) return email;
  const needsQuotes = isPlain(name) && /[()<>[\]:;@\\,"]/.test(name);
  return `${needsQuotes ? `"${name.replace(/["\\]/g, "\\$&")}"` : encodeText(name)} <${email}>`;
}

/** The MIME fields and body of a part. It is left readable unless it breaks the limits of RFC 2045 §2.8. */
export function textPart(type: string, text: string): string {
  const lines = text.split(/\r\n?|\n/);
  const isFit = (line: string) => Buffer.byteLength(line) <= 998 && !line.includes("\0") && !line.startsWith("--=_");
  const [encoding, body] = lines.every(isFit) ? ["8bit", lines] : ["quoted-printable", lines.map(quotedPrintable)];
  return `Content-Type: ${type}; charset=utf-8\nContent-Transfer-Encoding: ${encoding}\n\n${body.join("\n")}`;
}

function quotedPrintable(line: string): string {
  const escaped = Buffer.from(line)
    .toString("latin1")
    .replace(/[^ -<>-~]| $/g, (char) => `=${char.charCodeAt(0).toString(16).toUpperCase().padStart(2, "0")}`);
  return escaped.match(/.{1,75}(?<!=.?)/g)?.join("=\n") ?? "";
}
