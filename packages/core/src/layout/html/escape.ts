const ENTITIES: Record<string, string> = { "&": "&amp;", "<": "&lt;", ">": "&gt;", '"': "&quot;" };

export function escapeHtml(text: string): string {
  return text.replace(/[&<>"]/g, (char) => ENTITIES[char]);
}

export function linkHtml(url: string, label = url): string {
  return `<a href="${escapeHtml(url)}">${escapeHtml(label)}</a>`;
}

/** The parser drops a line end that follows the tag, so one is put there. */
export function preformattedHtml(text: string): string {
  return `<pre>\n${escapeHtml(text)}</pre>`;
}
