import { escapeHtml, linkHtml, preformattedHtml } from "./html/escape.ts";

/** What is shown of a preformatted block, which is often a drawing that a screen reader can do nothing with. */
export type GeminiBlocks = "block" | "alt" | "both" | "neither";

/** Gemtext as HTML, so that one engine lays out both. Its first heading is its title. */
export function gemtextToHtml(source: string, blocks: GeminiBlocks = "block"): string {
  const lines = source.split(/\r?\n/);
  const html: string[] = [];
  for (let at = 0; at < lines.length; at++) {
    if (!lines[at].startsWith("```")) html.push(lineToHtml(lines[at]));
    else {
      const [alt, start] = [lines[at].slice(3).trim(), ++at];
      while (at < lines.length && !lines[at].startsWith("```")) at++;
      if (alt && (blocks === "alt" || blocks === "both")) html.push(`<div><i>[${escapeHtml(alt)}]</i></div>`);
      if (blocks === "block" || blocks === "both") html.push(preformattedHtml(lines.slice(start, at).join("\n")));
    }
  }
  const title = lines.find((line) => /^#{1,3}[^#]/.test(line))?.replace(/^#+/, "") ?? "";
  return `<title>${escapeHtml(title)}</title>${html.join("").replaceAll("</blockquote><blockquote>", "<br>")}`;
}

function lineToHtml(line: string): string {
  const [, url, label] = /^=>[ \t]*(\S+)[ \t]*(.*)/s.exec(line) ?? [];
  if (url) return `<div>→ ${linkHtml(url, label.trim() || url)}</div>`;
  const [, mark = "", rest] = /^(#{1,3}|\* |>)?(.*)/s.exec(line) ?? [];
  const tag = mark[0] === "#" ? `h${mark.length}` : mark === "* " ? "li" : mark ? "blockquote" : "div";
  return line.trim() ? `<${tag}>${escapeHtml(rest)}</${tag}>` : "<br>";
}
