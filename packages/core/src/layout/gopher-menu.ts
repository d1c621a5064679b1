import { escapeHtml, linkHtml } from "./html/escape.ts";

/** The item types of RFC 1436, and those that came into use since. */
const KINDS = new Map(
  Object.entries({
    text: "0",
    menu: "1",
    search: "7",
    telnet: "8T",
    image: "gIp:",
    web: "h",
    sound: "s<",
    video: ";",
    error: "3",
  }).flatMap(([kind, types]) => [...types].map((type) => [type, kind])),
);
const MARGIN = 7;

export interface GopherItem {
  readonly type: string;
  readonly label: string;
  /** Undefined for a line that only informs. */
  readonly url?: string;
}

/** An item with no host, as in a gophermap file, is taken to be beside `location`. */
export function readGopherMenu(source: string, location: string): GopherItem[] {
  const lines = source.split(/\r?\n/);
  const end = lines.indexOf(".");
  return lines.slice(0, end < 0 ? undefined : end).map((line) => {
    const [first, selector, host, port] = line.split("\t");
    if (selector === undefined) return { type: "i", label: line.replace(/^!/, "") };
    const [type, label] = [first.slice(0, 1) || "i", first.slice(1)];
    if (type === "i" || type === "3") return { type, label };
    if (/^\/?URL:/.test(selector)) return { type, label, url: selector.replace(/^\/?URL:/, "") };
    const path = encodeURIComponent(selector.replace(/\p{Cs}/gu, "\ufffd")).replaceAll("%2F", "/");
    if (!host) return { type, label, url: URL.parse(path, location)?.href };
    const server = host.includes(":") ? `[${host}]` : host;
    const number = Number.parseInt(port, 10) || 70;
    if (KINDS.get(type) === "telnet") return { type, label, url: `telnet://${server}:${number}` };
    return { type, label, url: `gopher://${server}${number === 70 ? "" : `:${number}`}/${type}${path}` };
  });
}

/** Menus draw with their spaces, so these are kept. Each item's kind stands in the margin. */
export function gopherMenuToHtml(source: string, location: string): string {
  const rows = readGopherMenu(source, location).map(({ type, label, url }) => {
    const kind = (type === "i" ? "" : (KINDS.get(type) ?? "file")).padEnd(MARGIN);
    return `<i>${kind}</i>${url ? linkHtml(url, label) : escapeHtml(label)}`;
  });
  return `<pre>\n${rows.join("\n")}</pre>`;
}
