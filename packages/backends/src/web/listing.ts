import { escapeHtml, formatSize, linkHtml } from "@topi/core";
import { type Reply, replyOf } from "./protocol.ts";
import { percentDecode } from "./url.ts";

export interface DirectoryEntry {
  readonly name: string;
  readonly isDirectory: boolean;
  readonly size: number;
  readonly date: string;
}

/** A directory as a page, with its own directories first. */
export function listing(location: URL, entries: readonly DirectoryEntry[]): Reply {
  const url = new URL(location);
  url.pathname = url.pathname.replace(/\/?$/, "/");
  const rows = entries
    .toSorted((a, b) => Number(b.isDirectory) - Number(a.isDirectory) || a.name.localeCompare(b.name))
    .map(({ name, isDirectory, size, date }) => {
      const slash = isDirectory ? "/" : "";
      const link = linkHtml(`./${encodeURIComponent(name)}${slash}`, name + slash);
      return `<tr><td>${link}<td align=right>${isDirectory ? "" : formatSize(size)}<td>${escapeHtml(date)}`;
    });
  const title = escapeHtml(percentDecode(url.pathname));
  const up = url.pathname === "/" ? "" : `<tr><td>${linkHtml("../")}`;
  const table = `<table><tr><th>Name<th align=right>Size<th>Changed${up}${rows.join("")}</table>`;
  return replyOf(
    { url: url.href, type: "text/html", charset: "utf-8" },
    `<title>${title}</title><h1>${title}</h1>${table}`,
  );
}
