import { TopiError } from "../support/errors.ts";

/** A link may fill in these and no others: `attach=` would send off a file of the page's choosing (RFC 6068 §4). */
const FIELDS = ["To", "Cc", "Bcc", "Subject", "In-Reply-To", "References", "Keywords"];

export function parseMailto(url: string): { fields: Record<string, string>; body: string } {
  const [, path, query = ""] = /^mailto:([^?#]*)(?:\?([^#]*))?/i.exec(url.trim()) ?? [];
  if (path === undefined) throw new TopiError("usage", `${url} is no mailto: URL`);
  const pairs = [["to", path], ...query.split("&").map((pair) => pair.split(/=(.*)/s))];
  const all = (name: string) =>
    pairs.flatMap(([key, value]) => (decode(key).toLowerCase() === name.toLowerCase() && value ? [decode(value)] : []));
  const fields = FIELDS.map((name) => [name, /^(?:To|Cc|Bcc)$/.test(name) ? all(name).join(", ") : all(name)[0]]);
  const body = all("body")[0]?.replace(/\r\n?/g, "\n").replace(/\n?$/, "\n") ?? "";
  return { fields: Object.fromEntries(fields.filter(([, value]) => value)), body };
}

/** The URLs in a List field, the list's favourite first (RFC 2369). */
export function listUrls(value = ""): string[] {
  return Array.from(value.matchAll(/<([^<>]+)>/g), ([, url]) => url.replace(/\s/g, ""));
}

/** A stray percent sign stands for itself, and so does a plus. */
function decode(text: string): string {
  return text.replace(/(?:%[\da-f]{2})+/gi, (hex) => Buffer.from(hex.replaceAll("%", ""), "hex").toString());
}
